//! Reading back what `canon_cbor::AsJson` writes.

use alloc::{borrow::Cow, boxed::Box, string::String, vec::Vec};
use core::fmt;

use canon_cbor::{Limits, Value};
use data_encoding::HEXLOWER_PERMISSIVE;
use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};

/// A free-form value that lies inside this many JSON arrays and objects.
#[derive(Clone, Copy)]
pub(super) struct FreeForm(pub(super) usize);

impl FreeForm {
    /// A `$map` takes three levels of JSON for one of CBOR.
    fn inner<E: Error>(self) -> Result<Self, E> {
        let limit = Limits::new().max_depth();
        if self.0 > 3 * limit {
            return Err(E::custom(format_args!(
                "nesting is deeper than the depth limit of {limit}"
            )));
        }
        Ok(Self(self.0 + 1))
    }
}

impl<'de> DeserializeSeed<'de> for FreeForm {
    type Value = Value<'de>;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<Value<'de>, D::Error> {
        from.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for FreeForm {
    type Value = Value<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value whose numbers are integers of up to 64 bits")
    }

    fn visit_unit<E>(self) -> Result<Value<'de>, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value<'de>, E> {
        Ok(value.into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Value<'de>, E> {
        Ok(value.into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Value<'de>, E> {
        Ok(value.into())
    }

    fn visit_borrowed_str<E>(self, text: &'de str) -> Result<Value<'de>, E> {
        Ok(text.into())
    }

    fn visit_str<E>(self, text: &str) -> Result<Value<'de>, E> {
        Ok(String::from(text).into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<Value<'de>, A::Error> {
        let (inner, mut items) = (self.inner()?, Vec::new());
        while let Some(item) = array.next_element_seed(inner)? {
            items.push(item);
        }
        Ok(Value::Array(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Value<'de>, A::Error> {
        let (inner, mut entries) = (self.inner()?, Vec::new());
        while let Some((name, value)) = object.next_entry_seed(NAME, inner)? {
            if !name.starts_with('$') {
                entries.push((name.into(), value));
                continue;
            }
            let is_alone = entries.is_empty() && object.next_key_seed(NAME)?.is_none();
            return marked(&name, value).filter(|_| is_alone).ok_or_else(|| {
                A::Error::custom(format_args!(
                    "found the member {name:?}; wanted an integer of up to 64 bits, or an object \
                     with only a well-formed $bytes, $map, $tag or $simple"
                ))
            });
        }
        Ok(Value::Map(entries))
    }
}

const NAME: core::marker::PhantomData<String> = core::marker::PhantomData;

/// What an object with the one member `name` stands for.
fn marked<'a>(name: &str, content: Value<'a>) -> Option<Value<'a>> {
    match (name, content) {
        ("$bytes", Value::Text(text)) => from_hex(&text),
        ("$simple", Value::Unsigned(value @ (..20 | 23..))) => {
            value.try_into().ok().map(Value::Simple)
        }
        ("$map", Value::Array(pairs)) => {
            let entries: Option<_> = pairs.into_iter().map(pair).collect();
            entries.map(Value::Map)
        }
        ("$tag", content) => match pair(content)? {
            (Value::Unsigned(tag), content) => Some(Value::Tag(tag, Box::new(content))),
            _ => None,
        },
        _ => None,
    }
}

fn pair(array: Value<'_>) -> Option<(Value<'_>, Value<'_>)> {
    match array {
        Value::Array(items) => <[_; 2]>::try_from(items).ok().map(Into::into),
        _ => None,
    }
}

pub(super) fn from_hex(text: &str) -> Option<Value<'static>> {
    let bytes = HEXLOWER_PERMISSIVE.decode(text.as_bytes()).ok()?;
    Some(Value::Bytes(Cow::Owned(bytes)))
}
