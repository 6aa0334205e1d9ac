//! What Myco signs: the specification's short names, which are literal, or long names, which take
//! codebook names and decimals.

use std::borrow::Cow;
use std::fmt::Display;

use myco_envelope::Field as Published;
use myco_envelope::{
    Decimal, DecimalError, Geo, Header, MessageId, Quality, Reading, Sensor, Transport, Unit,
    Unsigned,
};
use serde::Deserialize;
use serde::de::value::{self, BorrowedStrDeserializer};
use sig_core::{PublicKey, Signature};
use typed_arena::Arena;

use super::time;
use crate::finding::{Finding, Result, finding, quoted};
use crate::formats::{Decode, Draft, Drafted};
use crate::input;
use crate::json::{self, Encoder, Field, Object};
use crate::options::Options;

/// The names of the first `N` of `fields`, each with its short name first.
fn names<const N: usize>(fields: &[Published]) -> [Vec<&'static str>; N] {
    std::array::from_fn(|key| [&[fields[key].name()], fields[key].long_names()].concat())
}

/// The device that the fields of a Myco envelope name, so that its key can be chosen.
///
/// # Errors
/// If the JSON is malformed, or names no device.
pub fn read_device(input: &[u8], options: &Options) -> Result<String> {
    let text = input::read_document(input)?;
    let document = json::parse(&text, options.limits)?;
    let envelope = Field::root(&document).object_or(&[], |_| true)?;
    let [_, device] = &names(Published::ENVELOPE);
    Ok(envelope.required(device)?.text()?.into())
}

