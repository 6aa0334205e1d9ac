//! Strings: finding their end, reading escapes, and writing the escapes of RFC 8785 section 3.2.2.2.

use alloc::string::String;
use alloc::vec::Vec;

use crate::error::{Error, ErrorKind};
use crate::tape::{Form, ONES, word_at, zero_bytes};

/// Appends `value` to `out` as a canonical JSON string, quotes included.
///
/// ```
/// let mut out = Vec::new();
/// canon_json::write_string("é\n", &mut out);
/// assert_eq!(out, r#""é\n""#.as_bytes());
/// ```
pub fn write_string(value: &str, out: &mut Vec<u8>) {
    out.reserve(value.len() + 2);
    out.push(b'"');
    let mut rest = value.as_bytes();
    while let Some((plain, [special, after @ ..])) = rest.split_at_checked(plain_end(rest, 0)) {
        out.extend_from_slice(plain);
        write_char(char::from(*special), out);
        rest = after;
    }
    out.extend_from_slice(rest);
    out.push(b'"');
}

/// The offset of the first quote, backslash or control character from `at`, or the end.
#[inline]
fn plain_end(bytes: &[u8], mut at: usize) -> usize {
    let long = at + 16;
    loop {
        if at == long {
            at = skip_plain_blocks(bytes, at);
        }
        let word = word_at(bytes, at);
        // Flipping bit 1 turns a quote into 0x20 and keeps controls below it. A subtraction sets
        // the top bit of a byte that is too small; its borrow can disturb only later bytes.
        let quote_or_control = (word ^ (ONES * 2)).wrapping_sub(ONES * 0x21);
        let backslash = (word ^ (ONES * 0x5c)).wrapping_sub(ONES);
        let found = (quote_or_control | backslash) & !word & (ONES * 0x80);
        if found != 0 {
            return at + zero_bytes(found);
        }
        at += 8;
    }
}

/// Skips whole blocks of plain text. Without an early exit inside a block, the test is vectorised.
#[inline(never)]
fn skip_plain_blocks(bytes: &[u8], at: usize) -> usize {
    const BLOCK: usize = 32;
    let special = |byte: &u8| u8::from(byte ^ 2 <= 0x20) | u8::from(*byte == b'\\');
    let (blocks, _) = bytes.get(at..).unwrap_or_default().as_chunks::<BLOCK>();
    let is_plain =
        |block: &&[u8; BLOCK]| block.iter().fold(0, |any, byte| any | special(byte)) == 0;
    at + BLOCK * blocks.iter().take_while(is_plain).count()
}

/// Validates the string whose opening quote is at `start`, and gives the offset after it.
#[inline]
pub(crate) fn scan(text: &str, start: usize) -> Result<(usize, Form), Error> {
    let at = plain_end(text.as_bytes(), start + 1);
    match text.as_bytes().get(at) {
        Some(b'"') => Ok((at + 1, Form::Plain)),
        _ => scan_escapes(text, at),
    }
}

fn scan_escapes(text: &str, mut at: usize) -> Result<(usize, Form), Error> {
    let bytes = text.as_bytes();
    let mut form = Form::Escaped;
    loop {
        match bytes.get(at..).unwrap_or_default() {
            [b'"', ..] => return Ok((at + 1, form)),
            [b'\\', b'"' | b'\\' | b'b' | b'f' | b'n' | b'r' | b't', ..] => at += 2,
            rest @ [b'\\', ..] => {
                let (_, len) = read_escape(rest).ok_or_else(|| escape_error(text, at))?;
                form = Form::Rewritten;
                at += len;
            }
            [control, ..] => {
                let found = char::from(*control);
                return Err(Error::at(at, ErrorKind::ControlCharacter { found }));
            }
            [] => {
                return Err(Error::at(
                    at,
                    ErrorKind::Truncated {
                        wanted: "a closing quote",
                    },
                ));
            }
        }
        // Escapes come either in runs, or far apart in long text.
        if bytes.get(at) != Some(&b'\\') {
            at = plain_end(bytes, skip_plain_blocks(bytes, at));
        }
    }
}

/// The character that the escape at the start of `bytes` stands for, and the escape's length.
#[inline]
fn read_escape(bytes: &[u8]) -> Option<(char, usize)> {
    let short = match bytes.get(1)? {
        b'"' => '"',
        b'\\' => '\\',
        b'/' => '/',
        b'b' => '\u{8}',
        b'f' => '\u{c}',
        b'n' => '\n',
        b'r' => '\r',
        b't' => '\t',
        _ => {
            let first = code_unit(bytes)?;
            if let Some(single) = char::from_u32(first.into()) {
                return Some((single, 6));
            }
            let second = code_unit(bytes.get(6..)?)?;
            return Some((char::decode_utf16([first, second]).next()?.ok()?, 12));
        }
    };
    Some((short, 2))
}

