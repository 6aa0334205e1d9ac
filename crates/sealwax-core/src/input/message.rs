//! One message, however it was stored.

use std::borrow::Cow;

use super::Encoding;
use super::list::List;
use super::members::{as_json, member, opens_with_position};
use super::notation::{self, Decoded};
use crate::finding::Result;
use crate::identity::OPENING_BYTES;
use crate::options::Options;

/// The bytes of a message, with whatever notation or text encoding they were in undone.
///
/// It may also be a JSON array of messages, for [`Verifier::verify_all`](crate::Verifier::verify_all).
#[derive(Clone, Debug)]
pub struct Message<'a> {
    bytes: Cow<'a, [u8]>,
    encoding: Encoding,
    /// The input before it was decoded, which the limit on size applies to.
    pub(crate) stored: &'a [u8],
    pub(crate) is_ambiguous: bool,
    list: Option<Box<List>>,
}

impl<'a> Message<'a> {
    /// How many of an input's first bytes [`Verifier::can_stream`](crate::Verifier::can_stream) needs.
    pub const OPENING_BYTES: usize = OPENING_BYTES;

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

    /// Decodes a whole input, and takes from it the member that `options` names.
    pub(crate) fn decode(input: &'a [u8], options: &Options) -> Result<Self> {
        Self::new(input, notation::in_input(input, options.limits)?).select(options)
    }

    /// As [`decode`](Self::decode), for text that cannot be a raw message.
    pub(crate) fn decode_line(line: &'a str, options: &Options) -> Result<Self> {
        let decoded = notation::in_text(line.into(), options.limits)?;
        Self::new(line.as_bytes(), decoded).select(options)
    }

    pub(crate) fn new(stored: &'a [u8], (bytes, encoding): Decoded<'a>) -> Self {
        Self {
            bytes,
            encoding,
            stored,
            is_ambiguous: false,
            list: None,
        }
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
