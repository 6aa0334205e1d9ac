//! Myco's field names, dates and readings.

use data_encoding::HEXLOWER;
use myco_envelope::{
    Decimal, MessageId, Quality, Reading, Sensor, Transport, Unit, Unverified, Variant,
};

use crate::commands::inspect::read::{cbor, json};
use crate::commands::inspect::report::{Field, Report, Value};
use crate::limits::Limits;

/// Each key's name in the specification, and what that stands for.
type Names = [(&'static str, &'static str)];

const ENVELOPE: &Names = &[
    ("v", "version"),
    ("d", "device id"),
    ("p", "transport"),
    ("m", "message id"),
    ("t", "time"),
    ("s", "sequence"),
    ("n", "uptime"),
    ("g", "position"),
    ("r", "readings"),
    ("x", "metadata"),
    ("h", "hash"),
    ("z", "signature"),
];
const GEO: &Names = &[
    ("lat_e7", "latitude"),
    ("lon_e7", "longitude"),
    ("acc_m", "accuracy"),
];
const READING: &Names = &[
    ("id", "sensor"),
    ("vi", "digits"),
    ("vs", "decimal places"),
    ("u", "unit"),
    ("q", "quality"),
];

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

pub(super) fn report(bytes: &[u8], named: Option<Variant>, limits: Limits) -> Report<'_> {
    let is_json = bytes.trim_ascii_start().starts_with(b"{");
    let mut message = if is_json {
        json::value(bytes, limits)
    } else {
        cbor::item(bytes, limits)
    };
    message.fields.iter_mut().for_each(envelope);

    // Nothing names the variant, but the hash's size tells all apart except the two with 32 bytes.
    let root = message.fields.first();
    let has = |key| root.and_then(|root| root.entry(key));
    let shaped = match has(10).map(|hash| hash.bytes().map(<[u8]>::len)) {
        None if has(11).is_some() => Variant::Direct,
        Some(Some(8)) => Variant::ShortHash,
        _ => Variant::Blake2b,
    };
    let mut variant = named.unwrap_or(shaped);
    let mut report = Report::new("myco", "Myco envelope", message);
    match Unverified::parse_as(bytes, variant, limits.cbor()) {
        Ok(parsed) => {
            let unsigned = parsed.unsigned_parts().concat();
            let sha256 = sig_core::sha256(&unsigned);
            if named.is_none() && parsed.claimed_hash() == Some(&sha256) {
                variant = Variant::Sha256;
            }
            report.derive("variant", variant);
            if let Some(hash) = parsed.claimed_hash() {
                let digest = if variant == Variant::Sha256 {
                    sha256
                } else {
                    sig_core::blake2b256(&unsigned)
                };
                report.derive("computed_hash", HEXLOWER.encode(&digest[..hash.len()]));
                report.derive(
                    "hash_check",
                    if digest.starts_with(hash) {
                        "matches"
                    } else {
                        "differs"
                    },
                );
            }
            report.signed.push(parsed.signing_bytes());
        }
        Err(error) => report.refuse(error.code(), &error, error.offset()),
    }
    report
}

fn envelope(root: &mut Field) {
    name(root, ENVELOPE, |field| match field.name? {
        "p" => Transport(field.integer()?).name().map(String::from),
        "t" => field.date_from_ms(),
        "n" => Some(format!(
            "{:#}",
            jiff::SignedDuration::from_millis(field.integer()?)
        )),
        _ => None,
    });
    for field in &mut root.fields {
        match field.name {
            Some("m") => {
                let id = field.bytes().and_then(|bytes| bytes.try_into().ok());
                field.summary = id.map(|id| MessageId(id).to_string());
            }
            Some("g") => name(field, GEO, |field| match field.name? {
                "acc_m" => None,
                _ => Some(format!("{} deg", Decimal::new(field.integer()?, 7).ok()?)),
            }),
            Some("r") => field.fields.iter_mut().for_each(reading),
            _ => {}
        }
    }
}

fn reading(map: &mut Field) {
    name(map, READING, |field| {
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
    (map.fields.len() == READING.len()).then_some(Reading {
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

fn name(map: &mut Field, names: &Names, meaning: fn(&Field) -> Option<String>) {
    for field in &mut map.fields {
        if let Some(&(name, title)) = field.key_number().and_then(|key| names.get(key)) {
            (field.name, field.title) = (Some(name), Some(title));
            field.meaning = meaning(field).or(field.meaning.take());
        }
    }
}
