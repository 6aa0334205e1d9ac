//! Parsing JSON, with this crate's codes and offsets for what is refused.

use alloc::string::ToString;

use canon_json::{Document, ErrorKind as Fault};

use crate::Limits;
use crate::error::{Error, ErrorKind};

pub(super) fn parse(input: &[u8], limits: Limits) -> Result<Document<'_>, Error> {
    let limits = canon_json::Limits::new().with_max_depth(limits.max_depth());
    Document::parse_for_reading(input, limits).map_err(|error| refusal(input, 0, &error))
}

/// `error` is from the part of `input` that begins at `start`.
///
/// The offsets of `json-syntax` were released as serde_json gave them, which for a fault within a
/// string or a number is not where `canon_json` puts it.
fn refusal(input: &[u8], start: usize, error: &canon_json::Error) -> Error {
    let at = start + error.offset().unwrap_or_default();
    let offset = match error.kind() {
        Fault::DuplicateName { name, .. } => {
            return Error::from(ErrorKind::JsonDuplicateName { name: name.clone() }).at(at);
        }
        &Fault::TooDeep { limit, .. } => {
            return Error::from(ErrorKind::JsonTooDeep { limit }).at(at);
        }
        Fault::LoneSurrogate { .. } => {
            let quote = opening_quote(input, at);
            if let Some(other) = fault_besides_surrogates(input, quote) {
                return refusal(input, quote, &other);
            }
            quote
        }
        Fault::InvalidEscape { found, .. } if found.starts_with(r"\u") => input.len().min(at + 5),
        Fault::InvalidEscape { .. } => at + 1,
        Fault::ControlCharacter { .. }
        | Fault::Truncated {
            wanted: "a digit", ..
        } => at - 1,
        _ => at,
    };
    let reason = error.kind().to_string();
    Error::from(ErrorKind::JsonSyntax { reason }).at(offset)
}

/// Where the string that is well formed up to `inside` begins.
fn opening_quote(input: &[u8], inside: usize) -> usize {
    let mut pairs = input.get(..inside).unwrap_or_default().array_windows();
    let before = pairs.rposition(|&[before, byte]| before != b'\\' && byte == b'"');
    before.map_or(0, |before| before + 1)
}

/// What else is wrong with the string at `quote`. That is reported before a lone surrogate.
fn fault_besides_surrogates(input: &[u8], quote: usize) -> Option<canon_json::Error> {
    let string = str::from_utf8(input.get(quote..)?).ok()?;
    let harmless = string.replace(r"\ud", r"\u0").replace(r"\uD", r"\u0");
    let error = Document::parse(harmless.as_bytes()).err()?;
    (!matches!(error.kind(), Fault::TrailingBytes { .. })).then_some(error)
}
