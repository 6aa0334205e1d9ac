//! What a field is called, and what its value looks like. Both are escaped.

use data_encoding::HEXLOWER;
use sealwax_core::{Field, FieldKey, Part, Value};

use crate::escape;

/// Longer strings are cut short in text, though never in JSON.
const LONGEST_TEXT: usize = 400;
const LONGEST_BYTES: usize = 64;
const LONGEST_KEY: usize = 64;

/// What to call a field: `device id (d)`, `kid (4)`, `[2]`, or its key.
pub(super) fn label(field: &Field) -> String {
    let key = match field.key() {
        FieldKey::Index(index) => format!("[{index}]"),
        FieldKey::Integer(number) => number.to_string(),
        // Quoted unless it is a plain word, so that no key can pass for a number or for one of our labels.
        FieldKey::Text(text) if is_word(text) => text.clone(),
        FieldKey::Text(text) => quoted(text, LONGEST_KEY),
        FieldKey::Other(notation) => format!("key {}", shortened(notation, LONGEST_KEY)),
        _ => String::new(),
    };
    let label = match (field.title(), field.name()) {
        (Some(title), Some(name)) => format!("{title} ({name})"),
        (None, Some(name)) if key.is_empty() => name.to_owned(),
        (None, Some(name)) => format!("{name} ({key})"),
        (_, None) => key,
    };
    escape::text(label).to_string()
}

fn is_word(text: &str) -> bool {
    text.len() <= LONGEST_KEY
        && text.starts_with(|first: char| first.is_ascii_alphabetic())
        && text
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
}

/// A field's own value, without what is inside it.
pub(super) fn value(field: &Field) -> String {
    let inside = field.fields().len();
    let text = match field.value() {
        Value::Integer(number) => number.to_string(),
        // White space at either end would not show.
        Value::Line(text) if text.is_empty() || text.trim() != text => quoted(text, LONGEST_TEXT),
        Value::Number(text) | Value::Line(text) => shortened(text, LONGEST_TEXT),
        Value::Text(text) => quoted(text, LONGEST_TEXT),
        Value::Bytes(bytes) if inside > 0 => format!("{} of CBOR", count(bytes.len(), "byte")),
        Value::Bytes(bytes) if bytes.len() > LONGEST_BYTES => {
            format!(
                "h'{}'... {} bytes in all",
                HEXLOWER.encode(&bytes[..LONGEST_BYTES]),
                bytes.len()
            )
        }
        Value::Bytes(bytes) => format!("h'{}'", HEXLOWER.encode(bytes)),
        Value::Bool(truth) => truth.to_string(),
        Value::Null => "null".into(),
        Value::Simple(23) => "undefined".into(),
        Value::Simple(number) => format!("simple({number})"),
        Value::Array if field.is_cut() => "array, unfinished".into(),
        Value::Map if field.is_cut() => "map, unfinished".into(),
        Value::Array => format!("array of {inside}"),
        Value::Map => format!("map of {inside}"),
        Value::Tag(number) => format!("tag {number}"),
        Value::Chunks => format!("string in {}", count(inside, "chunk")),
        _ => "no value could be read".into(),
    };
    escape::text(text).to_string()
}

fn quoted(text: &str, longest: usize) -> String {
    match text.char_indices().nth(longest) {
        Some((end, _)) => format!("{:?}... {} bytes in all", &text[..end], text.len()),
        None => format!("{text:?}"),
    }
}

fn shortened(text: &str, longest: usize) -> String {
    match text.char_indices().nth(longest) {
        Some((end, _)) => format!("{}... {} bytes in all", &text[..end], text.len()),
        None => text.to_owned(),
    }
}

pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Says how much was left after reading stopped, if anything was.
pub(super) fn unread(part: &Part<'_>) -> Option<String> {
    let left = part.bytes().len() - part.end();
    let limit = match total(part.fields()) >= Part::MOST_FIELDS / 2 {
        true => format!(
            " (at most {} fields are shown, keys included)",
            Part::MOST_FIELDS
        ),
        false => String::new(),
    };
    (left > 0).then(|| {
        format!(
            "{} not read, from byte {}{limit}",
            count(left, "byte"),
            part.end()
        )
    })
}

fn total(fields: &[Field]) -> usize {
    fields.iter().map(|field| 1 + total(field.fields())).sum()
}
