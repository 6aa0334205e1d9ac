//! The name by which THREAD knows a key.

use core::fmt;

use data_encoding::HEXLOWER;
use sig_core::{PublicKey, sha256};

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
