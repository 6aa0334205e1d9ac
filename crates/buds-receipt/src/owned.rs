//! A verified receipt that owns its bytes.

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use sig_core::{PublicKey, Signature};

use crate::parse::{Envelope, Part};
use crate::{Cid, Dialect, Limits, Verified, Warning};

/// A [`Verified`] that can be kept, or sent to a task. Only [`Verified::into_owned`] makes one, and
/// neither can be deserialised:
///
/// ```compile_fail,E0277
/// serde_json::from_str::<buds_receipt::Verified<'_>>("{}");
/// ```
///
/// ```compile_fail,E0277
/// serde_json::from_str::<buds_receipt::OwnedVerified>("{}");
/// ```
#[derive(Clone, Debug)]
pub struct OwnedVerified {
    envelope: OwnedEnvelope,
    signature: Signature,
    signer: PublicKey,
    cid: Cid,
    warnings: Vec<Warning>,
}

/// The fields of an [`Envelope`], so that viewing parses nothing and cannot fail.
#[derive(Clone, Debug)]
struct OwnedEnvelope {
    preimage: Vec<u8>,
    limits: Limits,
    dialect: Dialect,
    did: String,
    device_id: Option<String>,
    receipt_type: String,
    parent: Option<Cid>,
    root: Option<Cid>,
    root_placeholder: Option<String>,
    jar_id: Option<String>,
    timestamp: Option<i64>,
    payload: Range<usize>,
    blobs: Option<Range<usize>>,
    has_unknown_fields: bool,
}

impl Verified<'_> {
    /// Copies the preimage, so that the result outlives it.
    pub fn into_owned(self) -> OwnedVerified {
        OwnedVerified {
            envelope: OwnedEnvelope::new(&self.envelope),
            signature: self.signature,
            signer: self.signer,
            cid: self.cid,
            warnings: self.warnings,
        }
    }
}

impl OwnedVerified {
    /// The receipt as it was verified. Nothing is checked again.
    pub fn view(&self) -> Verified<'_> {
        Verified {
            envelope: self.envelope.view(),
            signature: self.signature,
            signer: self.signer,
            cid: self.cid,
            warnings: self.warnings.clone(),
        }
    }
}

/// As [`Verified`].
#[cfg(feature = "json")]
impl serde::Serialize for OwnedVerified {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.view().serialize(to)
    }
}

impl OwnedEnvelope {
    fn new(envelope: &Envelope<'_>) -> Self {
        let span = |part: Part<'_>| part.offset..part.offset + part.bytes.len();
        Self {
            preimage: envelope.preimage.into(),
            limits: envelope.limits,
            dialect: envelope.dialect,
            did: envelope.did.into(),
            device_id: envelope.device_id.map(String::from),
            receipt_type: envelope.receipt_type.into(),
            parent: envelope.parent,
            root: envelope.root,
            root_placeholder: envelope.root_placeholder.map(String::from),
            jar_id: envelope.jar_id.map(String::from),
            timestamp: envelope.timestamp,
            payload: span(envelope.payload),
            blobs: envelope.blobs.map(span),
            has_unknown_fields: envelope.has_unknown_fields,
        }
    }

    fn view(&self) -> Envelope<'_> {
        let part = |span: &Range<usize>| Part {
            offset: span.start,
            bytes: self.preimage.get(span.clone()).unwrap_or_default(),
            limits: self.limits,
        };
        Envelope {
            preimage: &self.preimage,
            limits: self.limits,
            dialect: self.dialect,
            did: &self.did,
            device_id: self.device_id.as_deref(),
            receipt_type: &self.receipt_type,
            parent: self.parent,
            root: self.root,
            root_placeholder: self.root_placeholder.as_deref(),
            jar_id: self.jar_id.as_deref(),
            timestamp: self.timestamp,
            payload: part(&self.payload),
            blobs: self.blobs.as_ref().map(part),
            has_unknown_fields: self.has_unknown_fields,
        }
    }
}
