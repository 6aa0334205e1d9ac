//! What `sign myco` takes: the specification's short names, which are literal, or long names,
//! which take codebook names and decimals.

use std::borrow::Cow;
use std::ops::Range;

use canon_cbor::Profile;
use jiff::Timestamp;
use myco_envelope::{
    Decimal, Geo, Header, MessageId, Quality, Reading, Sensor, Transport, Unit, Unsigned,
    Unverified, Variant,
};
use sig_core::SecretKey;

use crate::escape::quoted;
use crate::failure::Result;
use crate::fields::{self, Field, Object};
use crate::limits::Limits;
use crate::{cbor_json, decode, output};

const VERSION: &[&str] = &["v", "version"];
const DEVICE: &[&str] = &["d", "device"];
const TRANSPORT: &[&str] = &["p", "transport"];
const MESSAGE_ID: &[&str] = &["m", "message_id"];
const TIME: &[&str] = &["t", "time"];
const SEQUENCE: &[&str] = &["s", "sequence"];
const UPTIME: &[&str] = &["n", "uptime_ms"];
const GEO: &[&str] = &["g", "geo"];
const READINGS: &[&str] = &["r", "readings"];
const METADATA: &[&str] = &["x", "metadata"];

pub(super) fn sign(
    json: &str,
    variant: Variant,
    key: &SecretKey,
    limits: Limits,
) -> Result<Vec<u8>> {
    let document = fields::parse(json, limits)?;
    let known = [
        VERSION, DEVICE, TRANSPORT, MESSAGE_ID, TIME, SEQUENCE, UPTIME, GEO, READINGS, METADATA,
    ];
    let envelope = Field::root(&document).object(&known.concat())?;
    if let Some(version) = envelope.optional(VERSION)?
        && let found @ (0 | 2..) = version.integer::<u64>()?
    {
        return Err(version.refuse(
            "unsupported-version",
            format_args!("found version {found}, wanted 1"),
        ));
    }
    let device = envelope.required(DEVICE)?.text()?;
    let header = Header {
        device: &device,
        transport: code_or_name(
            &envelope.required(TRANSPORT)?,
            Transport,
            Transport::NAMES,
            Transport::from_name,
        )?,
        message_id: message_id(&envelope.required(MESSAGE_ID)?)?,
        time_ms: time_ms(&envelope.required(TIME)?, envelope.has("t"))?,
        sequence: envelope.required(SEQUENCE)?.integer()?,
        uptime_ms: envelope.required(UPTIME)?.integer()?,
    };
    let held = envelope
        .required(READINGS)?
        .items()?
        .map(|item| HeldReading::read(&item))
        .collect::<Result<Vec<_>>>()?;
    let readings: Vec<_> = held.iter().map(HeldReading::reading).collect();
    let mut unsigned = Unsigned::new(header, &readings).with_variant(variant);
    if let Some(field) = envelope.optional(GEO)? {
        unsigned = unsigned.with_geo(geo(&field)?);
    }
    let metadata;
    if let Some(field) = envelope.optional(METADATA)? {
        metadata = cbor_json::from_json(&field)?.encode_with(Profile::NoFloat, limits.cbor())?;
        unsigned = unsigned.with_metadata_within(&metadata, limits.cbor())?;
    }
    let message = unsigned.sign(key)?;
    for warning in Unverified::parse_as(&message, variant, limits.cbor())?
        .verify(key.public_key())?
        .warnings()
    {
        output::coded_warning(warning.code(), warning);
    }
    Ok(message)
}

fn code_or_name<T>(
    field: &Field<'_>,
    from_code: fn(u64) -> T,
    names: &[&str],
    from_name: fn(&str) -> Option<T>,
) -> Result<T> {
    match field.node.as_str() {
        Some(_) => field.named(names, from_name),
        None => field.integer().map(from_code),
    }
}

fn message_id(field: &Field<'_>) -> Result<MessageId> {
    let text = field.text()?;
    text.trim().parse().or_else(|error| {
        let bytes = decode::hex(&text).ok().and_then(|it| it.try_into().ok());
        bytes
            .map(MessageId)
            .ok_or_else(|| field.refuse("wrong-type", error))
    })
}

fn time_ms(field: &Field<'_>, is_literal: bool) -> Result<i64> {
    /// The years 2001 to 2286 as seconds, and early 1970 as milliseconds.
    const SECONDS: Range<i64> = 1_000_000_000..10_000_000_000;
    let Some(text) = field.node.as_str() else {
        return match field.integer()? {
            time if SECONDS.contains(&time) && !is_literal => Err(field.refuse(
                "bad-time",
                format_args!("found {time}, which looks like seconds; wanted milliseconds, or the name \"t\" to sign it as it is"),
            )),
            time => Ok(time),
        };
    };
    let refuse = |wanted| {
        field.refuse(
            "bad-time",
            format_args!("found {}, wanted {wanted}", quoted(&text)),
        )
    };
    let time: Timestamp = text.trim().parse().map_err(|_| {
        refuse("milliseconds as a number, or an RFC 3339 time with its offset, such as 2026-01-01T00:00:00Z")
    })?;
    // The parser would move a leap second and round an offset, and the envelope would drop finer digits.
    let (clock, offset) = clock_and_offset(&text);
    if clock.replace(':', "").get(4..6) == Some("60") {
        Err(refuse("no leap second, which Unix time lacks"))
    } else if offset.get(..2) > Some("23") || offset.contains(['.', ',']) {
        Err(refuse("an offset from -23:59 to +23:59"))
    } else if time.subsec_nanosecond() % 1_000_000 != 0 {
        Err(refuse("whole milliseconds"))
    } else {
        Ok(time.as_millisecond())
    }
}

