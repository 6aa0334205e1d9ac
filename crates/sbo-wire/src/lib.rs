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
