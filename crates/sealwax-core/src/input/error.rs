//! Why stored text could not be undone.

use crate::finding::{Cause, Finding, Remedy};

/// No variant holds any of the input, which may be a secret key.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum DecodeError {
    #[error("there is no message: the input is empty")]
    Empty,
    #[error("the line is longer than the limit of {limit} bytes")]
    LineTooLong { limit: usize },
    #[error(
        "the text is not valid {encoding} at byte {offset}; if it is in a legacy code page such \
         as Windows-1252, save it as UTF-8"
    )]
    BadText {
        encoding: &'static str,
        offset: usize,
    },
    #[error("found binary, wanted text; byte {offset} is part of no character")]
    Binary { offset: usize },
    /// Text that is plainly in a notation, and cannot be read safely.
    #[error("{0}")]
    Notation(&'static str),
    #[error("the dump's `*` lines stand for more than the limit of {limit} bytes")]
    DumpTooLarge { limit: usize },
    #[error("the text is in UTF-32; save it as UTF-8")]
    Utf32,
    #[error("the hex has an odd number of digits in the group that ends at byte {offset}")]
    OddHex { offset: usize },
    #[error("the text is neither hex nor base64: unexpected character at byte {offset}")]
    BadCharacter { offset: usize },
    #[error(
        "there is other text before the JSON at byte {offset}; remove comments and code fences"
    )]
    BeforeJson { offset: usize },
    #[error("the base64 {0}")]
    BadBase64(&'static str),
    #[error("found {found}, wanted one whole message on the line; {fix}")]
    NotOneLine {
        found: &'static str,
        fix: &'static str,
    },
    #[error(
        "found a header, wanted one whole message on the line; give an SBO message as hex or base64"
    )]
    HeaderLine,
}

impl DecodeError {
    fn code(&self) -> &'static str {
        match self {
            Self::Empty => "empty-input",
            Self::LineTooLong { .. } | Self::DumpTooLarge { .. } => "input-too-large",
            Self::BadText { .. } | Self::Binary { .. } | Self::Utf32 => "bad-text-encoding",
            Self::OddHex { .. }
            | Self::BadCharacter { .. }
            | Self::BeforeJson { .. }
            | Self::BadBase64(_)
            | Self::Notation(_)
            | Self::HeaderLine
            | Self::NotOneLine { .. } => "bad-encoding",
        }
    }
}

impl Finding {
    /// The refusal of an input that holds nothing.
    pub fn empty_input() -> Self {
        DecodeError::Empty.into()
    }
}

impl From<DecodeError> for Finding {
    fn from(error: DecodeError) -> Self {
        Self::new(error.code(), &error).because(match error {
            DecodeError::LineTooLong { .. } | DecodeError::DumpTooLarge { .. } => {
                Remedy::MaxSize.into()
            }
            DecodeError::HeaderLine => Remedy::ReadWhole.into(),
            _ => Cause::Other,
        })
    }
}
