//! Myco's field names, dates and readings.

use data_encoding::HEXLOWER;
use myco_envelope::Field as Published;
use myco_envelope::{
    Decimal, MessageId, Quality, Reading, Sensor, Transport, Unit, Unverified, Variant,
};

use crate::inspection::read::{cbor, json};
use crate::inspection::{Field, Inspection, Value};
use crate::options::Options;

const SIGNATURE: usize = 11;

/// Whether a CBOR item has most of the fields that mark an envelope.
pub(super) fn resembles(root: &Field) -> bool {
    let marks = root
        .fields
        .iter()
        .filter(|field| match (field.key_number(), &field.value) {
            (Some(0), Value::Integer(version)) => *version == 1,
            (Some(1), Value::Text(_))
            | (Some(3 | 10 | 11), Value::Bytes(_))
            | (Some(8), Value::Array) => true,
            _ => false,
        });
    marks.count() >= 3
}

pub(super) fn message<'a>(bytes: &'a [u8], options: &Options) -> Inspection<'a> {
    let limits = options.limits;
    let is_json = bytes.trim_ascii_start().starts_with(b"{");
    let mut message = if is_json {
        json::value(bytes, limits)
    } else {
        cbor::item(bytes, limits)
    };
    message.fields.iter_mut().for_each(envelope);

    let variant = options
        .variant
        .unwrap_or_else(|| Variant::of_message(bytes, limits.into()));
    let mut report = Inspection::new("myco", "Myco envelope", message);
    match Unverified::parse_as(bytes, variant, limits.into()) {
        Ok(parsed) => {
            report.derive("variant", variant);
            if let Some((claimed, computed)) = parsed.claimed_hash().zip(parsed.computed_hash()) {
                report.derive("computed_hash", HEXLOWER.encode(&computed));
                let agrees = *claimed == computed[..];
                report.derive("hash_check", if agrees { "matches" } else { "differs" });
            }
            report.signed.push(parsed.signing_bytes());
        }
        Err(error) => report.refuse(error),
    }
    report
}

fn envelope(root: &mut Field) {
    name(root, Published::ENVELOPE, |field| match field.name? {
        "p" => Transport(field.integer()?).name().map(String::from),
        "t" => field.date_from_ms(),
        "n" => Some(format!(
            "{:#}",
            jiff::SignedDuration::from_millis(field.integer()?)
        )),
        _ => None,
    });
    for field in &mut root.fields {
        field.is_signed = field.name.is_some() && field.key_number() != Some(SIGNATURE);
        match field.name {
            Some("m") => {
                let id = field.bytes().and_then(|bytes| bytes.try_into().ok());
                field.summary = id.map(|id| MessageId(id).to_string());
            }
            Some("g") => name(field, Published::GEO, |field| match field.name? {
                "acc_m" => None,
                _ => Some(format!("{} deg", Decimal::new(field.integer()?, 7).ok()?)),
            }),
            Some("r") => field.fields.iter_mut().for_each(reading),
            _ => {}
        }
    }
}

fn reading(map: &mut Field) {
    name(map, Published::READING, |field| {
        let code = field.integer()?;
        let name = match field.name? {
            "id" => Sensor::Code(code).name(),
            "u" => Unit::Code(code).name(),
            "q" => Quality(code).name(),
            _ => None,
        };
        name.map(String::from)
    });
    if let Some(reading) = whole_reading(map) {
        map.summary = Some(reading.to_string());
    }
}

fn whole_reading(map: &Field) -> Option<Reading<'_>> {
    let (sensor, unit) = (map.entry(0)?, map.entry(3)?);
    (map.fields.len() == Published::READING.len()).then_some(Reading {
        sensor: sensor
            .text()
            .map(Sensor::Text)
            .or(sensor.integer().map(Sensor::Code))?,
        value: Decimal::new(map.entry(1)?.integer()?, map.entry(2)?.integer()?).ok()?,
        unit: unit
            .text()
            .map(Unit::Text)
            .or(unit.integer().map(Unit::Code))?,
        quality: Quality(map.entry(4)?.integer()?),
    })
}

fn name(map: &mut Field, names: &[Published], meaning: fn(&Field) -> Option<String>) {
    for field in &mut map.fields {
        if let Some(known) = field.key_number().and_then(|key| names.get(key)) {
            (field.name, field.title) = (Some(known.name()), Some(known.title()));
            field.meaning = meaning(field).or(field.meaning.take());
        }
    }
}
