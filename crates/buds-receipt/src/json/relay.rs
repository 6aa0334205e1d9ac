//! The JSON that the relay takes and gives. Its layout comes from reading the app's source.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use data_encoding::BASE64;

use super::read::{Members, items};
use super::syntax;
use crate::claim::Claim;
use crate::{Error, Limits, Receipt};

/// What the relay calls `rawCBOR`.
pub(super) const PREIMAGE: &str = "receipt_data";

/// The relay's members that repeat what the preimage says.
pub(super) const COPIES: [(&str, Claim); 3] = [
    ("receipt_cid", Claim::Cid),
    ("sender_did", Claim::Did),
    ("parent_cid", Claim::Parent),
];

/// What the relay adds of its own. Nothing signs these, and they are not kept.
pub(super) const ADDED: [&str; 2] = ["sequence_number", "received_at"];

impl Receipt {
    /// The body of an upload to the relay: `receipt_data`, `signature` and any `parent_cid`.
    /// [`from_json`](Self::from_json) reads it.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse).
    pub fn to_relay_json(&self) -> Result<String, Error> {
        let parent = self
            .parse()?
            .envelope
            .parent
            .map(|cid| format!(r#","parent_cid":"{cid}""#));
        Ok(format!(
            r#"{{"{PREIMAGE}":"{}","signature":"{}"{}}}"#,
            BASE64.encode(self.preimage()),
            BASE64.encode(self.signature().as_bytes()),
            parent.unwrap_or_default()
        ))
    }

    /// Reads a download from the relay: the receipts of `{"receipts": [...]}`, in order.
    ///
    /// # Errors
    /// As for [`from_json`](Self::from_json), for the first receipt that is at fault.
    pub fn from_relay_download(json: &[u8], limits: Limits) -> Result<Vec<Self>, Error> {
        let document = syntax::parse(json, limits)?;
        Members::of(document.root())?.required("receipts", |list| {
            let read = |(index, item)| {
                Self::from_header(item, limits).map_err(|error| error.under_index(index))
            };
            items(list)?.enumerate().map(read).collect()
        })
    }
}
