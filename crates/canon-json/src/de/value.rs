//! One value, as a `Deserializer`.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use serde::de::value::{BorrowedStrDeserializer, CowStrDeserializer, MapDeserializer};
use serde::de::{
    Deserialize, DeserializeSeed, Deserializer, Error as _, Expected, Unexpected, Visitor,
};

use super::Fault;
use super::depth::Depth;
use super::parts::{Array, Object};
use crate::error::{ErrorKind, excerpt};
use crate::ser::RAW_VALUE;
use crate::{Kind, Node, number};

/// Options and newtypes read no input, so a type made of nothing else would recurse for ever.
const MOST_WRAPPERS: u8 = 32;

#[derive(Clone, Copy)]
pub(super) struct Value<'d, 'a> {
    node: Node<'d, 'a>,
    depth: Depth,
    wrappers: u8,
}

impl<'d, 'a> Value<'d, 'a> {
    /// Gives `node`, which lies at `depth`, to `seed`.
    pub(super) fn read<S: DeserializeSeed<'a>>(
        node: Node<'d, 'a>,
        depth: Depth,
        seed: S,
    ) -> Result<S::Value, Fault> {
        seed.deserialize(Self::new(node, depth))
            .map_err(|fault| fault.at(node.span().start))
    }

    pub(super) fn new(node: Node<'d, 'a>, depth: Depth) -> Self {
        Self {
            node,
            depth,
            wrappers: 0,
        }
    }

    fn mismatch(self, wanted: &dyn Expected) -> Fault {
        let found = alloc::format!("{}", self.node.kind());
        Fault::invalid_type(Unexpected::Other(&found), wanted)
    }

    fn misfit(self, wanted: &dyn Expected) -> Fault {
        Fault::invalid_value(Unexpected::Other(&excerpt(self.node.text())), wanted)
    }

    /// The same value, for the type inside an option or a newtype.
    fn unwrapped(mut self) -> Result<Self, Fault> {
        if self.wrappers == MOST_WRAPPERS {
            return Err(Fault::custom(format_args!(
                "the type wraps one value in more than {MOST_WRAPPERS} options and newtypes"
            )));
        }
        self.wrappers += 1;
        Ok(self)
    }

    /// The text of a number, unless it is an integer that the canonical form changes.
    fn literal(self, wanted: &dyn Expected) -> Result<&'a str, Fault> {
        let literal = (self.node.as_number_text()).ok_or_else(|| self.mismatch(wanted))?;
        if literal.len() > number::EXACT_DIGITS
            && !literal.contains(['.', 'e', 'E'])
            && let Some(canonical) = number::rounded(literal)
        {
            let found = excerpt(literal);
            return Err(Fault::new(ErrorKind::UnsafeInteger { found, canonical }));
        }
        Ok(literal)
    }

    fn integer<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        match number::integer(self.literal(&visitor)?) {
            Some(digits) => visit_integer(&digits, visitor, |wanted| self.misfit(wanted)),
            None => Err(self.misfit(&visitor)),
        }
    }

    fn leaf<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        if let Some(text) = self.node.as_str() {
            return visit_text(text, visitor);
        }
        match self.node.as_bool() {
            Some(value) => visitor.visit_bool(value),
            None if self.node.is_null() => visitor.visit_unit(),
            None => {
                let literal = self.literal(&visitor)?;
                let digits = number::integer(literal).unwrap_or_default();
                match (digits.parse(), digits.parse()) {
                    (Ok(unsigned), _) => visitor.visit_u64(unsigned),
                    (_, Ok(negative)) => visitor.visit_i64(negative),
                    _ => visitor.visit_f64(double(literal)),
                }
            }
        }
    }

    fn array<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        let mut array = Array::new(self.node, self.depth.descend()?);
        let mut value = visitor.visit_seq(&mut array);
        array.close(&mut value);
        value
    }

    fn object<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        let mut object = Object::new(self.node, self.depth.descend()?);
        let mut value = visitor.visit_map(&mut object);
        object.close(&mut value);
        value
    }
}

/// The double that the canonical form of a literal has: `-0` is `0`.
fn double(literal: &str) -> f64 {
    number::value(literal) + 0.0
}

/// The `f32` that is this double, or whose shortest decimal is, as with `0.1`.
pub(super) fn single(double: f64) -> Option<f32> {
    #[expect(clippy::cast_possible_truncation, reason = "the result is checked")]
    let single = double as f32;
    let is_same = f64::from(single) == double || shortest(single) == Some(double);
    is_same.then_some(single)
}

/// The number that serde_json writes for an `f32`.
pub(super) fn shortest(single: f32) -> Option<f64> {
    serde_json::to_string(&single).ok()?.parse().ok()
}