/// The value of the `\uXXXX` at the start of `bytes`.
#[inline]
fn code_unit(bytes: &[u8]) -> Option<u16> {
    let [b'\\', b'u', digits @ ..] = bytes.first_chunk::<6>()? else {
        return None;
    };
    // No branch for each digit: whether the next is a letter cannot be predicted.
    let (unit, valid) = digits.iter().fold((0, true), |(unit, valid), digit| {
        let value = (digit & 15) + 9 * (digit >> 6);
        (
            unit << 4 | u16::from(value),
            valid & digit.is_ascii_hexdigit(),
        )
    });
    valid.then_some(unit)
}

#[cold]
fn escape_error(text: &str, at: usize) -> Error {
    let rest = text.get(at..).unwrap_or_default();
    let cut_short = |tail: &[u8]| match tail {
        [] | [b'\\'] => true,
        [b'\\', b'u', digits @ ..] => digits.len() < 4 && digits.iter().all(u8::is_ascii_hexdigit),
        _ => false,
    };
    let unit = code_unit(rest.as_bytes());
    let unread = match unit {
        Some(0xd800..0xdc00) => rest.get(6..).unwrap_or_default(),
        _ => rest,
    };
    if cut_short(unread.as_bytes()) {
        return Error::at(
            text.len(),
            ErrorKind::Truncated {
                wanted: "the rest of an escape",
            },
        );
    }
    let shown = if rest.starts_with("\\u") { 6 } else { 2 };
    let kind = match unit {
        Some(found) => ErrorKind::LoneSurrogate { found },
        None => ErrorKind::InvalidEscape {
            found: rest.chars().take(shown).collect(),
        },
    };
    Error::at(at, kind)
}

/// Cuts the inside of a valid string at its first escape: the text before, the character, and the
/// text after.
#[inline]
pub(crate) fn split_escape(quoted: &str) -> Option<(&str, char, &str)> {
    let (plain, rest) = quoted.split_at_checked(plain_end(quoted.as_bytes(), 0))?;
    let (escaped, len) = read_escape(rest.as_bytes())?;
    Some((plain, escaped, rest.get(len..)?))
}

/// The characters that the inside of a valid string stands for. It reads no further than asked.
#[inline]
pub(crate) fn chars(mut quoted: &str) -> impl Iterator<Item = char> {
    core::iter::from_fn(move || {
        let (next, len) = match quoted.chars().next()? {
            '\\' => read_escape(quoted.as_bytes())?,
            plain => (plain, plain.len_utf8()),
        };
        quoted = quoted.get(len..)?;
        Some(next)
    })
}

/// Appends the value of the inside of a valid string.
pub(crate) fn unescape(mut quoted: &str, out: &mut String) {
    while let Some((plain, escaped, rest)) = split_escape(quoted) {
        out.push_str(plain);
        out.push(escaped);
        quoted = rest;
    }
    out.push_str(quoted);
}

/// Appends the canonical form, with quotes, of the inside of a valid string.
pub(crate) fn rewrite(mut quoted: &str, out: &mut Vec<u8>) {
    out.push(b'"');
    while let Some((plain, escaped, rest)) = split_escape(quoted) {
        if !plain.is_empty() {
            out.extend_from_slice(plain.as_bytes());
        }
        write_char(escaped, out);
        quoted = rest;
    }
    out.extend_from_slice(quoted.as_bytes());
    out.push(b'"');
}

#[inline]
pub(crate) fn write_char(value: char, out: &mut Vec<u8>) {
    let mut utf8 = [0; 4];
    match *value.encode_utf8(&mut utf8).as_bytes() {
        [quoted @ (b'"' | b'\\')] => out.extend_from_slice(&[b'\\', quoted]),
        [0x08] => out.extend_from_slice(b"\\b"),
        [0x0c] => out.extend_from_slice(b"\\f"),
        [b'\n'] => out.extend_from_slice(b"\\n"),
        [b'\r'] => out.extend_from_slice(b"\\r"),
        [b'\t'] => out.extend_from_slice(b"\\t"),
        [control @ ..0x20] => {
            let hex = |digit: u8| digit + if digit < 10 { b'0' } else { b'a' - 10 };
            out.extend_from_slice(&[
                b'\\',
                b'u',
                b'0',
                b'0',
                hex(control >> 4),
                hex(control & 15),
            ]);
        }
        _ => {
            let end = out.len() + value.len_utf8();
            out.extend_from_slice(&utf8);
            out.truncate(end);
        }
    }
}
