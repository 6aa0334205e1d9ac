//! The signature algorithms and their names.

use core::{fmt, str::FromStr};

use crate::KeyError;

/// A signature algorithm.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// Ed25519 (RFC 8032), with no prehash and no context.
    Ed25519,
    /// ECDSA on secp256k1 over SHA-256, with RFC 6979 nonces and low S.
    #[cfg(feature = "secp256k1")]
    Secp256k1,
}

impl Algorithm {
    /// The lower-case name: `ed25519` or `secp256k1`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Ed25519 => "ed25519",
            #[cfg(feature = "secp256k1")]
            Self::Secp256k1 => "secp256k1",
        }
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Algorithm {
    type Err = KeyError;

    fn from_str(name: &str) -> Result<Self, KeyError> {
        match name {
            "ed25519" => Ok(Self::Ed25519),
            #[cfg(feature = "secp256k1")]
            "secp256k1" => Ok(Self::Secp256k1),
            _ => Err(KeyError::UnsupportedAlgorithm),
        }
    }
}
