//! Diagnostic notation (RFC 8949 §8).

use alloc::{string::String, vec::Vec};
use core::fmt::{self, Write};

use crate::{Error, Limits, Token, Tokenizer, rules};

/// Shows one well-formed item, canonical or not, in diagnostic notation.
///
/// Map entries keep their order and indefinite lengths are marked `_`. Characters that a terminal
/// would act on or hide are escaped.
///
/// # Errors
///
/// If `input` is not exactly one well-formed item with valid text, or is nested too deep.
pub fn diagnostic(input: &[u8]) -> Result<String, Error> {
    diagnostic_with(input, Limits::new())
}

/// [`diagnostic`] with the caller's limits.
///
/// # Errors
///
/// As for [`diagnostic`].
pub fn diagnostic_with(input: &[u8], limits: Limits) -> Result<String, Error> {
    // The text can be twelve times the input, which is too much to let it grow by doubling.
    let mut length = Length(0);
    write_item(input, limits, &mut length)?;
    let mut text = String::with_capacity(length.0);
    write_item(input, limits, &mut text).map(|()| text)
}

/// Counts the bytes that are written to it.
struct Length(usize);

impl Write for Length {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0 += text.len();
        Ok(())
    }
}

/// Writes to a string or a [`Length`], neither of which can fail.
fn write_item(input: &[u8], limits: Limits, text: &mut impl Write) -> Result<(), Error> {
    let mut tokens = Tokenizer::new(input).with_limits(limits);
    let mut closers = Vec::new();
    let mut is_first = true;
    loop {
        let span = tokens.advance()?;
        let token = span.token();
        if token != Token::Break && !is_first {
            let is_value = closers.last() == Some(&'}') && !span.is_key();
            _ = text.write_str(if is_value { ": " } else { ", " });
        }
        let chunkless = input.get(span.end()) == Some(&0xff);
        let (opener, closer) = match token {
            // `(_ )` would not say which kind of string it is.
            Token::ChunkedBytes if chunkless => (Some("''"), Some('_')),
            Token::ChunkedText if chunkless => (Some("\"\""), Some('_')),
            Token::ChunkedBytes | Token::ChunkedText | Token::Tag(_) => (None, Some(')')),
            Token::Array(_) => (None, Some(']')),
            Token::Map(_) => (None, Some('}')),
            Token::Break => (Some(""), None),
            _ => (None, None),
        };
        _ = match opener {
            Some(opener) => text.write_str(opener),
            None => write!(text, "{token}"),
        };
        closers.extend(closer);
        is_first = closer.is_some() && closers.len() == tokens.depth();
        for closer in closers.drain(tokens.depth()..).rev() {
            _ = text.write_char(closer);
        }
        if closers.is_empty() {
            return rules::trailing(input, span.end());
        }
    }
}

/// The token in diagnostic notation. One that starts a larger item shows its opening only.
impl fmt::Display for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Unsigned(value) => write!(f, "{value}"),
            Self::Negative(argument) => write!(f, "{}", -1 - i128::from(argument)),
            Self::Bytes(bytes) => {
                f.write_str("h'")?;
                bytes.iter().try_for_each(|byte| write!(f, "{byte:02x}"))?;
                f.write_char('\'')
            }
            Self::Text(text) => write_text(f, text),
            Self::ChunkedBytes | Self::ChunkedText => f.write_str("(_ "),
            Self::Array(Some(_)) => f.write_str("["),
            Self::Array(None) => f.write_str("[_ "),
            Self::Map(Some(_)) => f.write_str("{"),
            Self::Map(None) => f.write_str("{_ "),
            Self::Tag(tag) => write!(f, "{tag}("),
            Self::Bool(value) => write!(f, "{value}"),
            Self::Null => f.write_str("null"),
            Self::Simple(23) => f.write_str("undefined"),
            Self::Simple(value) => write!(f, "simple({value})"),
            Self::Float(f64::INFINITY) => f.write_str("Infinity"),
            Self::Float(f64::NEG_INFINITY) => f.write_str("-Infinity"),
            Self::Float(value) => write!(f, "{value:?}"),
            Self::Break => f.write_str("break"),
        }
    }
}

fn write_text(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    f.write_char('"')?;
    for character in text.chars() {
        match character {
            '"' | '\\' | '\n' | '\r' | '\t' => write!(f, "{}", character.escape_default())?,
            _ if is_hidden(character) => {
                for unit in character.encode_utf16(&mut [0; 2]) {
                    write!(f, "\\u{unit:04x}")?;
                }
            }
            _ => f.write_char(character)?,
        }
    }
    f.write_char('"')
}

/// What the standard library's Unicode tables call unprintable or combining, and the four Hangul
/// fillers, which are letters that draw nothing.
fn is_hidden(character: char) -> bool {
    character.escape_debug().len() > 2
        || matches!(
            character,
            '\0' | '\u{115f}' | '\u{1160}' | '\u{3164}' | '\u{ffa0}'
        )
}
