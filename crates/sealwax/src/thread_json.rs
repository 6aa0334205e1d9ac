//! A THREAD payload as JSON: what `verify` prints is what `sign` reads.
//!
//! A document of a known type is `{"type": "offer", ...}`, with each published field under its
//! name and any other under its key number. A signed read is `{"method": "thread..."}`. Any other
//! map is `{"$map": ...}`, which `sign` also takes as an object of key numbers.

use canon_cbor::{Profile, Type, Value};
use cose_thread::DocumentType;
use data_encoding::HEXLOWER;
use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::cbor_json::{self, AsJson};
use crate::escape::quoted;
use crate::failure::Result;
use crate::fields::{self, Field};
use crate::limits::Limits;

/// The members that say which form the JSON has.
const FORMS: &[&str] = &["type", "method", "$map"];

pub(crate) enum Payload<'a> {
    Read { method: &'a str },
    Document(Value<'a>),
}

impl Serialize for Payload<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let document = match self {
            Self::Read { method } => return to.collect_map([("method", method)]),
            Self::Document(document) => document,
        };
        let entries = document.as_map().unwrap_or_default();
        let kind = document
            .get(0)
            .and_then(Value::as_uint)
            .and_then(DocumentType::from_tag);
        let numbered: Option<Vec<_>> = entries
            .iter()
            .map(|(key, value)| Some((key.as_uint()?, value)))
            .collect();
        let (Some(kind), Some(numbered)) = (kind, numbered) else {
            return cbor_json::as_pairs(entries, to);
        };
        let mut object = to.serialize_map(None)?;
        object.serialize_entry("type", kind.name())?;
        for (key, value) in numbered.into_iter().filter(|(key, _)| *key != 0) {
            match (
                kind.field(key)
                    .map(|field| (field.name(), field.value_type())),
                value,
            ) {
                (Some((name, Type::Bytes)), Value::Bytes(bytes)) => {
                    object.serialize_entry(name, &HEXLOWER.encode(bytes))?
                }
                (Some((name, Type::Unsigned)), Value::Unsigned(_))
                | (Some((name, Type::Text)), Value::Text(_))
                | (Some((name, Type::Map)), Value::Map(_)) => {
                    object.serialize_entry(name, &AsJson(value))?
                }
                _ => object.serialize_entry(&key, &AsJson(value))?,
            }
        }
        object.end()
    }
}

/// The payload's bytes.
pub(crate) fn from_json(root: &Field<'_>, limits: Limits) -> Result<Vec<u8>> {
    let has = |name| root.node.get(name).is_some();
    let document = if has("$map") {
        cbor_json::from_json(root)?
    } else if has("method") {
        let method = root.object(&["method"])?.required(&["method"])?;
        let name = method.text()?;
        return match name.starts_with("thread.") {
            true => Ok(name.as_bytes().to_vec()),
            false => Err(method.refuse("unknown-name", "a method's name starts with \"thread.\"")),
        };
    } else {
        document(root)?
    };
    Ok(document.encode_with(Profile::NoFloat, limits.cbor())?)
}

fn document<'a>(root: &Field<'a>) -> Result<Value<'a>> {
    let numbered: Vec<_> = root
        .members()?
        .filter_map(|(name, given)| Some((key_number(&name)?, name, given)))
        .collect();
    let mut entries = Vec::new();
    for (key, _, given) in &numbered {
        entries.push((Value::Unsigned(*key), cbor_json::from_json(given)?));
    }
    if !numbered.is_empty() && numbered.len() == root.members()?.count() {
        return Ok(Value::Map(entries));
    }
    let names: Vec<_> = DocumentType::ALL.iter().map(|kind| kind.name()).collect();
    let Some((_, kind)) = root.members()?.find(|(name, _)| name == "type") else {
        let resembles = |name: &str| name.len() < 8 && fields::closest(name, FORMS).is_some();
        if let Some((name, _)) = root.members()?.find(|(name, _)| resembles(name)) {
            let (found, advice) = (quoted(&name), fields::suggestion(&name, FORMS));
            return Err(root.refuse(
                "unknown-field",
                format_args!("unknown field {found}; {advice}"),
            ));
        }
        let wanted = format!(
            "missing the field \"type\", which is one of {}",
            names.join(", ")
        );
        return Err(root.refuse("missing-field", wanted));
    };
    let kind = kind.named(&names, |name| {
        DocumentType::ALL
            .iter()
            .copied()
            .find(|kind| kind.name() == name)
    })?;

    let mut known: Vec<&str> = kind.fields().iter().map(|field| field.name()).collect();
    known.extend(numbered.iter().map(|(_, name, _)| &**name).chain(["type"]));
    let object = root.object(&known)?;
    entries.push((Value::Unsigned(0), Value::Unsigned(kind.tag())));
    for field in kind.fields() {
        if let Some(given) = object.optional(&[field.name()])? {
            let value = match field.value_type() {
                Type::Bytes => given.bytes()?.into(),
                Type::Unsigned => Value::Unsigned(given.integer()?),
                _ => cbor_json::from_json(&given)?,
            };
            entries.push((Value::Unsigned(field.key()), value));
        }
    }
    Ok(Value::Map(entries))
}

fn key_number(name: &str) -> Option<u64> {
    name.parse()
        .ok()
        .filter(|key: &u64| key.to_string() == name)
}
