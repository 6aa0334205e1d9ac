//! Typed documents that own their bytes.

use alloc::{collections::BTreeMap, string::String, vec::Vec};

use crate::{Offer, WindDown};

/// An [`Offer`] that borrows nothing. JSON is read into this, since hex cannot be borrowed as bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OwnedOffer {
    /// The fields of fixed size. The others are empty here.
    pub(crate) fixed: Offer<'static>,
    requirements: Vec<u8>,
    escrow_tx: Vec<u8>,
    psac_template_hash: Vec<u8>,
    extra: BTreeMap<u64, Vec<u8>>,
}

impl Offer<'_> {
    /// Copies what the offer borrows.
    pub fn into_owned(self) -> OwnedOffer {
        OwnedOffer {
            requirements: self.requirements.into(),
            escrow_tx: self.escrow_tx.into(),
            psac_template_hash: self.psac_template_hash.into(),
            extra: owned(&self.extra),
            fixed: Offer {
                requirements: &[0xa0],
                escrow_tx: &[],
                psac_template_hash: &[],
                extra: BTreeMap::new(),
                ..self
            },
        }
    }
}

impl OwnedOffer {
    /// The offer, to read, change or encode.
    pub fn view(&self) -> Offer<'_> {
        Offer {
            requirements: &self.requirements,
            escrow_tx: &self.escrow_tx,
            psac_template_hash: &self.psac_template_hash,
            extra: borrowed(&self.extra),
            ..self.fixed
        }
    }
}

/// A [`WindDown`] that borrows nothing. JSON is read into this, since hex cannot be borrowed as bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OwnedWindDown {
    /// The fields of fixed size. The others are empty here.
    pub(crate) fixed: WindDown<'static>,
    successor_id: Vec<u8>,
    public_notice_uri: String,
    signature_over_statement: Option<Vec<u8>>,
    extra: BTreeMap<u64, Vec<u8>>,
}

impl WindDown<'_> {
    /// Copies what the wind-down borrows.
    pub fn into_owned(self) -> OwnedWindDown {
        OwnedWindDown {
            successor_id: self.successor_id.into(),
            public_notice_uri: self.public_notice_uri.into(),
            signature_over_statement: self.signature_over_statement.map(Into::into),
            extra: owned(&self.extra),
            fixed: WindDown {
                successor_id: &[],
                public_notice_uri: "none",
                signature_over_statement: self.signature_over_statement.map(|_| &[][..]),
                extra: BTreeMap::new(),
                ..self
            },
        }
    }
}

impl OwnedWindDown {
    /// The wind-down, to read, change or encode.
    pub fn view(&self) -> WindDown<'_> {
        WindDown {
            successor_id: &self.successor_id,
            public_notice_uri: &self.public_notice_uri,
            signature_over_statement: self.signature_over_statement.as_deref(),
            extra: borrowed(&self.extra),
            ..self.fixed
        }
    }
}

fn owned(extra: &BTreeMap<u64, &[u8]>) -> BTreeMap<u64, Vec<u8>> {
    extra
        .iter()
        .map(|(&key, &item)| (key, item.into()))
        .collect()
}

fn borrowed(extra: &BTreeMap<u64, Vec<u8>>) -> BTreeMap<u64, &[u8]> {
    extra.iter().map(|(&key, item)| (key, &item[..])).collect()
}
