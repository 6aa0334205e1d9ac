//! Buds' part in verifying.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use buds_receipt::{Diagnosis, Receipt, Verified as Checked};
use serde::{Serialize, Serializer};
use sig_core::{CachedKey, Signature};

use crate::finding::{Finding, Result};
use crate::formats::{self, Format, Verified};
use crate::options::Options;
use crate::verify::{Claim, Verifier};

/// A receipt owns its preimage, which is not in the input but decoded from it.
pub(super) struct Held {
    receipt: Arc<Receipt>,
    did: String,
}

self_cell::self_cell!(
    struct Owned {
        owner: Arc<Receipt>,
        #[covariant]
        dependent: Checked,
    }
    impl {Debug}
);

impl Held {
    fn new(receipt: Receipt) -> Result<Self> {
        let did = receipt.parse()?.claimed_did().to_owned();
        let receipt = Arc::new(receipt);
        Ok(Self { receipt, did })
    }
}

pub(super) fn parse(bytes: &[u8], options: &Options) -> Result<Held> {
    Held::new(Receipt::from_json_with(bytes, options.limits.into())?)
}

pub(super) fn hint(bytes: &[u8], verifier: &Verifier) -> Option<Diagnosis> {
    let limits = verifier.options.limits;
    // A faulty preimage may not parse, and then only the header can say whose it is.
    let signed = Receipt::from_json_ignoring_header(bytes, limits.into()).ok()?;
    let did = Held::new(signed).ok().map(|held| held.did).or_else(|| {
        let header = canon_json::Document::parse_with(bytes, limits.into()).ok()?;
        let did = ["did", "sender_did"]
            .into_iter()
            .find_map(|name| header.root().get(name));
        Some(did?.as_str()?.into_owned())
    });
    let did = did.unwrap_or_default();
    let keys = verifier
        .keyring
        .iter()
        .flat_map(|it| it.keys(Format::Buds, Some(&did)));
    buds_receipt::diagnose_json_within(bytes, keys, limits.into())
}

impl<'a> Claim<'a> for Held {
    fn likely_key(&self, verifier: &Verifier) -> Result<CachedKey> {
        verifier.likely_key(Format::Buds, &self.did)
    }

    fn signer_id(&self) -> Option<&str> {
        Some(&self.did)
    }

    fn signed(&self) -> (Cow<'_, [u8]>, Signature) {
        (self.receipt.preimage().into(), self.receipt.signature())
    }

    fn accept(&self, key: &dyn sig_core::Verifier) -> Result<Verified<'a>> {
        let owned = Owned::try_new(Arc::clone(&self.receipt), |it| it.parse()?.verify(&key))?;
        let receipt = owned.borrow_dependent();
        let warnings = receipt.warnings().iter().map(Finding::from).collect();
        let signer = *receipt.signer();
        Ok(Verified::new(
            signer,
            warnings,
            formats::Content::Buds(Receipted(owned)),
        ))
    }
}

pub(crate) type Content<'a> = Receipted;

#[derive(Debug)]
pub(crate) struct Receipted(Owned);

impl Serialize for Receipted {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.0.borrow_dependent().serialize(to)
    }
}

impl fmt::Display for Receipted {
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
