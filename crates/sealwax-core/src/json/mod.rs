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
    Document::parse_with(text.as_bytes(), limits.into()).map_err(|error| {
        let finding = match error
            .offset()
            .and_then(|at| Some((at, non_finite_at(text, at)?)))
        {
            Some((at, word)) => {
                let message = format!(
                    "found {word}, which is no JSON number (at byte {at}); give a finite one"
                );
                Finding::new(error.code(), message).at(error.path(), Some(at))
            }
            None => Finding::from(error),
        };
        finding.on_its_line(text)
    })
}

/// The word around byte `at`, if it is how a language prints NaN or an infinity.
fn non_finite_at(text: &str, at: usize) -> Option<&str> {
    let is_letter = |it: char| it.is_ascii_alphabetic();
    let (before, after) = text.split_at_checked(at)?;
    let start = before.trim_end_matches(is_letter).len();
    let word = &text[start..text.len() - after.trim_start_matches(is_letter).len()];
    let is_value = text[..start].trim_end().ends_with([':', ',', '[', '-']);
    let is_known = ["nan", "inf", "infinity"]
        .iter()
        .any(|it| it.eq_ignore_ascii_case(word));
    (is_value && is_known).then_some(word)
}
