//! The four ways to hash and sign an envelope.

use core::fmt;
use core::str::FromStr;

use sig_core::{Blake2b256, Sha256};

use crate::schema::{SIGNATURE_ENTRY_LEN, key};

/// What precedes the hash in the signed bytes.
pub(crate) const DOMAIN: &[u8; 5] = b"MYCO1";

/// How an envelope is hashed and signed. Nothing on the wire says which, so both sides name one.
///
/// `U` is the envelope's map without the hash (key 10) and the signature (key 11).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Variant {
    /// `blake2b`: the hash is BLAKE2b-256 of `U`, and `MYCO1` and the hash are signed.
    #[default]
    Blake2b,
    /// `sha256`: the hash is SHA-256 of `U`, and `MYCO1` and the hash are signed.
    Sha256,
    /// `direct`: there is no hash, and `U` is signed.
    Direct,
    /// `short-hash`: the hash is the first 8 bytes of BLAKE2b-256 of `U`, and `U` is signed.
    ShortHash,
}

/// The text given for a [`Variant`] names none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("not a Myco variant; wanted blake2b, sha256, direct or short-hash")]
#[non_exhaustive]
pub struct VariantError;

impl Variant {
    /// Every variant, the default first.
    pub const ALL: &'static [Self] = &[Self::Blake2b, Self::Sha256, Self::Direct, Self::ShortHash];

    /// The name that [`FromStr`] reads.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Blake2b => "blake2b",
            Self::Sha256 => "sha256",
            Self::Direct => "direct",
            Self::ShortHash => "short-hash",
        }
    }

    /// How many bytes of the digest key 10 carries; with none, the key is left out.
    pub(crate) const fn hash_len(self) -> usize {
        match self {
            Self::Blake2b | Self::Sha256 => 32,
            Self::Direct => 0,
            Self::ShortHash => 8,
        }
    }

    /// Key 10 and the head of its byte string.
    pub(crate) const fn hash_head(self) -> &'static [u8] {
        match self {
            Self::Blake2b | Self::Sha256 => &[key::HASH, 0x58, 32],
            Self::Direct => &[],
            Self::ShortHash => &[key::HASH, 0x48],
        }
    }

    /// How many bytes signing adds to `U`.
    pub(crate) const fn seal_len(self) -> usize {
        self.hash_head().len() + self.hash_len() + SIGNATURE_ENTRY_LEN
    }

    /// How many entries signing adds to the map.
    pub(crate) const fn seal_entries(self) -> u8 {
        if self.hash_len() == 0 { 1 } else { 2 }
    }

    /// Whether the signature covers [`DOMAIN`] and the hash rather than `U`.
    pub(crate) const fn signs_hash(self) -> bool {
        matches!(self, Self::Blake2b | Self::Sha256)
    }

    /// The digest of the two parts joined, which key 10 starts.
    pub(crate) fn digest(self, [head, body]: [&[u8]; 2]) -> [u8; 32] {
        match self {
            Self::Blake2b | Self::ShortHash => {
                let mut hasher = Blake2b256::new();
                hasher.update(head);
                hasher.update(body);
                hasher.finalize()
            }
            Self::Sha256 => {
                let mut hasher = Sha256::new();
                hasher.update(head);
                hasher.update(body);
                hasher.finalize()
            }
            Self::Direct => [0; 32],
        }
    }
}

impl FromStr for Variant {
    type Err = VariantError;

    fn from_str(name: &str) -> Result<Self, VariantError> {
        Self::ALL
            .iter()
            .copied()
            .find(|variant| variant.name() == name)
            .ok_or(VariantError)
    }
}

impl fmt::Display for Variant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
