//! A preimage together with its signature.

use alloc::vec::Vec;

use sig_core::Signature;

use crate::{Cid, Error, Limits, Unverified, Warning};

/// A signed receipt as it is stored or sent: the preimage and its signature, neither trusted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Receipt {
    preimage: Vec<u8>,
    signature: Signature,
    limits: Limits,
    pub(crate) header_warnings: Vec<Warning>,
}

impl Receipt {
    /// Pairs a preimage with its signature, checking neither.
    pub fn new(preimage: Vec<u8>, signature: &Signature) -> Self {
        Self {
            preimage,
            signature: *signature,
            limits: Limits::new(),
            header_warnings: Vec::new(),
        }
    }

    /// Replaces the default limits, under which [`parse`](Self::parse) reads the preimage.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// The canonical bytes that are hashed and signed: upstream's `rawCBOR`.
    pub fn preimage(&self) -> &[u8] {
        &self.preimage
    }

    /// The Ed25519 signature over the preimage.
    pub fn signature(&self) -> Signature {
        self.signature
    }

    /// The CID of the preimage.
    pub fn cid(&self) -> Cid {
        Cid::of_preimage(&self.preimage)
    }

    /// Reads the preimage, ready for verification.
    ///
    /// # Errors
    /// As for [`Unverified::parse`].
    pub fn parse(&self) -> Result<Unverified<'_>, Error> {
        Ok(Unverified {
            header_warnings: &self.header_warnings,
            ..Unverified::parse_with(&self.preimage, &self.signature, self.limits)?
        })
    }
}
