//! Naming the mistake behind a failure.

use alloc::vec::Vec;
use core::fmt;

use sig_core::{KeyLookup, PublicKey, Verifier, lookalike};

use crate::{ErrorKind, Limits, Unverified, Variant};

const MAX_KEYS: usize = 16;

/// A known mistake that explains why a message fails. It prints the mistake and the fix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Diagnosis {
    /// The message verifies under another variant than the one named.
    #[non_exhaustive]
    OtherVariant {
        /// The variant under which it verifies.
        variant: Variant,
    },
    /// The hash is the start of a BLAKE2b-512 digest.
    Blake2b512Cut,
    /// The hash was signed without `MYCO1` before it.
    MissingPrefix,
    /// The map that was hashed or signed counts the hash and the signature among its entries.
    SignedMapCount,
    /// The message holds a float.
    Float,
    /// The hash and signature are the filler bytes of upstream's example.
    Filler,
}

/// Looks for a known mistake in a message that fails under `variant`. `keys` are the device's, of
/// which the first 16 are tried; a mistake that shows in the hash or the encoding needs none.
///
/// It checks at most four signatures for each key, and never changes a verdict.
pub fn diagnose<'k>(
    input: &[u8],
    keys: impl IntoIterator<Item = &'k PublicKey>,
    variant: Variant,
) -> Option<Diagnosis> {
    let keys: Vec<_> = keys.into_iter().take(MAX_KEYS).collect();
    search(input, variant, Limits::new(), |message, parts| {
        keys.iter()
            .any(|key| key.verify_parts(parts, &message.signature()).is_ok())
    })
}

/// As [`diagnose`], with the keys that `keys` has for the device id.
pub fn diagnose_with(
    input: &[u8],
    keys: &impl KeyLookup<str>,
    variant: Variant,
) -> Option<Diagnosis> {
    diagnose_within(input, keys, variant, Limits::new())
}

/// As [`diagnose_with`], for a message that was read within `limits`.
pub fn diagnose_within(
    input: &[u8],
    keys: &impl KeyLookup<str>,
    variant: Variant,
    limits: Limits,
) -> Option<Diagnosis> {
    search(input, variant, limits, |message, parts| {
        keys.keys(message.claimed_device())
            .take(MAX_KEYS)
            .any(|key| key.verify_parts(parts, &message.signature()).is_ok())
    })
}

/// `signs` says whether a message's signature covers the given parts.
fn search(
    input: &[u8],
    named: Variant,
    limits: Limits,
    signs: impl Fn(&Unverified<'_>, &[&[u8]]) -> bool,
) -> Option<Diagnosis> {
    let parse = |variant| Unverified::parse_as(input, variant, limits);
    let verifies_as = |variant: Variant| {
        parse(variant).is_ok_and(|message| {
            message.hash_matches() && signs(&message, &message.signing_parts())
        })
    };
    if let Some(&variant) = Variant::ALL.iter().find(|&&variant| verifies_as(variant)) {
        return (variant != named).then_some(Diagnosis::OtherVariant { variant });
    }
    let message = match parse(named) {
        Ok(message) => message,
        Err(error) => {
            let float = ErrorKind::Cbor(canon_cbor::ErrorKind::FloatNotAllowed);
            return (*error.kind() == float).then_some(Diagnosis::Float);
        }
    };
    let (hash, unsigned) = (message.hash, message.unsigned_parts());
    let miscounted = [input.get(..1)?, unsigned[1]];

    if message.hash_matches() {
        if named.signs_hash() {
            signs(&message, &[hash]).then_some(Diagnosis::MissingPrefix)
        } else {
            signs(&message, &miscounted).then_some(Diagnosis::SignedMapCount)
        }
    } else if named.digest(miscounted).starts_with(hash) {
        Some(Diagnosis::SignedMapCount)
    } else if lookalike::blake2b512_cut_parts(&unsigned).starts_with(hash) {
        Some(Diagnosis::Blake2b512Cut)
    } else {
        (hash == [0xaa; 32] && message.signature().as_bytes() == &[0xbb; 64])
            .then_some(Diagnosis::Filler)
    }
}

impl Diagnosis {
    /// A stable kebab-case name for the mistake.
    pub const fn id(&self) -> &'static str {
        match self {
            Self::OtherVariant { .. } => "other-variant",
            Self::Blake2b512Cut => "blake2b-512-cut",
            Self::MissingPrefix => "missing-prefix",
            Self::SignedMapCount => "signed-map-count",
            Self::Float => "float",
            Self::Filler => "filler",
        }
    }
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::OtherVariant { variant } => {
                return write!(
                    f,
                    "the message verifies as the {variant} variant; name that variant on both sides"
                );
            }
            Self::Blake2b512Cut => {
                "the hash is BLAKE2b-512 cut short; set BLAKE2b's digest length to 32 bytes, which gives other bytes"
            }
            Self::MissingPrefix => "the hash was signed without the MYCO1 prefix; sign the five bytes \"MYCO1\" followed by the hash",
            Self::SignedMapCount => {
                "the unsigned bytes U were written with the signed map's count; count only keys 0 to 9 in U's first byte"
            }
            Self::Float => {
                "the message holds a float; send a scaled integer, such as vi 183 and vs 1 for 18.3, or degrees times 10^7"
            }
            Self::Filler => {
                "the hash and signature are the filler of upstream's example; connect its hooks to BLAKE2b-256 and Ed25519"
            }
        })
    }
}
