//! Any self-describing value as JSON text, so that one reader judges every header.
//!
//! `serde_json::Value` would hide a repeated name.

use alloc::string::{String, ToString};
use core::{fmt, iter};

use data_encoding::BASE64;
use serde::de::{
    self, Deserialize, DeserializeSeed, Deserializer, Error as _, value::MapDeserializer,
};
use serde_json::{Number, Value};

use crate::{ErrorKind, Limits};

pub(crate) struct JsonText(pub(crate) String);

impl<'de> Deserialize<'de> for JsonText {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let mut text = String::new();
        Append {
            text: &mut text,
            depth: 0,
        }
        .deserialize(from)?;
        Ok(Self(text))
    }
}

struct Append<'t> {
    text: &'t mut String,
    depth: usize,
}

impl Append<'_> {
    fn leaf<E>(self, json: impl ToString) -> Result<(), E> {
        self.text.push_str(&json.to_string());
        Ok(())
    }

    fn open<E: de::Error>(&mut self, bracket: char) -> Result<(), E> {
        let limit = Limits::new().max_depth();
        if self.depth >= limit {
            return Err(E::custom(ErrorKind::JsonTooDeep { limit }));
        }
        self.text.push(bracket);
        Ok(())
    }

    fn inner(&mut self) -> Append<'_> {
        Append {
            text: self.text,
            depth: self.depth + 1,
        }
    }

    fn close<E>(self, bracket: char) -> Result<(), E> {
        if self.text.ends_with(',') {
            self.text.pop();
        }
        self.leaf(bracket)
    }
}

impl<'de> DeserializeSeed<'de> for Append<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        from.deserialize_any(self)
    }
}

impl<'de> de::Visitor<'de> for Append<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value that JSON can hold")
    }

    fn visit_bool<E>(self, value: bool) -> Result<(), E> {
        self.leaf(value)
    }

    fn visit_i64<E>(self, value: i64) -> Result<(), E> {
        self.leaf(value)
    }

    fn visit_u64<E>(self, value: u64) -> Result<(), E> {
        self.leaf(value)
    }

    fn visit_i128<E>(self, value: i128) -> Result<(), E> {
        self.leaf(value)
    }

    fn visit_str<E>(self, value: &str) -> Result<(), E> {
        self.leaf(Value::from(value))
    }

    fn visit_bytes<E>(self, value: &[u8]) -> Result<(), E> {
        self.leaf(Value::from(BASE64.encode(value)))
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<(), E> {
        let not_finite = || E::invalid_value(de::Unexpected::Float(value), &"a finite double");
        self.leaf(Number::from_f64(value).ok_or_else(not_finite)?)
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        self.leaf("null")
    }

    fn visit_none<E>(self) -> Result<(), E> {
        self.leaf("null")
    }

    fn visit_some<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        self.deserialize(from)
    }

    fn visit_seq<A: de::SeqAccess<'de>>(mut self, mut items: A) -> Result<(), A::Error> {
        self.open('[')?;
        while items.next_element_seed(self.inner())?.is_some() {
            self.text.push(',');
        }
        self.close(']')
    }

    fn visit_map<A: de::MapAccess<'de>>(mut self, mut map: A) -> Result<(), A::Error> {
        let mut next = map.next_key::<String>()?;
        if next.as_deref().is_some_and(marks_a_number) {
            let digits: String = map.next_value()?;
            return self.leaf(digits.parse::<Number>().map_err(A::Error::custom)?);
        }
        self.open('{')?;
        while let Some(name) = next {
            self.inner().leaf(Value::from(name))?;
            self.text.push(':');
            map.next_value_seed(self.inner())?;
            self.text.push(',');
            next = map.next_key()?;
        }
        self.close('}')
    }
}

/// Any crate can turn on serde_json's `arbitrary_precision`, which passes a number as a map of one
/// private name. Only then, and only for that name, does `Number` read such a map.
fn marks_a_number(name: &str) -> bool {
    let map = MapDeserializer::<_, de::value::Error>::new(iter::once((name, "0")));
    Number::deserialize(map).is_ok()
}
