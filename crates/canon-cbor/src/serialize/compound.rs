//! Collecting the parts of a sequence, map, struct or variant.

use alloc::vec::Vec;

use serde::ser::{self, Serialize};

use super::{Serialized, Serializer, in_variant, number};
use crate::{Error, ErrorKind, Value};

pub(super) struct Compound {
    /// The serializer of the parts.
    inner: Serializer,
    /// Elements, or keys and values in turn.
    items: Vec<Value<'static>>,
    variant: Option<&'static str>,
    is_json_number: bool,
}

impl Compound {
    pub(super) fn open(outer: Serializer, variant: Option<&'static str>) -> Result<Self, Error> {
        let inner = outer.descend()?;
        Ok(Self {
            inner,
            items: Vec::new(),
            variant,
            is_json_number: false,
        })
    }

    /// A number is no level of nesting, whatever it poses as.
    pub(super) fn json_number(inner: Serializer) -> Self {
        Self {
            inner,
            items: Vec::new(),
            variant: None,
            is_json_number: true,
        }
    }

    fn push<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
        self.items.push(value.serialize(self.inner)?);
        Ok(())
    }

    fn into_array(self) -> Serialized {
        Ok(wrap(self.variant, Value::Array(self.items)))
    }

    fn into_map(self) -> Serialized {
        match self.items.as_slice() {
            [_, Value::Text(text)] if self.is_json_number => return number::from_json(text),
            items if !items.len().is_multiple_of(2) => return Err(ErrorKind::WrongCount.into()),
            _ => {}
        }
        let mut items = self.items.into_iter();
        let entries = core::iter::from_fn(|| items.next().zip(items.next()));
        Ok(wrap(self.variant, Value::Map(entries.collect())))
    }
}

fn wrap(variant: Option<&'static str>, content: Value<'static>) -> Value<'static> {
    match variant {
        Some(variant) => in_variant(variant, content),
        None => content,
    }
}

macro_rules! as_array {
    ($($serde_trait:ident::$method:ident),*) => {$(
        impl ser::$serde_trait for Compound {
            type Ok = Value<'static>;
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
                self.push(value)
            }

            fn end(self) -> Serialized {
                self.into_array()
            }
        }
    )*};
}

as_array!(
    SerializeSeq::serialize_element,
    SerializeTuple::serialize_element,
    SerializeTupleStruct::serialize_field,
    SerializeTupleVariant::serialize_field
);

macro_rules! as_map_of_fields {
    ($($serde_trait:ident),*) => {$(
        impl ser::$serde_trait for Compound {
            type Ok = Value<'static>;
            type Error = Error;

            fn serialize_field<T: Serialize + ?Sized>(
                &mut self,
                name: &'static str,
                value: &T,
            ) -> Result<(), Error> {
                self.items.push(name.into());
                self.push(value)
            }

            fn end(self) -> Serialized {
                self.into_map()
            }
        }
    )*};
}

as_map_of_fields!(SerializeStruct, SerializeStructVariant);

impl ser::SerializeMap for Compound {
    type Ok = Value<'static>;
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Error> {
        self.push(key)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
        self.push(value)
    }

    fn end(self) -> Serialized {
        self.into_map()
    }
}
