//! JSON that a person wrote, to be signed.

mod cbor;
mod fields;

use canon_json::Document;

pub(crate) use self::cbor::Encoder;
pub use self::cbor::read_cbor;
pub(crate) use self::fields::{Field, Object};
use crate::finding::{Finding, Result};
use crate::options::Limits;

/// Parses JSON text, refusing duplicate names.
pub(crate) fn parse(text: &str, limits: Limits) -> Result<Document<'_>> {
    Document::parse_with(text.as_bytes(), limits.into())
        .map_err(|error| Finding::from(error).on_its_line(text))
}
