#![doc = include_str!("../README.md")]
//!
//! # serde
//!
//! | Type | Form |
//! |---|---|
//! | `Headers`, `Verified`, `OwnedVerified`, `Streamed` | A map from each header's name to its text, without the payload. Never deserialised |
//! | `Id`, `Path`, `Identity` | The text. They borrow it, so from a reader, or from JSON that escapes `/`, read a `String` and `parse` it |
//! | `Action`, `ObjectType`, `Encoding`, `HashAlgorithm`, `Header`, `Dialect` | The word on the wire |
//! | `Relation` | A map of `rel` and `ref` |
//! | `ContentHash` | The text, or in a binary format the 34 bytes of its multihash |
//!
//! # Batches and streams
//!
//! `verify_batch` is all or nothing. `Batch`, `BatchStream` and `BatchReader` give a verdict for
//! each message, and end at the first that cannot be parsed.
//!
//! A stream holds one header block, of at most 1 MiB by default, and none of the payload. It hands
//! out payload only under a good signature, and marks it unverified until the hash is checked.
//! Signing a stream reads the payload twice, because the hash comes before it.
//!
//! A stream borrows its `Trust` if made with `new`, and owns it if made with `owning`.
//! `claimed_headers` on a stream, and `peek_claimed_headers` on a `BatchReader`, show the headers
//! before the payload. They are unverified, and are shown even for a message that will be refused.
//!
//! A `Trust` keeps each key after its first 1,024 in 34 bytes.
//!
//! ```rust
//! use sbo_wire::{Error, MessageStream, Streamed, Trust};
//!
//! fn receive(trust: Trust, pieces: &[&[u8]], aside: &mut Vec<u8>) -> Result<Option<Streamed>, Error> {
//!     let mut stream = MessageStream::owning(trust);
//!     for piece in pieces {
//!         let payload = stream.push(piece)?;
//!         if stream.claimed_headers().is_some_and(|claimed| claimed.path().as_str() != "/art/") {
//!             return Ok(None);
//!         }
//!         aside.extend(payload);
//!     }
//!     stream.finish().map(Some)
//! }
//! ```
#![no_std]
#![warn(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    clippy::indexing_slicing,
    clippy::missing_errors_doc
)]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod batch;
mod content;
mod diagnose;
mod draft;
#[cfg(any(feature = "keyring", feature = "proof"))]
mod entries;
mod error;
mod head;
mod header;
mod headers;
#[cfg(feature = "std")]
mod io;
#[cfg(feature = "keyring")]
mod keyring;
mod limits;
mod lines;
mod names;
mod node;
mod object_hash;
mod parse;
#[cfg(feature = "proof")]
pub mod proof;
mod related;
#[cfg(feature = "serde")]
mod serde;
mod sign;
mod signed;
mod stream;
mod trust;
mod value;
mod verify;
mod warning;

pub use batch::{Batch, verify_batch};
pub use content::{Content, ContentHash, PayloadHasher};
pub use diagnose::{Diagnosis, diagnose, diagnose_within};
pub use draft::Draft;
pub use error::{Error, ErrorKind};
pub use header::{Action, Dialect, Encoding, HashAlgorithm, Header, ObjectType};
pub use headers::Headers;
#[cfg(feature = "std")]
pub use io::{BatchReader, sign_reader, verify_reader};
#[cfg(feature = "keyring")]
pub use keyring::read_keyring;
pub use limits::Limits;
pub use names::{Id, Identity, Path};
pub use object_hash::{ObjectHash, ObjectHasher};
pub use parse::Unverified;
pub use related::Relation;
pub use sig_core;
pub use sign::Unsigned;
pub use stream::{BatchStream, Event, MessageStream};
pub use trust::Trust;
pub use verify::{OwnedVerified, Streamed, Verified};
pub use warning::Warning;
