//! Checking a signature, and what may be read once it holds.

use alloc::vec::Vec;

use canon_cbor::Value;
use sig_core::{Algorithm, KeyCache, KeyLookup, PublicKey, Signature, Verifier};

use crate::error::{Error, ErrorKind, excerpt};
use crate::parse::{Envelope, find};
use crate::payload::{BLOB_FIELDS, Blob, Wire};
use crate::validate;
use crate::{Cid, Dialect, Payload, Unverified, Warning};

/// A receipt whose signature has been checked. Everything here comes from the signed bytes.
#[derive(Clone, Debug)]
pub struct Verified<'a> {
    pub(crate) envelope: Envelope<'a>,
    pub(crate) signature: Signature,
    pub(crate) signer: PublicKey,
    pub(crate) cid: Cid,
    pub(crate) warnings: Vec<Warning>,
}

impl<'a> Unverified<'a> {
    /// Checks the signature with one key. A DID holds no whole key, so it is for the caller to know
    /// that this key speaks for [`claimed_did`](Self::claimed_did).
    ///
    /// # Errors
    /// `bad-signature` or `wrong-key-algorithm`.
    pub fn verify(&self, key: &impl Verifier) -> Result<Verified<'a>, Error> {
        require_ed25519(key.public_key())?;
        key.verify(self.envelope.preimage, &self.signature)
            .or(Err(ErrorKind::BadSignature))?;
        let mut warnings = validate::warnings(&self.envelope, key.public_key())?;
        warnings.extend_from_slice(self.header_warnings);
        Ok(Verified {
            envelope: self.envelope.clone(),
            signature: self.signature,
            signer: *key.public_key(),
            cid: self.claimed_cid(),
            warnings,
        })
    }

    /// Checks the signature with each key of the author's DID, which has one for each device.
    ///
    /// # Errors
    /// `unknown-signer` if the DID has no key, or as for [`verify`](Self::verify).
    pub fn verify_with(&self, keys: &impl KeyLookup<str>) -> Result<Verified<'a>, Error> {
        self.verify_any(keys.keys(self.envelope.did).map(|key| self.verify(&key)))
    }

    /// [`verify_with`](Self::verify_with) for long runs of receipts: `cache` speeds up the keys
    /// that recur, remembers which of a DID's keys to try first, and changes no verdict.
    /// It stands in only for a [`PublicKey`]; any other
    /// [`Verifier`] that the lookup gives is asked itself.
    ///
    /// # Errors
    /// As for [`verify_with`](Self::verify_with).
    pub fn verify_cached(
        &self,
        keys: &impl KeyLookup<str>,
        cache: &KeyCache,
    ) -> Result<Verified<'a>, Error> {
        let did = self.envelope.did;
        let last = cache.last_signer(did);
        let mut keys = keys.keys(did).enumerate().fuse();
        let earlier: Vec<_> = keys.by_ref().take(last).collect();
        self.verify_any(keys.chain(earlier).map(|(at, key)| {
            let verified = match key.as_plain() {
                Some(plain) => self.verify(&cache.get(plain)),
                None => self.verify(&key),
            }?;
            if at != last {
                cache.remember(did, at);
            }
            Ok(verified)
        }))
    }

    fn verify_any(
        &self,
        verdicts: impl Iterator<Item = Result<Verified<'a>, Error>>,
    ) -> Result<Verified<'a>, Error> {
        let mut failure = None;
        for verdict in verdicts {
            match verdict {
                Ok(verified) => return Ok(verified),
                // A key of the right algorithm that fails says more than one of the wrong one.
                Err(error) if failure.is_none() || *error.kind() == ErrorKind::BadSignature => {
                    failure = Some(error);
                }
                Err(_) => {}
            }
        }
        Err(failure.unwrap_or_else(|| {
            let did = excerpt(self.envelope.did);
            ErrorKind::UnknownSigner { did }.into()
        }))
    }
}

