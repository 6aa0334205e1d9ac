//! Buds' part in `verify`.

use std::borrow::Cow;

use buds_receipt::Receipt;
use sig_core::{CachedKey, PublicKey, Signature, Verifier};

use super::check::{Checker, Claim};
use super::verdict::{Accepted, Notice, Refusal};
use crate::format::Format;

/// A receipt owns its preimage, so what is parsed from it cannot be kept beside it.
pub(super) struct Held {
    receipt: Receipt,
    did: String,
}

impl Held {
    fn new(receipt: Receipt) -> Result<Self, Refusal> {
        let did = receipt.parse()?.claimed_did().to_owned();
        Ok(Self { receipt, did })
    }
}

pub(super) fn parse(bytes: &[u8], checker: &Checker) -> Result<Held, Refusal> {
    Held::new(Receipt::from_json_with(bytes, checker.limits.cbor())?)
}

pub(super) fn hint(bytes: &[u8], checker: &Checker) -> Option<String> {
    // A faulty preimage may not parse, and then only the header can say whose it is.
    let signed = Receipt::from_json_ignoring_header(bytes, checker.limits.cbor()).ok()?;
    let did = Held::new(signed).ok().map(|held| held.did).or_else(|| {
        let header = canon_json::Document::parse(bytes).ok()?;
        Some(header.root().get("did")?.as_str()?.into_owned())
    });
    let keys: Vec<_> = checker
        .keys_of(Format::Buds, &did.unwrap_or_default())
        .copied()
        .collect();
    buds_receipt::diagnose_json(bytes, &keys).map(|found| found.to_string())
}

impl<'a> Claim<'a> for Held {
    fn likely_key(&self, checker: &Checker) -> Result<CachedKey, Refusal> {
        checker.first_key(Format::Buds, &self.did)
    }

    fn other_keys<'c>(&self, checker: &'c Checker) -> Vec<&'c PublicKey> {
        checker.keys_of(Format::Buds, &self.did).skip(1).collect()
    }

    fn signed(&self) -> (Cow<'_, [u8]>, Signature) {
        (self.receipt.preimage().into(), self.receipt.signature())
    }

    fn accept(&self, key: &dyn Verifier, checker: &Checker) -> Result<Accepted<'a>, Refusal> {
        let receipt = self.receipt.parse()?.verify(&key)?;
        let warnings = receipt
            .warnings()
            .iter()
            .map(|warning| Notice::new(warning.code(), warning));
        let content = match checker.json {
            true => receipt.content_json(),
            false => format!(
                "{:?} by {:?}, {}, {} dialect",
                receipt.receipt_type(),
                receipt.did(),
                receipt.cid(),
                receipt.dialect()
            ),
        };
        Ok(Accepted::new(receipt.signer(), warnings.collect(), content))
    }
}
