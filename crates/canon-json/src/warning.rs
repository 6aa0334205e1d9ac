//! What a caller should know about text that was accepted.

use alloc::string::String;
use alloc::vec::Vec;

use crate::error::excerpt;

/// One text can draw millions of warnings, so only this many are kept.
const MAX_KEPT: usize = 32;

/// Something that the canonical form does not keep.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// An integer literal has another value in the canonical form.
    #[error(
        "the integer {found} at byte {offset} is rounded to {canonical}; write it as a string to keep every digit"
    )]
    #[non_exhaustive]
    RoundedInteger {
        /// Where the literal starts.
        offset: usize,
        /// The literal, cut short if it is long.
        found: String,
        /// Its canonical form.
        canonical: String,
    },
}

impl Warning {
    /// The stable, kebab-case name of this warning.
    pub fn code(&self) -> &'static str {
        match self {
            Self::RoundedInteger { .. } => "json-rounded-integer",
        }
    }

    /// The byte of the input that the warning is about.
    pub fn offset(&self) -> usize {
        match self {
            Self::RoundedInteger { offset, .. } => *offset,
        }
    }
}

/// The first warnings of a text, and how many it has in all.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Warnings {
    pub(crate) kept: Vec<Warning>,
    pub(crate) count: usize,
}

impl Warnings {
    pub(crate) fn rounded(&mut self, offset: usize, literal: &str, canonical: String) {
        self.count += 1;
        if self.count <= MAX_KEPT {
            self.kept.push(Warning::RoundedInteger {
                offset,
                found: excerpt(literal),
                canonical,
            });
        }
    }
}
