//! One row of `ucr_headers`, and whether its columns agree with its preimage.

use std::string::{String, ToString};
use std::vec;
use std::vec::Vec;

use rusqlite::types::ValueRef;
use sig_core::Signature;

use crate::claim::Claim;
use crate::error::{Error, ErrorKind};
use crate::parse::{Envelope, SELF};
use crate::{Cid, Receipt, json};

/// By name, since the app and its documentation order the columns differently.
pub(super) const SELECT: &str = "
    SELECT rowid, raw_cbor, signature, payload_json,
           cid, did, device_id, parent_cid, root_cid, receipt_type
    FROM ucr_headers ORDER BY rowid";

/// The last columns of [`SELECT`], which repeat what the preimage says.
const COPIES: [(&str, Claim); 6] = [
    ("cid", Claim::Cid),
    ("did", Claim::Did),
    ("device_id", Claim::DeviceId),
    ("parent_cid", Claim::Parent),
    ("root_cid", Claim::Root),
    ("receipt_type", Claim::ReceiptType),
];

/// A row as it is stored. Nothing in it is trusted.
#[derive(Clone, Debug)]
pub struct Row {
    number: i64,
    raw_cbor: Result<Vec<u8>, Error>,
    signature: Result<Signature, Error>,
    payload_json: Result<String, Error>,
    copies: Vec<Result<Option<String>, Error>>,
}

impl Row {
    /// SQLite lets any column hold any type, so a wrong one is a finding and not a failure.
    pub(super) fn read(row: &rusqlite::Row<'_>) -> rusqlite::Result<Self> {
        let optional_text = |value| match value {
            ValueRef::Null => Ok(None),
            _ => text(value).map(Some),
        };
        Ok(Self {
            number: row.get(0)?,
            raw_cbor: match row.get_ref(1)? {
                ValueRef::Blob(bytes) => Ok(bytes.to_vec()),
                other => Err(wrong_type(other, "a blob").under("raw_cbor")),
            },
            signature: text(row.get_ref(2)?)
                .and_then(|text| json::read_signature(&text))
                .map_err(|error| error.under("signature")),
            payload_json: text(row.get_ref(3)?),
            copies: (4..4 + COPIES.len())
                .map(|column| row.get_ref(column).map(optional_text))
                .collect::<Result<_, _>>()?,
        })
    }

    /// SQLite's `rowid`.
    pub fn number(&self) -> i64 {
        self.number
    }

    /// The receipt in `raw_cbor` and `signature`. No other column has a part in verification.
    ///
    /// # Errors
    /// When either column cannot be read.
    pub fn receipt(&self) -> Result<Receipt, Error> {
        let signature = self.signature.clone()?;
        Ok(Receipt::new(self.preimage()?.to_vec(), &signature))
    }

    /// Every column that disagrees with `raw_cbor`, named by the error's path. It takes no key,
    /// so it does not say who signed: verify [`receipt`](Self::receipt) for that.
    pub fn audit(&self) -> Vec<Error> {
        let parsed = self.preimage().and_then(|preimage| {
            Envelope::parse(preimage, super::ANY_STORED).map_err(|error| error.under("raw_cbor"))
        });
        let envelope = match parsed {
            Ok(envelope) => envelope,
            Err(error) => return vec![error],
        };
        let cid = Cid::of_preimage(envelope.preimage);
        let copies = COPIES
            .iter()
            .zip(&self.copies)
            .map(|((name, claim), copy)| {
                let checked = copy
                    .clone()
                    .and_then(|copy| match (claim, copy.as_deref()) {
                        // The app stores a received first version with this in place of its own CID.
                        (Claim::Root, Some(SELF)) => {
                            claim.check(Some(&cid.to_string()), &envelope, cid)
                        }
                        (_, copy) => claim.check(copy, &envelope, cid),
                    });
                checked.map_err(|error| error.under(name))
            });
        let payload = self.payload_json.as_ref().map_err(Error::clone);
        let payload = payload.and_then(|text| json::check_payload_column(text, &envelope));
        let payload = payload.map_err(|error| error.under("payload_json"));
        let results = copies.chain([self.signature.clone().map(drop), payload]);
        results.filter_map(Result::err).collect()
    }

    fn preimage(&self) -> Result<&[u8], Error> {
        self.raw_cbor.as_deref().map_err(Error::clone)
    }
}

fn text(value: ValueRef<'_>) -> Result<String, Error> {
    let text = value
        .as_str()
        .map_err(|_| wrong_type(value, "UTF-8 text"))?;
    Ok(text.into())
}

fn wrong_type(value: ValueRef<'_>, wanted: &'static str) -> Error {
    let found = match value {
        ValueRef::Null => "null",
        ValueRef::Integer(_) | ValueRef::Real(_) => "a number",
        ValueRef::Text(_) => "text",
        ValueRef::Blob(_) => "a blob",
    };
    ErrorKind::WrongType { found, wanted }.into()
}
