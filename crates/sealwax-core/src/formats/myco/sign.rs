//! What Myco signs: the specification's short names, which are literal, or long names, which take
//! codebook names and decimals.

use std::borrow::Cow;
use std::ops::Range;

use jiff::Timestamp;
use myco_envelope::{
    Decimal, Geo, Header, MessageId, Quality, Reading, Sensor, Transport, Unit, Unsigned,
};
use sig_core::{PublicKey, Signature};
use typed_arena::Arena;

use crate::finding::{Result, finding, quoted};
use crate::input;
use crate::json::{self, Encoder, Field, Object};
use crate::options::Options;
use crate::sign::{Draft, Drafted};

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

/// The device that the fields of a Myco envelope name, so that its key can be chosen.
///
/// # Errors
/// If the JSON is malformed, or names no device.
pub fn read_device(input: &[u8], options: &Options) -> Result<String> {
    let text = input::read_document(input)?;
    let document = json::parse(&text, options.limits)?;
    let envelope = Field::root(&document).object_or(&[], |_| true)?;
    Ok(envelope.required(DEVICE)?.text()?.into())
}

pub(super) fn draft(input: &[u8], _: &PublicKey, options: &Options) -> Drafted {
    let (text, limits) = (input::read_document(input)?, options.limits);
    let document = json::parse(&text, limits)?;
    let known = [
        VERSION, DEVICE, TRANSPORT, MESSAGE_ID, TIME, SEQUENCE, UPTIME, GEO, READINGS, METADATA,
    ];
    let envelope = Field::root(&document).object(&known.concat())?;
    if let Some(version) = envelope.optional(VERSION)?
        && let found @ (0 | 2..) = version.wide_integer::<u64>()?
    {
        return Err(version.refuse(
            "unsupported-version",
            format_args!("found version {found}, wanted 1"),
        ));
    }
    let texts = Arena::new();
    let header = Header {
        device: texts.alloc_str(&envelope.required(DEVICE)?.text()?),
        transport: code_or_name(
            &envelope.required(TRANSPORT)?,
            Transport,
            Transport::NAMES,
            Transport::from_name,
        )?,
        message_id: message_id(&envelope.required(MESSAGE_ID)?)?,
        time_ms: time_ms(&envelope.required(TIME)?, envelope.has("t"))?,
        sequence: envelope.required(SEQUENCE)?.wide_integer()?,
        uptime_ms: envelope.required(UPTIME)?.wide_integer()?,
    };
    let items = envelope.required(READINGS)?;
    let readings = items
        .items()?
        .map(|item| reading(&item, &texts))
        .collect::<Result<Vec<_>>>()?;
    let mut unsigned =
        Unsigned::new(header, &readings).with_variant(options.variant.unwrap_or_default());
    if let Some(field) = envelope.optional(GEO)? {
        unsigned = unsigned.with_geo(geo(&field)?);
    }
    let mut encoder = Encoder::default();
    let metadata = match envelope.optional(METADATA)? {
        Some(field) if field.node.as_str().is_some() => Some(field.bytes()?),
        Some(field) => {
            encoder.value(&field)?;
            drop(document);
            Some(encoder.finish(limits)?)
        }
        None => None,
    };
    if let Some(metadata) = &metadata {
        unsigned = unsigned.with_metadata_within(metadata, limits.into())?;
    }
    let encoded = Encoded {
        signing_bytes: unsigned.signing_bytes(),
        message: unsigned.attach(&Signature::from_bytes([0; 64])),
    };
    let warnings = unsigned.warnings().chain(unsigned.upstream_warning());
    let warnings = warnings.map(|it| finding!(it)).collect();
    Ok((Box::new(encoded), warnings))
}

/// The library's `Unsigned` borrows its fields, so the message is kept with a blank signature.
struct Encoded {
    signing_bytes: Vec<u8>,
    message: Vec<u8>,
}

impl Draft for Encoded {
    fn signing_bytes(&self) -> Vec<u8> {
        self.signing_bytes.clone()
    }

    /// The signature has the highest key, and so ends the message.
    fn attach(&self, signature: &Signature) -> Result<Vec<u8>> {
        let (signature, message) = (signature.as_bytes(), &self.message);
        Ok([&message[..message.len() - signature.len()], signature].concat())
    }
}

fn code_or_name<T>(
    field: &Field<'_>,
    from_code: fn(u64) -> T,
    names: &[&str],
    from_name: fn(&str) -> Option<T>,
) -> Result<T> {
    match field.node.as_str() {
        Some(_) if field.digits().is_none() => field.named(names, from_name),
        _ => field.wide_integer().map(from_code),
    }
}

fn message_id(field: &Field<'_>) -> Result<MessageId> {
    if field.node.get("$bytes").is_some() {
        let bytes = field.bytes()?.try_into();
        return bytes
            .map(MessageId)
            .map_err(|_| field.refuse("wrong-length", "wanted 16 bytes"));
    }
    let text = field.text()?;
    text.trim().parse().or_else(|error| {
        let bytes = input::hex(&text).ok().and_then(|it| it.try_into().ok());
        bytes
            .map(MessageId)
            .ok_or_else(|| field.refuse("wrong-type", error))
    })
}

fn time_ms(field: &Field<'_>, is_literal: bool) -> Result<i64> {
    /// The years 2001 to 2286 as seconds, and early 1970 as milliseconds.
    const SECONDS: Range<i64> = 1_000_000_000..10_000_000_000;
    let Some(text) = field.node.as_str().filter(|_| field.digits().is_none()) else {
        return match field.wide_integer()? {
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
            return field.wide_integer();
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
        acc_m: geo.required(&["acc_m"])?.wide_integer()?,
    })
}

/// `texts` keeps the sensors and units that are free text.
fn reading<'t>(field: &Field<'_>, texts: &'t Arena<u8>) -> Result<Reading<'t>> {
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
        let value = Decimal::new(digits.wide_integer()?, scale.wide_integer()?);
        let value =
            value.map_err(|_| scale.refuse("out-of-range", "wanted a scale from 0 to 9"))?;
        (value, Some(reading.required(&["q", "quality"])?))
    };
    let quality =
        quality.map(|field| code_or_name(&field, Quality, Quality::NAMES, Quality::from_name));
    Ok(Reading {
        sensor: match label(&reading, ["id", "sensor"], texts)? {
            Label::Text(text) => Sensor::Text(text),
            Label::Coded(field) => {
                code_or_name(&field, Sensor::Code, Sensor::NAMES, Sensor::from_name)?
            }
        },
        unit: match label(&reading, ["u", "unit"], texts)? {
            Label::Text(text) => Unit::Text(text),
            Label::Coded(field) => code_or_name(&field, Unit::Code, Unit::NAMES, Unit::from_name)?,
        },
        value,
        quality: quality.transpose()?.unwrap_or(Quality::OK),
    })
}

enum Label<'a, 't> {
    Text(&'t str),
    Coded(Field<'a>),
}

/// Text under the short name stays text; under the long name it is a codebook name.
fn label<'a, 't>(
    reading: &Object<'a>,
    [short, long]: [&str; 2],
    texts: &'t Arena<u8>,
) -> Result<Label<'a, 't>> {
    let field = reading.required(&[short, long])?;
    Ok(match field.node.as_str() {
        Some(text) if reading.has(short) => Label::Text(texts.alloc_str(&text)),
        _ => Label::Coded(field),
    })
}
