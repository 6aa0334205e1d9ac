//! A trusted key, and what it is trusted for.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::OnceLock;

use data_encoding::HEXLOWER;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use sig_core::{Algorithm, PublicKey};

use super::key::Key;
use crate::finding::{Finding, Result};
use crate::identity::{Format, no_ids};

/// A trusted key, and what it is trusted for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Entry(pub(super) Members);

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with a `key`")]
pub(super) struct Members {
    #[serde(
        default,
        deserialize_with = "not_null",
        skip_serializing_if = "Option::is_none"
    )]
    format: Option<Format>,
    #[serde(
        default,
        deserialize_with = "not_null",
        skip_serializing_if = "Option::is_none"
    )]
    id: Option<Box<str>>,
    pub(super) key: StoredKey,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    comment: Option<Box<str>>,
}

/// Trusts a key for everything.
impl From<PublicKey> for Entry {
    fn from(key: PublicKey) -> Self {
        Self(Members {
            format: None,
            id: None,
            key: StoredKey::from(key),
            comment: None,
        })
    }
}

impl Entry {
    /// Trusts the key in one format only. An `id` names the only Myco device or Buds DID that it
    /// may sign for, or the TinyCongress account whose first root it is.
    ///
    /// # Errors
    /// `bad-keyring` if the format takes no such key or id.
    pub fn bound_to(mut self, format: Format, id: Option<&str>) -> Result<Self> {
        (self.0.format, self.0.id) = (Some(format), id.map(Box::from));
        self.checked()
    }

    /// Adds a note for people.
    #[must_use]
    pub fn with_comment(mut self, comment: Option<&str>) -> Self {
        self.0.comment = comment.map(Box::from);
        self
    }

    /// The key.
    pub fn key(&self) -> PublicKey {
        self.0.key.parse()
    }

    /// The only format that the key may sign.
    pub fn format(&self) -> Option<Format> {
        self.0.format
    }

    /// The only signer that the key may sign for.
    pub fn id(&self) -> Option<&str> {
        self.0.id.as_deref()
    }

    /// The note for people.
    pub fn comment(&self) -> Option<&str> {
        self.0.comment.as_deref()
    }

    pub(super) fn checked(self) -> Result<Self> {
        let checked = match (self.format(), self.id()) {
            (Some(it), _) if !it.takes(self.0.key.algorithm) => {
                Err(format!("{} takes Ed25519 keys only", it.name()))
            }
            (Some(it), Some(id)) => (it.identity().check_id)(id),
            (None, Some(id)) => Err(no_ids(id)),
            (_, None) => Ok(()),
        };
        checked.map(|()| self).map_err(bad_keyring)
    }

    pub(crate) fn may_sign(&self, format: Format) -> bool {
        self.0.format.is_none_or(|only| only == format)
    }

    pub(crate) fn raw_key(&self) -> &[u8] {
        self.0.key.as_bytes()
    }

    /// The key, which stays parsed from now on.
    pub(crate) fn key_in_use(&self) -> &PublicKey {
        self.0.key.parsed.get_or_init(|| Box::new(self.key()))
    }
}

pub(super) fn bad_keyring(message: impl fmt::Display) -> Finding {
    Finding::new("bad-keyring", message)
}

/// A key as its bytes. Parsed, it takes six times the room, and a keyring may have a million.
#[derive(Clone, Debug)]
pub(super) struct StoredKey {
    algorithm: Algorithm,
    bytes: [u8; 33],
    length: u8,
    pub(super) is_weak: bool,
    parsed: OnceLock<Box<PublicKey>>,
}

impl StoredKey {
    fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.length.into()]
    }

    fn parse(&self) -> PublicKey {
        PublicKey::from_bytes(self.algorithm, self.as_bytes()).expect("the bytes came from a key")
    }
}

impl From<PublicKey> for StoredKey {
    fn from(key: PublicKey) -> Self {
        let (mut bytes, mut length) = ([0; 33], 0);
        for (slot, byte) in bytes.iter_mut().zip(key.as_bytes()) {
            (*slot, length) = (*byte, length + 1);
        }
        Self {
            algorithm: key.algorithm(),
            bytes,
            length,
            is_weak: key.is_weak(),
            parsed: OnceLock::new(),
        }
    }
}

impl PartialEq for StoredKey {
    fn eq(&self, other: &Self) -> bool {
        self.as_bytes() == other.as_bytes()
    }
}

impl Eq for StoredKey {}

impl Hash for StoredKey {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_bytes().hash(state);
    }
}

impl Serialize for StoredKey {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let digits = HEXLOWER.encode(self.as_bytes());
        to.collect_str(&format_args!("{}:{digits}", self.algorithm))
    }
}

impl<'de> Deserialize<'de> for StoredKey {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let key = Key::public(String::deserialize(from)?.as_bytes());
        key.map(Self::from)
            .map_err(|it| de::Error::custom(it.message()))
    }
}

/// A null from a script's unset variable must not widen what a key may sign.
fn not_null<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    from: D,
) -> Result<Option<T>, D::Error> {
    T::deserialize(from).map(Some)
}
