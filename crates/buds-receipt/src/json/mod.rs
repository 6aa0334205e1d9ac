//! Receipts as JSON: the signed header, and the unsigned receipt that a signer starts from.

mod agree;
mod encode;
mod header;
mod read;
mod relay;
mod syntax;
mod unsigned;
mod write;

pub use self::unsigned::JsonReader;
#[cfg(feature = "serde")]
pub(crate) use self::write::write_header;
#[cfg(feature = "sqlite")]
pub(crate) use self::{agree::check_payload_column, header::read_signature, write::payload_column};
use crate::claim::Claim;

/// The header's text members that repeat what the preimage says, in the order they are written.
const COPIES: [(&str, Claim); 7] = [
    ("cid", Claim::Cid),
    ("did", Claim::Did),
    ("deviceId", Claim::DeviceId),
    ("jar_id", Claim::JarId),
    ("parentCID", Claim::Parent),
    ("rootCID", Claim::Root),
    ("receiptType", Claim::ReceiptType),
];
