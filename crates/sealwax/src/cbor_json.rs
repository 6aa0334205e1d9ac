//! Free-form CBOR as JSON, both ways, losing nothing.
//!
//! What JSON lacks is an object with one member: `{"$bytes": "hex"}`, `{"$map": [[key, value]]}`
//! for a map with a key that is not text or starts with `$`, `{"$tag": [number, value]}` and
//! `{"$simple": number}`. The formats that use this have no floats.

use std::borrow::Cow;

use canon_cbor::Value;
use canon_json::Kind;
use data_encoding::HEXLOWER;
use serde::ser::{Error, Serialize, SerializeMap, Serializer};

use crate::failure::Result;
use crate::fields::Field;

const WRAPPERS: &[&str] = &["$bytes", "$map", "$tag", "$simple"];

pub(crate) struct AsJson<'a>(pub(crate) &'a Value<'a>);

impl Serialize for AsJson<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let is_name = |key: &Value<'_>| key.as_text().is_some_and(|name| !name.starts_with('$'));
        match self.0 {
            Value::Unsigned(number) => to.serialize_u64(*number),
            Value::Negative(number) => to.serialize_i128(-1 - i128::from(*number)),
            Value::Text(text) => to.serialize_str(text),
            Value::Bool(truth) => to.serialize_bool(*truth),
            Value::Null => to.serialize_unit(),
            Value::Array(items) => to.collect_seq(items.iter().map(AsJson)),
            Value::Map(entries) => {
                let pairs = entries
                    .iter()
                    .map(|(key, value)| (AsJson(key), AsJson(value)));
                if entries.iter().all(|(key, _)| is_name(key)) {
                    to.collect_map(pairs)
                } else {
                    wrap(to, "$map", &pairs.collect::<Vec<_>>())
                }
            }
            Value::Bytes(bytes) => wrap(to, "$bytes", &HEXLOWER.encode(bytes)),
            Value::Tag(tag, content) => wrap(to, "$tag", &(tag, AsJson(content))),
            Value::Simple(number) => wrap(to, "$simple", number),
            _ => Err(S::Error::custom("a float has no exact form here")),
        }
    }
}

/// A map in the `$map` form, whatever its keys.
pub(crate) fn as_pairs<S: Serializer>(
    entries: &[(Value<'_>, Value<'_>)],
    to: S,
) -> Result<S::Ok, S::Error> {
    let pairs = entries
        .iter()
        .map(|(key, value)| (AsJson(key), AsJson(value)));
    wrap(to, "$map", &pairs.collect::<Vec<_>>())
}

fn wrap<S: Serializer>(to: S, name: &str, content: &impl Serialize) -> Result<S::Ok, S::Error> {
    let mut object = to.serialize_map(Some(1))?;
    object.serialize_entry(name, content)?;
    object.end()
}

pub(crate) fn from_json<'a>(field: &Field<'a>) -> Result<Value<'a>> {
    Ok(match field.node.kind() {
        Kind::Null => Value::Null,
        Kind::Bool => Value::Bool(field.node.as_bool() == Some(true)),
        Kind::String => Value::Text(field.text()?),
        Kind::Number => match field.integer::<i128>()? {
            0.. => Value::Unsigned(field.integer()?),
            negative => Value::Negative(
                u64::try_from(-1 - negative)
                    .map_err(|_| field.refuse("out-of-range", "CBOR has no integer below -2^64"))?,
            ),
        },
        Kind::Array => Value::Array(
            field
                .items()?
                .map(|item| from_json(&item))
                .collect::<Result<_>>()?,
        ),
        Kind::Object if field.members()?.any(|(name, _)| name.starts_with('$')) => unwrap(field)?,
        Kind::Object => {
            let entries = field
                .members()?
                .map(|(name, value)| Ok((Value::Text(name), from_json(&value)?)));
            Value::Map(entries.collect::<Result<_>>()?)
        }
    })
}

fn unwrap<'a>(field: &Field<'a>) -> Result<Value<'a>> {
    let object = field.object(WRAPPERS)?;
    let content = object.required(WRAPPERS)?;
    Ok(if object.has("$bytes") {
        Value::Bytes(Cow::Owned(content.bytes()?))
    } else if object.has("$simple") {
        Value::Simple(content.integer()?)
    } else if object.has("$tag") {
        let [tag, value] = pair(&content)?;
        Value::Tag(tag.integer()?, Box::new(from_json(&value)?))
    } else {
        let entries = content.items()?.map(|entry| {
            let [key, value] = pair(&entry)?;
            Ok((from_json(&key)?, from_json(&value)?))
        });
        Value::Map(entries.collect::<Result<_>>()?)
    })
}

fn pair<'a>(field: &Field<'a>) -> Result<[Field<'a>; 2]> {
    let items: Vec<_> = field.items()?.take(3).collect();
    items
        .try_into()
        .map_err(|_| field.refuse("wrong-length", "wanted an array of two"))
}
