//! The serializer that checks each scalar before `serde_jcs` sees it.

use alloc::string::ToString;

use serde::ser::{Serialize, Serializer};

use super::compound::{Compound, Struct};
use super::{Guarded, Position, Step, TEXT_CARRIERS};
use crate::error::ErrorKind;
use crate::number;

pub(super) struct Guard<'p, S> {
    pub(super) inner: S,
    pub(super) at: Position<'p>,
}

impl<S: Serializer> Guard<'_, S> {
    fn integer(self, negative: bool, magnitude: u128) -> Result<S::Ok, S::Error> {
        if magnitude > 1 << 53 {
            let found = alloc::format!("{}{magnitude}", if negative { "-" } else { "" });
            if let Some(canonical) = number::rounded(&found) {
                return Err(self
                    .at
                    .refuse(ErrorKind::UnsafeInteger { found, canonical }));
            }
        }
        let double = magnitude as f64;
        self.inner
            .serialize_f64(if negative { -double } else { double })
    }
}

macro_rules! widen {
    ($($method:ident($type:ty) => $wider:ident),*) => {$(
        fn $method(self, value: $type) -> Result<S::Ok, S::Error> {
            self.$wider(value.into())
        }
    )*};
}

impl<'p, S: Serializer> Serializer for Guard<'p, S> {
    type Ok = S::Ok;
    type Error = S::Error;
    type SerializeSeq = Compound<'p, S::SerializeSeq>;
    type SerializeTuple = Compound<'p, S::SerializeSeq>;
    type SerializeTupleStruct = Compound<'p, S::SerializeSeq>;
    type SerializeTupleVariant = Compound<'p, S::SerializeTupleVariant>;
    type SerializeMap = Compound<'p, S::SerializeMap>;
    type SerializeStruct = Struct<'p, S>;
    type SerializeStructVariant = Compound<'p, S::SerializeStructVariant>;

    widen!(
        serialize_i8(i8) => serialize_i128, serialize_i16(i16) => serialize_i128,
        serialize_i32(i32) => serialize_i128, serialize_i64(i64) => serialize_i128,
        serialize_u8(u8) => serialize_u128, serialize_u16(u16) => serialize_u128,
        serialize_u32(u32) => serialize_u128, serialize_u64(u64) => serialize_u128,
        serialize_f32(f32) => serialize_f64
    );

    fn serialize_i128(self, value: i128) -> Result<S::Ok, S::Error> {
        self.integer(value < 0, value.unsigned_abs())
    }

    fn serialize_u128(self, value: u128) -> Result<S::Ok, S::Error> {
        self.integer(false, value)
    }

    fn serialize_f64(self, value: f64) -> Result<S::Ok, S::Error> {
        if !value.is_finite() {
            return Err(self.at.refuse(ErrorKind::NotFinite {
                found: value.to_string(),
            }));
        }
        self.inner.serialize_f64(value)
    }

    fn serialize_bool(self, value: bool) -> Result<S::Ok, S::Error> {
        self.inner.serialize_bool(value)
    }

    fn serialize_char(self, value: char) -> Result<S::Ok, S::Error> {
        self.inner.serialize_char(value)
    }

    fn serialize_str(self, value: &str) -> Result<S::Ok, S::Error> {
        self.inner.serialize_str(value)
    }

    fn serialize_bytes(self, value: &[u8]) -> Result<S::Ok, S::Error> {
        self.collect_seq(value)
    }

    fn serialize_none(self) -> Result<S::Ok, S::Error> {
        self.serialize_unit()
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<S::Ok, S::Error> {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Result<S::Ok, S::Error> {
        self.inner.serialize_unit()
    }

    fn serialize_unit_struct(self, _: &'static str) -> Result<S::Ok, S::Error> {
        self.serialize_unit()
    }

    fn serialize_unit_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
    ) -> Result<S::Ok, S::Error> {
        self.serialize_str(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        value: &T,
    ) -> Result<S::Ok, S::Error> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        index: u32,
        variant: &'static str,
        value: &T,
    ) -> Result<S::Ok, S::Error> {
        let inside = self.at.nested(1)?;
        let at = inside.child(Step::Name(variant));
        self.inner
            .serialize_newtype_variant(name, index, variant, &Guarded { value, at })
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Self::SerializeSeq, S::Error> {
        // No length is passed on: `serde_json` believes a length of 0 and closes the bracket.
        Ok(Compound::new(
            self.at.nested(1)?,
            None,
            self.inner.serialize_seq(None)?,
        ))
    }

    fn serialize_tuple(self, _: usize) -> Result<Self::SerializeTuple, S::Error> {
        self.serialize_seq(None)
    }

    fn serialize_tuple_struct(
        self,
        _: &'static str,
        _: usize,
    ) -> Result<Self::SerializeTupleStruct, S::Error> {
        self.serialize_seq(None)
    }

    fn serialize_tuple_variant(
        self,
        name: &'static str,
        index: u32,
        variant: &'static str,
        len: usize,
    ) -> Result<Self::SerializeTupleVariant, S::Error> {
        let at = self.at.nested(2)?;
        Ok(Compound::new(
            at,
            Some(variant),
            self.inner
                .serialize_tuple_variant(name, index, variant, len)?,
        ))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Self::SerializeMap, S::Error> {
        Ok(Compound::new(
            self.at.nested(1)?,
            None,
            self.inner.serialize_map(None)?,
        ))
    }

    fn serialize_struct(
        self,
        name: &'static str,
        _: usize,
    ) -> Result<Self::SerializeStruct, S::Error> {
        if TEXT_CARRIERS.contains(&name) {
            return Ok(Struct::Text(self, Default::default()));
        }
        self.serialize_map(None).map(Struct::Fields)
    }

    fn serialize_struct_variant(
        self,
        name: &'static str,
        index: u32,
        variant: &'static str,
        len: usize,
    ) -> Result<Self::SerializeStructVariant, S::Error> {
        let at = self.at.nested(2)?;
        Ok(Compound::new(
            at,
            Some(variant),
            self.inner
                .serialize_struct_variant(name, index, variant, len)?,
        ))
    }
}
