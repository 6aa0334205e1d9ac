//! A verified receipt on its way into a store.

use std::string::String;
use std::vec::Vec;

use sig_core::{Algorithm, PublicKey, Signature, Verifier};

use crate::{Error, Verified, Version};

/// A verified receipt, ready to be stored.
#[derive(Clone, Debug)]
pub struct Record {
    pub(super) version: Version,
    pub(super) device_id: Option<String>,
    pub(super) signature: Signature,
    pub(super) raw_cbor: Vec<u8>,
    pub(super) received_at: f64,
    pub(super) replaces_signature: bool,
    /// The signer first. They are kept unparsed, which takes a sixth of the room.
    trusted_keys: Vec<[u8; 32]>,
}

impl Record {
    /// `received_at` is the local time, in Unix seconds. It is not signed.
    ///
    /// # Errors
    /// `not-a-version` for a jar receipt, which has no place in this table.
    pub fn new(receipt: &Verified<'_>, received_at: f64) -> Result<Self, Error> {
        Ok(Self {
            version: Version::new(receipt.envelope(), receipt.cid())?,
            device_id: receipt.device_id().map(String::from),
            signature: receipt.signature(),
            raw_cbor: receipt.preimage().to_vec(),
            received_at,
            replaces_signature: false,
            trusted_keys: Vec::from_iter(receipt.signer().as_ed25519().copied()),
        })
    }

    /// Names the author's other keys. A stored copy of this receipt, or its stored parent, is
    /// then in order if one of them signed it; otherwise only this receipt's signer is trusted.
    #[must_use]
    pub fn with_trusted_keys<'k>(mut self, keys: impl IntoIterator<Item = &'k PublicKey>) -> Self {
        let signer = self.trusted_keys.first().copied();
        let keys = keys.into_iter().filter_map(PublicKey::as_ed25519);
        self.trusted_keys
            .extend(keys.filter(|&&key| Some(key) != signer));
        self
    }

    /// Lets this signature replace a stored one that no trusted key made, where the record would
    /// be refused with `signature-conflict`. The stored signature is lost.
    #[must_use]
    pub fn replacing_signature(mut self) -> Self {
        self.replaces_signature = true;
        self
    }

    /// The receipt's place in its chain.
    pub fn version(&self) -> &Version {
        &self.version
    }

    /// Whether a trusted key made `signature`.
    pub(super) fn trusts(&self, preimage: &[u8], signature: &Signature) -> bool {
        let is_own = *signature == self.signature && preimage == self.raw_cbor;
        is_own
            || (self.trusted_keys.iter())
                .filter_map(|raw| PublicKey::from_bytes(Algorithm::Ed25519, raw).ok())
                .any(|key| key.verify(preimage, signature).is_ok())
    }
}
