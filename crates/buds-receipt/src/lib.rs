#![doc = include_str!("../README.md")]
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
