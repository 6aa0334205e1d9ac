//! What a caller should know about an envelope that verified.

use alloc::string::String;

use crate::error::excerpt;
use crate::payload::PayloadType;

/// Something unusual in an envelope whose signature is good.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// The signature covers another value than the text shows. The codec's code is kept.
    #[error(transparent)]
    Json(canon_json::Warning),
    /// The payload's type is not one of the seven.
    #[error("the payload type {name:?} is unknown, so the envelope cannot enter a chain")]
    #[non_exhaustive]
    UnknownPayloadType {
        /// The start of the type's name.
        name: String,
    },
    /// `signer` has a member that neither of its shapes has. The member is signed.
    #[error("the signer has the unknown member {name:?}")]
    #[non_exhaustive]
    UnknownSignerField {
        /// The start of the first such name.
        name: String,
    },
}

/// Of each kind. An envelope could otherwise earn a warning for every few bytes.
pub(crate) const MAX_WARNINGS: usize = 32;

impl Warning {
    pub(crate) fn of_payload_type(name: &str) -> Option<Self> {
        let unknown = || Self::UnknownPayloadType {
            name: excerpt(name),
        };
        PayloadType::from_name(name).is_none().then(unknown)
    }

    /// The member that it is about, where that is known.
    pub fn path(&self) -> Option<&str> {
        match self {
            Self::Json(_) => None,
            Self::UnknownPayloadType { .. } => Some("payload_type"),
            Self::UnknownSignerField { .. } => Some("signer"),
        }
    }

    /// The byte that it is about, where that is known.
    pub fn offset(&self) -> Option<usize> {
        match self {
            Self::Json(warning) => Some(warning.offset()),
            _ => None,
        }
    }

    /// The stable kebab-case code.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Json(warning) => warning.code(),
            Self::UnknownPayloadType { .. } => "unknown-payload-type",
            Self::UnknownSignerField { .. } => "unknown-signer-field",
        }
    }
}
