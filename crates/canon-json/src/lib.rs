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

mod check;
#[cfg(feature = "serde")]
mod de;
mod document;
mod error;
mod limits;
mod node;
mod number;
mod order;
mod parse;
#[cfg(feature = "serde")]
mod ser;
mod string;
mod tape;
mod warning;
mod write;

pub use check::{check, check_with};
#[cfg(feature = "serde")]
pub use de::{from_slice, from_slice_with};
pub use document::Document;
pub use error::{Error, ErrorKind};
pub use limits::Limits;
pub use node::{Items, Kind, Member, Members, Node};
pub use number::write_number;
#[cfg(feature = "serde")]
pub use ser::{to_string, to_vec, to_vec_with};
pub use string::write_string;
pub use warning::Warning;
pub use write::{Canonical, canonicalize, canonicalize_with};
