//! A verified message that owns its bytes.

use alloc::{string::String, vec::Vec};

use canon_cbor::Limits;
use sig_core::{PublicKey, Signature};

use crate::header::Header;
use crate::payload::Payload;
use crate::sig_structure::Aad;
use crate::{Unverified, Verified, Warning};

/// A [`Verified`] that borrows nothing, to keep or to send to another thread. Only
/// [`Verified::into_owned`] makes one, and neither can be deserialised:
///
/// ```compile_fail,E0277
/// let _: cose_thread::OwnedVerified = serde_json::from_str("{}").unwrap();
/// ```
///
/// ```compile_fail,E0277
/// let _: cose_thread::Verified<'_> = serde_json::from_str("{}").unwrap();
/// ```
#[derive(Clone, Debug)]
pub struct OwnedVerified {
    kid: [u8; 32],
    version: (u64, u64),
    has_unknown_labels: bool,
    repeats_kid: bool,
    protected_item: Vec<u8>,
    payload_item: Vec<u8>,
    /// The size of the byte string head that starts `payload_item`.
    payload_head_len: usize,
    payload_offset: usize,
    method: Option<String>,
    tag: Option<u64>,
    limits: Limits,
    signature: Signature,
    aad: Aad,
    signer: PublicKey,
    warnings: Vec<Warning>,
}

impl Verified<'_> {
    /// Copies the message, so that it can outlive the input.
    pub fn into_owned(self) -> OwnedVerified {
        let message = self.message;
        OwnedVerified {
            kid: *message.header.kid,
            version: message.header.version,
            has_unknown_labels: message.header.has_unknown_labels,
            repeats_kid: message.repeats_kid,
            protected_item: message.protected_item.into(),
            payload_item: message.payload_item.into(),
            payload_head_len: message.payload_item.len() - message.payload.bytes.len(),
            payload_offset: message.payload_offset,
            method: message.payload.method.map(Into::into),
            tag: message.payload.tag,
            limits: message.payload.limits,
            signature: message.signature,
            aad: message.aad,
            signer: self.signer,
            warnings: self.warnings,
        }
    }
}

impl OwnedVerified {
    /// The message as it was verified. Nothing is parsed or checked again.
    pub fn view(&self) -> Verified<'_> {
        let payload = self.payload_item.get(self.payload_head_len..);
        let message = Unverified {
            header: Header {
                kid: &self.kid,
                version: self.version,
                has_unknown_labels: self.has_unknown_labels,
            },
            repeats_kid: self.repeats_kid,
            payload: Payload {
                bytes: payload.unwrap_or_default(),
                method: self.method.as_deref(),
                tag: self.tag,
                limits: self.limits,
            },
            payload_offset: self.payload_offset,
            protected_item: &self.protected_item,
            payload_item: &self.payload_item,
            signature: self.signature,
            aad: self.aad.clone(),
        };
        Verified {
            message,
            signer: self.signer,
            warnings: self.warnings.clone(),
        }
    }
}
