//! Ed25519 signing by aws-lc-rs. The algorithm is deterministic, so the bytes are dalek's.

use std::sync::{Arc, OnceLock};

use aws_lc_rs::signature::Ed25519KeyPair;
use ed25519_dalek::SigningKey;

use crate::Signature;

/// aws-lc's copy of a key, made at the first signature. It wipes its memory when it frees it.
#[derive(Clone, Default)]
pub(crate) struct KeyPair(OnceLock<Option<Arc<Ed25519KeyPair>>>);

impl KeyPair {
    /// `None` if aws-lc fails, which leaves the work to dalek.
    pub(crate) fn sign(&self, key: &SigningKey, message: &[u8]) -> Option<Signature> {
        let make = || {
            Ed25519KeyPair::from_seed_unchecked(key.as_bytes())
                .ok()
                .map(Arc::new)
        };
        let signature = self.0.get_or_init(make).as_ref()?.try_sign(message).ok()?;
        signature
            .as_ref()
            .try_into()
            .ok()
            .map(Signature::from_bytes)
    }
}