impl<'a> Verified<'a> {
    /// The key that signed.
    pub fn signer(&self) -> &PublicKey {
        &self.signer
    }

    /// What is odd about the receipt: at most 32 for its preimage, and as many for its header.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The wire format.
    pub fn dialect(&self) -> Dialect {
        self.envelope.dialect
    }

    /// The receipt's CID.
    pub fn cid(&self) -> Cid {
        self.cid
    }

    /// The author.
    pub fn did(&self) -> &'a str {
        self.envelope.did
    }

    /// The author's device.
    pub fn device_id(&self) -> Option<&'a str> {
        self.envelope.device_id
    }

    /// The version that this one edits. In a jar, the last receipt that the author had seen.
    pub fn parent(&self) -> Option<Cid> {
        self.envelope.parent
    }

    /// The first version of the chain, which is its own root. A jar receipt has none.
    pub fn root(&self) -> Option<Cid> {
        (self.dialect() != Dialect::Jar).then(|| self.envelope.root.unwrap_or(self.cid))
    }

    /// The type, such as `app.buds.session.created/v1`.
    pub fn receipt_type(&self) -> &'a str {
        self.envelope.receipt_type
    }

    /// The jar that a jar receipt belongs to.
    pub fn jar_id(&self) -> Option<&'a str> {
        self.envelope.jar_id
    }

    /// When a jar receipt's author says it was made, in Unix milliseconds.
    pub fn timestamp(&self) -> Option<i64> {
        self.envelope.timestamp
    }

    /// The typed payload, less any unknown fields.
    ///
    /// There is none in the app and jar dialects, for an unknown type, or if the payload breaks
    /// a rule of the registry; [`payload_value`](Self::payload_value) reads those.
    pub fn payload(&self) -> Option<Payload> {
        if self.dialect() != Dialect::Spec || self.breaks_rule_in("payload") {
            return None;
        }
        Payload::from_value(self.receipt_type(), &self.payload_value())
    }

    /// The payload's map as it was signed. An app's decimals are its scaled integers.
    pub fn payload_value(&self) -> Value<'a> {
        self.envelope.payload.value()
    }

    /// The files that the receipt lists, or `None` if one of them breaks a rule of the registry.
    pub fn blobs(&self) -> Option<Vec<Blob>> {
        if self.breaks_rule_in("blobs") {
            return None;
        }
        let mut reader = self.envelope.blobs_or_empty().reader();
        let mut blobs = Vec::with_capacity(reader.array().ok()?.len());
        while reader.has_next() {
            // Unknown fields are left unread, whatever their size.
            let entry =
                |name: &'static str| Some((name.into(), find(reader.clone(), name)?.value().ok()?));
            let known = BLOB_FIELDS.iter().filter_map(|field| entry(field.name));
            blobs.push(Blob::from_value(&Value::Map(known.collect()))?);
            reader.skip().ok()?;
        }
        Some(blobs)
    }

    /// The bytes that were signed.
    pub fn preimage(&self) -> &'a [u8] {
        self.envelope.preimage
    }

    /// The [`preimage`](Self::preimage), by the name that it has before verification.
    pub fn signing_bytes(&self) -> &'a [u8] {
        self.preimage()
    }

    /// The signature.
    pub fn signature(&self) -> Signature {
        self.signature
    }

    pub(crate) fn envelope(&self) -> &Envelope<'a> {
        &self.envelope
    }

    /// Checks afresh, since the list of warnings may have been cut short.
    fn breaks_rule_in(&self, field: &str) -> bool {
        !self.warnings.is_empty() && validate::breaks_rule_in(&self.envelope, field)
    }
}

pub(crate) fn require_ed25519(key: &PublicKey) -> Result<(), Error> {
    let found = key.algorithm();
    if found == Algorithm::Ed25519 {
        return Ok(());
    }
    Err(ErrorKind::WrongKeyAlgorithm { found }.into())
}
