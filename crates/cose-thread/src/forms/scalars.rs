//! Agent ids and the enums.

use core::fmt;

use serde::de::{Deserialize, Deserializer, Error, Unexpected, Visitor};
use serde::ser::{Serialize, Serializer};

use crate::{AgentId, DocumentType, OfferType, WindDownReason};

/// Hex in a human-readable format, and a byte string in any other.
impl Serialize for AgentId {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match to.is_human_readable() {
            true => to.collect_str(self),
            false => to.serialize_bytes(self.as_bytes()),
        }
    }
}

impl<'de> Deserialize<'de> for AgentId {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        match from.is_human_readable() {
            true => from.deserialize_str(Id),
            false => from.deserialize_bytes(Id),
        }
    }
}

/// Takes either form, since serde calls whatever it has buffered for `flatten` human-readable.
struct Id;

impl Visitor<'_> for Id {
    type Value = AgentId;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an agent id")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<AgentId, E> {
        text.parse().map_err(E::custom)
    }

    fn visit_bytes<E: Error>(self, bytes: &[u8]) -> Result<AgentId, E> {
        bytes.try_into().map_err(E::custom)
    }
}

/// Finds one of a few values by its number or its name.
struct Choice<T: 'static> {
    all: &'static [T],
    number: fn(T) -> u64,
    name: fn(T) -> &'static str,
}

impl<T: Copy> Visitor<'_> for Choice<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("one of")?;
        let mut show = |&it| write!(f, " {} ({})", (self.name)(it), (self.number)(it));
        self.all.iter().try_for_each(&mut show)
    }

    fn visit_u64<E: Error>(self, number: u64) -> Result<T, E> {
        let found = self.all.iter().find(|&&it| (self.number)(it) == number);
        (found.copied()).ok_or_else(|| E::invalid_value(Unexpected::Unsigned(number), &self))
    }

    fn visit_i64<E: Error>(self, number: i64) -> Result<T, E> {
        match number.try_into() {
            Ok(number) => self.visit_u64(number),
            Err(_) => Err(E::invalid_value(Unexpected::Signed(number), &self)),
        }
    }

    fn visit_str<E: Error>(self, name: &str) -> Result<T, E> {
        let found = self.all.iter().find(|&&it| (self.name)(it) == name);
        (found.copied()).ok_or_else(|| E::invalid_value(Unexpected::Str(name), &self))
    }
}

macro_rules! choices {
    ($($type:ident: written by $written:ident, read by $read:ident, numbered by $number:ident;)*) => {$(
        #[doc = concat!("Its [`", stringify!($written), "`](Self::", stringify!($written), "), as in the JSON of a verified message.")]
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                self.$written().serialize(to)
            }
        }

        /// A human-readable format may give the name or the number.
        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                let choice = Choice { all: Self::ALL, number: Self::$number, name: Self::name };
                match from.is_human_readable() {
                    true => from.deserialize_any(choice),
                    false => from.$read(choice),
                }
            }
        }
    )*};
}

choices! {
    DocumentType: written by name, read by deserialize_str, numbered by tag;
    OfferType: written by number, read by deserialize_u64, numbered by number;
    WindDownReason: written by number, read by deserialize_u64, numbered by number;
}
