//! Verification, and the types that only it can build.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Deref;

use sig_core::{KeyLookup, PublicKey, Signature, Verifier};

use crate::content::Content;
use crate::error::Error;
use crate::headers::Headers;
use crate::parse::Unverified;
use crate::signed::Signed;
use crate::trust::Trust;
use crate::warning::Warning;

impl<'a> Unverified<'a> {
    /// Checks that the message names `key`, that `key` signed it, and that the payload is the signed one.
    ///
    /// # Errors
    /// `key-mismatch`, `bad-signature` or `hash-mismatch`.
    pub fn verify(&self, key: &impl Verifier) -> Result<Verified<'a>, Error> {
        self.with_payload(Signed::verify(&self.head, key)?)
    }

    /// Verifies with the key that `keys` has for the [claimed key](Self::claimed_key), which is the
    /// only name that a message gives its signer. A `Keyring<Vec<u8>>` is such a lookup.
    ///
    /// # Errors
    /// `unknown-signer` if it has none; otherwise as [`verify`](Self::verify).
    pub fn verify_with(&self, keys: &impl KeyLookup<[u8]>) -> Result<Verified<'a>, Error> {
        let claimed = self.claimed_key();
        // Failing the claimed key, any other words the mismatch.
        let key = keys
            .keys(claimed)
            .min_by_key(|key| key.public_key().as_bytes() != claimed);
        self.verify(&key.ok_or_else(|| self.head.unknown_signer())?)
    }

    /// Verifies under the key that the message carries. Anyone can make such a message, so check
    /// [`Verified::signer`] before you act on it.
    ///
    /// # Errors
    /// `invalid-key`, `bad-signature` or `hash-mismatch`.
    pub fn verify_unpinned(&self) -> Result<Verified<'a>, Error> {
        let (algorithm, bytes) = self.head.key.parts();
        self.verify(
            &PublicKey::from_bytes(algorithm, bytes)
                .map_err(|cause| self.head.invalid_key(cause))?,
        )
    }

    /// Verifies under any key that `trust` allows, faster for keys that it has often seen.
    ///
    /// # Errors
    /// `unknown-signer`, or as [`verify`](Self::verify) and [`verify_unpinned`](Self::verify_unpinned).
    pub fn verify_trusted(&self, trust: &mut Trust) -> Result<Verified<'a>, Error> {
        self.with_payload(trust.verify(&self.head)?)
    }

    fn with_payload(&self, signed: Signed<'a>) -> Result<Verified<'a>, Error> {
        if let Some(content) = signed.headers.content {
            signed.check_hash(Content::of(content.hash().algorithm(), self.payload).hash())?;
        }
        Ok(Verified {
            signed,
            payload: self.claimed_payload(),
        })
    }
}

/// A message whose signature and payload hash are good. It dereferences to its [`Headers`].
#[derive(Clone, Debug)]
pub struct Verified<'a> {
    signed: Signed<'a>,
    payload: Option<&'a [u8]>,
}

impl<'a> Verified<'a> {
    /// The key that signed.
    pub fn signer(&self) -> &PublicKey {
        &self.signed.signer
    }

    /// What is unusual about the message: at most 32 warnings of each kind.
    pub fn warnings(&self) -> &[Warning] {
        &self.signed.warnings
    }

    /// What the signature covers: the known header lines but `Signature`, and the blank line.
    pub fn signing_bytes(&self) -> Vec<u8> {
        self.signed.signing_bytes()
    }

    /// The signature, as received.
    pub fn signature(&self) -> Signature {
        self.signed.signature
    }

    /// The payload as it was sent, if there is one.
    pub fn payload(&self) -> Option<&'a [u8]> {
        self.payload
    }

    /// Copies the headers and the payload, so that the result outlives the input.
    pub fn into_owned(self) -> OwnedVerified {
        OwnedVerified {
            signed: self.signed.into_owned(),
            payload: self.payload.map(Vec::from),
        }
    }
}

impl<'a> Deref for Verified<'a> {
    type Target = Headers<'a>;

    fn deref(&self) -> &Headers<'a> {
        &self.signed.headers
    }
}

/// A [`Verified`] that can be kept, or sent to a task. Only [`Verified::into_owned`] makes one, and
/// neither can be deserialised:
///
/// ```compile_fail,E0277
/// serde_json::from_str::<sbo_wire::Verified<'_>>("{}");
/// ```
///
/// ```compile_fail,E0277
/// serde_json::from_str::<sbo_wire::OwnedVerified>("{}");
/// ```
#[derive(Clone, Debug)]
pub struct OwnedVerified {
    signed: Signed<'static>,
    payload: Option<Vec<u8>>,
}

impl OwnedVerified {
    /// The message as it was verified. Nothing is checked again.
    pub fn view(&self) -> Verified<'_> {
        let signed = &self.signed;
        Verified {
            signed: Signed {
                headers: signed.headers.over(&signed.headers.block),
                warnings: signed.warnings.clone(),
                ..*signed
            },
            payload: self.payload.as_deref(),
        }
    }
}

/// A streamed message whose signature and payload hash are good. The payload has already passed
/// through. It dereferences to its [`Headers`].
#[derive(Clone, Debug)]
pub struct Streamed(pub(crate) Box<Signed<'static>>);

impl Streamed {
    /// The key that signed.
    pub fn signer(&self) -> &PublicKey {
        &self.0.signer
    }

    /// What is unusual about the message: at most 32 warnings of each kind.
    pub fn warnings(&self) -> &[Warning] {
        &self.0.warnings
    }

    /// What the signature covers: the known header lines but `Signature`, and the blank line.
    pub fn signing_bytes(&self) -> Vec<u8> {
        self.0.signing_bytes()
    }

    /// The signature, as received.
    pub fn signature(&self) -> Signature {
        self.0.signature
    }
}

impl Deref for Streamed {
    type Target = Headers<'static>;

    fn deref(&self) -> &Headers<'static> {
        &self.0.headers
    }
}
