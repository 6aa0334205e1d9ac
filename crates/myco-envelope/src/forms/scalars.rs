//! The values whose form is one string.

use alloc::borrow::Cow;
use alloc::string::String;
use core::fmt;

use serde::de::{Deserializer, Error, Unexpected, Visitor};
use serde::{Deserialize, Serialize, Serializer};

use crate::{Decimal, MessageId, Quality, Sensor, Transport, Unit};

/// Keeps free text apart from the codebook's names, those of later codebooks included.
const FREE_TEXT: &str = "text:";

/// A string that is borrowed from the input where that can be done.
pub(super) struct Text<'de>(Cow<'de, str>);

impl<'de> Text<'de> {
    fn read<D: Deserializer<'de>>(from: D, wanted: &'static str) -> Result<Self, D::Error> {
        from.deserialize_str(Wanted(wanted))
    }

    pub(super) fn borrowed<E: Error>(&self, owned_type: &str) -> Result<&'de str, E> {
        match self.0 {
            Cow::Borrowed(text) => Ok(text),
            Cow::Owned(_) => Err(E::custom(format_args!(
                "this text cannot be borrowed from the input; deserialise an {owned_type}"
            ))),
        }
    }
}

impl<'de> Deserialize<'de> for Text<'de> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Self::read(from, "a string")
    }
}

struct Wanted(&'static str);

impl<'de> Visitor<'de> for Wanted {
    type Value = Text<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }

    fn visit_borrowed_str<E: Error>(self, text: &'de str) -> Result<Text<'de>, E> {
        Ok(Text(text.into()))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Text<'de>, E> {
        Ok(Text(Cow::Owned(text.into())))
    }
}

/// A sensor or a unit that owns its text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Held<T> {
    Code(T),
    Text(String),
}

/// Reads what `Display` writes for a code: its name, or `kind#42`.
macro_rules! code {
    ($text:expr, $type:ident, $make:path, $kind:literal) => {{
        let number = $text.strip_prefix(concat!($kind, "#"));
        let number = number.filter(|digits| !digits.starts_with('+'));
        let numbered = number.and_then(|digits| digits.parse().ok()).map($make);
        let wanted = concat!("a name from the codebook, or a code such as ", $kind, "#42");
        (numbered.or_else(|| $type::from_name($text)))
            .ok_or_else(|| Error::invalid_value(Unexpected::Str($text), &wanted))
    }};
}

macro_rules! code_only {
    ($type:ident, $kind:literal) => {
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                to.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                let Text(text) = Text::read(from, concat!("the name of a ", $kind))?;
                code!(&*text, $type, $type, $kind)
            }
        }
    };
}

macro_rules! code_or_text {
    ($type:ident, $kind:literal, $held:ident) => {
        impl Serialize for $type<'_> {
            fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                match self {
                    Self::Code(_) => to.collect_str(self),
                    Self::Text(text) => to.collect_str(&format_args!("{FREE_TEXT}{text}")),
                }
            }
        }

        impl<'de: 'a, 'a> Deserialize<'de> for $type<'a> {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                let text = Text::read(from, concat!("the name of a ", $kind))?;
                if !text.0.starts_with(FREE_TEXT) {
                    return code!(&*text.0, $type, $type::Code, $kind);
                }
                let free = text.borrowed("OwnedReading")?.strip_prefix(FREE_TEXT);
                Ok(Self::Text(free.unwrap_or_default()))
            }
        }

        pub(super) fn $held<'de, D: Deserializer<'de>>(
            from: D,
        ) -> Result<Held<$type<'static>>, D::Error> {
            let Text(text) = Text::read(from, concat!("the name of a ", $kind))?;
            match text.strip_prefix(FREE_TEXT) {
                Some(free) => Ok(Held::Text(free.into())),
                None => code!(&*text, $type, $type::Code, $kind).map(Held::Code),
            }
        }
    };
}

code_only!(Transport, "transport");
code_only!(Quality, "quality");
code_or_text!(Sensor, "sensor", held_sensor);
code_or_text!(Unit, "unit", held_unit);

impl Serialize for Decimal {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(self)
    }
}

/// A number is refused, since it may have been through a float.
impl<'de> Deserialize<'de> for Decimal {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let Text(text) = Text::read(from, "a decimal in a string, such as \"18.30\"")?;
        text.parse().map_err(Error::custom)
    }
}

impl Serialize for MessageId {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match to.is_human_readable() {
            true => to.collect_str(self),
            false => to.serialize_bytes(&self.0),
        }
    }
}

impl<'de> Deserialize<'de> for MessageId {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        match from.is_human_readable() {
            true => from.deserialize_str(IdVisitor),
            false => from.deserialize_bytes(IdVisitor),
        }
    }
}

/// Takes either form, since serde's `flatten` and `untagged` call every format human-readable.
struct IdVisitor;

impl Visitor<'_> for IdVisitor {
    type Value = MessageId;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a UUID, or its 16 bytes")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<MessageId, E> {
        text.parse().map_err(E::custom)
    }

    fn visit_bytes<E: Error>(self, bytes: &[u8]) -> Result<MessageId, E> {
        MessageId::try_from(bytes).map_err(|_| E::invalid_length(bytes.len(), &self))
    }
}
