//! The serde forms: hex in a human-readable format, a byte string in a binary one.

use core::{fmt, marker::PhantomData, str::FromStr};

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::{Algorithm, KeyError, PublicKey, Signature};

/// Reads either form, because serde's buffering for `flatten` and `untagged` forgets the format.
struct HexOrBytes<T>(&'static str, PhantomData<T>);

impl<T> de::Visitor<'_> for HexOrBytes<T>
where
    T: FromStr<Err = KeyError> + for<'b> TryFrom<&'b [u8], Error = KeyError>,
{
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
        text.parse().map_err(E::custom)
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<T, E> {
        bytes.try_into().map_err(E::custom)
    }
}

macro_rules! hex_or_bytes {
    ($type:ty, $name:literal) => {
        /// Lower-case hex in a human-readable format, and a byte string in a binary one.
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                if serializer.is_human_readable() {
                    serializer.collect_str(self)
                } else {
                    serializer.serialize_bytes(self.as_ref())
                }
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                if deserializer.is_human_readable() {
                    deserializer.deserialize_str(HexOrBytes(concat!($name, " in hex"), PhantomData))
                } else {
                    deserializer
                        .deserialize_bytes(HexOrBytes(concat!($name, " as bytes"), PhantomData))
                }
            }
        }
    };
}

hex_or_bytes!(PublicKey, "a public key");
hex_or_bytes!(Signature, "a signature");

/// The name, in every format.
impl Serialize for Algorithm {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> Deserialize<'de> for Algorithm {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Name;

        impl de::Visitor<'_> for Name {
            type Value = Algorithm;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("the name of a signature algorithm")
            }

            fn visit_str<E: de::Error>(self, name: &str) -> Result<Algorithm, E> {
                name.parse().map_err(E::custom)
            }
        }

        deserializer.deserialize_str(Name)
    }
}

/// A map from each name to the list of its keys.
#[cfg(feature = "alloc")]
impl<Id: Serialize> Serialize for crate::Keyring<Id> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(&self.0)
    }
}

/// A name that is given twice is refused, since readers differ on which of its lists counts.
#[cfg(feature = "alloc")]
impl<'de, Id: Deserialize<'de> + Ord> Deserialize<'de> for crate::Keyring<Id> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        use alloc::{
            collections::{BTreeMap, BTreeSet},
            vec::Vec,
        };

        struct Names<Id>(PhantomData<Id>);

        impl<'de, Id: Deserialize<'de> + Ord> de::Visitor<'de> for Names<Id> {
            type Value = crate::Keyring<Id>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a map from names to lists of public keys")
            }

            fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
                let mut names = BTreeMap::new();
                while let Some((id, mut keys)) = map.next_entry::<Id, Vec<PublicKey>>()? {
                    let mut seen = BTreeSet::new();
                    keys.retain(|key| seen.insert(*key));
                    if names.insert(id, keys).is_some() {
                        return Err(de::Error::custom("a name is in the keyring twice"));
                    }
                }
                names.retain(|_, keys| !keys.is_empty());
                Ok(crate::Keyring(names))
            }
        }

        deserializer.deserialize_map(Names(PhantomData))
    }
}
