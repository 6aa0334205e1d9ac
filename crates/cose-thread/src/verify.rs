//! Checking the signature, and what a checked message offers.

use alloc::vec::Vec;

use canon_cbor::{Profile, Value};
use sig_core::{KeyLookup, PublicKey, Signature, Verifier};

use crate::{
    AgentId, DocumentType, Error, ErrorKind, Offer, Unverified, Warning, WindDown, header,
};

impl<'a> Unverified<'a> {
    /// Verifies that the holder of `key` signed this message.
    ///
    /// # Errors
    ///
    /// If the header names another key, the signature is bad, or `key` is not an Ed25519 key.
    pub fn verify(&self, key: &impl Verifier) -> Result<Verified<'a>, Error> {
        header::expect_key(self.header.kid, key.public_key())?;
        key.verify_parts(&self.sig_structure(), &self.signature())
            .map_err(|_| ErrorKind::BadSignature)?;

        let mut warnings = Vec::new();
        if self.header.has_unknown_labels {
            warnings.push(Warning::UnknownHeader);
        }
        if self.repeats_kid {
            warnings.push(Warning::UnprotectedKid);
        }
        warnings.extend(self.payload.warnings(self.header.kid, self.payload_offset));
        Ok(Verified {
            message: self.clone(),
            signer: *key.public_key(),
            warnings,
        })
    }

    /// Verifies with the key that `keys` has for the claimed agent.
    ///
    /// # Errors
    ///
    /// `unknown-signer` if it has none; otherwise as for [`verify`](Self::verify).
    pub fn verify_with(&self, keys: &impl KeyLookup<AgentId>) -> Result<Verified<'a>, Error> {
        let agent = self.claimed_agent_id();
        let mut refusal = ErrorKind::UnknownSigner { agent }.into();
        for key in keys.keys(&agent) {
            match header::expect_key(self.header.kid, key.public_key()) {
                Ok(()) => return self.verify(&key),
                Err(mismatch) => refusal = mismatch,
            }
        }
        Err(refusal)
    }

    /// Verifies with the key in the message. Anyone can make a message that passes, so decide
    /// afterwards whether to trust [`Verified::signer`].
    ///
    /// # Errors
    ///
    /// If the `kid` is not a public key, or the signature is bad.
    pub fn verify_unpinned(&self) -> Result<Verified<'a>, Error> {
        let key = PublicKey::ed25519(self.header.kid).map_err(|_| ErrorKind::InvalidKid {
            found: "32 bytes that are not a point of the curve".into(),
        })?;
        self.verify(&key)
    }
}

/// A message whose signature is good. Only verification makes one.
#[derive(Clone, Debug)]
pub struct Verified<'a> {
    pub(crate) message: Unverified<'a>,
    pub(crate) signer: PublicKey,
    pub(crate) warnings: Vec<Warning>,
}

impl<'a> Verified<'a> {
    /// The key that signed it.
    pub fn signer(&self) -> &PublicKey {
        &self.signer
    }

    /// The signer's agent id.
    pub fn agent_id(&self) -> AgentId {
        AgentId::of(&self.signer)
    }

    /// What is odd about it.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The bytes that the signature covers: the COSE Sig_structure.
    pub fn signing_bytes(&self) -> Vec<u8> {
        self.message.signing_bytes()
    }

    /// The signature.
    pub fn signature(&self) -> Signature {
        self.message.signature()
    }

    /// The wire version, as major and minor.
    pub fn version(&self) -> (u64, u64) {
        self.message.header.version
    }

    /// The payload, as it arrived.
    pub fn payload(&self) -> &'a [u8] {
        self.message.payload.bytes
    }

    /// The method name, if this is a signed read.
    pub fn method(&self) -> Option<&'a str> {
        self.message.payload.method
    }

    /// The unsigned integer at key 0 of the document, if there is one.
    pub fn document_tag(&self) -> Option<u64> {
        self.message.payload.tag
    }

    /// The document's type, if its tag is a known one.
    pub fn document_type(&self) -> Option<DocumentType> {
        self.message.payload.document_type()
    }

    /// The document as a generic map, unless this is a signed read.
    pub fn document(&self) -> Option<Value<'a>> {
        match self.method() {
            Some(_) => None,
            None => Value::decode_with(
                self.payload(),
                Profile::NoFloat,
                self.message.payload.limits,
            )
            .ok(),
        }
    }

    /// The document, if it is an Offer that fits its schema. If it does not, a warning says why.
    pub fn offer(&self) -> Option<Offer<'a>> {
        Offer::decode_with(self.payload(), self.message.payload.limits, usize::MAX).ok()
    }

    /// The document, if it is a Wind-down that fits its schema and retires its own signer. If it
    /// does not, a warning says why.
    pub fn wind_down(&self) -> Option<WindDown<'a>> {
        let wind_down =
            WindDown::decode_with(self.payload(), self.message.payload.limits, usize::MAX).ok();
        wind_down.filter(|wind_down| wind_down.agent_id == self.agent_id())
    }
}
