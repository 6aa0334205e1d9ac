#![doc = include_str!("../README.md")]
#![no_std]
#![warn(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    clippy::indexing_slicing,
    clippy::missing_errors_doc
)]

#[cfg(feature = "alloc")]
extern crate alloc;

mod check;
#[cfg(feature = "serde")]
mod deserialize;
#[cfg(feature = "alloc")]
mod diagnostic;
mod equal_keys;
mod error;
mod float;
mod head;
#[cfg(feature = "serde")]
mod json;
mod limits;
mod position;
mod profile;
mod reader;
#[cfg(feature = "alloc")]
mod repair;
mod rules;
mod sequence;
#[cfg(feature = "serde")]
mod serialize;
#[cfg(feature = "alloc")]
mod tokenizer;
#[cfg(feature = "minicbor")]
mod typed;
#[cfg(feature = "alloc")]
mod value;
mod writer;

pub use check::{check, check_with};
#[cfg(feature = "serde")]
pub use deserialize::{from_slice, from_slice_with};
#[cfg(feature = "alloc")]
pub use diagnostic::{diagnostic, diagnostic_with};
pub use error::{Error, ErrorKind};
pub use head::Type;
#[cfg(feature = "serde")]
pub use json::AsJson;
pub use limits::Limits;
#[cfg(feature = "minicbor")]
pub use minicbor;
pub use profile::{Profile, ProfileError};
pub use reader::{Container, Reader};
#[cfg(feature = "alloc")]
pub use repair::{repair, repair_sequence, repair_with};
pub use sequence::Sequence;
#[cfg(feature = "serde")]
pub use serialize::{to_value, to_value_with, to_vec, to_vec_with};
#[cfg(feature = "alloc")]
pub use tokenizer::{Span, Token, Tokenizer};
#[cfg(feature = "minicbor")]
pub use typed::{decode_minicbor, decode_minicbor_with, encode_minicbor, encode_minicbor_with};
#[cfg(feature = "alloc")]
pub use value::Value;
pub use writer::Writer;
#[cfg(feature = "alloc")]
pub use writer::encode;
