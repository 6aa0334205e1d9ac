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

mod agent_id;
mod diagnose;
mod document;
mod error;
#[cfg(feature = "serde")]
mod forms;
mod header;
pub mod ledger;
mod owned;
mod parse;
mod payload;
mod profile;
mod sig_structure;
mod sign;
mod verify;
mod warning;

pub use agent_id::AgentId;
#[cfg(feature = "minicbor")]
pub use canon_cbor::minicbor;
pub use canon_cbor::{self, Limits};
pub use diagnose::{Diagnosis, diagnose, diagnose_within};
#[cfg(feature = "minicbor")]
pub use document::{Document, sign_document};
pub use document::{
    DocumentType, Field, Offer, OfferType, OwnedOffer, OwnedWindDown, WindDown, WindDownReason,
};
pub use error::{Error, ErrorKind};
pub use owned::OwnedVerified;
pub use parse::Unverified;
pub use sig_core;
pub use sign::Unsigned;
pub use verify::Verified;
pub use warning::Warning;
