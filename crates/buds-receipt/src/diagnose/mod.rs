//! Naming the mistake behind a failure.

mod misencode;

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;

use canon_cbor::Profile;
use sig_core::{PublicKey, Signature, Verifier};

use self::misencode::{Floats, Mistake, Scope};
use crate::parse::Envelope;
use crate::{Cid, Error, ErrorKind, Limits};

/// Past this size only the cheap checks are made. No registry type comes near it.
const MAX_REENCODED_LEN: usize = 256 * 1024;
/// Each key costs about twenty signature checks.
const MAX_KEYS: usize = 16;

/// A known mistake, confirmed in a receipt that does not verify. It displays with its fix.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Diagnosis {
    /// Map keys were sorted as words, and not as encoded bytes.
    AlphabeticalKeys,
    /// A double was written in 32 or 16 bits.
    NarrowFloats,
    /// An absent field was written as null.
    NullForAbsent,
    /// The signature is over the CID, as text or as bytes.
    CidSigned,
    /// The signature is over the preimage's SHA-256.
    DigestSigned,
    /// A field of the JSON header is not what `rawCBOR` says.
    #[non_exhaustive]
    HeaderDiffers {
        /// The field's path.
        field: String,
    },
}

impl Diagnosis {
    /// A stable, kebab-case name for this mistake.
    pub fn id(&self) -> &'static str {
        match self {
            Self::AlphabeticalKeys => "alphabetical-keys",
            Self::NarrowFloats => "narrow-floats",
            Self::NullForAbsent => "null-for-absent",
            Self::CidSigned => "cid-signed",
            Self::DigestSigned => "digest-signed",
            Self::HeaderDiffers { .. } => "header-differs",
        }
    }
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::AlphabeticalKeys => {
                "map keys were written in alphabetical order; sort them by their encoded bytes, \
                 which puts shorter keys first"
            }
            Self::NarrowFloats => {
                "a number was written as a 32-bit or 16-bit float; write every float as a 64-bit \
                 double (0xfb), even where fewer bits would hold it"
            }
            Self::NullForAbsent => {
                "an absent field was written as null; leave its key out of the map"
            }
            Self::CidSigned => "the CID was signed instead of the preimage; sign the CBOR bytes",
            Self::DigestSigned => {
                "the SHA-256 digest was signed instead of the preimage; sign the CBOR bytes, \
                 which Ed25519 hashes by itself"
            }
            Self::HeaderDiffers { field } => {
                return write!(
                    f,
                    "the header's {field} differs from rawCBOR, which alone is signed; build the \
                     header from the signed bytes, and make a change as a new, signed edit"
                );
            }
        })
    }
}

/// Looks for a known mistake in a preimage and signature that failed. `keys` are the author's,
/// of which the first 16 are tried; a mistake that shows in the preimage itself needs none.
pub fn diagnose<'k>(
    preimage: &[u8],
    signature: &Signature,
    keys: impl IntoIterator<Item = &'k PublicKey>,
) -> Option<Diagnosis> {
    diagnose_within(preimage, signature, keys, Limits::new())
}

/// [`diagnose`] with the caller's limits.
pub fn diagnose_within<'k>(
    preimage: &[u8],
    signature: &Signature,
    keys: impl IntoIterator<Item = &'k PublicKey>,
    limits: Limits,
) -> Option<Diagnosis> {
    let envelope = match Envelope::parse(preimage, limits) {
        Ok(envelope) => envelope,
        Err(error) => return in_preimage(preimage, &error, limits),
    };
    let keys = candidates(keys);
    let signed = |bytes: &[u8]| is_signed(bytes, signature, &keys);
    if keys.is_empty() || signed(preimage) {
        return None;
    }
    let cid = Cid::of_preimage(preimage);
    if signed(cid.to_string().as_bytes()) || signed(cid.as_bytes()) {
        return Some(Diagnosis::CidSigned);
    }
    if signed(cid.digest()) || signed(data_encoding::HEXLOWER.encode(cid.digest()).as_bytes()) {
        return Some(Diagnosis::DigestSigned);
    }
    // The preimage is right, but the signer may have signed an encoding of its own.
    let scopes = [Scope::Everywhere, Scope::Envelope, Scope::Payload];
    let mistakes = (scopes.map(Mistake::Alphabetical).into_iter())
        .chain([Floats::Single, Floats::SingleIfExact, Floats::Shortest].map(Mistake::Floats))
        .chain(scopes.map(Mistake::Nulls));
    let receipt = (preimage.len() <= MAX_REENCODED_LEN).then(|| envelope.whole().value())?;
    mistakes
        .into_iter()
        .find(|mistake| {
            let bytes = mistake.encode(&receipt, limits);
            bytes.is_some_and(|bytes| bytes != preimage && signed(&bytes))
        })
        .map(Mistake::diagnosis)
}

