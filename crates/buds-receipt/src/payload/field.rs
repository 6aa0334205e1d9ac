//! The macros that turn the registry's table into types, schemas and conversions.

use alloc::string::String;
use alloc::vec::Vec;

use canon_cbor::Value;

use crate::schema::Kind;

/// A Rust type that can be a field of a payload.
pub(crate) trait Wire: Sized {
    const KIND: Kind;

    fn to_value(&self) -> Value<'static>;

    fn from_value(value: &Value<'_>) -> Option<Self>;
}

macro_rules! scalars {
    ($($scalar:ty = $kind:ident, |$value:ident| $read:expr;)*) => {$(
        impl Wire for $scalar {
            const KIND: Kind = Kind::$kind;

            fn to_value(&self) -> Value<'static> {
                self.clone().into()
            }

            fn from_value($value: &Value<'_>) -> Option<Self> {
                $read
            }
        }
    )*};
}

scalars! {
    String = Text, |value| value.as_text().map(String::from);
    i64 = Int, |value| value.as_int()?.try_into().ok();
    f64 = Double, |value| if let Value::Float(number) = *value { Some(number) } else { None };
    bool = Bool, |value| if let Value::Bool(truth) = *value { Some(truth) } else { None };
}

impl<T: Wire> Wire for Vec<T> {
    const KIND: Kind = Kind::List(&T::KIND);

    fn to_value(&self) -> Value<'static> {
        Value::Array(self.iter().map(T::to_value).collect())
    }

    fn from_value(value: &Value<'_>) -> Option<Self> {
        value.as_array()?.iter().map(T::from_value).collect()
    }
}

/// The `Payload` enum and the `REGISTRY` table.
macro_rules! registry {
    ($($(#[$doc:meta])* $variant:ident($record:ident) = $name:literal, max_kb: $max_kb:expr;)*) => {
        /// The payload of a receipt, and with it the receipt's type.
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        #[allow(clippy::large_enum_variant, reason = "the large one is also the usual one")]
        pub enum Payload {
            $($(#[$doc])* #[doc = concat!("\n\n`", $name, "`")] $variant($record),)*
        }

        pub(crate) const REGISTRY: &[ReceiptType] = &[
            $(ReceiptType { name: $name, max_kb: $max_kb, fields: $record::FIELDS },)*
        ];

        #[cfg(feature = "serde")]
        crate::serde::registry!($($variant = $name,)*);

        impl Payload {
            /// The `receiptType` that goes with this payload.
            pub fn receipt_type(&self) -> &'static str {
                match self {
                    $(Self::$variant(_) => $name,)*
                }
            }

            /// When the author says it happened, in Unix milliseconds. Nothing vouches for it.
            pub fn claimed_time_ms(&self) -> i64 {
                match self {
                    $(Self::$variant(record) => record.claimed_time_ms,)*
                }
            }

            pub(crate) fn to_value(&self) -> Value<'static> {
                match self {
                    $(Self::$variant(record) => record.to_value(),)*
                }
            }

            pub(crate) fn from_value(receipt_type: &str, value: &Value<'_>) -> Option<Self> {
                match receipt_type {
                    $($name => $record::from_value(value).map(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

/// Structs whose fields are the keys of a map, each with its schema.
macro_rules! records {
    (@key $field:ident) => { stringify!($field) };
    (@key $field:ident $key:literal) => { $key };
    ($(
        $(#[$doc:meta])*
        $record:ident {
            $($(#[$field_doc:meta])* $field:ident $(= $key:literal)?: $type:ty $(where $rule:expr)?,)*
        } optional {
            $($(#[$option_doc:meta])* $option:ident: $option_type:ty $(where $option_rule:expr)?,)*
        }
    )*) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct $record {
            $(
                #[doc = concat!("The key `", records!(@key $field $($key)?), "`.")]
                $(#[$field_doc])*
                pub $field: $type,
            )*
            $(
                #[doc = concat!("The key `", stringify!($option), "`, left out when `None`.")]
                $(#[$option_doc])*
                pub $option: Option<$option_type>,
            )*
        }

        impl $record {
            pub(crate) const FIELDS: &[Field] = &[
                $(required(records!(@key $field $($key)?), <$type>::KIND) $(.obeying($rule))?,)*
                $(optional(stringify!($option), <$option_type>::KIND) $(.obeying($option_rule))?,)*
            ];

            /// Takes the required fields.
            pub fn new($($field: $type),*) -> Self {
                Self { $($field,)* $($option: None,)* }
            }
        }

        #[cfg(feature = "serde")]
        crate::serde::record!($record {
            $($field = records!(@key $field $($key)?),)*
        } optional {
            $($option,)*
        });

        impl Wire for $record {
            const KIND: Kind = Kind::Record(Self::FIELDS);

            fn to_value(&self) -> Value<'static> {
                let entries = [
                    $((records!(@key $field $($key)?), Some(self.$field.to_value())),)*
                    $((stringify!($option), self.$option.as_ref().map(Wire::to_value)),)*
                ];
                let present = entries.into_iter().filter_map(|(key, value)| Some((key.into(), value?)));
                Value::Map(present.collect())
            }

            fn from_value(map: &Value<'_>) -> Option<Self> {
                Some(Self {
                    $($field: Wire::from_value(map.get(records!(@key $field $($key)?))?)?,)*
                    $($option: match map.get(stringify!($option)) {
                        Some(value) => Some(Wire::from_value(value)?),
                        None => None,
                    },)*
                })
            }
        }
    )*};
}

/// Enums whose variants are written as words.
macro_rules! choices {
    ($($(#[$doc:meta])* $choice:ident { $($variant:ident = $word:literal),* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $choice {
            $(#[doc = concat!("`", $word, "`")] $variant,)*
        }

        impl $choice {
            /// The word on the wire.
            pub const fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)*
                }
            }
        }

        #[cfg(feature = "serde")]
        crate::serde::choice!($choice { $($word),* });

        impl Wire for $choice {
            const KIND: Kind = Kind::Choice(&[$($word),*]);

            fn to_value(&self) -> Value<'static> {
                self.as_str().into()
            }

            fn from_value(value: &Value<'_>) -> Option<Self> {
                match value.as_text()? {
                    $($word => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    )*};
}

pub(super) use {choices, records, registry};