pub(super) fn draft(input: &[u8], _: &PublicKey, options: &Options, _: Decode<'_>) -> Drafted {
    let (text, limits) = (input::read_document(input)?, options.limits);
    let document = json::parse(&text, limits)?;
    // All but the hash and the signature.
    let known: [_; 10] = names(Published::ENVELOPE);
    let [
        version,
        device,
        transport,
        id,
        time,
        sequence,
        uptime,
        position,
        readings,
        metadata,
    ] = &known;
    let envelope = Field::root(&document).object(&known.concat())?;
    if let Some(version) = envelope.optional(version)?
        && let found @ (0 | 2..) = version.wide_integer::<u64>()?
    {
        return Err(version.refuse(
            "unsupported-version",
            format_args!("found version {found}, wanted 1"),
        ));
    }
    let texts = Arena::new();
    let device = texts.alloc_str(&envelope.required(device)?.text()?);
    let transport = code_or_name(
        &envelope.required(transport)?,
        Transport,
        Transport::NAMES,
        &texts,
    )?;
    let message_id = message_id(&envelope.required(id)?)?;
    let (time_ms, odd_time) = time::read(&envelope.required(time)?, envelope.has(time[0]))?;
    let header = Header {
        device,
        transport,
        message_id,
        time_ms,
        sequence: envelope.required(sequence)?.wide_integer()?,
        uptime_ms: envelope.required(uptime)?.wide_integer()?,
    };
    let readings = read_readings(&envelope.required(readings)?, &texts)?;
    let mut unsigned =
        Unsigned::new(header, &readings).with_variant(options.variant.unwrap_or_default());
    if let Some(field) = envelope.optional(position)? {
        unsigned = unsigned.with_geo(geo(&field)?);
    }
    let mut encoder = Encoder::default();
    let metadata = match envelope.optional(metadata)? {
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
    let warnings = warnings.map(|it| finding!(it)).chain(odd_time).collect();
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

/// A number, or text as the library's serde forms have it: a codebook name, `unit#42` or `text:lux`.
fn code_or_name<'t, T: Deserialize<'t>>(
    field: &Field<'_>,
    from_code: fn(u64) -> T,
    codebook: &[&str],
    texts: &'t Arena<u8>,
) -> Result<T> {
    match field.node.as_str() {
        Some(_) if field.digits().is_none() => field.named(codebook, |name| {
            let name = BorrowedStrDeserializer::<value::Error>::new(texts.alloc_str(name));
            T::deserialize(name).ok()
        }),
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

/// A number, or the same digits in a string, never passed through a float.
fn decimal(field: &Field<'_>, most_places: u8) -> Result<Decimal> {
    let text = field
        .node
        .as_number_text()
        .map(Cow::Borrowed)
        .or_else(|| field.node.as_str());
    let text = text.ok_or_else(|| field.wrong_type("a decimal number"))?;
    let refuse =
        |why: &dyn Display| field.refuse("bad-decimal", format_args!("{}: {why}", quoted(&text)));
    text.trim().parse().map_err(|error| match error {
        DecimalError::TooPrecise { .. } => refuse(&format_args!(
            "more than {most_places} decimal places; round the value first"
        )),
        _ => refuse(&error),
    })
}

fn geo(field: &Field<'_>) -> Result<Geo> {
    let known: [_; 3] = names(Published::GEO);
    let [latitude, longitude, accuracy] = &known;
    // Of two names that a misspelling resembles, the earlier is suggested.
    let long_first = known.iter().flat_map(|names| names.iter().rev().copied());
    let geo = field.object(&Vec::from_iter(long_first))?;
    let coordinate = |names: &[&str], most: u64| {
        let field = geo.required(names)?;
        if geo.has(names[0]) {
            return field.wide_integer();
        }
        let value = decimal(&field, 7)?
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
        lat_e7: coordinate(latitude, 90)?,
        lon_e7: coordinate(longitude, 180)?,
        acc_m: geo.required(accuracy)?.wide_integer()?,
    })
}

/// `texts` keeps the sensors and units that are free text.
fn read_readings<'t>(array: &Field<'_>, texts: &'t Arena<u8>) -> Result<Vec<Reading<'t>>> {
    let [sensor, digits, scale, unit, quality] = &names(Published::READING);
    let short = Published::READING.iter().map(Published::name);
    let long = Published::READING.iter().flat_map(Published::long_names);
    let mut known: Vec<_> = short.chain(long.copied()).collect();
    known.dedup();

    let read = |item: Field<'_>| {
        let reading = item.object(&known)?;
        let is_decimal = !reading.has(digits[0]);
        let (digits, scale) = (reading.required(digits)?, reading.required(scale)?);
        let (value, quality) = if is_decimal {
            (
                decimal(&digits, Decimal::MAX_SCALE)?,
                reading.optional(quality)?,
            )
        } else {
            let value = Decimal::new(digits.wide_integer()?, scale.wide_integer()?);
            let value =
                value.map_err(|_| scale.refuse("out-of-range", "wanted a scale from 0 to 9"))?;
            (value, Some(reading.required(quality)?))
        };
        let quality = quality.map(|it| code_or_name(&it, Quality, Quality::NAMES, texts));
        Ok(Reading {
            sensor: match literal_text(&reading, sensor)? {
                Some(text) => Sensor::Text(texts.alloc_str(&text)),
                None => code_or_name(
                    &reading.required(sensor)?,
                    Sensor::Code,
                    Sensor::NAMES,
                    texts,
                )
                .map_err(|it| or_free_text(it, sensor[0]))?,
            },
            unit: match literal_text(&reading, unit)? {
                Some(text) => Unit::Text(texts.alloc_str(&text)),
                None => code_or_name(&reading.required(unit)?, Unit::Code, Unit::NAMES, texts)
                    .map_err(|it| or_free_text(it, unit[0]))?,
            },
            value,
            quality: quality.transpose()?.unwrap_or(Quality::OK),
        })
    };
    array.items()?.map(read).collect()
}

fn or_free_text(refusal: Finding, short_name: &str) -> Finding {
    match refusal.code() {
        "unknown-name" => refusal.with_hint(Some((
            "free-text",
            format_args!("the member {short_name:?} takes free text, for what the codebook lacks"),
        ))),
        _ => refusal,
    }
}

/// Text under a field's short name, which stays text. Under a long name it is looked up.
fn literal_text<'a>(reading: &Object<'a>, names: &[&str]) -> Result<Option<Cow<'a, str>>> {
    let field = reading.required(names)?;
    Ok(field.node.as_str().filter(|_| reading.has(names[0])))
}