pub(super) fn visit_text<'a, V: Visitor<'a>>(
    text: Cow<'a, str>,
    visitor: V,
) -> Result<V::Value, Fault> {
    match text {
        Cow::Borrowed(text) => visitor.visit_borrowed_str(text),
        Cow::Owned(text) => visitor.visit_string(text),
    }
}

/// Shows decimal digits as the narrowest of serde's wide integers that holds them.
pub(super) fn visit_integer<'a, V: Visitor<'a>>(
    digits: &str,
    visitor: V,
    misfit: impl FnOnce(&dyn Expected) -> Fault,
) -> Result<V::Value, Fault> {
    if let Ok(value) = digits.parse() {
        visitor.visit_u64(value)
    } else if let Ok(value) = digits.parse() {
        visitor.visit_i64(value)
    } else if let Ok(value) = digits.parse() {
        visitor.visit_u128(value)
    } else if let Ok(value) = digits.parse() {
        visitor.visit_i128(value)
    } else {
        Err(misfit(&visitor))
    }
}

/// Methods that take only one kind, where serde's visitors would convert others.
macro_rules! only {
    ($($kind:ident, $read:ident => $($method:ident($($unused:ty),*))*;)*) => {$($(
        fn $method<V: Visitor<'a>>(self, $(_: $unused,)* visitor: V) -> Result<V::Value, Fault> {
            match self.node.kind() {
                Kind::$kind => self.$read(visitor),
                _ => Err(self.mismatch(&visitor)),
            }
        }
    )*)*};
}

impl<'a> Deserializer<'a> for Value<'_, 'a> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.node.kind() {
            Kind::Array => self.array(visitor),
            Kind::Object => self.object(visitor),
            _ => self.leaf(visitor),
        }
    }

    only! {
        Null, leaf => deserialize_unit() deserialize_unit_struct(&'static str);
        Bool, leaf => deserialize_bool();
        Number, integer =>
            deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128()
            deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128();
        String, leaf =>
            deserialize_char() deserialize_str() deserialize_string() deserialize_identifier();
        Array, array =>
            deserialize_seq() deserialize_tuple(usize) deserialize_tuple_struct(&'static str, usize);
        Object, object => deserialize_map();
    }

    /// An enum with `tag` and `content` is a struct of those two. If its content came first, serde
    /// would buffer that, and so lose wide integers and round to `f32` unseen.
    fn deserialize_struct<V: Visitor<'a>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        if self.node.kind() != Kind::Object {
            return Err(self.mismatch(&visitor));
        }
        let mut object = Object::new(self.node, self.depth.descend()?);
        if let [tag, _] = fields {
            object.start_with(tag);
        }
        let mut value = visitor.visit_map(&mut object);
        object.close(&mut value);
        value
    }

    fn deserialize_f32<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        match single(double(self.literal(&visitor)?)) {
            Some(value) => visitor.visit_f32(value),
            None => Err(self.misfit(&"a number that f32 holds with all its digits")),
        }
    }

    fn deserialize_f64<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        let literal = self.literal(&visitor)?;
        visitor.visit_f64(double(literal))
    }

    /// Bytes are written as an array of numbers. Only those of a string can be borrowed.
    fn deserialize_bytes<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.node.as_str() {
            Some(Cow::Borrowed(text)) => visitor.visit_borrowed_bytes(text.as_bytes()),
            Some(Cow::Owned(text)) => visitor.visit_byte_buf(text.into_bytes()),
            None if self.node.kind() == Kind::Array => {
                visitor.visit_byte_buf(Vec::deserialize(self)?)
            }
            None => Err(self.mismatch(&visitor)),
        }
    }

    fn deserialize_byte_buf<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.deserialize_bytes(visitor)
    }

    fn deserialize_option<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.node.kind() {
            Kind::Null => visitor.visit_none(),
            _ => visitor.visit_some(self.unwrapped()?),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'a>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        if name != RAW_VALUE {
            return visitor.visit_newtype_struct(self.unwrapped()?);
        }
        let text = BorrowedStrDeserializer::new(self.node.text());
        visitor.visit_map(MapDeserializer::new(core::iter::once((name, text))))
    }

    fn deserialize_enum<V: Visitor<'a>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        if let Some(name) = self.node.as_str() {
            return visitor.visit_enum(CowStrDeserializer::new(name));
        }
        if self.node.members().map(Iterator::count) != Some(1) {
            return Err(self.mismatch(&"a variant: its name, or an object of one member"));
        }
        visitor.visit_enum(&mut Object::new(self.node, self.depth.descend()?))
    }

    fn deserialize_ignored_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_unit()
    }
}
