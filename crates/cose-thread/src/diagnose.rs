//! Naming the mistake behind a failure.

use alloc::borrow::Cow;
use core::fmt;

use canon_cbor::{ErrorKind as Cbor, Limits, Profile, Reader};
use sig_core::{PublicKey, Signature, Verifier};

use crate::header::lookup;
use crate::sig_structure::Aad;
use crate::{AgentId, Unverified, header, profile};

const COSE_SIGN: u64 = 98;
/// Larger CBOR is examined only if it is canonical, which bounds the memory that repair takes.
const MOST_BYTES_REPAIRED: usize = 1 << 20;

/// A known mistake that explains a failure. It displays as the mistake and its fix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Diagnosis {
    /// The envelope has no tag.
    NoTag,
    /// The envelope has tag 98.
    Tag98,
    /// `kid` is only in the unprotected header.
    KidUnprotected,
    /// `kid` is the SHA-256 of the signer's key.
    AgentIdAsKid,
    /// `kid` is no public key, and the signer's key is not at hand to confirm that it is the
    /// agent id.
    KidNotAKey,
    /// The protected header has no version.
    NoVersion,
    /// The CBOR has an indefinite length.
    IndefiniteLength,
    /// A map's keys are not in canonical order.
    UnsortedKeys,
    /// The signature covers the payload alone.
    PayloadOnly,
    /// AAD was given, and the signature covers none.
    AadNotSigned,
    /// No AAD was given, and nothing else explains the bad signature. This cannot be confirmed.
    AadPossiblyMissing,
    /// The message is COSE, but was never meant to be THREAD. [`other_profile`] names its algorithm.
    OtherProfile,
}

/// The algorithm, such as `ES256`, of COSE that was never meant to be THREAD.
pub fn other_profile(input: &[u8]) -> Option<&'static str> {
    profile::other(&canonical(input)?)
}

impl Diagnosis {
    /// The stable name of this mistake.
    pub fn id(&self) -> &'static str {
        match self {
            Self::NoTag => "no-tag",
            Self::Tag98 => "tag-98",
            Self::KidUnprotected => "kid-unprotected",
            Self::AgentIdAsKid => "agent-id-as-kid",
            Self::KidNotAKey => "kid-not-a-key",
            Self::NoVersion => "no-version",
            Self::IndefiniteLength => "indefinite-length",
            Self::UnsortedKeys => "unsorted-keys",
            Self::PayloadOnly => "payload-only",
            Self::AadNotSigned => "aad-not-signed",
            Self::AadPossiblyMissing => "aad-possibly-missing",
            Self::OtherProfile => "other-cose-profile",
        }
    }
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::OtherProfile => {
                "this is COSE of another profile, and no THREAD message; verify it with a general \
                 COSE library"
            }
            Self::NoTag => "the envelope has no tag; wrap the array in tag 18, the byte d2",
            Self::Tag98 => {
                "the envelope has tag 98 (COSE_Sign), as one diagram of the specification does; \
                 use tag 18 (COSE_Sign1), the byte d2"
            }
            Self::KidUnprotected => {
                "kid is only in the unprotected header; put it at label 4 of the protected \
                 header, and leave the unprotected one empty"
            }
            Self::AgentIdAsKid => {
                "kid holds the agent id, the SHA-256 of the signer's key; put the 32-byte public \
                 key itself there"
            }
            Self::KidNotAKey => {
                "kid is not an Ed25519 public key and may be the agent id, the SHA-256 of one; \
                 verify with the signer's key to confirm it, and put that key itself in kid"
            }
            Self::NoVersion => {
                "the protected header was signed without a version; add [0, 7] at label 16"
            }
            Self::IndefiniteLength => {
                "the encoder wrote an indefinite length; give every map, array and string a \
                 definite length before signing"
            }
            Self::UnsortedKeys => {
                "the map keys were signed unsorted; sort them by their encoded bytes, which for \
                 unsigned keys is numeric order"
            }
            Self::PayloadOnly => {
                "the payload was signed instead of the Sig_structure; sign the CBOR array \
                 [\"Signature1\", protected, external AAD, payload]"
            }
            Self::AadNotSigned => {
                "external AAD was given, but the message was signed with none; verify without \
                 AAD, or have the signer add the region"
            }
            Self::AadPossiblyMissing => {
                "external AAD is possibly missing: THREAD's SDKs sign the bridge's region name, \
                 which is not in the message, so give it as AAD. Otherwise the message was \
                 altered, or kid is not the signer's key (the agent id, say)"
            }
        })
    }
}

/// Looks for a known mistake in a message that failed under `keys` and `aad`. Give no keys for a
/// message that was verified unpinned.
///
/// It never changes a verdict, and finds nothing in a message that verifies. A mistake in the
/// signed bytes is named only if the signature really covers it.
pub fn diagnose<'k>(
    input: &[u8],
    keys: impl IntoIterator<Item = &'k PublicKey>,
    aad: &[u8],
) -> Option<Diagnosis> {
    diagnose_within(input, keys, aad, Limits::new())
}

