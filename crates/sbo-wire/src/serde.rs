//! The serde forms. Names and words are their spelling on the wire, in every format.

use alloc::string::String;
use core::fmt;

use serde::de::{self, Deserialize, Deserializer, Error as _};
use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::related::Entry;
use crate::{
    Action, ContentHash, Dialect, Encoding, HashAlgorithm, Header, Headers, Id, Identity,
    ObjectType, OwnedVerified, Path, Relation, Streamed, Verified,
};

/// Writes a map from each header's name to its text, in order.
impl Serialize for Headers<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut object = to.serialize_map(Some(self.iter().count()))?;
        for (header, value) in self.iter() {
            object.serialize_entry(header.name(), value)?;
        }
        object.end()
    }
}

/// As the [`Headers`] that it dereferences to, so without the payload.
impl Serialize for Verified<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        Headers::serialize(self, to)
    }
}

/// As [`Verified`].
impl Serialize for OwnedVerified {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.view().serialize(to)
    }
}

/// As [`Verified`].
impl Serialize for Streamed {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        Headers::serialize(self, to)
    }
}

macro_rules! words {
    ($($type:ident),*) => {$(
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                to.serialize_str(self.name())
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                String::deserialize(from)?.parse().map_err(D::Error::custom)
            }
        }
    )*};
}

words!(Action, Dialect, Encoding, HashAlgorithm, Header, ObjectType);

macro_rules! names {
    ($($type:ident),*) => {$(
        impl Serialize for $type<'_> {
            fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                to.serialize_str(self.as_str())
            }
        }

        /// It borrows from the input, as `&str` does. Where the input cannot lend its text (a
        /// reader, or JSON with escapes), read a `String` and `parse` that.
        impl<'de: 'a, 'a> Deserialize<'de> for $type<'a> {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                Self::parse(<&str>::deserialize(from)?).map_err(D::Error::custom)
            }
        }
    )*};
}

names!(Id, Identity, Path);

/// A map of `rel` and `ref`, as in `Related`.
impl Serialize for Relation {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_map([("rel", self.rel()), ("ref", self.target())])
    }
}

impl<'de> Deserialize<'de> for Relation {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Entry::deserialize(from).map(|Entry(relation)| relation)
    }
}

/// What a multihash starts with: the algorithm's code, and the digest's length.
const fn multihash_prefix(algorithm: HashAlgorithm) -> [u8; 2] {
    match algorithm {
        HashAlgorithm::Sha256 => [0x12, 32],
        HashAlgorithm::Keccak256 => [0x1b, 32],
    }
}

/// Its text in a human-readable format. In a binary one, the 34 bytes of its multihash.
impl Serialize for ContentHash {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        if to.is_human_readable() {
            to.collect_str(self)
        } else {
            to.serialize_bytes(&[&multihash_prefix(self.algorithm())[..], self.digest()].concat())
        }
    }
}

impl<'de> Deserialize<'de> for ContentHash {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        if from.is_human_readable() {
            from.deserialize_str(TextOrMultihash)
        } else {
            from.deserialize_bytes(TextOrMultihash)
        }
    }
}

/// Reads either form, because serde's buffering for `flatten` forgets the format.
struct TextOrMultihash;

impl de::Visitor<'_> for TextOrMultihash {
    type Value = ContentHash;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a SHA-256 or Keccak-256 hash, as text or as a multihash")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<ContentHash, E> {
        text.parse().map_err(E::custom)
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<ContentHash, E> {
        let hash = HashAlgorithm::ALL.iter().find_map(|&algorithm| {
            let digest = bytes.strip_prefix(&multihash_prefix(algorithm))?;
            Some(ContentHash::new(algorithm, digest.try_into().ok()?))
        });
        hash.ok_or_else(|| E::invalid_value(de::Unexpected::Bytes(bytes), &self))
    }
}
