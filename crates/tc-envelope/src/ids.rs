//! The names of keys, accounts and links.

use core::fmt;
use core::str::FromStr;

use data_encoding::BASE64URL_NOPAD;
use sig_core::{PublicKey, sha256};
use uuid::Uuid;

use crate::base64url;
use crate::error::{Error, ErrorKind, excerpt};

/// A key's identifier: the first 16 bytes of its SHA-256, as 22 characters of base64url.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Kid(pub(crate) [u8; 16]);

impl Kid {
    /// The kid of a raw Ed25519 public key, which is not checked to be on the curve.
    pub fn derive(public_key: &[u8; 32]) -> Self {
        let mut kid = [0; 16];
        kid.iter_mut()
            .zip(sha256(public_key))
            .for_each(|(to, from)| *to = from);
        Self(kid)
    }

    /// The kid of `key`.
    ///
    /// # Errors
    ///
    /// `wrong-key-algorithm` unless it is an Ed25519 key.
    pub fn of(key: &PublicKey) -> Result<Self, Error> {
        match key.as_ed25519() {
            Some(bytes) => Ok(Self::derive(bytes)),
            None => Err(ErrorKind::WrongKeyAlgorithm {
                found: key.algorithm(),
            }
            .into()),
        }
    }

    /// A kid from its 16 bytes.
    pub const fn from_bytes(bytes: [u8; 16]) -> Self {
        Self(bytes)
    }

    /// The 16 bytes.
    pub fn as_bytes(&self) -> &[u8; 16] {
        &self.0
    }

    /// Fails with `key-mismatch` unless this is the kid of `key`.
    pub(crate) fn check(self, key: &PublicKey) -> Result<(), Error> {
        let derived = Self::of(key)?;
        if derived == self {
            Ok(())
        } else {
            Err(ErrorKind::KeyMismatch {
                claimed: self,
                derived,
            }
            .into())
        }
    }
}

/// The SHA-256 of a link's signing bytes, as 43 characters of base64url.
///
/// It also identifies the endorsement or the recovery policy that the link makes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LinkHash([u8; 32]);

impl LinkHash {
    pub(crate) fn of(signing_bytes: &[u8]) -> Self {
        Self(sha256(signing_bytes))
    }

    /// A hash from its 32 bytes.
    pub fn from_bytes(bytes: [u8; 32]) -> Self {
        Self(bytes)
    }

    /// The 32 bytes.
    pub fn as_bytes(&self) -> &[u8; 32] {
        &self.0
    }
}

macro_rules! base64url_text {
    ($($name:ident),*) => {$(
        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                BASE64URL_NOPAD.encode_write(&self.0, f)
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}({self})", stringify!($name))
            }
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                Ok(Self(base64url::decode(text)?))
            }
        }
    )*};
}

base64url_text!(Kid, LinkHash);

/// An account's UUID. It is read with hyphens in either case, and written in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AccountId(Uuid);

impl AccountId {
    /// An id from its 16 bytes.
    pub const fn from_bytes(bytes: [u8; 16]) -> Self {
        Self(Uuid::from_bytes(bytes))
    }

    /// The 16 bytes.
    pub fn as_bytes(&self) -> &[u8; 16] {
        self.0.as_bytes()
    }
}

impl fmt::Display for AccountId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.hyphenated().fmt(f)
    }
}

impl FromStr for AccountId {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.parse::<uuid::fmt::Hyphenated>() {
            Ok(uuid) => Ok(Self(uuid.into_uuid())),
            Err(_) => Err(ErrorKind::InvalidUuid {
                found: excerpt(text),
            }
            .into()),
        }
    }
}

macro_rules! byte_slices {
    ($($name:ident),*) => {$(
        impl AsRef<[u8]> for $name {
            fn as_ref(&self) -> &[u8] {
                self.as_bytes()
            }
        }

        impl TryFrom<&[u8]> for $name {
            type Error = Error;

            fn try_from(bytes: &[u8]) -> Result<Self, Error> {
                exactly(bytes).map(Self::from_bytes)
            }
        }
    )*};
}

byte_slices!(Kid, LinkHash, AccountId);

pub(crate) fn exactly<const N: usize>(bytes: &[u8]) -> Result<[u8; N], Error> {
    let (found, wanted) = (bytes.len(), N);
    let wrong = |_| ErrorKind::WrongByteLength { found, wanted }.into();
    bytes.try_into().map_err(wrong)
}

/// The last link of a chain. As text it is `SEQNO:HASH`.
///
/// Remember one, and [`Chain::check_head`](crate::Chain::check_head) detects a later fork or
/// truncation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Head {
    seqno: u64,
    hash: LinkHash,
}

impl Head {
    /// The head of a chain of `seqno` links whose last has this hash.
    pub fn new(seqno: u64, hash: LinkHash) -> Self {
        Self { seqno, hash }
    }

    /// The link's number, counted from 1.
    pub fn seqno(&self) -> u64 {
        self.seqno
    }

    /// The link's hash.
    pub fn hash(&self) -> LinkHash {
        self.hash
    }
}

impl fmt::Display for Head {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.seqno, self.hash)
    }
}

impl FromStr for Head {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let head = text.split_once(':').and_then(|(seqno, hash)| {
            Some(Self::new(
                seqno.parse().ok().filter(|&seqno| seqno > 0)?,
                hash.parse().ok()?,
            ))
        });
        head.ok_or_else(|| ErrorKind::out_of_range(text, "SEQNO:HASH, with SEQNO from 1").into())
    }
}
