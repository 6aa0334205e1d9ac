//! Ids, keys and names: their text in a human-readable format, and bytes in any other.

use alloc::string::{String, ToString};
use core::fmt;
use core::marker::PhantomData;

use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use sig_core::{PublicKey, Signature};

use crate::base64url;
use crate::error::{Error, ErrorKind};
use crate::ids::{AccountId, Head, Kid, LinkHash, exactly};
use crate::key::NamedKey;
use crate::payload::recovery::threshold_of;
use crate::payload::tags::Tags;
use crate::payload::{PayloadType, SubjectType};

trait Scalar: Sized {
    const NAME: &str;

    fn text(&self) -> impl fmt::Display;
    fn bytes(&self) -> impl AsRef<[u8]>;
    fn read_text(text: &str) -> Result<Self, Error>;
    fn read_bytes(bytes: &[u8]) -> Result<Self, Error>;
}

macro_rules! ids {
    ($($id:ident: $name:literal),*) => {$(
        impl Scalar for $id {
            const NAME: &str = $name;

            fn text(&self) -> impl fmt::Display {
                self
            }

            fn bytes(&self) -> impl AsRef<[u8]> {
                self
            }

            fn read_text(text: &str) -> Result<Self, Error> {
                text.parse()
            }

            fn read_bytes(bytes: &[u8]) -> Result<Self, Error> {
                bytes.try_into()
            }
        }
    )*};
}

ids!(Kid: "a kid", LinkHash: "a link's hash", AccountId: "an account's UUID");

/// As bytes, the number in eight, big-endian, and then the hash.
impl Scalar for Head {
    const NAME: &str = "a head";

    fn text(&self) -> impl fmt::Display {
        self
    }

    fn bytes(&self) -> impl AsRef<[u8]> {
        [&self.seqno().to_be_bytes(), self.hash().as_ref()].concat()
    }

    fn read_text(text: &str) -> Result<Self, Error> {
        text.parse()
    }

    fn read_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let bytes = exactly::<40>(bytes)?;
        let (seqno, hash) = bytes.split_at(8);
        let head = Self::new(u64::from_be_bytes(exactly(seqno)?), hash.try_into()?);
        head.to_string().parse()
    }
}

impl Scalar for NamedKey {
    const NAME: &str = "an Ed25519 public key";

    fn text(&self) -> impl fmt::Display {
        self.base64url()
    }

    fn bytes(&self) -> impl AsRef<[u8]> {
        self.key.as_bytes()
    }

    fn read_text(text: &str) -> Result<Self, Error> {
        text.parse()
    }

    fn read_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Self::new(&PublicKey::ed25519(&exactly(bytes)?).map_err(|_| ErrorKind::InvalidKey)?)
    }
}

/// A signature whose text is base64url.
pub(super) struct WireSignature(pub(super) Signature);

impl Scalar for WireSignature {
    const NAME: &str = "a signature";

    fn text(&self) -> impl fmt::Display {
        base64url::encode(self.0.as_bytes())
    }

    fn bytes(&self) -> impl AsRef<[u8]> {
        self.0.as_bytes()
    }

    fn read_text(text: &str) -> Result<Self, Error> {
        Ok(Self(Signature::from_bytes(base64url::decode(text)?)))
    }

    fn read_bytes(bytes: &[u8]) -> Result<Self, Error> {
        exactly(bytes).map(Signature::from_bytes).map(Self)
    }
}

struct ScalarVisitor<T>(PhantomData<T>);

impl<T: Scalar> Visitor<'_> for ScalarVisitor<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(T::NAME)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
        T::read_text(text).map_err(E::custom)
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<T, E> {
        T::read_bytes(bytes).map_err(E::custom)
    }
}

macro_rules! scalars {
    ($($scalar:ident),*) => {$(
        impl Serialize for $scalar {
            fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                match to.is_human_readable() {
                    true => to.collect_str(&self.text()),
                    false => to.serialize_bytes(self.bytes().as_ref()),
                }
            }
        }

        impl<'de> Deserialize<'de> for $scalar {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                match from.is_human_readable() {
                    true => from.deserialize_str(ScalarVisitor(PhantomData)),
                    false => from.deserialize_bytes(ScalarVisitor(PhantomData)),
                }
            }
        }
    )*};
}

scalars!(Kid, LinkHash, AccountId, Head, NamedKey, WireSignature);

macro_rules! names {
    ($($name:ident),*) => {$(
        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                to.serialize_str(self.name())
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                String::deserialize(from)?.parse().map_err(de::Error::custom)
            }
        }
    )*};
}

names!(PayloadType, SubjectType);

/// A count that JSON may spell as `2.0`.
#[derive(Serialize)]
#[serde(transparent)]
pub(super) struct Threshold(pub(super) usize);

impl<'de> Deserialize<'de> for Threshold {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let count = match from.is_human_readable() {
            true => threshold_of(f64::deserialize(from)?).map_err(de::Error::custom),
            false => usize::deserialize(from),
        };
        count.map(Self)
    }
}

impl Serialize for Tags {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        super::counted(self.iter(), to)
    }
}

impl<'de> Deserialize<'de> for Tags {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        alloc::vec::Vec::<String>::deserialize(from).map(Self::from_iter)
    }
}
