//! The name by which THREAD knows a key.

use core::{fmt, str::FromStr};

use data_encoding::{HEXLOWER, HEXLOWER_PERMISSIVE};
use sig_core::{PublicKey, sha256};

use crate::{Error, ErrorKind};

/// An agent's name: the SHA-256 of its public key. It displays as hex.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AgentId([u8; 32]);

impl AgentId {
    /// The id of the agent that holds `key`.
    pub fn of(key: &PublicKey) -> Self {
        Self(sha256(key.as_bytes()))
    }

    /// The id for the 32 bytes of a key, such as a `kid`, which need not be a point of the curve.
    pub fn of_raw_key(key: &[u8; 32]) -> Self {
        Self(sha256(key))
    }

    /// An id from its 32 bytes.
    pub const fn from_bytes(bytes: [u8; 32]) -> Self {
        Self(bytes)
    }

    /// The 32 bytes.
    pub const fn as_bytes(&self) -> &[u8; 32] {
        &self.0
    }
}

/// Reads 64 hex digits, in either case.
impl FromStr for AgentId {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (mut bytes, found, wanted) = ([0; 32], text.len(), "64 hex digits");
        if found != 64 {
            return Err(ErrorKind::WrongLength { found, wanted }.into());
        }
        let decoded = HEXLOWER_PERMISSIVE.decode_mut(text.as_bytes(), &mut bytes);
        decoded.map_err(|fault| ErrorKind::InvalidAgentId.at(fault.error.position))?;
        Ok(Self(bytes))
    }
}

impl TryFrom<&[u8]> for AgentId {
    type Error = Error;

    fn try_from(bytes: &[u8]) -> Result<Self, Error> {
        let (found, wanted) = (bytes.len(), "32 bytes");
        (bytes.try_into().map(Self)).map_err(|_| ErrorKind::WrongLength { found, wanted }.into())
    }
}

impl AsRef<[u8]> for AgentId {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Display for AgentId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Hex(&self.0).fmt(f)
    }
}

impl fmt::Debug for AgentId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "AgentId({self})")
    }
}

pub(crate) struct Hex<'a>(pub(crate) &'a [u8]);

impl fmt::Display for Hex<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        HEXLOWER.encode_display(self.0).fmt(f)
    }
}
