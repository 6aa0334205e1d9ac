//! Bytes as languages and databases print them.

use serde::de::IgnoredAny;
use zeroize::Zeroizing;

use super::{Reading, refuse, spelt};
use crate::identity::starts_with_header;
use crate::input::LINE_ENDS;
use crate::input::binary::{base64, hex};
use crate::input::error::DecodeError;
use crate::options::Limits;

const CUT_LITERAL: &str = "the literal has no closing quote, or has a line break or a bare quote inside; copy it whole, on one line";

fn inside<'a>(text: &'a str, opening: &str, closing: &str) -> Option<&'a str> {
    text.strip_prefix(opening)?.strip_suffix(closing)
}

/// The quote that `text` opens with, and what is between it and its twin at the end.
fn unquoted(text: &str) -> Option<(u8, Option<&str>)> {
    let quote = ["'", "\""]
        .into_iter()
        .find(|quote| text.starts_with(quote))?;
    Some((quote.as_bytes()[0], inside(text, quote, quote)))
}

/// Python's `b'…'` and `bytearray(b'…')`, and Rust's `b"…"`.
pub(super) fn bytes(text: &str, _: Limits) -> Reading {
    let text = inside(text, "bytearray(", ")").unwrap_or(text);
    match unquoted(text.strip_prefix('b')?)? {
        (quote, Some(body)) if body.is_ascii() => Some(unescaped(body, quote, true)),
        (_, Some(_)) => refuse(
            "the bytes literal has a character that is not ASCII, so it was altered; copy it again",
        ),
        (_, None) => refuse(CUT_LITERAL),
    }
}

/// Undoes the escapes that Python, Rust and JavaScript agree on. In a string, `\x80` and up are
/// characters and not bytes.
fn unescaped(body: &str, quote: u8, is_bytes: bool) -> Result<Vec<u8>, DecodeError> {
    let unknown = DecodeError::Notation(
        "the literal has an escape that spells no one byte; print the bytes as hex",
    );
    let (mut bytes, mut rest) = (
        Zeroizing::new(Vec::with_capacity(body.len())),
        body.as_bytes(),
    );
    while let Some(&first) = rest.first() {
        let (byte, length) = match *rest {
            [b'\\', b'x', high, low, ..] => {
                let [high, low] = [high, low].map(|digit| char::from(digit).to_digit(16));
                let byte = high
                    .zip(low)
                    .and_then(|(high, low)| u8::try_from(high * 16 + low).ok());
                (
                    byte.filter(|byte| is_bytes || byte.is_ascii())
                        .ok_or(unknown.clone())?,
                    4,
                )
            }
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b'r', ..] => (b'\r', 2),
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', same @ (b'\\' | b'\'' | b'"'), ..] => (same, 2),
            // Before a digit, Python would read it as octal and Rust would not.
            [b'\\', b'0', b'0'..=b'7', ..] => return Err(unknown),
            [b'\\', b'0', ..] => (0, 2),
            [b'\\', ..] => return Err(unknown),
            _ if first == quote || first.is_ascii_control() => {
                return Err(DecodeError::Notation(CUT_LITERAL));
            }
            _ => (first, 1),
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
    Ok(std::mem::take(&mut *bytes))
}

/// SQL's `X'…'`, the `h'…'` and `b64'…'` of CBOR's diagnostic notation, and Python's `bytes.fromhex`.
pub(super) fn encoded(text: &str, _: Limits) -> Reading {
    let digits = |opening, closing| {
        inside(text, opening, closing).filter(|body| !body.contains(['\'', '"']))
    };
    let in_hex = [
        ("X'", "'"),
        ("x'", "'"),
        ("h'", "'"),
        ("bytes.fromhex('", "')"),
        ("bytes.fromhex(\"", "\")"),
    ];
    let found = in_hex
        .into_iter()
        .find_map(|(opening, closing)| digits(opening, closing));
    found.map(hex).or_else(|| digits("b64'", "'").map(base64))
}

/// Postgres's `\xd284…`, perhaps in quotes, and C's `"\xd2\x84…"`.
pub(super) fn escaped_hex(text: &str, _: Limits) -> Reading {
    let text = text.strip_suffix("::bytea").unwrap_or(text);
    let text = unquoted(text).and_then(|(_, body)| body).unwrap_or(text);
    let digits = text.strip_prefix(r"\\x").or(text.strip_prefix(r"\x"))?;
    if !digits.contains('\\') {
        return Some(hex(digits));
    }
    let mut pairs = Zeroizing::new(String::with_capacity(digits.len()));
    for pair in digits.split(r"\x") {
        if pair.len() != 2 {
            return refuse(
                "the string mixes \\x escapes with other text, so its bytes depend on the language; print them as hex",
            );
        }
        pairs.push_str(pair);
    }
    Some(hex(&pairs))
}

/// `<Buffer d2 84 …>`, as Node logs one.
pub(super) fn node_buffer(text: &str, _: Limits) -> Reading {
    match text.strip_prefix("<Buffer")?.strip_suffix('>') {
        Some(digits) if !digits.contains("...") => Some(hex(digits)),
        _ => refuse(
            "Node cut the Buffer short when it logged it; log `buffer.toString('hex')` instead",
        ),
    }
}

/// A string that holds JSON, an SBO message, or bytes in any other notation.
pub(super) fn quoted(text: &str, limits: Limits) -> Reading {
    let (quote, Some(body)) = unquoted(text)? else {
        return refuse(CUT_LITERAL);
    };
    let inner = match canon_json::Document::parse(text.as_bytes()) {
        Ok(document) => document.root().as_str()?.into_owned(),
        // CSV and SQL double a quote, and have no other escape.
        Err(_) if body.contains("\"\"") && quote == b'"' => body.replace("\"\"", "\""),
        // A shell's single quotes leave the escapes of JSON as they are.
        Err(_) if body.starts_with('{') && body.contains("\\\"") && !body.contains(r"\\") => {
            body.into()
        }
        Err(_) => match unescaped(body, quote, false) {
            Ok(bytes) => String::from_utf8(bytes).ok()?,
            Err(error) => return Some(Err(error)),
        },
    };
    let inner = Zeroizing::new(inner);
    let as_it_is = || inner.as_bytes().to_vec();
    if starts_with_header(inner.as_bytes()) {
        return Some(Ok(as_it_is()));
    }
    Some(spelt(&inner, limits).map(|spelt| spelt.map_or_else(as_it_is, |it| it.bytes)))
}

/// Whether `text` is JSON in single quotes that a shell and Python read as different documents.
pub(super) fn has_two_readings(text: &str) -> bool {
    let Some((b'\'', Some(in_shell))) = unquoted(text) else {
        return false;
    };
    let is_json = |text: &[u8]| serde_json::from_slice::<IgnoredAny>(text).is_ok();
    unescaped(in_shell, b'\'', false).is_ok_and(|in_python| {
        in_python != in_shell.as_bytes() && is_json(&in_python) && is_json(in_shell.as_bytes())
    })
}

/// Hex with a `#` comment on any line, as CBOR tools annotate it.
pub(super) fn commented_hex(text: &str, _: Limits) -> Reading {
    if text.starts_with(['{', '[']) || !text.contains('#') {
        return None;
    }
    let mut digits = Zeroizing::new(String::with_capacity(text.len() + 1));
    for line in text.split(LINE_ENDS) {
        // A space, so that half a byte before a comment is not joined to the next line.
        digits.extend([line.split('#').next().unwrap_or_default(), " "]);
    }
    hex(&digits).ok().map(Ok)
}
