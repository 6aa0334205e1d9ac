//! The index that parsing builds: one token for each name, scalar and bracket, in input order.
//!
//! Each token also links to the one that follows it in the canonical form. Sorting an object only
//! changes links, so no byte moves until it is written, once, and the writer needs no stack.

use alloc::borrow::Cow;
use core::ops::Range;

use crate::string;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tag {
    Null,
    False,
    True,
    Number,
    String,
    Name,
    Array,
    Object,
    Close,
}

/// How a token's text relates to its value and to its canonical form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// Canonical as it stands, with no escapes.
    Plain,
    /// A string that is canonical as it stands, with escapes.
    Escaped,
    /// A number that is canonical but for zeros at the end of its fraction.
    Padded,
    /// A string or number whose canonical form has to be worked out.
    Loose,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub(crate) start: u32,
    /// The offset after the token. An opening bracket has the index of its closing one instead,
    /// and until that is read, the index of the bracket that encloses it.
    pub(crate) end: u32,
    /// The index of the next token in canonical order.
    pub(crate) next: u32,
    pub(crate) tag: Tag,
    pub(crate) form: Form,
}

impl Token {
    /// The bytes of a name, a scalar or a closing bracket.
    #[inline]
    pub(crate) fn span(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    #[inline]
    pub(crate) fn text(self, input: &str) -> &str {
        input.get(self.span()).unwrap_or_default()
    }

    /// The text between the quotes of a name or a string.
    #[inline]
    pub(crate) fn quoted(self, input: &str) -> &str {
        input
            .get(self.start as usize + 1..self.end as usize - 1)
            .unwrap_or_default()
    }

    /// The value of a name or a string.
    #[inline]
    pub(crate) fn unescaped(self, input: &str) -> Cow<'_, str> {
        let quoted = self.quoted(input);
        if self.form == Form::Plain {
            return Cow::Borrowed(quoted);
        }
        let mut value = alloc::string::String::with_capacity(quoted.len());
        string::unescape(quoted, &mut value);
        Cow::Owned(value)
    }

    /// The index of the last token of the value that starts with this one, at `index`.
    #[inline]
    pub(crate) fn last(self, index: usize) -> usize {
        match self.tag {
            Tag::Array | Tag::Object => self.end as usize,
            _ => index,
        }
    }
}

/// An offset or an index, as the tape stores it.
#[inline]
#[expect(
    clippy::cast_possible_truncation,
    reason = "the size limit keeps both under 2^32"
)]
pub(crate) fn narrow(value: usize) -> u32 {
    value as u32
}

/// One in each byte of a word.
pub(crate) const ONES: u64 = u64::from_le_bytes([1; 8]);

/// The eight bytes from `at`, the first in the lowest bits, with zeros past the end of `bytes`.
#[inline]
pub(crate) fn word_at(bytes: &[u8], at: usize) -> u64 {
    let rest = bytes.get(at..).unwrap_or_default();
    match rest.first_chunk() {
        Some(chunk) => u64::from_le_bytes(*chunk),
        None => rest
            .iter()
            .rev()
            .fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

/// How many bytes of a word come before the first that is not zero.
#[inline]
pub(crate) fn zero_bytes(word: u64) -> usize {
    word.trailing_zeros() as usize / 8
}
