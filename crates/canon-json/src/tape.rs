//! The index that parsing builds: one token for each name and value, in input order.
//!
//! A token is 12 bytes, and valid text has at most one for every two bytes. Sorting an object only
//! changes the tokens of its names, so no byte moves until it is written, once.

use alloc::borrow::Cow;
use core::ops::Range;

use crate::string;

/// How a token's text relates to its value and to its canonical form. A string's form is odd if it has
/// escapes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// Canonical as it stands, with no escapes.
    Plain = 0,
    /// A string that is canonical as it stands, with escapes.
    Escaped = 1,
    /// A number that is canonical but for zeros at the end of its fraction.
    TrailingZeros = 2,
    /// A string or number whose canonical form has to be worked out.
    Rewritten = 3,
}

/// The least [`Token::detail`] that is not a [`Form`].
const NO_FORM: u32 = 4;

/// A name or a value. Its first byte in the input tells its kind.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Token {
    pub(crate) start: u32,
    /// The offset after the name or value. Until its closing bracket is read, an array or object
    /// has the index of the one that encloses it instead.
    pub(crate) end: u32,
    /// For a scalar, its [`Form`]. For an array or object, [`NO_FORM`] plus the number of tokens
    /// inside it. For a name, twice [`Token::sorted_value`], plus one if it has escapes.
    detail: u32,
}

impl Token {
    #[inline]
    pub(crate) fn new(start: usize, end: usize, form: Form) -> Self {
        Self {
            start: narrow(start),
            end: narrow(end),
            detail: form as u32,
        }
    }

    /// Completes an array or object that has `inside` tokens in it.
    #[inline]
    pub(crate) fn close(&mut self, end: usize, inside: usize) {
        self.end = narrow(end);
        self.detail = narrow(inside + NO_FORM as usize);
    }

    /// The index after the value that this token, at `index`, starts.
    #[inline]
    pub(crate) fn after(self, index: usize) -> usize {
        index + 1 + self.detail.saturating_sub(NO_FORM) as usize
    }

    /// For the nth name of an object, the index of its nth value in canonical order.
    #[inline]
    pub(crate) fn sorted_value(self) -> usize {
        self.detail as usize >> 1
    }

    #[inline]
    pub(crate) fn set_sorted_value(&mut self, index: usize) {
        self.detail = narrow(index) << 1 | self.detail & 1;
    }

    /// The form of a name or a scalar.
    #[inline]
    pub(crate) fn form(self) -> Form {
        match self.detail {
            1 => Form::Escaped,
            2 => Form::TrailingZeros,
            _ if self.has_escapes() => Form::Rewritten,
            _ => Form::Plain,
        }
    }

    /// Whether a value is a scalar that is canonical as it stands.
    #[inline]
    pub(crate) fn is_verbatim(self) -> bool {
        self.detail <= Form::Escaped as u32
    }

    /// Whether a name or a string has escapes.
    #[inline]
    pub(crate) fn has_escapes(self) -> bool {
        self.detail & 1 == 1
    }

    #[inline]
    pub(crate) fn first_byte(self, input: &str) -> u8 {
        let first = input.as_bytes().get(self.start as usize);
        first.copied().unwrap_or_default()
    }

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
        if !self.has_escapes() {
            return Cow::Borrowed(quoted);
        }
        let mut value = alloc::string::String::with_capacity(quoted.len());
        string::unescape(quoted, &mut value);
        Cow::Owned(value)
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
