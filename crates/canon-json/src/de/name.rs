//! A member's name, as the string, number or boolean that was the key of a map.

use alloc::borrow::Cow;

use serde::de::value::CowStrDeserializer;
use serde::de::{Deserializer, Error as _, Expected, Unexpected, Visitor};

use super::Fault;
use super::value::{shortest, single, visit_integer, visit_text};

/// A number is read only as `to_vec` spells it, since two spellings would fall into one key.
pub(super) struct Name<'a>(pub(super) Cow<'a, str>);

impl Name<'_> {
    fn misfit(&self, wanted: &dyn Expected) -> Fault {
        Fault::invalid_value(Unexpected::Str(&self.0), wanted)
    }

    fn double(&self) -> Option<f64> {
        let value = self
            .0
            .parse()
            .ok()
            .filter(|value: &f64| value.is_finite())?;
        (ryu_js::Buffer::new().format(value) == self.0).then_some(value)
    }
}

macro_rules! integers {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
            match self.0.as_bytes() {
                b"0" | [b'1'..=b'9', ..] | [b'-', b'1'..=b'9', ..] => {
                    visit_integer(&self.0, visitor, |wanted| self.misfit(wanted))
                }
                _ => Err(self.misfit(&visitor)),
            }
        }
    )*};
}

impl<'a> Deserializer<'a> for Name<'a> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        visit_text(self.0, visitor)
    }

    integers! {
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128
    }

    fn deserialize_bool<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        let value = self.0.parse().map_err(|_| self.misfit(&visitor))?;
        visitor.visit_bool(value)
    }

    fn deserialize_f32<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        // As a key, an `f32` is written with its own shortest digits.
        let is_shortest = |value: &f32| shortest(*value) == self.double();
        match self.double().and_then(single).filter(is_shortest) {
            Some(value) => visitor.visit_f32(value),
            None => Err(self.misfit(&visitor)),
        }
    }

    fn deserialize_f64<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        let value = self.double().ok_or_else(|| self.misfit(&visitor))?;
        visitor.visit_f64(value)
    }

    fn deserialize_option<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'a>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'a>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_enum(CowStrDeserializer::new(self.0))
    }

    serde::forward_to_deserialize_any! {
        <W: Visitor<'a>>
        char str string bytes byte_buf unit unit_struct seq tuple tuple_struct map struct
        identifier ignored_any
    }
}
