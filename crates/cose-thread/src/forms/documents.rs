//! Typed documents. Both directions go through the payload, so the schema is stated once.

use alloc::{borrow::Cow, string::String, vec, vec::Vec};
use core::fmt;

use canon_cbor::{Limits, Profile, Type, Value};
use serde::de::{self, Deserialize, Deserializer, Error as _, MapAccess, Visitor};
use serde::ser::{Error as _, Serialize, Serializer};

use super::free_form::{FreeForm, from_hex};
use crate::payload::Payload;
use crate::{DocumentType, Error, Field, Offer, OwnedOffer, OwnedWindDown, WindDown};

macro_rules! documents {
    ($($type:ident $owned:ident,)*) => {$(
        /// In a human-readable format, the `document` of a verified message. In any other, the
        /// payload as a byte string. It fails where `encode` does.
        impl Serialize for $type<'_> {
            fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                let payload = self.encode().map_err(S::Error::custom)?;
                if !to.is_human_readable() {
                    return to.serialize_bytes(&payload);
                }
                let payload = Payload::parse(&payload, Limits::new());
                payload.map_err(S::Error::custom)?.serialize(to)
            }
        }

        impl Serialize for $owned {
            fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                self.view().serialize(to)
            }
        }

        impl<'de> Deserialize<'de> for $owned {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                let read = Form(DocumentType::$type).read(from)?;
                $type::decode(&read.payload).map($type::into_owned).map_err(refusal)
            }
        }

        /// Borrows from a binary format. Hex cannot be borrowed as bytes, so JSON is refused unless
        /// every field that would borrow bytes is empty:
        #[doc = concat!("read [`", stringify!($owned), "`] instead.")]
        impl<'de: 'a, 'a> Deserialize<'de> for $type<'a> {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                let read = Form(DocumentType::$type).read(from)?;
                if let Cow::Borrowed(payload) = read.payload {
                    return $type::decode(payload).map_err(refusal);
                }
                let wanted = $type::decode(&read.payload).map_err(refusal)?;
                let lent = wanted.clone().into_owned().fixed.with_text(read.text);
                if lent != wanted {
                    return Err(D::Error::custom(concat!(
                        "this input has no bytes for ", stringify!($type), " to borrow; read an ",
                        stringify!($owned), ", and take its view"
                    )));
                }
                Ok(lent)
            }
        }
    )*};
}

documents! {
    Offer OwnedOffer,
    WindDown OwnedWindDown,
}

impl Offer<'_> {
    fn with_text(self, _: Option<&str>) -> Self {
        self
    }
}

impl<'a> WindDown<'a> {
    fn with_text(mut self, text: Option<&'a str>) -> Self {
        self.public_notice_uri = text.unwrap_or(self.public_notice_uri);
        self
    }
}

/// An offset would count in a payload that the caller may never have seen.
fn refusal<E: de::Error>(error: Error) -> E {
    match error.path() {
        Some(path) => E::custom(format_args!("{path}: {}", error.kind())),
        None => E::custom(error.kind()),
    }
}

/// A payload whose schema has not been checked.
struct Read<'de> {
    payload: Cow<'de, [u8]>,
    /// The one published text field, if JSON could lend it.
    text: Option<&'de str>,
}

impl<'de> From<Cow<'de, [u8]>> for Read<'de> {
    fn from(payload: Cow<'de, [u8]>) -> Self {
        let text = None;
        Self { payload, text }
    }
}

/// Takes either form, since serde calls whatever it has buffered for `flatten` human-readable.
struct Form(DocumentType);

impl Form {
    fn read<'de, D: Deserializer<'de>>(self, from: D) -> Result<Read<'de>, D::Error> {
        match from.is_human_readable() {
            true => from.deserialize_any(self),
            false => from.deserialize_bytes(self),
        }
    }

    /// The key of a member that is no published field, if it is named by a number above them.
    fn extra_key<E: de::Error>(&self, name: &str) -> Result<u64, E> {
        let (document, last) = (self.0, self.0.fields().len() as u64);
        let key = name.parse().ok().filter(|&key| key > last);
        key.filter(|_| !name.starts_with(['0', '+'])).ok_or_else(|| {
            E::custom(format_args!(
                "unknown field {name:?}; wanted a field of the {document}, or a key above {last}"
            ))
        })
    }
}

impl<'de> Visitor<'de> for Form {
    type Value = Read<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a THREAD {}", self.0)
    }

    fn visit_borrowed_bytes<E>(self, payload: &'de [u8]) -> Result<Read<'de>, E> {
        Ok(Cow::Borrowed(payload).into())
    }

    fn visit_bytes<E>(self, payload: &[u8]) -> Result<Read<'de>, E> {
        Ok(Cow::from(payload.to_vec()).into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Read<'de>, A::Error> {
        let (document, fields) = (self.0, self.0.fields());
        let mut entries = vec![(0, Value::Unsigned(document.tag()))];
        let (mut seen, mut text) = (Vec::new(), None);
        while let Some(name) = object.next_key::<String>()? {
            let field = fields.iter().find(|field| field.name() == name);
            if field.is_none() && name != "type" {
                let key = self.extra_key(&name)?;
                entries.push((key, object.next_value_seed(FreeForm(1))?));
                continue;
            }
            if seen.contains(&field) {
                return Err(A::Error::duplicate_field(field.map_or("type", Field::name)));
            }
            seen.push(field);
            let Some(field) = field else {
                match object.next_value::<DocumentType>()? {
                    found if found == document => continue,
                    found => {
                        let message = format_args!("found the type {found}; wanted {document}");
                        return Err(A::Error::custom(message));
                    }
                }
            };
            match object.next_value_seed(FreeForm(1))? {
                Value::Null => {}
                value => {
                    if let (Type::Text, Value::Text(Cow::Borrowed(lent))) =
                        (field.value_type(), &value)
                    {
                        text = Some(*lent);
                    }
                    entries.push((field.key(), field_value(field, value)?));
                }
            }
        }
        // These are options in the struct, and empty byte strings in the payload.
        let targets = fields.iter().filter(|it| it.name().starts_with("target_"));
        for key in targets.map(Field::key) {
            if entries.iter().all(|entry| entry.0 != key) {
                entries.push((key, Value::Bytes(Cow::Borrowed(&[]))));
            }
        }
        let entries = entries.into_iter().map(|(key, value)| (key.into(), value));
        let payload = Value::Map(entries.collect()).encode(Profile::NoFloat);
        let payload = Cow::Owned(payload.map_err(|error| A::Error::custom(error.kind()))?);
        Ok(Read { payload, text })
    }
}

/// Undoes the hex of a byte field, and the name of a number.
fn field_value<'a, E: de::Error>(field: &Field, value: Value<'a>) -> Result<Value<'a>, E> {
    let (read, wanted) = match (&value, field.value_type()) {
        (Value::Text(hex), Type::Bytes) => (from_hex(hex), "pairs of hex digits"),
        (Value::Text(name), _) if field.value_name(0).is_some() => {
            let mut names = (0..).map_while(|number| Some((number, field.value_name(number)?)));
            let found = names.find(|(_, known)| known == name);
            let number = found.map(|(number, _)| Value::Unsigned(number));
            (number, "a number, or the name of one")
        }
        _ => return Ok(value),
    };
    read.ok_or_else(|| {
        E::custom(format_args!(
            "{}: found other text; wanted {wanted}",
            field.name()
        ))
    })
}
