//! Any CBOR item as a tree.

mod decode;
mod encode;

use alloc::{borrow::Cow, boxed::Box, string::String, vec::Vec};

pub(crate) use self::{decode::decode, encode::write};
use crate::{Error, Limits, Profile, Reader, Writer};

/// Any CBOR item. A decoded value borrows its strings from the input.
///
/// Equality is structural: floats compare as `f64` does, and maps compare in the order held.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// An integer from 0 up.
    Unsigned(u64),
    /// The integer `-1 - n`.
    Negative(u64),
    /// A byte string.
    Bytes(Cow<'a, [u8]>),
    /// A text string.
    Text(Cow<'a, str>),
    /// An array.
    Array(Vec<Value<'a>>),
    /// A map. Its entries may be in any order; encoding sorts them and refuses duplicate keys.
    Map(Vec<(Value<'a>, Value<'a>)>),
    /// A tag number and its content.
    Tag(u64, Box<Value<'a>>),
    /// `false` or `true`.
    Bool(bool),
    /// `null`.
    Null,
    /// Any other simple value; 23 is `undefined`.
    Simple(u8),
    /// A float of any width.
    Float(f64),
}

impl<'a> Value<'a> {
    /// Decodes exactly one canonical item. For other CBOR, [`repair`](crate::repair) it first.
    ///
    /// # Errors
    ///
    /// As for [`check`](crate::check).
    pub fn decode(input: &'a [u8], profile: Profile) -> Result<Self, Error> {
        Self::decode_with(input, profile, Limits::new())
    }

    /// [`Value::decode`] with the caller's limits.
    ///
    /// # Errors
    ///
    /// As for [`check`](crate::check).
    pub fn decode_with(input: &'a [u8], profile: Profile, limits: Limits) -> Result<Self, Error> {
        let mut reader = Reader::new(input, profile).with_limits(limits);
        let value = reader.value()?;
        reader.finish().map(|()| value)
    }

    /// The canonical encoding.
    ///
    /// # Errors
    ///
    /// If a map has a key twice, or the profile or the depth limit forbids part of the value.
    pub fn encode(&self, profile: Profile) -> Result<Vec<u8>, Error> {
        self.encode_with(profile, Limits::new())
    }

    /// [`Value::encode`] with the caller's limits.
    ///
    /// # Errors
    ///
    /// As for [`Value::encode`].
    pub fn encode_with(&self, profile: Profile, limits: Limits) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        let mut writer = Writer::appending(&mut bytes, profile).with_limits(limits);
        writer.value(self);
        // An offset into output that nobody will see would only mislead.
        writer.finish().map_err(|error| error.kind().clone())?;
        Ok(bytes)
    }

    /// The same value, no longer borrowing.
    pub fn into_owned(self) -> Value<'static> {
        match self {
            Self::Unsigned(value) => Value::Unsigned(value),
            Self::Negative(argument) => Value::Negative(argument),
            Self::Bytes(bytes) => bytes.into_owned().into(),
            Self::Text(text) => text.into_owned().into(),
            Self::Array(items) => Value::Array(convert(items, Self::into_owned)),
            Self::Map(entries) => Value::Map(convert(entries, |(key, value)| {
                (key.into_owned(), value.into_owned())
            })),
            Self::Tag(tag, content) => Value::Tag(tag, Box::new(content.into_owned())),
            Self::Bool(value) => Value::Bool(value),
            Self::Null => Value::Null,
            Self::Simple(value) => Value::Simple(value),
            Self::Float(value) => Value::Float(value),
        }
    }

    /// The value under `key`, if this is a map that has it.
    pub fn get<'k>(&self, key: impl Into<Value<'k>>) -> Option<&Self> {
        let key = key.into();
        let entry = self.as_map()?.iter().find(|entry| entry.0 == key);
        entry.map(|entry| &entry.1)
    }

    /// The number, if this is an unsigned integer.
    pub fn as_uint(&self) -> Option<u64> {
        self.as_int()?.try_into().ok()
    }

    /// The number, if this is an integer of either sign.
    pub fn as_int(&self) -> Option<i128> {
        match *self {
            Self::Unsigned(value) => Some(value.into()),
            Self::Negative(argument) => Some(-1 - i128::from(argument)),
            _ => None,
        }
    }

    /// The content, if this is a byte string.
    pub fn as_bytes(&self) -> Option<&[u8]> {
        match self {
            Self::Bytes(bytes) => Some(bytes),
            _ => None,
        }
    }

    /// The content, if this is a text string.
    pub fn as_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    /// The elements, if this is an array.
    pub fn as_array(&self) -> Option<&[Self]> {
        match self {
            Self::Array(items) => Some(items),
            _ => None,
        }
    }

    /// The entries, if this is a map.
    pub fn as_map(&self) -> Option<&[(Self, Self)]> {
        match self {
            Self::Map(entries) => Some(entries),
            _ => None,
        }
    }
}

/// `collect` uses the allocation again. Unoptimised, it takes several stack frames at each level
/// of nesting, where a plain loop takes one.
fn convert<T, U>(items: Vec<T>, each: impl Fn(T) -> U) -> Vec<U> {
    if !cfg!(debug_assertions) {
        return items.into_iter().map(each).collect();
    }
    let mut converted = Vec::with_capacity(items.len());
    for item in items {
        converted.push(each(item));
    }
    converted
}

macro_rules! value_from {
    ($($source:ty => $variant:ident),* $(,)?) => {$(
        impl<'a> From<$source> for Value<'a> {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

value_from! {
    u64 => Unsigned,
    u32 => Unsigned,
    bool => Bool,
    f64 => Float,
    &'a [u8] => Bytes,
    Vec<u8> => Bytes,
    &'a str => Text,
    String => Text,
}

impl From<i64> for Value<'_> {
    fn from(value: i64) -> Self {
        u64::try_from(value).map_or(Self::Negative((!value).cast_unsigned()), Self::Unsigned)
    }
}

impl From<i32> for Value<'_> {
    fn from(value: i32) -> Self {
        i64::from(value).into()
    }
}