/// The time of day and the digits of the offset, in a timestamp that has parsed.
fn clock_and_offset(timestamp: &str) -> (&str, &str) {
    let unannotated = timestamp.trim().split('[').next().unwrap_or_default();
    let (_, time) = unannotated.split_once(['T', 't', ' ']).unwrap_or_default();
    time.split_once(['Z', 'z', '+', '-']).unwrap_or_default()
}

/// A number, or the same digits in a string, never passed through a float.
fn decimal(field: &Field<'_>) -> Result<Decimal> {
    let text = field
        .node
        .as_number_text()
        .map(Cow::Borrowed)
        .or_else(|| field.node.as_str());
    let text = text.ok_or_else(|| field.wrong_type("a decimal number"))?;
    text.trim()
        .parse()
        .map_err(|error| field.refuse("bad-decimal", format_args!("{}: {error}", quoted(&text))))
}

fn geo(field: &Field<'_>) -> Result<Geo> {
    let geo = field.object(&["latitude", "longitude", "acc_m", "lat_e7", "lon_e7"])?;
    let coordinate = |scaled, degrees, most: u64| {
        let field = geo.required(&[scaled, degrees])?;
        if geo.has(scaled) {
            return field.integer();
        }
        let value = decimal(&field)?
            .rescale(7)
            .map_err(|error| field.refuse("bad-decimal", error))?;
        if value.scaled().unsigned_abs() > most * 10_000_000 {
            return Err(field.refuse(
                "out-of-range",
                format_args!("wanted degrees from -{most} to {most}"),
            ));
        }
        Ok(value.scaled())
    };
    Ok(Geo {
        lat_e7: coordinate("lat_e7", "latitude", 90)?,
        lon_e7: coordinate("lon_e7", "longitude", 180)?,
        acc_m: geo.required(&["acc_m"])?.integer()?,
    })
}

/// A reading, and the text that it borrows if its sensor or unit is free text.
struct HeldReading<'a> {
    sensor: Label<'a, Sensor<'static>>,
    unit: Label<'a, Unit<'static>>,
    value: Decimal,
    quality: Quality,
}

enum Label<'a, T> {
    Coded(T),
    Text(Cow<'a, str>),
}

impl<'a, T> Label<'a, T> {
    /// Text under the short name stays text; under the long name it is a codebook name.
    fn read(
        reading: &Object<'a>,
        [short, long]: [&str; 2],
        from_code: fn(u64) -> T,
        names: &[&str],
        from_name: fn(&str) -> Option<T>,
    ) -> Result<Self> {
        let field = reading.required(&[short, long])?;
        match field.node.as_str() {
            Some(text) if reading.has(short) => Ok(Self::Text(text)),
            _ => code_or_name(&field, from_code, names, from_name).map(Self::Coded),
        }
    }
}

impl<'a> HeldReading<'a> {
    fn read(field: &Field<'a>) -> Result<Self> {
        let reading = field.object(&[
            "id", "vi", "vs", "u", "q", "sensor", "value", "unit", "quality",
        ])?;
        let (digits, scale) = (
            reading.required(&["vi", "value"])?,
            reading.required(&["vs", "value"])?,
        );
        let (value, quality) = if reading.has("value") {
            (decimal(&digits)?, reading.optional(&["q", "quality"])?)
        } else {
            let value = Decimal::new(digits.integer()?, scale.integer()?);
            let value =
                value.map_err(|_| scale.refuse("out-of-range", "wanted a scale from 0 to 9"))?;
            (value, Some(reading.required(&["q", "quality"])?))
        };
        let quality =
            quality.map(|field| code_or_name(&field, Quality, Quality::NAMES, Quality::from_name));
        Ok(Self {
            sensor: Label::read(
                &reading,
                ["id", "sensor"],
                Sensor::Code,
                Sensor::NAMES,
                Sensor::from_name,
            )?,
            unit: Label::read(
                &reading,
                ["u", "unit"],
                Unit::Code,
                Unit::NAMES,
                Unit::from_name,
            )?,
            value,
            quality: quality.transpose()?.unwrap_or(Quality::OK),
        })
    }

    fn reading(&self) -> Reading<'_> {
        let sensor = match &self.sensor {
            Label::Coded(sensor) => *sensor,
            Label::Text(text) => Sensor::Text(text),
        };
        let unit = match &self.unit {
            Label::Coded(unit) => *unit,
            Label::Text(text) => Unit::Text(text),
        };
        Reading {
            sensor,
            value: self.value,
            unit,
            quality: self.quality,
        }
    }
}
