//! Canonical bytes from any `Serialize` value.

mod compound;
mod number;
pub(crate) mod tags;

use alloc::{borrow::ToOwned, string::ToString, vec, vec::Vec};
use core::fmt;

use serde::ser::{self, Serialize};

use self::compound::Compound;
use crate::{Error, ErrorKind, Limits, Profile, Value, float};

/// The canonical encoding of any `Serialize` value.
///
/// A struct is a map with text keys, sorted like any other. `None` and `()` are `null`. A unit
/// variant is its name, and any other variant a map from its name to its content. A 128-bit
/// integer becomes a bignum only if it must. `Vec<u8>` is an array, as everywhere in serde, unless
/// it is marked as bytes.
///
/// A sequence is written in the order that its type gives. A `HashSet` has no fixed order, so equal
/// sets would give different bytes: use a `BTreeSet`, or sort the items first.
///
/// A `cid::Cid` is a link: tag 42 around `00` and the CID. The tags of ciborium and minicbor-serde
/// are written as tags. Those of serde_cbor are refused, since it hides their numbers.
///
/// # Errors
///
/// If a map has a key twice, the profile or the depth limit forbids part of the value, or its
/// `Serialize` implementation fails.
pub fn to_vec<T: Serialize + ?Sized>(value: &T, profile: Profile) -> Result<Vec<u8>, Error> {
    to_vec_with(value, profile, Limits::new())
}

/// [`to_vec`] with the caller's limits.
///
/// # Errors
///
/// As for [`to_vec`].
pub fn to_vec_with<T: Serialize + ?Sized>(
    value: &T,
    profile: Profile,
    limits: Limits,
) -> Result<Vec<u8>, Error> {
    to_value_with(value, limits)?.encode_with(profile, limits)
}

/// Any `Serialize` value as a [`Value`], shaped as [`to_vec`] describes. Maps keep their order.
///
/// # Errors
///
/// If the value is nested too deep, or its `Serialize` implementation fails.
pub fn to_value<T: Serialize + ?Sized>(value: &T) -> Result<Value<'static>, Error> {
    to_value_with(value, Limits::new())
}

/// [`to_value`] with the caller's limits.
///
/// # Errors
///
/// As for [`to_value`].
pub fn to_value_with<T: Serialize + ?Sized>(
    value: &T,
    limits: Limits,
) -> Result<Value<'static>, Error> {
    value.serialize(Serializer { limits, depth: 0 })
}

impl ser::Error for Error {
    fn custom<T: fmt::Display>(message: T) -> Self {
        let message = message.to_string().into();
        ErrorKind::Serialize { message }.into()
    }
}

type Serialized = Result<Value<'static>, Error>;

#[derive(Clone, Copy)]
struct Serializer {
    limits: Limits,
    depth: usize,
}

impl Serializer {
    fn descend(self) -> Result<Self, Error> {
        let depth = self.limits.descend(self.depth)?;
        Ok(Self { depth, ..self })
    }
}

fn in_variant(variant: &'static str, content: Value<'static>) -> Value<'static> {
    Value::Map(vec![(variant.into(), content)])
}

macro_rules! serialize_as {
    ($($method:ident($source:ty) => $target:ty),* $(,)?) => {$(
        fn $method(self, value: $source) -> Serialized {
            Ok(<$target>::from(value).into())
        }
    )*};
}

impl ser::Serializer for Serializer {
    type Ok = Value<'static>;
    type Error = Error;
    type SerializeSeq = Compound;
    type SerializeTuple = Compound;
    type SerializeTupleStruct = Compound;
    type SerializeTupleVariant = Compound;
    type SerializeMap = Compound;
    type SerializeStruct = Compound;
    type SerializeStructVariant = Compound;

    serialize_as! {
        serialize_bool(bool) => bool,
        serialize_i8(i8) => i64,
        serialize_i16(i16) => i64,
        serialize_i32(i32) => i64,
        serialize_i64(i64) => i64,
        serialize_u8(u8) => u64,
        serialize_u16(u16) => u64,
        serialize_u32(u32) => u64,
        serialize_u64(u64) => u64,
        serialize_f64(f64) => f64,
        serialize_bytes(&[u8]) => Vec<u8>,
    }

    fn serialize_i128(self, value: i128) -> Serialized {
        Ok(number::signed(value))
    }

    fn serialize_u128(self, value: u128) -> Serialized {
        Ok(number::unsigned(value))
    }

    fn serialize_f32(self, value: f32) -> Serialized {
        Ok(f64::from_bits(float::widen(value.to_bits().into(), 4)).into())
    }

    fn serialize_char(self, value: char) -> Serialized {
        Ok(value.to_string().into())
    }

    fn serialize_str(self, value: &str) -> Serialized {
        Ok(value.to_owned().into())
    }

    fn serialize_none(self) -> Serialized {
        Ok(Value::Null)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Serialized {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Serialized {
        Ok(Value::Null)
    }

    fn serialize_unit_struct(self, _: &'static str) -> Serialized {
        Ok(Value::Null)
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, variant: &'static str) -> Serialized {
        Ok(variant.into())
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        value: &T,
    ) -> Serialized {
        match name {
            tags::CID => tags::link(value.serialize(self.descend()?)?),
            tags::SERDE_CBOR => Err(ser::Error::custom(
                "serde_cbor hides its tag numbers from other serializers; use ciborium's tags",
            )),
            _ => value.serialize(self),
        }
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Serialized {
        if tags::carrier(name).is_some_and(|names| names.untagged == variant) {
            return value.serialize(self);
        }
        Ok(in_variant(variant, value.serialize(self.descend()?)?))
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Compound, Error> {
        Compound::open(self, None)
    }

    fn serialize_tuple(self, _: usize) -> Result<Compound, Error> {
        Compound::open(self, None)
    }

    fn serialize_tuple_struct(self, _: &'static str, _: usize) -> Result<Compound, Error> {
        Compound::open(self, None)
    }

    fn serialize_tuple_variant(
        self,
        name: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Compound, Error> {
        if tags::carrier(name).is_some_and(|names| names.tagged == variant) {
            return Compound::tag(self);
        }
        Compound::open(self.descend()?, Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Compound, Error> {
        Compound::open(self, None)
    }

    fn serialize_struct(self, name: &'static str, _: usize) -> Result<Compound, Error> {
        match name {
            number::JSON_NUMBER => Ok(Compound::json_number(self)),
            JSON_RAW_VALUE => Err(ser::Error::custom(
                "serde_json's RawValue is unparsed JSON; parse it first",
            )),
            _ => Compound::open(self, None),
        }
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Compound, Error> {
        Compound::open(self.descend()?, Some(variant))
    }

    fn is_human_readable(&self) -> bool {
        false
    }
}

/// The struct that serde_json's `RawValue` poses as.
const JSON_RAW_VALUE: &str = "$serde_json::private::RawValue";
