//! serde for the types that the registry's macros make.
//!
//! Each is a map of known length with text keys. A derived struct that left out its absent fields
//! would not read back from a format that has no field names.

use serde::de::{self, Deserialize, MapAccess};

use crate::error::path_step;

/// Reads the value of the member `name`, which must not have been read before.
pub(crate) fn fill<'de, T: Deserialize<'de>, A: MapAccess<'de>>(
    slot: &mut Option<T>,
    name: &'static str,
    map: &mut A,
) -> Result<(), A::Error> {
    if slot.is_some() {
        return Err(de::Error::duplicate_field(name));
    }
    *slot = Some(map.next_value()?);
    Ok(())
}

pub(crate) fn unknown<E: de::Error>(name: &str, known: &'static [&'static str]) -> E {
    E::unknown_field(&path_step(name), known)
}

macro_rules! record {
    ($record:ident { $($field:ident = $key:expr,)* } optional { $($option:ident,)* }) => {
        const _: () = {
            use serde::de::{self, Deserialize, Deserializer};
            use serde::ser::{self, Serialize, SerializeMap, Serializer};
            use $crate::serde::{fill, unknown};

            /// A map with the keys of the wire. A double that is not finite is an error.
            impl Serialize for $record {
                fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                    // JSON would write such a double as null, which reads back as absent.
                    self.to_value().encode(canon_cbor::Profile::DagCbor).map_err(|error| ser::Error::custom(error.kind()))?;
                    let count = [$($key),*].len() $(+ usize::from(self.$option.is_some()))*;
                    let mut map = to.serialize_map(Some(count))?;
                    $(map.serialize_entry($key, &self.$field)?;)*
                    $(if self.$option.is_some() {
                        map.serialize_entry(stringify!($option), &self.$option)?;
                    })*
                    map.end()
                }
            }

            struct Fields;

            impl<'de> de::Visitor<'de> for Fields {
                type Value = $record;

                fn expecting(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                    f.write_str(concat!("the fields of a ", stringify!($record)))
                }

                fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<$record, A::Error> {
                    $(let mut $field = None;)*
                    $(let mut $option = None;)*
                    while let Some(name) = map.next_key::<String>()? {
                        match name.as_str() {
                            $(name if name == $key => fill(&mut $field, $key, &mut map)?,)*
                            $(stringify!($option) => fill(&mut $option, stringify!($option), &mut map)?,)*
                            _ => return Err(unknown(&name, &[$($key,)* $(stringify!($option),)*])),
                        }
                    }
                    Ok($record {
                        $($field: $field.ok_or_else(|| de::Error::missing_field($key))?,)*
                        $($option: $option.flatten(),)*
                    })
                }
            }

            /// An unknown or repeated key is an error, and an optional one that is null is absent.
            /// Ranges and limits are checked when the receipt is signed.
            impl<'de> Deserialize<'de> for $record {
                fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                    from.deserialize_map(Fields)
                }
            }
        };
    };
}

macro_rules! choice {
    ($choice:ident { $($word:literal),* }) => {
        /// The word on the wire.
        impl serde::Serialize for $choice {
            fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                to.serialize_str(self.as_str())
            }
        }

        impl<'de> serde::Deserialize<'de> for $choice {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                let word = String::deserialize(from)?;
                Self::from_value(&word.as_str().into()).ok_or_else(|| {
                    serde::de::Error::unknown_variant(&$crate::error::path_step(&word), &[$($word),*])
                })
            }
        }
    };
}

macro_rules! registry {
    ($($variant:ident = $name:literal,)*) => {
        const _: () = {
            use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, Error as _};
            use serde::ser::{Serialize, SerializeMap, Serializer};
            use $crate::serde::{JsonText, fill, unknown};

            /// A map of `receiptType` and `payload`, as in the header.
            impl Serialize for Payload {
                fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                    let mut map = to.serialize_map(Some(2))?;
                    map.serialize_entry("receiptType", self.receipt_type())?;
                    match self {
                        $(Self::$variant(record) => map.serialize_entry("payload", record)?,)*
                    }
                    map.end()
                }
            }

            struct OfType<'t>(&'t str);

            impl<'de> DeserializeSeed<'de> for OfType<'_> {
                type Value = Payload;

                fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<Payload, D::Error> {
                    match self.0 {
                        $($name => Deserialize::deserialize(from).map(Payload::$variant),)*
                        name => Err(D::Error::unknown_variant(&$crate::error::path_step(name), &[$($name),*])),
                    }
                }
            }

            struct Members;

            impl<'de> de::Visitor<'de> for Members {
                type Value = Payload;

                fn expecting(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                    f.write_str("a map of receiptType and payload")
                }

                fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<Payload, A::Error> {
                    // A payload that comes before its type waits as text.
                    let (mut receipt_type, mut payload, mut waiting) = (None::<String>, None, None);
                    while let Some(name) = map.next_key::<String>()? {
                        match (name.as_str(), &receipt_type) {
                            ("receiptType", _) => fill(&mut receipt_type, "receiptType", &mut map)?,
                            ("payload", _) if payload.is_some() || waiting.is_some() => {
                                return Err(A::Error::duplicate_field("payload"));
                            }
                            ("payload", Some(known)) => payload = Some(map.next_value_seed(OfType(known))?),
                            ("payload", None) => waiting = Some(map.next_value()?),
                            _ => return Err(unknown(&name, &["receiptType", "payload"])),
                        }
                    }
                    let receipt_type = receipt_type.ok_or_else(|| A::Error::missing_field("receiptType"))?;
                    let Some(JsonText(text)) = waiting else {
                        return payload.ok_or_else(|| A::Error::missing_field("payload"));
                    };
                    let mut json = serde_json::Deserializer::from_str(&text);
                    OfType(&receipt_type).deserialize(&mut json).map_err(|error| {
                        A::Error::custom(format_args!("{error} of the payload"))
                    })
                }
            }

            impl<'de> Deserialize<'de> for Payload {
                fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                    from.deserialize_map(Members)
                }
            }
        };
    };
}

pub(crate) use {choice, record, registry};
