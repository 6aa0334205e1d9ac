//! Text, hex and base64 as people really save them.
//!
//! This undoes how a message was stored or pasted and never touches the message itself. It uses
//! nothing else in this crate, so that a fuzz target can include the module.

mod binary;
mod lines;
mod text;

use std::borrow::Cow;

pub(crate) use self::binary::{base64, binary, hex};
pub(crate) use self::lines::{Chunk, LineReader};
use self::text::Utf16;
pub(crate) use self::text::text;

/// How much of an input [`starts_with_header`] looks at.
pub(crate) const HEADER_NAME_BYTES: usize = 64;

/// No variant holds any of the input, which may be a secret key.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum DecodeError {
    #[error("there is no message: the input is empty")]
    Empty,
    #[error("the input is larger than the limit of {limit} bytes; raise it with --max-size")]
    TooLarge { limit: usize },
    #[error("the line is longer than the limit of {limit} bytes; raise it with --max-size")]
    LineTooLong { limit: usize },
    #[error(
        "the text is not valid {encoding} at byte {offset}; if it is in a legacy code page such \
         as Windows-1252, save it as UTF-8"
    )]
    BadText {
        encoding: &'static str,
        offset: usize,
    },
    #[error("the text is in UTF-32; save it as UTF-8")]
    Utf32,
    #[error("the hex has an odd number of digits in the group that ends at byte {offset}")]
    OddHex { offset: usize },
    #[error("the text is neither hex nor base64: unexpected character at byte {offset}")]
    BadCharacter { offset: usize },
    #[error(
        "there is other text before the JSON at byte {offset}; remove comments and code fences"
    )]
    BeforeJson { offset: usize },
    #[error("the base64 {0}")]
    BadBase64(&'static str),
    #[error("found {found}, wanted one whole message on the line; {fix}")]
    NotOneLine {
        found: &'static str,
        fix: &'static str,
    },
}

impl DecodeError {
    pub(crate) fn code(&self) -> &'static str {
        match self {
            Self::Empty => "empty-input",
            Self::TooLarge { .. } | Self::LineTooLong { .. } => "input-too-large",
            Self::BadText { .. } | Self::Utf32 => "bad-text-encoding",
            Self::OddHex { .. }
            | Self::BadCharacter { .. }
            | Self::BeforeJson { .. }
            | Self::BadBase64(_)
            | Self::NotOneLine { .. } => "bad-encoding",
        }
    }
}

/// How a message was stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// The bytes are the message: CBOR, or header lines and a payload.
    Raw,
    Json,
    Hex,
    Base64,
}

/// The message in `input`, whether that is binary, hex, base64 or JSON text.
pub(crate) fn message(input: &[u8]) -> Result<(Cow<'_, [u8]>, Encoding), DecodeError> {
    let marked = input.starts_with(b"\xef\xbb\xbf") || Utf16::detect(input).is_some();
    let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    if starts_with_header(input) || !(marked || input.first().is_none_or(is_text)) {
        return Ok((Cow::Borrowed(input), Encoding::Raw));
    }
    match text(input)? {
        Cow::Borrowed(text) => text_message(text),
        Cow::Owned(text) => {
            let (bytes, encoding) = text_message(&text)?;
            Ok((Cow::Owned(bytes.into_owned()), encoding))
        }
    }
}

/// The message in one piece of text: JSON as it is, or hex or base64 decoded.
pub(crate) fn text_message(text: &str) -> Result<(Cow<'_, [u8]>, Encoding), DecodeError> {
    if text.trim_start().starts_with(['{', '[']) {
        return Ok((Cow::Borrowed(text.as_bytes()), Encoding::Json));
    }
    match binary(text) {
        Ok((bytes, encoding)) => Ok((Cow::Owned(bytes), encoding)),
        Err(_) if starts_with_header(text.as_bytes()) => Err(DecodeError::NotOneLine {
            found: "a header",
            fix: "give an SBO message as hex or base64, or leave out --lines",
        }),
        Err(error) => {
            let opens_json = |at: &usize| text[at + 1..].trim_start().starts_with(['"', '}']);
            let json = text.find('{').filter(opens_json);
            Err(json.map_or(error, |offset| DecodeError::BeforeJson { offset }))
        }
    }
}

/// Whether the input opens with `Name: `, as SBO does, even behind a byte-order mark or in UTF-16.
/// Such input is left as it is, because every byte of it counts.
pub(crate) fn starts_with_header(input: &[u8]) -> bool {
    let start: Vec<u8> = input
        .iter()
        .take(HEADER_NAME_BYTES)
        .copied()
        .filter(|&byte| byte != 0)
        .skip_while(|byte| byte.is_ascii_whitespace() || b"\xef\xbb\xbf\xff\xfe".contains(byte))
        .collect();
    let in_name = |byte: &&u8| byte.is_ascii_alphabetic() || **byte == b'-';
    let (name, rest) = start.split_at(start.iter().take_while(in_name).count());
    rest.starts_with(b":")
        && name
            .iter()
            .any(|byte| !byte.is_ascii_hexdigit() && *byte != b'-')
}
