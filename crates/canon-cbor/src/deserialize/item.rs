//! One item, as a `Deserializer`.

use serde::de::value::BorrowedStrDeserializer;
use serde::de::{Deserializer, Error as _, Expected, Unexpected, Visitor};

use super::depth::Depth;
use super::parts::Parts;
use super::{Fault, tags};
use crate::check::Source;
use crate::head::{self, Head};
use crate::{Type, float, rules};

/// Options and newtypes read no input, so a type made of nothing else would recurse for ever.
const MOST_WRAPPERS: u8 = 32;

/// With some of its features, `serde_json::Value` reads a map that has such a key as another value.
const SERDE_JSON_KEYS: [&str; 2] = [
    "$serde_json::private::Number",
    "$serde_json::private::RawValue",
];

pub(super) struct Item<'s, 'a> {
    pub(super) source: &'s Source<'a>,
    pub(super) head: Head,
    pub(super) depth: Depth,
    /// Where the item ends, once it has been read to there.
    pub(super) end: Option<usize>,
    /// Whether it names a field or a variant, which serde would also take by number.
    is_name: bool,
    wrappers: u8,
}

impl<'s, 'a> Item<'s, 'a> {
    pub(super) fn new(
        source: &'s Source<'a>,
        start: usize,
        depth: Depth,
        is_name: bool,
    ) -> Result<Self, Fault> {
        Ok(Self {
            source,
            head: Head::strict(source.input, start)?,
            depth,
            end: None,
            is_name,
            wrappers: 0,
        })
    }

    /// A type may ignore an item, or recover from a fault in the middle of it.
    pub(super) fn end(&self) -> Result<usize, Fault> {
        let mut source = *self.source;
        match self.end {
            Some(end) => Ok(end),
            None => Ok(source.skip(self.head.start, 0)?),
        }
    }

    pub(super) fn found(&self) -> Type {
        Type::of(self.head.initial)
    }

    pub(super) fn mismatch(&self, wanted: &dyn Expected) -> Fault {
        match self.found() {
            Type::Tag => {
                let found = alloc::format!("tag {}", self.head.argument);
                Fault::invalid_type(Unexpected::Other(&found), wanted)
            }
            found => Fault::invalid_type(Unexpected::Other(found.description()), wanted),
        }
    }

    /// The same item, for the type inside an option or a newtype.
    pub(super) fn unwrapped(&mut self) -> Result<&mut Self, Fault> {
        if self.wrappers == MOST_WRAPPERS {
            return Err(Fault::custom(format_args!(
                "the type wraps one item in more than {MOST_WRAPPERS} options and newtypes"
            )));
        }
        self.wrappers += 1;
        Ok(self)
    }

    fn text(&mut self) -> Result<&'a str, Fault> {
        let text = self.head.text(self.source.input)?;
        self.end = Some(self.head.end + text.len());
        Ok(text)
    }

    fn float(&self) -> u64 {
        float::widen(self.head.argument, self.head.width())
    }

    /// serde_json's `Value` turns NaN into `null`, and takes wide integers only with some features.
    fn is_beyond_json<V: Visitor<'a>>(&self) -> bool {
        let is_beyond = match self.found() {
            Type::Negative => i64::try_from(self.head.argument).is_err(),
            Type::Float => !float::is_finite(self.float()),
            _ => true,
        };
        is_beyond && core::any::type_name::<V::Value>().starts_with("serde_json::")
    }

    fn beyond_json(&self) -> Fault {
        self.mismatch(&"a JSON value, whose numbers are finite and fit 64 bits")
    }

    fn leaf<V: Visitor<'a>>(&mut self, visitor: V) -> Result<V::Value, Fault> {
        let Head { argument, end, .. } = self.head;
        self.end = Some(end);
        match self.found() {
            Type::Unsigned => visitor.visit_u64(argument),
            Type::Negative => match i64::try_from(argument) {
                Ok(narrow) => visitor.visit_i64(-1 - narrow),
                Err(_) => visitor.visit_i128(-1 - i128::from(argument)),
            },
            Type::Bytes => {
                let bytes = self.head.bytes(self.source.input)?;
                self.end = Some(end + bytes.len());
                visitor.visit_borrowed_bytes(bytes)
            }
            Type::Text => visitor.visit_borrowed_str(self.text()?),
            Type::Bool => visitor.visit_bool(argument == head::TRUE.into()),
            Type::Null => visitor.visit_unit(),
            Type::Float => visitor.visit_f64(f64::from_bits(self.float())),
            _ => Err(self.mismatch(&visitor)),
        }
    }

    fn array<V: Visitor<'a>>(&mut self, visitor: V) -> Result<V::Value, Fault> {
        let mut parts = Parts::of(self, false);
        let mut value = visitor.visit_seq(&mut parts);
        parts.close(self, &mut value);
        value
    }

    fn map<V: Visitor<'a>>(&mut self, visitor: V) -> Result<V::Value, Fault> {
        let mut parts = Parts::of(self, false);
        let mut value = visitor.visit_map(&mut parts);
        parts.close(self, &mut value);
        value
    }
}

