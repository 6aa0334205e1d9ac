//! Reading the values of a [`Document`].

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use crate::document::Document;
use crate::tape::Token;
use crate::{number, string, write};

/// The six kinds of JSON value. Displays as "a string", "an object" and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// `null`.
    Null,
    /// `true` or `false`.
    Bool,
    /// A number.
    Number,
    /// A string.
    String,
    /// An array.
    Array,
    /// An object.
    Object,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Null => "null",
            Self::Bool => "a boolean",
            Self::Number => "a number",
            Self::String => "a string",
            Self::Array => "an array",
            Self::Object => "an object",
        })
    }
}

/// One value in a [`Document`]. `'d` is the document's lifetime and `'a` the input's, so text
/// taken from a node may outlive the document.
#[derive(Clone, Copy)]
pub struct Node<'d, 'a> {
    document: &'d Document<'a>,
    index: usize,
}

impl<'d, 'a> Node<'d, 'a> {
    #[inline]
    pub(crate) fn new(document: &'d Document<'a>, index: usize) -> Self {
        Self { document, index }
    }

    #[cfg(feature = "serde")]
    pub(crate) fn root(self) -> Self {
        self.document.root()
    }

    #[inline]
    fn token(self) -> Token {
        self.document.token(self.index)
    }

    #[inline]
    fn after(self) -> usize {
        self.token().after(self.index)
    }

    #[inline]
    fn first_byte(self) -> u8 {
        self.token().first_byte(self.document.text)
    }

    /// What kind of value this is.
    #[inline]
    pub fn kind(self) -> Kind {
        match self.first_byte() {
            b'n' => Kind::Null,
            b'f' | b't' => Kind::Bool,
            b'"' => Kind::String,
            b'[' => Kind::Array,
            b'{' => Kind::Object,
            _ => Kind::Number,
        }
    }

    /// Where the value is in the input, quotes and brackets included.
    #[inline]
    pub fn span(self) -> Range<usize> {
        self.token().span()
    }

    /// The value exactly as the input has it.
    #[inline]
    pub fn text(self) -> &'a str {
        self.document.text.get(self.span()).unwrap_or_default()
    }

    /// Whether this is `null`.
    #[inline]
    pub fn is_null(self) -> bool {
        self.kind() == Kind::Null
    }

    /// The value of a boolean.
    pub fn as_bool(self) -> Option<bool> {
        (self.kind() == Kind::Bool).then(|| self.first_byte() == b't')
    }

    /// The value of a string: borrowed from the input unless it has escapes.
    #[inline]
    pub fn as_str(self) -> Option<Cow<'a, str>> {
        (self.kind() == Kind::String).then(|| self.token().unescaped(self.document.text))
    }

    /// The characters of a string, read no further than asked and with nothing allocated.
    #[inline]
    pub fn chars(self) -> Option<impl Iterator<Item = char>> {
        (self.kind() == Kind::String)
            .then(|| string::chars(self.token().quoted(self.document.text)))
    }

    /// A number exactly as the input has it.
    #[inline]
    pub fn as_number_text(self) -> Option<&'a str> {
        (self.kind() == Kind::Number).then(|| self.text())
    }

    /// The double nearest to a number, which is finite unless [`Document::parse_for_reading`] read it.
    pub fn as_f64(self) -> Option<f64> {
        self.as_number_text().map(number::value)
    }

    /// The exact value of a number that is in range and written with no fraction or exponent.
    /// Above 2^53 the canonical form may differ: see [`Document::warnings`].
    pub fn as_i64(self) -> Option<i64> {
        self.as_number_text()?.parse().ok()
    }

    /// As [`Node::as_i64`], for a number with no sign.
    pub fn as_u64(self) -> Option<u64> {
        self.as_number_text()?.parse().ok()
    }

    /// The items of an array.
    #[inline]
    pub fn items(self) -> Option<Items<'d, 'a>> {
        (self.kind() == Kind::Array).then(|| self.children())
    }

    /// The members of an object, in input order. No two have the same name.
    #[inline]
    pub fn members(self) -> Option<Members<'d, 'a>> {
        (self.kind() == Kind::Object).then(|| Members(self.children()))
    }

    #[inline]
    fn children(self) -> Items<'d, 'a> {
        Items {
            next: Self::new(self.document, self.index + 1),
            end: self.after(),
        }
    }

    /// The value of an object's member, by linear search.
    pub fn get(self, name: &str) -> Option<Self> {
        self.members()?
            .find(|member| member.name() == name)
            .map(Member::value)
    }

    /// Appends the canonical form of this value to `out`.
    pub fn write_canonical(self, out: &mut Vec<u8>) {
        write::value(self.document, self.index, out);
    }
}

impl fmt::Debug for Node<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Node").field(&self.text()).finish()
    }
}

/// The items of an array, from [`Node::items`].
#[derive(Clone, Debug)]
pub struct Items<'d, 'a> {
    next: Node<'d, 'a>,
    end: usize,
}

impl<'d, 'a> Iterator for Items<'d, 'a> {
    type Item = Node<'d, 'a>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let item = self.next;
        (item.index < self.end).then(|| {
            self.next.index = item.after();
            item
        })
    }
}

/// The members of an object, from [`Node::members`].
#[derive(Clone, Debug)]
pub struct Members<'d, 'a>(Items<'d, 'a>);

impl<'d, 'a> Iterator for Members<'d, 'a> {
    type Item = Member<'d, 'a>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let name = self.0.next;
        self.0.next.index = self.0.end.min(name.index + 1);
        let value = self.0.next()?;
        Some(Member { name, value })
    }
}

/// A name and its value.
#[derive(Clone, Copy, Debug)]
pub struct Member<'d, 'a> {
    name: Node<'d, 'a>,
    value: Node<'d, 'a>,
}

impl<'d, 'a> Member<'d, 'a> {
    /// The name: borrowed from the input unless it has escapes.
    #[inline]
    pub fn name(self) -> Cow<'a, str> {
        self.name.token().unescaped(self.name.document.text)
    }

    /// Where the name is in the input, quotes included.
    #[inline]
    pub fn name_span(self) -> Range<usize> {
        self.name.span()
    }

    /// The value.
    #[inline]
    pub fn value(self) -> Node<'d, 'a> {
        self.value
    }
}
