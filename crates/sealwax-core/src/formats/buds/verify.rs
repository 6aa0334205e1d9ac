//! Buds' part in verifying.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use buds_receipt::{Diagnosis, Receipt, Verified as Checked};
use serde::{Serialize, Serializer};
use sig_core::{CachedKey, Signature};

use crate::finding::{Finding, Result};
use crate::formats::{self, Claim, Context, Verified};
use crate::identity::Format;
use crate::options::Options;

/// A receipt owns its preimage, which is not in the input but decoded from it.
pub(super) struct Claimed {
    receipt: Arc<Receipt>,
    did: String,
}

self_cell::self_cell!(
    /// The verified view, beside the receipt that it borrows.
    struct WithReceipt {
        owner: Arc<Receipt>,
        #[covariant]
        dependent: Checked,
    }
    impl {Debug}
);

impl Claimed {
    fn new(receipt: Receipt) -> Result<Self> {
        let did = receipt.parse()?.claimed_did().to_owned();
        let receipt = Arc::new(receipt);
        Ok(Self { receipt, did })
    }
}

pub(super) fn parse(bytes: &[u8], options: &Options) -> Result<Claimed> {
    Claimed::new(Receipt::from_json_with(bytes, options.limits.into())?)
}

pub(super) fn hint(bytes: &[u8], context: &Context) -> Option<Diagnosis> {
    let limits = context.options.limits;
    // A faulty preimage may not parse, and then only the header can say whose it is.
    let signed = Receipt::from_json_ignoring_header(bytes, limits.into()).ok()?;
    let did = Claimed::new(signed).ok().map(|it| it.did).or_else(|| {
        let header = canon_json::Document::parse_with(bytes, limits.into()).ok()?;
        let did = ["did", "sender_did"]
            .into_iter()
            .find_map(|name| header.root().get(name));
        Some(did?.as_str()?.into_owned())
    });
    let did = did.unwrap_or_default();
    let keys = context
        .keyring
        .iter()
        .flat_map(|it| it.keys(Format::Buds, Some(&did)));
    buds_receipt::diagnose_json_within(bytes, keys, limits.into())
}

impl<'a> Claim<'a> for Claimed {
    fn likely_key(&self, context: &Context) -> Result<CachedKey> {
        context.likely_key(Format::Buds, &self.did)
    }

    fn signer_id(&self) -> Option<&str> {
        Some(&self.did)
    }

    fn signed(&self) -> (Cow<'_, [u8]>, Signature) {
        (self.receipt.preimage().into(), self.receipt.signature())
    }

    fn accept(&self, key: &dyn sig_core::Verifier) -> Result<Verified<'a>> {
        let checked =
            WithReceipt::try_new(Arc::clone(&self.receipt), |it| it.parse()?.verify(&key))?;
        let receipt = checked.borrow_dependent();
        let warnings = receipt.warnings().iter().map(Finding::from).collect();
        let signer = *receipt.signer();
        let content = formats::Content::Buds(Accepted(checked));
        Ok(Verified::new(signer, warnings, content))
    }
}

/// The table of formats wants a lifetime, and this borrows nothing from the input.
pub(crate) type Content<'a> = Accepted;

#[derive(Debug)]
pub(crate) struct Accepted(WithReceipt);

impl Serialize for Accepted {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.0.borrow_dependent().serialize(to)
    }
}

impl fmt::Display for Accepted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let receipt = self.0.borrow_dependent();
        let (kind, did) = (receipt.receipt_type(), receipt.did());
        write!(
            f,
            "{kind:?} by {did:?}, {}, {} dialect",
            receipt.cid(),
            receipt.dialect()
        )
    }
}