/// Refuses the key at `start` if what it means would depend on serde_json's features.
pub(super) fn refuse_reserved_key(input: &[u8], start: usize) -> Result<(), Fault> {
    let key = Head::strict(input, start)?;
    if key.major() != head::TEXT {
        return Ok(());
    }
    let text = key.bytes(input)?;
    match SERDE_JSON_KEYS.iter().find(|key| key.as_bytes() == text) {
        Some(key) => {
            Err(Fault::custom(format_args!("serde_json reserves the key {key}")).at(start))
        }
        None => Ok(()),
    }
}

/// Methods that take only some types, where serde's visitors would convert others.
macro_rules! only {
    ($($types:pat => $($method:ident($($unused:ty),*))*;)*) => {$($(
        fn $method<V: Visitor<'a>>(self, $(_: $unused,)* visitor: V) -> Result<V::Value, Fault> {
            match self.found() {
                $types => self.deserialize_any(visitor),
                _ => Err(self.mismatch(&visitor)),
            }
        }
    )*)*};
}

macro_rules! integers {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
            match self.found() {
                Type::Unsigned | Type::Negative => self.leaf(visitor),
                Type::Tag if rules::is_bignum(self.head.argument) => tags::any(self, visitor),
                _ => Err(self.mismatch(&visitor)),
            }
        }
    )*};
}

impl<'a> Deserializer<'a> for &mut Item<'_, 'a> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.found() {
            Type::Negative | Type::Float | Type::Tag if self.is_beyond_json::<V>() => {
                Err(self.beyond_json())
            }
            Type::Array => self.array(visitor),
            Type::Map => self.map(visitor),
            Type::Tag => tags::any(self, visitor),
            _ => self.leaf(visitor),
        }
    }

    only! {
        Type::Bool => deserialize_bool();
        Type::Float => deserialize_f64();
        Type::Text => deserialize_char() deserialize_str() deserialize_string();
        Type::Bytes => deserialize_bytes() deserialize_byte_buf();
        Type::Null => deserialize_unit() deserialize_unit_struct(&'static str);
        Type::Array => deserialize_seq() deserialize_tuple(usize)
            deserialize_tuple_struct(&'static str, usize);
        Type::Map => deserialize_map();
    }

    integers! {
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128
    }

    fn deserialize_f32<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        if self.found() != Type::Float {
            return Err(self.mismatch(&visitor));
        }
        match float::single(self.float()) {
            Some(bits) => visitor.visit_f32(f32::from_bits(bits)),
            None => {
                let found = Unexpected::Float(f64::from_bits(self.float()));
                Err(Fault::invalid_value(found, &"one that f32 holds exactly"))
            }
        }
    }

    fn deserialize_option<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.found() {
            Type::Null => visitor.visit_none(),
            _ => visitor.visit_some(self.unwrapped()?),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'a>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        match name {
            crate::serialize::tags::CID => tags::link(self, visitor),
            _ => visitor.visit_newtype_struct(self.unwrapped()?),
        }
    }

    /// An enum with `tag` and `content` is a struct of those two. If its content came first, serde
    /// would buffer that, and so lose wide integers and round to `f32` unseen.
    fn deserialize_struct<V: Visitor<'a>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        if self.found() != Type::Map {
            return Err(self.mismatch(&visitor));
        }
        let mut parts = Parts::of(self, true);
        if let [tag, _] = fields {
            parts.start_with(tag)?;
        }
        let mut value = visitor.visit_map(&mut parts);
        parts.close(self, &mut value);
        value
    }

    fn deserialize_enum<V: Visitor<'a>>(
        self,
        name: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        if let Some(names) = crate::serialize::tags::carrier(name) {
            return visitor.visit_enum(tags::Carried { item: self, names });
        }
        match self.found() {
            Type::Text => visitor.visit_enum(BorrowedStrDeserializer::new(self.text()?)),
            Type::Map if self.head.argument == 1 => {
                let mut parts = Parts::of(self, true);
                let mut value = visitor.visit_enum(&mut parts);
                parts.close(self, &mut value);
                value
            }
            _ => Err(self.mismatch(&"a variant: its name, or a map of one entry")),
        }
    }

    fn deserialize_identifier<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.is_name {
            true => self.deserialize_str(visitor),
            false => self.deserialize_any(visitor),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_unit()
    }

    fn is_human_readable(&self) -> bool {
        false
    }
}
