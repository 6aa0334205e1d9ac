//! Validated JSON text.

use alloc::vec::Vec;
use core::fmt;

use crate::error::{Error, ErrorKind};
use crate::limits::Limits;
use crate::node::Node;
use crate::parse::{Purpose, parse};
use crate::tape::Token;
use crate::warning::{Warning, Warnings};

/// JSON text that has a canonical form, indexed for reading. It borrows the input.
#[derive(Clone)]
pub struct Document<'a> {
    pub(crate) text: &'a str,
    pub(crate) tape: Vec<Token>,
    pub(crate) warnings: Warnings,
    pub(crate) first_unsorted: Option<(u32, u32)>,
}

impl<'a> Document<'a> {
    /// Reads one JSON value, canonical or not, under the default [`Limits`].
    ///
    /// # Errors
    ///
    /// If the text is not JSON, passes a limit, or holds a duplicate name, a lone surrogate or a
    /// number too large for a double.
    pub fn parse(input: &'a [u8]) -> Result<Self, Error> {
        Self::parse_with(input, Limits::new())
    }

    /// Reads one JSON value under the given limits.
    ///
    /// # Errors
    ///
    /// As for [`Document::parse`].
    pub fn parse_with(input: &'a [u8], limits: Limits) -> Result<Self, Error> {
        parse(input, limits, Purpose::Canonical)
    }

    /// As [`Document::parse_with`], for a format that signs no JSON and only reads it.
    ///
    /// A number too large for a double is let through. It has no canonical form: it is written as
    /// it stands, and its [`Node::as_f64`] is an infinity. And a duplicate name is reported before
    /// any fault that comes later in the text.
    ///
    /// # Errors
    ///
    /// As for [`Document::parse`], but never `json-number-overflow`.
    pub fn parse_for_reading(input: &'a [u8], limits: Limits) -> Result<Self, Error> {
        parse(input, limits, Purpose::Reading)
    }

    /// The outermost value.
    pub fn root(&self) -> Node<'_, 'a> {
        Node::new(self, 0)
    }

    /// What the canonical form would not keep, in input order: the first 32 at most.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings.kept
    }

    /// How many warnings the text draws, with those that [`Document::warnings`] leaves out.
    pub fn warning_count(&self) -> usize {
        self.warnings.count
    }

    /// Refuses text in which the canonical form would change an integer. Call it before signing.
    ///
    /// # Errors
    ///
    /// `json-unsafe-integer`, at the first such integer.
    pub fn require_exact(&self) -> Result<(), Error> {
        match self.warnings().first().cloned() {
            None => Ok(()),
            Some(Warning::RoundedInteger {
                offset,
                found,
                canonical,
            }) => Err(Error::at(
                offset,
                ErrorKind::UnsafeInteger { found, canonical },
            )),
        }
    }

    #[inline]
    pub(crate) fn token(&self, index: usize) -> Token {
        self.tape.get(index).copied().unwrap_or_default()
    }
}

impl fmt::Debug for Document<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Document").field(&self.text).finish()
    }
}
