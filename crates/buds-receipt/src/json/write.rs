//! Writing a header from its preimage.

use alloc::string::String;
use alloc::vec::Vec;

use canon_cbor::Value;
use data_encoding::BASE64;
use serde::{Serialize, Serializer};

use super::COPIES;
use crate::claim::Claim;
use crate::error::Error;
use crate::parse::Envelope;
use crate::{Dialect, Receipt, Verified};

impl Receipt {
    /// The signed form, on one line: the header, then `signature` and `rawCBOR`.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse).
    pub fn to_json(&self) -> Result<String, Error> {
        let mut members = header(&self.parse()?.envelope);
        let base64 = |bytes: &[u8]| Value::from(BASE64.encode(bytes));
        members.push(("signature".into(), base64(self.signature().as_bytes())));
        members.push(("rawCBOR".into(), base64(self.preimage())));
        Ok(to_text(&Value::Map(members)))
    }
}

impl Verified<'_> {
    /// What was signed, as one line of JSON: `dialect`, then the header less its signature.
    pub fn content_json(&self) -> String {
        let mut members = header(self.envelope());
        members.insert(0, ("dialect".into(), self.dialect().name().into()));
        to_text(&Value::Map(members))
    }
}

fn header<'a>(envelope: &Envelope<'a>) -> Vec<(Value<'a>, Value<'a>)> {
    let cid = crate::Cid::of_preimage(envelope.preimage);
    let mut members = Vec::new();
    for (name, claim) in COPIES {
        match claim.value(envelope, cid) {
            Some(text) => members.push((name.into(), text.into())),
            None if claim == Claim::Parent => members.push((name.into(), Value::Null)),
            None => {}
        }
    }
    members.extend(envelope.timestamp.map(|ms| ("timestamp".into(), ms.into())));
    members.push(("payload".into(), envelope.payload.value()));
    if envelope.dialect == Dialect::Spec {
        let blobs = envelope.blobs.map(|blobs| blobs.value());
        members.push(("blobs".into(), blobs.unwrap_or(Value::Array(Vec::new()))));
    }
    members
}

/// The `payload_json` column, where the app's decimals are not scaled.
#[cfg(feature = "sqlite")]
pub(crate) fn payload_column(envelope: &Envelope<'_>) -> String {
    let mut payload = envelope.payload.value();
    if let Value::Map(entries) = &mut payload {
        for (key, value) in entries {
            let name = key.as_text().unwrap_or_default();
            if let Some((scaled, factor)) = as_scaled(envelope, name, value) {
                *value = Value::Float(scaled / factor);
            }
        }
    }
    to_text(&payload)
}

/// The integer and its factor, if this field of the payload is one of the app's decimals.
#[cfg(feature = "sqlite")]
pub(super) fn as_scaled(
    envelope: &Envelope<'_>,
    name: &str,
    value: &Value<'_>,
) -> Option<(f64, f64)> {
    let scaled = value.as_int()?;
    let fields = envelope
        .dialect
        .find_type(envelope.receipt_type)
        .ok()?
        .fields;
    match fields.iter().find(|field| field.name == name)?.rule {
        crate::schema::Rule::Scaled(factor) => Some((scaled as f64, factor.into())),
        _ => None,
    }
}

fn to_text(value: &Value<'_>) -> String {
    // Only a key that is not text could be refused, and DAG-CBOR has none.
    serde_json::to_string(&AsJson(value)).unwrap_or_default()
}

/// Keeps the order of a map's entries, and writes a byte string as base64.
struct AsJson<'v>(&'v Value<'v>);

impl Serialize for AsJson<'_> {
    fn serialize<S: Serializer>(&self, json: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Value::Bool(truth) => json.serialize_bool(*truth),
            Value::Float(number) => json.serialize_f64(*number),
            Value::Text(text) => json.serialize_str(text),
            Value::Bytes(bytes) => json.serialize_str(&BASE64.encode(bytes)),
            Value::Array(items) => json.collect_seq(items.iter().map(AsJson)),
            Value::Map(entries) => json.collect_map(
                entries
                    .iter()
                    .map(|(key, value)| (AsJson(key), AsJson(value))),
            ),
            integer_or_null => integer_or_null.as_int().serialize(json),
        }
    }
}
