//! The ways to show a report. Each line passes through `escape` on its way out.

mod fields;
mod hex;
mod json;
mod pointer;

use std::io::{self, Write};

use data_encoding::HEXLOWER;

pub(super) use self::json::print as json;
use super::report::{Field, Key, MOST_FIELDS, Part, Report, Value};
use crate::escape;
use crate::failure::Result;
use crate::output::{BAD, CAUTION, Palette};

/// Longer strings are cut short in text, though never in JSON.
const LONGEST_TEXT: usize = 400;
const LONGEST_BYTES: usize = 64;
const LONGEST_KEY: usize = 64;

/// Writes the report as text: a list of fields, or the annotated hex.
pub(super) fn text(report: &Report<'_>, as_hex: bool) -> Result {
    let palette = Palette::stdout();
    let mut out = io::BufWriter::new(io::stdout().lock());
    let (title, size) = (&report.title, count(report.message.bytes.len(), "byte"));
    writeln!(
        out,
        "{title}, {size}: {}",
        palette.paint(CAUTION, "unverified")
    )?;

    for (index, (part, fault)) in report.parts().enumerate() {
        if index > 0 {
            writeln!(out, "\nPreimage, {}:", count(part.bytes.len(), "byte"))?;
        }
        if as_hex {
            hex::write(&mut out, part, fault, palette)?;
        } else {
            fields::write(&mut out, part, fault, palette)?;
        }
    }
    if let Some(width) = report.derived.iter().map(|(name, _)| name.len()).max() {
        writeln!(out, "\nDerived:")?;
        for (name, value) in &report.derived {
            writeln!(
                out,
                "  {:width$}  {}",
                name.replace('_', " "),
                escape::text(value)
            )?;
        }
    }
    if let Some(fault) = &report.fault {
        let within = if fault.in_preimage {
            "in the preimage: "
        } else {
            ""
        };
        let label = palette.paint(BAD, "error:");
        writeln!(
            out,
            "\n{label} {within}{} [{}]",
            escape::text(&fault.message),
            fault.code
        )?;
        if let Some((part, offset)) = report
            .parts()
            .find_map(|(part, offset)| Some((part, offset?)))
        {
            pointer::write(&mut out, part, offset, palette)?;
        }
    }
    Ok(out.flush()?)
}

/// What to call a field: `device id (d)`, `kid (4)`, `[2]`, or its key.
fn label(field: &Field) -> String {
    let key = match &field.key {
        Key::None => String::new(),
        Key::Index(index) => format!("[{index}]"),
        Key::Integer(number) => number.to_string(),
        // Quoted unless it is a plain word, so that no key can pass for a number or for one of our labels.
        Key::Text(text) if is_word(text) => text.clone(),
        Key::Text(text) => quoted(text, LONGEST_KEY),
        Key::Other(notation) => format!("key {}", shortened(notation, LONGEST_KEY)),
    };
    let label = match (field.title, field.name) {
        (Some(title), Some(name)) => format!("{title} ({name})"),
        (None, Some(name)) if key.is_empty() => name.to_owned(),
        (None, Some(name)) => format!("{name} ({key})"),
        (_, None) => key,
    };
    escape::text(&label).into_owned()
}

fn is_word(text: &str) -> bool {
    text.len() <= LONGEST_KEY
        && text.starts_with(|first: char| first.is_ascii_alphabetic())
        && text
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
}

/// A field's own value, without what is inside it.
fn value(field: &Field) -> String {
    let inside = field.fields.len();
    let text = match &field.value {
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
        Value::Array if field.is_cut => "array, unfinished".into(),
        Value::Map if field.is_cut => "map, unfinished".into(),
        Value::Array => format!("array of {inside}"),
        Value::Map => format!("map of {inside}"),
        Value::Tag(number) => format!("tag {number}"),
        Value::Chunks => format!("string in {}", count(inside, "chunk")),
        Value::Missing => "no value could be read".into(),
    };
    escape::text(&text).into_owned()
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

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Says how much was left after reading stopped, if anything was.
fn unread(part: &Part<'_>) -> Option<String> {
    let left = part.bytes.len() - part.end;
    let limit = match total(&part.fields) >= MOST_FIELDS / 2 {
        true => format!(" (at most {MOST_FIELDS} fields are shown, keys included)"),
        false => String::new(),
    };
    (left > 0).then(|| {
        format!(
            "{} not read, from byte {}{limit}",
            count(left, "byte"),
            part.end
        )
    })
}

fn total(fields: &[Field]) -> usize {
    fields.iter().map(|field| 1 + total(&field.fields)).sum()
}
