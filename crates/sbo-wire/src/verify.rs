//! Verification, and the two types that only it can build.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Deref;

use sig_core::{PublicKey, Verifier};

use crate::content::{Content, ContentHash};
use crate::error::{Error, ErrorKind};
use crate::head::in_value;
use crate::header::Header;
use crate::headers::Headers;
use crate::parse::Unverified;
use crate::trust::Trust;
use crate::warning::Warning;

impl<'a> Unverified<'a> {
    /// Checks that the message names `key`, that `key` signed it, and that the payload is the signed one.
    ///
    /// # Errors
    /// `key-mismatch`, `bad-signature` or `hash-mismatch`.
    pub fn verify(&self, key: &impl Verifier) -> Result<Verified<'a>, Error> {
        self.with_payload(self.head.verify(key)?)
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

/// Headers whose signature is good. The payload's hash is still to be checked.
#[derive(Clone, Debug)]
pub(crate) struct Signed<'a> {
    pub(crate) start: usize,
    pub(crate) headers: Headers<'a>,
    pub(crate) signer: PublicKey,
    pub(crate) warnings: Vec<Warning>,
}

impl Signed<'_> {
    pub(crate) fn check_hash(&self, found: ContentHash) -> Result<(), Error> {
        match self.headers.content.map(|content| content.hash()) {
            Some(wanted) if wanted != found => {
                let kind = ErrorKind::HashMismatch { found, wanted };
                Err(in_value(&self.headers.spans, Header::ContentHash, kind).at(self.start))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn into_owned(self) -> Signed<'static> {
        Signed {
            headers: self.headers.into_owned(),
            ..self
        }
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

    /// The payload as it was sent, if there is one.
    pub fn payload(&self) -> Option<&'a [u8]> {
        self.payload
    }
}

impl<'a> Deref for Verified<'a> {
    type Target = Headers<'a>;

    fn deref(&self) -> &Headers<'a> {
        &self.signed.headers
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
}

impl Deref for Streamed {
    type Target = Headers<'static>;

    fn deref(&self) -> &Headers<'static> {
        &self.0.headers
    }
}
