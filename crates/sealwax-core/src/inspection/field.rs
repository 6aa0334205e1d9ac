//! One piece of a message.

use std::ops::Range;

/// A value, with its key if it has one.
#[derive(Debug)]
pub struct Field {
    pub(crate) key: FieldKey,
    pub(crate) name: Option<&'static str>,
    pub(crate) title: Option<&'static str>,
    pub(crate) value: Value,
    pub(crate) meaning: Option<String>,
    pub(crate) summary: Option<String>,
    pub(crate) span: Range<usize>,
    pub(crate) inner: Option<usize>,
    pub(crate) is_cut: bool,
    /// Whether the signature covers it and all inside it, directly or through a hash.
    pub(crate) is_signed: bool,
    pub(crate) fields: Vec<Field>,
}

/// What leads to a [`Field`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FieldKey {
    /// Nothing: it is outermost, or is all that its holder has.
    None,
    /// Its position in an array.
    Index(usize),
    /// An integer key.
    Integer(i128),
    /// A text key, or a header's name.
    Text(String),
    /// Any other CBOR key, in diagnostic notation.
    Other(String),
}

/// What a [`Field`] is.
#[derive(Debug)]
#[non_exhaustive]
pub enum Value {
    /// An integer.
    Integer(i128),
    /// Any other number, as text so that no digit changes.
    Number(String),
    /// A string.
    Text(String),
    /// Text that has no quotes on the wire.
    Line(String),
    /// A byte string.
    Bytes(Vec<u8>),
    /// True or false.
    Bool(bool),
    /// Null.
    Null,
    /// Any other simple value of CBOR.
    Simple(u8),
    /// An array.
    Array,
    /// A map, an object, or the lines of an SBO message.
    Map,
    /// A CBOR tag.
    Tag(u64),
    /// A string of indefinite length.
    Chunks,
    /// The input stops after the key.
    Missing,
}

impl Field {
    /// Its key or position in what holds it.
    pub fn key(&self) -> &FieldKey {
        &self.key
    }

    /// The protocol's name for it, if the key is not that already.
    pub fn name(&self) -> Option<&'static str> {
        self.name
    }

    /// What a terse name stands for.
    pub fn title(&self) -> Option<&'static str> {
        self.title
    }

    /// Its own value, without the fields inside it.
    pub fn value(&self) -> &Value {
        &self.value
    }

    /// The value as people say it: a date, a codebook name.
    pub fn meaning(&self) -> Option<&str> {
        self.meaning.as_deref()
    }

    /// All that the fields inside say, in one line.
    pub fn summary(&self) -> Option<&str> {
        self.summary.as_deref()
    }

    /// From the key's first byte to the value's last.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// Where a byte string's content starts, or the mark that closes a container.
    pub fn inner(&self) -> Option<usize> {
        self.inner
    }

    /// Whether reading stopped inside it.
    pub fn is_cut(&self) -> bool {
        self.is_cut
    }

    /// The fields inside it.
    pub fn fields(&self) -> &[Self] {
        &self.fields
    }

    pub(crate) fn new(value: Value, span: Range<usize>) -> Self {
        Self {
            key: FieldKey::None,
            name: None,
            title: None,
            value,
            meaning: None,
            summary: None,
            span,
            inner: None,
            is_cut: false,
            is_signed: false,
            fields: Vec::new(),
        }
    }

    /// Puts a key that starts at `start` before the value.
    pub(crate) fn keyed(mut self, key: FieldKey, start: usize) -> Self {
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
            FieldKey::Integer(key) => key.try_into().ok(),
            _ => None,
        }
    }

    pub(crate) fn key_text(&self) -> Option<&str> {
        match &self.key {
            FieldKey::Text(key) => Some(key),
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
