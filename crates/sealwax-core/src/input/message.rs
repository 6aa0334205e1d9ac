//! One message, however it was stored.

use std::borrow::Cow;

use canon_cbor::Tokenizer;

use super::Encoding;
use super::binary::{base64, binary, hex};
use super::error::DecodeError;
use super::text::{Utf16, text};
use crate::finding::Result;
use crate::options::Limits;

/// The bytes of a message, with any hex, base64 or text encoding undone.
#[derive(Clone, Debug)]
pub struct Message<'a> {
    bytes: Cow<'a, [u8]>,
    encoding: Encoding,
    /// What the limit on size applies to, since UTF-16 may grow as it is decoded.
    pub(crate) stored_size: u64,
    is_ambiguous: bool,
}

impl<'a> Message<'a> {
    /// How many of an input's first bytes [`Verifier::can_stream`](crate::Verifier::can_stream) needs.
    pub const OPENING_BYTES: usize = 64;

    /// The message in `input`, whether that is binary, hex, base64 or JSON text.
    ///
    /// # Errors
    /// `empty-input`, `bad-text-encoding` or `bad-encoding`.
    pub fn read(input: &'a [u8]) -> Result<Self> {
        let marked = input.starts_with(b"\xef\xbb\xbf") || Utf16::detect(input).is_some();
        let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
        if starts_with_header(input) || !(marked || input.first().is_none_or(is_text)) {
            return Ok(Self::from(input));
        }
        let (bytes, encoding) = in_text(text(input)?)?;
        Ok(Self::new(input, bytes, encoding))
    }

    /// The message on one line of a stream: JSON as it is, or hex or base64 decoded.
    ///
    /// # Errors
    /// `empty-input` or `bad-encoding`.
    pub fn read_line(line: &'a str) -> Result<Self> {
        let (bytes, encoding) = in_text(line.into())?;
        Ok(Self::new(line.as_bytes(), bytes, encoding))
    }

    /// The message in `input`, which is known to be stored as `encoding`.
    ///
    /// # Errors
    /// `bad-text-encoding` or `bad-encoding`.
    pub fn read_as(input: &'a [u8], encoding: Encoding) -> Result<Self> {
        let bytes = match encoding {
            Encoding::Raw => input.into(),
            Encoding::Json => into_bytes(text(input)?),
            Encoding::Hex => hex(&text(input)?)?.into(),
            Encoding::Base64 => base64(&text(input)?)?.into(),
        };
        Ok(Self::new(input, bytes, encoding))
    }

    /// As [`read`](Self::read), where the input may also be bare CBOR, which has no opening bytes
    /// to tell it from hex or base64. See [`is_ambiguous`](Self::is_ambiguous).
    ///
    /// # Errors
    /// As [`read`](Self::read).
    pub fn read_cbor(input: &'a [u8], limits: Limits) -> Result<Self> {
        match Self::read(input) {
            Ok(raw) if raw.encoding == Encoding::Raw => Ok(raw),
            // What cannot be text is broken CBOR, and its parser has more to say.
            Err(_) if has_control_bytes(input) => Ok(Self::from(input)),
            decoded if !is_one_item(input, limits) => decoded,
            Ok(decoded) if is_one_item(&decoded.bytes, limits) => Ok(Self {
                is_ambiguous: true,
                ..decoded
            }),
            _ => Ok(Self::from(input)),
        }
    }

    /// The message itself.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// How it was stored.
    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// Whether [`read_cbor`](Self::read_cbor) decoded an input that is also CBOR as it stands.
    pub fn is_ambiguous(&self) -> bool {
        self.is_ambiguous
    }

    fn new(stored: &[u8], bytes: Cow<'a, [u8]>, encoding: Encoding) -> Self {
        Self {
            bytes,
            encoding,
            stored_size: stored.len() as u64,
            is_ambiguous: false,
        }
    }
}

/// Exactly these bytes, with nothing undone.
impl<'a> From<&'a [u8]> for Message<'a> {
    fn from(bytes: &'a [u8]) -> Self {
        Self::new(bytes, bytes.into(), Encoding::Raw)
    }
}

fn in_text(text: Cow<'_, str>) -> Result<(Cow<'_, [u8]>, Encoding), DecodeError> {
    if text.trim_start().starts_with(['{', '[']) {
        return Ok((into_bytes(text), Encoding::Json));
    }
    match binary(&text) {
        Ok((bytes, encoding)) => Ok((Cow::Owned(bytes), encoding)),
        Err(_) if starts_with_header(text.as_bytes()) => Err(DecodeError::HeaderLine),
        Err(error) => {
            let opens_json = |at: &usize| text[at + 1..].trim_start().starts_with(['"', '}']);
            let json = text.find('{').filter(opens_json);
            Err(json.map_or(error, |offset| DecodeError::BeforeJson { offset }))
        }
    }
}

fn into_bytes(text: Cow<'_, str>) -> Cow<'_, [u8]> {
    match text {
        Cow::Borrowed(text) => text.as_bytes().into(),
        Cow::Owned(text) => text.into_bytes().into(),
    }
}

/// Whether the input opens with `Name: `, as SBO does, even behind a byte-order mark or in UTF-16.
/// Such input is left as it is, because every byte of it counts.
pub(crate) fn starts_with_header(input: &[u8]) -> bool {
    let start: Vec<u8> = input
        .iter()
        .take(Message::OPENING_BYTES)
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

fn is_one_item(bytes: &[u8], limits: Limits) -> bool {
    let mut tokens = Tokenizer::new(bytes).with_limits(limits.into());
    while let Some(Ok(span)) = tokens.next() {
        if tokens.depth() == 0 {
            return span.end() == bytes.len();
        }
    }
    false
}

fn has_control_bytes(input: &[u8]) -> bool {
    !text(input).is_ok_and(|text| text.chars().all(|c| c.is_whitespace() || !c.is_control()))
}
