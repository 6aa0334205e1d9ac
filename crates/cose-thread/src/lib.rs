#![doc = include_str!("../README.md")]
//!
//! # Your own documents
//!
//! With the `minicbor` feature, a struct with numbered fields is a document. The crate re-exports
//! minicbor, so you need no dependency on it. Key 0 is the tag: signing adds it, and reading
//! refuses a document of another type.
//!
//! ```rust
//! #[cfg(feature = "minicbor")]
//! fn main() -> Result<(), cose_thread::Error> {
//!     use cose_thread::minicbor::{self, Decode, Encode};
//!     use cose_thread::{Document, DocumentType, Unverified, sig_core::SecretKey, sign_document};
//!
//!     // Only key 11 of a Bid is published. Take the others from your bridge.
//!     #[derive(Debug, PartialEq, Encode, Decode)]
//!     #[cbor(map)]
//!     struct Bid {
//!         #[cbor(n(1), with = "minicbor::bytes")]
//!         bid_id: [u8; 32],
//!         #[n(11)]
//!         insurance_stake_micro: u64,
//!     }
//!
//!     impl Document for Bid {
//!         const TAG: u64 = DocumentType::Bid.tag();
//!     }
//!
//!     let secret = SecretKey::ed25519(&[7; 32]);
//!     let bid = Bid { bid_id: [1; 32], insurance_stake_micro: 250 };
//!     let message = sign_document(&bid, b"eu-1", &secret)?;
//!
//!     let verified = Unverified::parse(&message)?.with_aad(b"eu-1").verify(secret.public_key())?;
//!     assert_eq!(verified.decode::<Bid>()?, bid);
//!     Ok(())
//! }
//! #[cfg(not(feature = "minicbor"))]
//! fn main() {}
//! ```
//!
//! `Unsigned::from_document` does the same without signing. A struct that has anything but its tag
//! at key 0 is refused. `Verified::decode` skips keys that the struct does not know. An `AgentId`
//! can be a field, and is a byte string.
//!
//! # JSON
//!
//! With the `serde` feature, `Verified` serialises as the `content` that `sealwax verify --json`
//! prints: `agent_id` and `payload_hex` in hex, `version` as a pair, and `document`. It is written
//! straight from the message's bytes, whereas `Verified::document` builds a tree.
//!
//! | Payload | `document` |
//! |---|---|
//! | A known tag, and only unsigned keys | `{"type": "offer", …}`. A published field of the right type is under its name, with bytes in hex; any other is under its key number |
//! | Any other map | `{"$map": [[key, value], …]}` |
//! | A signed read | `{"method": "thread.…"}` |
//!
//! Free-form values use `$bytes`, `$map`, `$tag` and `$simple` for what JSON lacks, as
//! `canon_cbor::AsJson` writes them.
//!
//! | Type | Human-readable formats | Binary formats |
//! |---|---|---|
//! | `AgentId` | Hex | A byte string |
//! | `Offer`, `WindDown` and their owned forms | That `document` | The payload, as a byte string |
//! | `OfferType`, `WindDownReason` | The number; the name is read too | The number |
//! | `DocumentType` | The name | The name |
//!
//! `Offer` and `WindDown` borrow their bytes, and hex cannot be borrowed. So read JSON into
//! `OwnedOffer` or `OwnedWindDown`, and take its `view`. The borrowing types read a binary format,
//! or JSON in which all that they would borrow as bytes is empty.
//!
//! Reading applies every rule of the layout, and refuses an unknown or repeated name. `type`,
//! `target_agent_id`, `target_cap_id` and `signature_over_statement` may be left out. A free-form
//! integer must fit an `i64` or a `u64`.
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
pub use diagnose::{Diagnosis, diagnose, diagnose_within, other_profile};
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
