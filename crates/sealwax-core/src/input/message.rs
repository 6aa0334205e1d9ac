//! One message, however it was stored.

use std::borrow::Cow;

use canon_cbor::Tokenizer;

use super::binary::{base64, hex};
use super::list::List;
use super::members::{as_json, member, opens_with_position};
use super::notation::{self, undo};
use super::text::{OPENING_BYTES, has_control_bytes, text};
use super::{Encoding, Suspect};
use crate::finding::{Finding, Result};
use crate::options::{Limits, Options};

/// The bytes of a message, with whatever notation or text encoding they were in undone.
///
/// It may also be a JSON array of messages, for [`Verifier::verify_all`](crate::Verifier::verify_all).
#[derive(Clone, Debug)]
pub struct Message<'a> {
    bytes: Cow<'a, [u8]>,
    encoding: Encoding,
    /// What the limit on size applies to, and where mistakes are looked for.
    pub(crate) stored: &'a [u8],
    is_ambiguous: bool,
    list: Option<Box<List>>,
}

impl<'a> Message<'a> {
    /// How many of an input's first bytes [`Verifier::can_stream`](crate::Verifier::can_stream) needs.
    pub const OPENING_BYTES: usize = OPENING_BYTES;

    /// The message in `input`: binary, JSON, hex, base64, or a literal, array or dump of bytes.
    ///
    /// # Errors
    /// `empty-input`, `bad-text-encoding` or `bad-encoding`, with a hint if the cause is a known one.
    pub fn read(input: &'a [u8]) -> Result<Self> {
        Self::read_with(input, &Options::new())
    }

    /// As [`read`](Self::read), with the limits and the [field](Options::with_field) of `options`.
    ///
    /// # Errors
    /// As [`read`](Self::read), and `no-such-field`.
    pub fn read_with(input: &'a [u8], options: &Options) -> Result<Self> {
        Self::selected(
            input,
            undo(input, options.limits).map_err(Finding::from),
            options,
        )
    }

    /// As [`read_with`](Self::read_with), for one line of a stream, which cannot be a raw message.
    ///
    /// # Errors
    /// As [`read_with`](Self::read_with).
    pub fn read_line(line: &'a str, options: &Options) -> Result<Self> {
        let undone = notation::in_text(line.into(), options.limits);
        Self::selected(line.as_bytes(), undone.map_err(Finding::from), options)
    }

    /// The message in `input`, which is known to be stored as `encoding`.
    ///
    /// # Errors
    /// `bad-text-encoding` or `bad-encoding`.
    pub fn read_as(input: &'a [u8], encoding: Encoding) -> Result<Self> {
        let bytes = match encoding {
            Encoding::Raw => input.into(),
            Encoding::Json => notation::into_bytes(text(input)?),
            Encoding::Hex => hex(&text(input)?)?.into(),
            Encoding::Base64 => base64(&text(input)?)?.into(),
            Encoding::Notation => return Self::read(input),
        };
        Ok(Self::new(input, (bytes, encoding)))
    }

    /// As [`read_with`](Self::read_with), where the input may also be bare CBOR, which has no opening
    /// bytes to tell it from text. See [`is_ambiguous`](Self::is_ambiguous).
    ///
    /// # Errors
    /// As [`read_with`](Self::read_with).
    pub fn read_cbor(input: &'a [u8], options: &Options) -> Result<Self> {
        let limits = options.limits;
        match Self::read_with(input, options) {
            picked if options.field.is_some() => picked,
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

    /// Each message, if this is an array of them.
    pub(crate) fn items(&self) -> Option<impl Iterator<Item = Result<&[u8]>>> {
        Some(self.list.as_ref()?.items(&self.bytes))
    }

    fn new(stored: &'a [u8], (bytes, encoding): (Cow<'a, [u8]>, Encoding)) -> Self {
        Self {
            bytes,
            encoding,
            stored,
            is_ambiguous: false,
            list: None,
        }
    }

    fn selected(
        stored: &'a [u8],
        undone: Result<(Cow<'a, [u8]>, Encoding)>,
        options: &Options,
    ) -> Result<Self> {
        let selected = undone.and_then(|undone| Self::new(stored, undone).select(options));
        selected.map_err(|finding| {
            let whole = options.clone().with_field(None);
            let suspect = Suspect::new(stored, stored, &whole);
            match options.field {
                Some(_) => suspect.hint(finding),
                None => suspect.reword(finding),
            }
        })
    }

    fn select(mut self, options: &Options) -> Result<Self> {
        let (mut field, limits) = (options.field.as_deref(), options.limits);
        let is_array = self.bytes.trim_ascii_start().starts_with(b"[");
        if let Some(path) = field.take_if(|path| !is_array || opens_with_position(path)) {
            let (bytes, encoding) =
                notation::in_value(member(as_json(&self.bytes, limits)?, path)?, limits)?;
            (self.bytes, self.encoding) = (bytes.into_owned().into(), encoding);
        }
        self.list = List::find(&self.bytes, field, limits)?.map(Box::new);
        Ok(self)
    }
}

/// Exactly these bytes, with nothing undone.
impl<'a> From<&'a [u8]> for Message<'a> {
    fn from(bytes: &'a [u8]) -> Self {
        Self::new(bytes, (bytes.into(), Encoding::Raw))
    }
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
