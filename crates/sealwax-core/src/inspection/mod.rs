//! What was learnt about a message, apart from how it is shown.

mod field;
mod json;
pub(crate) mod read;

use std::borrow::Cow;
use std::fmt::Display;

pub use self::field::{Field, FieldKey, Value};
use crate::finding::Finding;

/// What a message holds, none of it verified. It serialises to what `sealwax inspect --json` prints.
#[derive(Debug)]
pub struct Inspection<'a> {
    pub(crate) format: Option<&'static str>,
    pub(crate) title: String,
    pub(crate) message: Part<'a>,
    pub(crate) preimage: Option<Part<'a>>,
    pub(crate) derived: Vec<(&'static str, String)>,
    pub(crate) signed: Vec<Vec<u8>>,
    pub(crate) error: Option<Finding>,
    pub(crate) is_error_in_preimage: bool,
}

/// Bytes, and the fields that could be read from them.
#[derive(Debug, Default)]
pub struct Part<'a> {
    pub(crate) bytes: Cow<'a, [u8]>,
    pub(crate) is_text: bool,
    pub(crate) fields: Vec<Field>,
    pub(crate) end: usize,
}

impl<'a> Inspection<'a> {
    pub(crate) fn new(
        format: impl Into<Option<&'static str>>,
        title: &str,
        message: Part<'a>,
    ) -> Self {
        Self {
            format: format.into(),
            title: title.to_owned(),
            message,
            preimage: None,
            derived: Vec::new(),
            signed: Vec::new(),
            error: None,
            is_error_in_preimage: false,
        }
    }

    /// What the input is, for people.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// The input and its fields.
    pub fn message(&self) -> &Part<'a> {
        &self.message
    }

    /// The CBOR that a Buds header carries in base64.
    pub fn preimage(&self) -> Option<&Part<'a>> {
        self.preimage.as_ref()
    }

    /// Values that are not in the message but follow from it, by their names in JSON.
    pub fn derived(&self) -> &[(&'static str, String)] {
        &self.derived
    }

    /// What each signature must cover; empty if that is not known.
    pub fn signed_bytes(&self) -> &[Vec<u8>] {
        &self.signed
    }

    /// Why the format's own parser refuses the message.
    pub fn error(&self) -> Option<&Finding> {
        self.error.as_ref()
    }

    /// The error, for a front end to [advise](Finding::advise).
    pub fn error_mut(&mut self) -> Option<&mut Finding> {
        self.error.as_mut()
    }

    /// Whether the error's offset counts bytes of the preimage, and not of the message.
    pub fn is_error_in_preimage(&self) -> bool {
        self.is_error_in_preimage
    }

    pub(crate) fn derive(&mut self, name: &'static str, value: impl Display) {
        self.derived.push((name, value.to_string()));
    }

    pub(crate) fn refuse(&mut self, error: impl Into<Finding>) {
        self.error = Some(error.into());
    }
}

/// The inspection of an input that could not be read at all.
impl From<Finding> for Inspection<'_> {
    fn from(finding: Finding) -> Self {
        let mut unread = Self::new(None, "Input", Part::default());
        unread.refuse(finding);
        unread
    }
}

impl Part<'_> {
    /// Reading stops after this many fields, keys included, since each takes far more memory than
    /// its bytes.
    pub const MOST_FIELDS: usize = 250_000;

    /// All the bytes, read or not.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Whether the bytes are meant as text.
    pub fn is_text(&self) -> bool {
        self.is_text
    }

    /// The outermost fields.
    pub fn fields(&self) -> &[Field] {
        &self.fields
    }

    /// Where reading stopped.
    pub fn end(&self) -> usize {
        self.end
    }

    pub(crate) fn into_owned(self) -> Part<'static> {
        Part {
            bytes: Cow::Owned(self.bytes.into_owned()),
            ..self
        }
    }
}
