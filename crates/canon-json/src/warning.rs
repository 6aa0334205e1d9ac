//! What a caller should know about text that was accepted.

use alloc::string::String;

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