/// [`diagnose`] with the caller's limits on the payload.
pub fn diagnose_within<'k>(
    input: &[u8],
    keys: impl IntoIterator<Item = &'k PublicKey>,
    aad: &[u8],
    limits: Limits,
) -> Option<Diagnosis> {
    let repaired = canonical(input)?;
    if profile::other(&repaired).is_some() {
        return Some(Diagnosis::OtherProfile);
    }
    let parts = Parts::read(&repaired)?;
    let protected = canonical(parts.protected).unwrap_or_default();
    let kid = lookup(&protected, header::KID);
    let outer_kid = lookup(parts.unprotected, header::KID);

    // The signature does not cover these, so their shape is all the proof there is.
    match parts.tag {
        None => return Some(Diagnosis::NoTag),
        Some(COSE_SIGN) => return Some(Diagnosis::Tag98),
        Some(_) if kid.is_none() && outer_kid.is_some() => return Some(Diagnosis::KidUnprotected),
        Some(_) if encoding_mistake(input, Limits::new()) == Some(Diagnosis::IndefiniteLength) => {
            return Some(Diagnosis::IndefiniteLength);
        }
        Some(_) => {}
    }

    let kid = header::read_kid(kid?)?;
    let mut keys = keys.into_iter().peekable();
    let key = match keys.peek() {
        Some(_) => {
            Some(*keys.find(|key| key.as_bytes() == kid || AgentId::of(key).as_bytes() == kid)?)
        }
        None => parts.key_with_id(kid, limits),
    };
    let key = match key {
        Some(key) if key.as_bytes() == kid => key,
        Some(_) => return Some(Diagnosis::AgentIdAsKid),
        None => match PublicKey::ed25519(kid) {
            Ok(key) => key,
            Err(_) => return Some(Diagnosis::KidNotAKey),
        },
    };

    let signature_mistake = if parts.is_signed(&key, aad) {
        None
    } else if key.verify(parts.payload, &parts.signature).is_ok() {
        Some(Diagnosis::PayloadOnly)
    } else if !aad.is_empty() && parts.is_signed(&key, &[]) {
        Some(Diagnosis::AadNotSigned)
    } else {
        let (major, _) = lookup(&protected, header::VERSION).and_then(header::read_version)?;
        let is_plausible = aad.is_empty() && Unverified::parse_as(input, &[major], limits).is_ok();
        return is_plausible.then_some(Diagnosis::AadPossiblyMissing);
    };
    // In the order in which verification meets them, so that the hint fits the error.
    encoding_mistake(parts.protected, Limits::new())
        .or_else(|| {
            lookup(&protected, header::VERSION)
                .is_none()
                .then_some(Diagnosis::NoVersion)
        })
        .or_else(|| encoding_mistake(parts.payload, limits))
        .or(signature_mistake)
}

/// The four elements of anything shaped like a COSE_Sign1.
struct Parts<'a> {
    tag: Option<u64>,
    protected: &'a [u8],
    unprotected: &'a [u8],
    payload: &'a [u8],
    signature: Signature,
    /// The protected header and the payload with their byte string heads.
    signed_items: [&'a [u8]; 2],
}

impl<'a> Parts<'a> {
    fn read(envelope: &'a [u8]) -> Option<Self> {
        let mut reader = Reader::new(envelope, Profile::Core);
        let tag = reader.tag().ok();
        let _array = reader.array().ok().filter(|array| array.len() == 4)?;
        let mut item = || reader.skip().ok();
        let (protected, unprotected, payload) = (item()?, item()?, item()?);
        let content = |item| Reader::new(item, Profile::Core).bytes().ok();
        Some(Self {
            tag,
            protected: content(protected)?,
            unprotected,
            payload: content(payload)?,
            signed_items: [protected, payload],
            signature: Signature::from_bytes(reader.bytes().ok()?.try_into().ok()?),
        })
    }

    fn is_signed(&self, key: &PublicKey, aad: &[u8]) -> bool {
        let [protected, payload] = self.signed_items;
        let aad = Aad::new(aad);
        key.verify_parts(&aad.sig_structure(protected, payload), &self.signature)
            .is_ok()
    }

    /// The key whose agent id is `id`, if the message shows it: as the unprotected `kid`, or as
    /// an Offer's `buyer_id`.
    fn key_with_id(&self, id: &[u8; 32], limits: Limits) -> Option<PublicKey> {
        let buyer = crate::Offer::decode_with(self.payload, limits, 0)
            .ok()
            .map(|offer| offer.buyer_id);
        let outer = lookup(self.unprotected, header::KID).and_then(header::read_kid);
        let mut candidates = outer.copied().into_iter().chain(buyer);
        let key = candidates.find(|key| AgentId::of_raw_key(key).as_bytes() == id)?;
        PublicKey::ed25519(&key).ok()
    }
}

fn canonical(cbor: &[u8]) -> Option<Cow<'_, [u8]>> {
    match canon_cbor::check(cbor, Profile::Core) {
        Ok(()) => Some(cbor.into()),
        Err(_) if cbor.len() > MOST_BYTES_REPAIRED => None,
        Err(_) => canon_cbor::repair(cbor, Profile::Core).ok().map(Cow::Owned),
    }
}

fn encoding_mistake(cbor: &[u8], limits: Limits) -> Option<Diagnosis> {
    match canon_cbor::check_with(cbor, Profile::Core, limits)
        .err()?
        .kind()
    {
        Cbor::IndefiniteLength => Some(Diagnosis::IndefiniteLength),
        Cbor::KeyOrder | Cbor::LengthFirstOrder => Some(Diagnosis::UnsortedKeys),
        _ => None,
    }
}
