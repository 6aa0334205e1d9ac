#![doc = include_str!("../README.md")]
//!
//! # serde and CIDs
//!
//! With the `serde` feature, types have the names and values of the JSON header. A `Verified` or
//! `OwnedVerified` is serialised, and never deserialised.
//!
//! | Type | Form | Reading refuses |
//! |---|---|---|
//! | `Receipt` | The signed form. In a binary format, only `signature` and `rawCBOR`, as byte strings | All that `Receipt::from_json` does, under the default limits. The result is unverified |
//! | `Cid` | Its text, or in a binary format its 36 bytes | Any other spelling |
//! | `Payload` | A map of `receiptType` and `payload` | Other members, and types outside the registry |
//! | `Session`, `Blob` and the like | A map with the wire's keys, less those that are absent | Unknown, repeated and missing keys. Ranges are checked at signing |
//!
//! The feature turns on serde_json's `float_roundtrip`, without which a double could be read one
//! bit away from the signed one.
//!
//! With `cid`, a `Cid` converts to and from the `cid` crate's. With `multibase`, a CID in another
//! base is refused as always, and the error gives its right spelling.
//!
//! # Memory
//!
//! Reading a header, verifying, writing JSON, signing and the audit build no tree of values. Only
//! `Verified::payload` and `Verified::payload_value` do, at 32 bytes or more for each item.
//! JSON must be under 4 GiB. Reading it takes an index of 12 bytes for each name and value, and 40
//! bytes for each member of an object while that is read.
//! Serialising a `Verified` to a writer allocates nothing that grows with the receipt, while
//! `content_json`, `to_json` and the `payload_json` column hold the whole text, which can be six
//! times its CBOR.
#![no_std]
#![warn(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    clippy::indexing_slicing,
    clippy::missing_errors_doc
)]

extern crate alloc;
#[cfg(feature = "sqlite")]
extern crate std;

mod chain;
mod cid;
#[cfg(feature = "json")]
mod claim;
mod diagnose;
mod dialect;
mod did;
mod error;
#[cfg(feature = "json")]
mod json;
mod owned;
mod parse;
pub mod payload;
mod receipt;
mod schema;
mod search;
#[cfg(feature = "serde")]
mod serde;
mod sign;
#[cfg(feature = "sqlite")]
mod store;
mod units;
mod validate;
mod verify;
mod warning;

pub use canon_cbor::{self, Limits};
pub use chain::{History, Placement, Version};
pub use cid::Cid;
pub use diagnose::{Diagnosis, diagnose, diagnose_within};
#[cfg(feature = "json")]
pub use diagnose::{diagnose_json, diagnose_json_within};
pub use dialect::Dialect;
pub use error::{Error, ErrorKind};
#[cfg(feature = "json")]
pub use json::JsonReader;
pub use owned::OwnedVerified;
pub use parse::Unverified;
pub use payload::Payload;
pub use receipt::Receipt;
pub use sig_core;
pub use sign::Unsigned;
#[cfg(feature = "sqlite")]
pub use store::{DeviceKey, Record, Row, Store, StoreError, Stored};
pub use verify::Verified;
pub use warning::Warning;
