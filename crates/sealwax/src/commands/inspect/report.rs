//! What was learnt about a message, apart from how it is shown.

use std::borrow::Cow;
use std::fmt::Display;
use std::ops::Range;

/// Reading stops after this many fields, since each takes far more memory than its bytes.
pub(crate) const MOST_FIELDS: usize = 250_000;

pub(crate) struct Report<'a> {
    /// As `--format` spells it; `None` if the format is unknown.
    pub(crate) format: Option<&'static str>,
    pub(crate) title: String,
    pub(crate) message: Part<'a>,
    /// The CBOR that a Buds header carries in base64.
    pub(crate) preimage: Option<Part<'a>>,
    /// Values that are not in the message but follow from it, by their names in JSON.
    pub(crate) derived: Vec<(&'static str, String)>,
    /// What each signature must cover; empty if that is not known.
    pub(crate) signed: Vec<Vec<u8>>,
    pub(crate) fault: Option<Fault>,
}

/// Bytes, and the fields that could be read from them.
pub(crate) struct Part<'a> {
    pub(crate) bytes: Cow<'a, [u8]>,
    pub(crate) is_text: bool,
    pub(crate) fields: Vec<Field>,
    /// Where reading stopped.
    pub(crate) end: usize,
}

/// Why the format's own parser refuses the message.
pub(crate) struct Fault {
    pub(crate) code: &'static str,
    pub(crate) message: String,
    pub(crate) offset: Option<usize>,
    pub(crate) in_preimage: bool,
}

/// A value, with its key if it has one.
pub(crate) struct Field {
    pub(crate) key: Key,
    /// The protocol's name for it, if the key is not that already.
    pub(crate) name: Option<&'static str>,
    /// What a terse name stands for.
    pub(crate) title: Option<&'static str>,
    pub(crate) value: Value,
    /// The value as people say it: a date, a codebook name.
    pub(crate) meaning: Option<String>,
    /// All that the fields inside say, in one line.
    pub(crate) summary: Option<String>,
    /// From the key's first byte to the value's last.
    pub(crate) span: Range<usize>,
    /// Where a byte string's content starts, or the mark that closes a container.
    pub(crate) inner: Option<usize>,
    /// Whether reading stopped inside it.
    pub(crate) is_cut: bool,
    pub(crate) fields: Vec<Field>,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Key {
    None,
    Index(usize),
    Integer(i128),
    Text(String),
    /// Any other CBOR key, in diagnostic notation.
    Other(String),
}

pub(crate) enum Value {
    Integer(i128),
    /// Any other number, as text so that no digit changes.
    Number(String),
    Text(String),
    /// Text that has no quotes on the wire.
    Line(String),
    Bytes(Vec<u8>),
    Bool(bool),
    Null,
    Simple(u8),
    Array,
    Map,
    Tag(u64),
    /// A string of indefinite length.
    Chunks,
    /// The input stops after the key.
    Missing,
}

impl<'a> Report<'a> {
    pub(crate) fn new(format: &'static str, title: &str, message: Part<'a>) -> Self {
        Self {
            format: Some(format),
            title: title.to_owned(),
            message,
            preimage: None,
            derived: Vec::new(),
            signed: Vec::new(),
            fault: None,
        }
    }

    pub(crate) fn derive(&mut self, name: &'static str, value: impl Display) {
        self.derived.push((name, value.to_string()));
    }

    pub(crate) fn refuse(
        &mut self,
        code: &'static str,
        message: impl Display,
        offset: Option<usize>,
    ) {
        self.fault = Some(Fault {
            code,
            message: message.to_string(),
            offset,
            in_preimage: false,
        });
    }

    /// Each part, with the offset of the fault if it lies there.
    pub(crate) fn parts(&self) -> impl Iterator<Item = (&Part<'a>, Option<usize>)> {
        let offset = |in_preimage| {
            self.fault
                .as_ref()
                .filter(|fault| fault.in_preimage == in_preimage)?
                .offset
        };
        let preimage = self.preimage.as_ref().map(|part| (part, offset(true)));
        [(&self.message, offset(false))].into_iter().chain(preimage)
    }
}

impl Part<'_> {
    pub(crate) fn into_owned(self) -> Part<'static> {
        Part {
            bytes: Cow::Owned(self.bytes.into_owned()),
            ..self
        }
    }
}

impl Field {
    pub(crate) fn new(value: Value, span: Range<usize>) -> Self {
        Self {
            key: Key::None,
            name: None,
            title: None,
            value,
            meaning: None,
            summary: None,
            span,
            inner: None,
            is_cut: false,
            fields: Vec::new(),
        }
    }

    /// Puts a key that starts at `start` before the value.
    pub(crate) fn keyed(mut self, key: Key, start: usize) -> Self {
        (self.key, self.span.start) = (key, start);
        self
    }

    pub(crate) fn integer<T: TryFrom<i128>>(&self) -> Option<T> {
        match self.value {
            Value::Integer(integer) => integer.try_into().ok(),
            _ => None,
        }
    }

    pub(crate) fn text(&self) -> Option<&str> {
        match &self.value {
            Value::Text(text) | Value::Line(text) if !self.is_cut => Some(text),
            _ => None,
        }
    }

    pub(crate) fn bytes(&self) -> Option<&[u8]> {
        match &self.value {
            Value::Bytes(bytes) if !self.is_cut => Some(bytes),
            _ => None,
        }
    }

    /// The key, if it is a number from 0 up.
    pub(crate) fn key_number(&self) -> Option<usize> {
        match self.key {
            Key::Integer(key) => key.try_into().ok(),
            _ => None,
        }
    }

    pub(crate) fn key_text(&self) -> Option<&str> {
        match &self.key {
            Key::Text(key) => Some(key),
            _ => None,
        }
    }

    /// The first entry with this integer key.
    pub(crate) fn entry(&self, key: usize) -> Option<&Self> {
        self.fields
            .iter()
            .find(|field| field.key_number() == Some(key))
    }

    /// The first entry with this text key.
    pub(crate) fn member(&self, name: &str) -> Option<&Self> {
        self.fields
            .iter()
            .find(|field| field.key_text() == Some(name))
    }

    /// Calls `visit` on this field and on all inside it.
    pub(crate) fn walk(&mut self, visit: &impl Fn(&mut Self)) {
        visit(self);
        self.fields.iter_mut().for_each(|field| field.walk(visit));
    }

    /// The value as a date, if it counts milliseconds since 1970.
    pub(crate) fn date_from_ms(&self) -> Option<String> {
        Some(
            jiff::Timestamp::from_millisecond(self.integer()?)
                .ok()?
                .to_string(),
        )
    }
}
