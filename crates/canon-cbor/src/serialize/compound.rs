//! Collecting the parts of a sequence, map, struct, variant or tag.

use alloc::vec::Vec;

use serde::ser::{self, Serialize};

use super::{Serialized, Serializer, in_variant, number, tags};
use crate::{Error, ErrorKind, Value};

pub(super) struct Compound {
    /// The serializer of the parts.
    inner: Serializer,
    /// Elements, or keys and values in turn.
    items: Vec<Value<'static>>,
    shape: Shape,
}

/// What the parts add up to.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Plain,
    Variant(&'static str),
    JsonNumber,
    Tag,
}

impl Compound {
    pub(super) fn open(outer: Serializer, variant: Option<&'static str>) -> Result<Self, Error> {
        let shape = variant.map_or(Shape::Plain, Shape::Variant);
        Ok(Self::new(outer.descend()?, shape))
    }

    pub(super) fn tag(outer: Serializer) -> Result<Self, Error> {
        Ok(Self::new(outer.descend()?, Shape::Tag))
    }

    /// A number is no level of nesting, whatever it poses as.
    pub(super) fn json_number(inner: Serializer) -> Self {
        Self::new(inner, Shape::JsonNumber)
    }

    fn new(inner: Serializer, shape: Shape) -> Self {
        let items = Vec::new();
        Self {
            inner,
            items,
            shape,
        }
    }

    fn push<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
        self.items.push(value.serialize(self.inner)?);
        Ok(())
    }

    fn into_array(self) -> Serialized {
        match self.shape {
            Shape::Tag => tags::tagged(self.items),
            shape => Ok(wrap(shape, Value::Array(self.items))),
        }
    }

    fn into_map(self) -> Serialized {
        match self.items.as_slice() {
            [_, Value::Text(text)] if self.shape == Shape::JsonNumber => {
                return number::from_json(text);
            }
            items if !items.len().is_multiple_of(2) => return Err(ErrorKind::WrongCount.into()),
            _ => {}
        }
        let mut items = self.items.into_iter();
        let entries = core::iter::from_fn(|| items.next().zip(items.next()));
        Ok(wrap(self.shape, Value::Map(entries.collect())))
    }
}

fn wrap(shape: Shape, content: Value<'static>) -> Value<'static> {
    match shape {
        Shape::Variant(variant) => in_variant(variant, content),
        _ => content,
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
