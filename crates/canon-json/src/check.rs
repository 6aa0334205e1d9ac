//! Whether text is canonical, and the first place where it is not.

use alloc::string::String;
use alloc::vec::Vec;

use crate::document::Document;
use crate::error::{Error, ErrorKind, excerpt};
use crate::limits::Limits;
use crate::tape::{Form, Token};
use crate::{number, string};

/// Checks that `input` is exactly its own RFC 8785 form, under the default [`Limits`].
///
/// # Errors
///
/// As for [`Document::parse`] if the text has no canonical form. Otherwise the first white space,
/// name out of order, or escape or number that has another spelling.
pub fn check(input: &[u8]) -> Result<(), Error> {
    check_with(input, Limits::new())
}

/// Checks that `input` is exactly its own RFC 8785 form, under the given limits.
///
/// # Errors
///
/// As for [`check`].
pub fn check_with(input: &[u8], limits: Limits) -> Result<(), Error> {
    check_document(&Document::parse_with(input, limits)?)
}

pub(crate) fn check_document(document: &Document<'_>) -> Result<(), Error> {
    let text = document.text;
    let input = text.as_bytes();
    let mut scratch = Vec::new();
    let mut at = 0;
    for (index, &token) in document.tape.iter().enumerate() {
        let start = token.span().start;
        check_gap(input, at, start)?;
        if let Some((unsorted, previous)) = document.first_unsorted
            && unsorted as usize == index
        {
            let name = excerpt(&token.unescaped(text));
            let previous = excerpt(&document.token(previous as usize).unescaped(text));
            return Err(Error::at(
                start,
                ErrorKind::UnsortedNames { name, previous },
            ));
        }
        at = token.span().end;
        match (token.first_byte(text), token.form()) {
            (b'[' | b'{', _) => at = start + 1,
            (_, Form::Plain | Form::Escaped) => {}
            (b'"', _) => check_escapes(text, token, &mut scratch)?,
            _ => check_number(text, token, &mut scratch)?,
        }
    }
    check_gap(input, at, input.len())
}

/// Between two tokens there are only closing brackets, a comma or colon, and white space.
fn check_gap(input: &[u8], start: usize, end: usize) -> Result<(), Error> {
    let gap = input.get(start..end).unwrap_or_default();
    match (start..)
        .zip(gap)
        .find(|(_, byte)| byte.is_ascii_whitespace())
    {
        Some((at, &byte)) => Err(Error::at(at, ErrorKind::Whitespace { found: byte.into() })),
        None => Ok(()),
    }
}

fn check_number(text: &str, token: Token, canonical: &mut Vec<u8>) -> Result<(), Error> {
    let literal = token.text(text);
    canonical.clear();
    number::rewrite(literal, token.form(), canonical);
    if canonical == literal.as_bytes() {
        return Ok(());
    }
    let wanted = String::from_utf8_lossy(canonical).into();
    let kind = ErrorKind::NonCanonicalNumber {
        found: excerpt(literal),
        wanted,
    };
    Err(Error::at(token.span().start, kind))
}

fn check_escapes(text: &str, token: Token, canonical: &mut Vec<u8>) -> Result<(), Error> {
    let closing_quote = token.span().end - 1;
    let mut unread = token.quoted(text);
    while let Some((plain, escaped, rest)) = string::split_escape(unread) {
        let at = closing_quote - unread.len() + plain.len();
        let found = text.get(at..closing_quote - rest.len()).unwrap_or_default();
        canonical.clear();
        string::write_char(escaped, canonical);
        if canonical != found.as_bytes() {
            let wanted = match canonical.as_slice() {
                [b'\\', ..] => String::from_utf8_lossy(canonical).into(),
                _ => alloc::format!("the character {escaped:?} itself"),
            };
            return Err(Error::at(
                at,
                ErrorKind::NonCanonicalEscape {
                    found: found.into(),
                    wanted,
                },
            ));
        }
        unread = rest;
    }
    Ok(())
}
