//! Messages as people really save and paste them.
//!
//! This undoes how a message was stored or pasted, and never touches the message itself.

mod binary;
mod error;
mod lines;
mod list;
pub(crate) mod members;
mod message;
pub(crate) mod notation;
mod text;

use std::borrow::Cow;

pub(crate) use self::binary::{base64, hex};
pub(crate) use self::error::DecodeError;
pub use self::lines::{Chunk, Lines};
pub use self::message::Message;
pub(crate) use self::notation::{Spelt, spelt};
pub(crate) use self::text::{LINE_ENDS, has_control_bytes, is_control, text};
use crate::finding::Result;

/// How a message was stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// The bytes are the message: CBOR, or header lines and a payload.
    Raw,
    /// JSON text.
    Json,
    /// Hex, with or without separators.
    Hex,
    /// Base64, in either alphabet.
    Base64,
    /// A literal, an array or a dump, as a language or a tool writes bytes.
    Notation,
}

/// UTF-8 or UTF-16 text, without its byte-order mark.
///
/// # Errors
/// `bad-text-encoding`.
pub fn read_text(input: &[u8]) -> Result<Cow<'_, str>> {
    Ok(text(input)?)
}

/// As [`read_text`], for a document, which cannot be blank.
pub(crate) fn read_document(input: &[u8]) -> Result<Cow<'_, str>> {
    match text(input)? {
        text if text.trim().is_empty() => Err(DecodeError::Empty.into()),
        text => Ok(text),
    }
}
