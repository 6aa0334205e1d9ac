//! The guard inside arrays and objects: it tracks the path and refuses repeated names.

use alloc::collections::BTreeSet;
use alloc::string::String;

use serde::ser::{self, Serialize, SerializeMap, Serializer};

use super::guard::Guard;
use super::{Embedded, Guarded, Position, Step, failure};
use crate::document::Document;
use crate::error::{Error, ErrorKind, excerpt};

pub(super) struct Compound<'p, C> {
    inner: C,
    place: Inside<'p>,
    items: usize,
    names: BTreeSet<String>,
    /// The name of the member whose value comes next.
    name: String,
}

struct Inside<'p> {
    at: Position<'p>,
    variant: Option<&'static str>,
}

impl Inside<'_> {
    /// Calls `write` with the item or member at `step`, guarded.
    fn guard<T: ?Sized, R>(
        &self,
        step: Step<'_>,
        value: &T,
        write: impl FnOnce(&Guarded<'_, T>) -> R,
    ) -> R {
        let parent = self
            .variant
            .map_or(self.at, |variant| self.at.child(Step::Name(variant)));
        write(&Guarded {
            value,
            at: parent.child(step),
        })
    }
}

impl<'p, C> Compound<'p, C> {
    pub(super) fn new(at: Position<'p>, variant: Option<&'static str>, inner: C) -> Self {
        Self {
            inner,
            place: Inside { at, variant },
            items: 0,
            names: BTreeSet::new(),
            name: String::new(),
        }
    }

    fn refuse_repeat<E: ser::Error>(&mut self, name: &str) -> Result<(), E> {
        if self.names.insert(name.into()) {
            return Ok(());
        }
        let kind = ErrorKind::DuplicateName {
            name: excerpt(name),
        };
        Err(self
            .place
            .guard(Step::Name(name), &(), |member| member.at.refuse(kind)))
    }
}

/// The text of a string, or the name that a number or boolean has as a key.
fn scalar_text<T: Serialize + ?Sized>(value: &T) -> Result<String, ErrorKind> {
    let json = serde_json::to_vec(value).map_err(|error| failure(&error))?;
    let document = Document::parse(&json).map_err(|error| error.kind().clone())?;
    let node = document.root();
    match (node.as_str(), node.as_f64()) {
        (Some(text), _) => Ok(text.into_owned()),
        (_, Some(float)) if node.text().contains(['.', 'e', 'E']) => {
            Ok(ryu_js::Buffer::new().format(float).into())
        }
        (_, Some(_)) => Ok(node.text().into()),
        _ if node.as_bool().is_some() => Ok(node.text().into()),
        _ => Err(failure(&format_args!(
            "found {} as a key, wanted a string, number or boolean",
            node.kind()
        ))),
    }
}

macro_rules! sequence {
    ($($outer:ident::$method:ident => $inner:ident::$inner_method:ident),*) => {$(
        impl<C: ser::$inner> ser::$outer for Compound<'_, C> {
            type Ok = C::Ok;
            type Error = C::Error;

            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), C::Error> {
                let step = Step::Index(self.items);
                self.items += 1;
                self.place.guard(step, value, |item| self.inner.$inner_method(item))
            }

            fn end(self) -> Result<C::Ok, C::Error> {
                self.inner.end()
            }
        }
    )*};
}

sequence!(
    SerializeSeq::serialize_element => SerializeSeq::serialize_element,
    SerializeTuple::serialize_element => SerializeSeq::serialize_element,
    SerializeTupleStruct::serialize_field => SerializeSeq::serialize_element,
    SerializeTupleVariant::serialize_field => SerializeTupleVariant::serialize_field
);

impl<C: SerializeMap> SerializeMap for Compound<'_, C> {
    type Ok = C::Ok;
    type Error = C::Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), C::Error> {
        let name = scalar_text(key).map_err(|kind| self.place.at.refuse(kind))?;
        self.refuse_repeat(&name)?;
        self.name = name;
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), C::Error> {
        self.place.guard(Step::Name(&self.name), value, |value| {
            self.inner.serialize_entry(&self.name, value)
        })
    }

    fn end(self) -> Result<C::Ok, C::Error> {
        self.inner.end()
    }
}

impl<C: ser::SerializeStructVariant> ser::SerializeStructVariant for Compound<'_, C> {
    type Ok = C::Ok;
    type Error = C::Error;

    fn serialize_field<T: Serialize + ?Sized>(
        &mut self,
        name: &'static str,
        value: &T,
    ) -> Result<(), C::Error> {
        self.refuse_repeat(name)?;
        self.place.guard(Step::Name(name), value, |value| {
            self.inner.serialize_field(name, value)
        })
    }

    fn end(self) -> Result<C::Ok, C::Error> {
        self.inner.end()
    }
}

pub(super) enum Struct<'p, S: Serializer> {
    Fields(Compound<'p, S::SerializeMap>),
    /// JSON text in a struct's clothing. `serde_jcs` would read it through `serde_json::Value`,
    /// which loses duplicate names, so our parser reads it instead.
    Text(Guard<'p, S>, String),
}

impl<S: Serializer> ser::SerializeStruct for Struct<'_, S> {
    type Ok = S::Ok;
    type Error = S::Error;

    fn serialize_field<T: Serialize + ?Sized>(
        &mut self,
        name: &'static str,
        value: &T,
    ) -> Result<(), S::Error> {
        match self {
            Self::Fields(map) => {
                map.refuse_repeat(name)?;
                map.place.guard(Step::Name(name), value, |value| {
                    map.inner.serialize_entry(name, value)
                })
            }
            Self::Text(guard, text) => {
                *text = scalar_text(value).map_err(|kind| guard.at.refuse(kind))?;
                Ok(())
            }
        }
    }

    fn end(self) -> Result<S::Ok, S::Error> {
        match self {
            Self::Fields(map) => map.inner.end(),
            Self::Text(guard, text) => {
                let at = guard.at;
                let refuse = |error: Error| at.refuse(error.kind().clone());
                let document = Document::parse_with(text.as_bytes(), at.limits).map_err(refuse)?;
                document.require_exact().map_err(refuse)?;
                Embedded(document.root()).serialize(guard)
            }
        }
    }
}