/// [`diagnose`] for a JSON header, whose fields may also differ from its `rawCBOR`.
#[cfg(feature = "json")]
pub fn diagnose_json<'k>(
    json: &[u8],
    keys: impl IntoIterator<Item = &'k PublicKey>,
) -> Option<Diagnosis> {
    diagnose_json_within(json, keys, Limits::new())
}

/// [`diagnose_json`] with the caller's limits.
#[cfg(feature = "json")]
pub fn diagnose_json_within<'k>(
    json: &[u8],
    keys: impl IntoIterator<Item = &'k PublicKey>,
    limits: Limits,
) -> Option<Diagnosis> {
    let keys = candidates(keys);
    let receipt = crate::Receipt::from_json_ignoring_header(json, limits).ok()?;
    let (preimage, signature) = (receipt.preimage(), receipt.signature());
    diagnose_within(preimage, &signature, keys.clone(), limits).or_else(|| {
        let error = crate::Receipt::from_json_with(json, limits).err()?;
        let differs = matches!(
            error.kind(),
            ErrorKind::HeaderMismatch { .. } | ErrorKind::HashMismatch { .. }
        );
        // If the signature fails too, it may be `rawCBOR` that was changed.
        let header_is_at_fault = keys.is_empty() || is_signed(preimage, &signature, &keys);
        let field = error.path()?.into();
        (differs && header_is_at_fault).then_some(Diagnosis::HeaderDiffers { field })
    })
}

fn candidates<'k>(keys: impl IntoIterator<Item = &'k PublicKey>) -> Vec<&'k PublicKey> {
    let keys = keys.into_iter().filter(|key| key.as_ed25519().is_some());
    keys.take(MAX_KEYS).collect()
}

fn is_signed(bytes: &[u8], signature: &Signature, keys: &[&PublicKey]) -> bool {
    keys.iter().any(|key| key.verify(bytes, signature).is_ok())
}

fn in_preimage(preimage: &[u8], error: &Error, limits: Limits) -> Option<Diagnosis> {
    use canon_cbor::ErrorKind::{FloatWidth, KeyOrder};

    let repaired = reencodable(preimage, limits)?;
    match error.kind() {
        ErrorKind::NullValue if !error.path()?.ends_with(']') => Some(Diagnosis::NullForAbsent),
        ErrorKind::Cbor(FloatWidth { .. }) => Some(Diagnosis::NarrowFloats),
        ErrorKind::Cbor(KeyOrder) => {
            let receipt = misencode::decode(&repaired, limits)?;
            [Scope::Everywhere, Scope::Envelope, Scope::Payload]
                .map(Mistake::Alphabetical)
                .into_iter()
                .find(|mistake| mistake.encode(&receipt, limits).as_deref() == Some(preimage))
                .map(Mistake::diagnosis)
        }
        _ => None,
    }
}

/// The canonical form of a preimage that is well-formed CBOR, and small enough to experiment on.
fn reencodable(preimage: &[u8], limits: Limits) -> Option<Vec<u8>> {
    let small = (preimage.len() <= MAX_REENCODED_LEN).then_some(preimage)?;
    canon_cbor::repair_with(small, Profile::DagCbor, limits).ok()
}
