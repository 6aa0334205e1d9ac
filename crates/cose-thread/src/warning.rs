//! What is odd about a message that verifies.

use crate::agent_id::Hex;
use crate::document::TAG_NAME;
use crate::{AgentId, DocumentType, Error};

/// The number that the specification prints beside the Offer tag, in error.
const MISPRINTED_OFFER_TAG: u64 = 1_414_676_482;

/// Something odd about a message whose signature is good.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// The unprotected header repeats the `kid`. Anyone can add or remove that.
    #[error("the unprotected header repeats the kid; it should be empty")]
    UnprotectedKid,
    /// The protected header has labels besides 1, 4 and 16. They are signed, and ignored.
    #[error("the protected header has labels besides 1, 4 and 16, which are ignored")]
    UnknownHeader,
    /// The map has no unsigned integer at key 0.
    #[error("the payload has no document tag: wanted an unsigned integer at key 0")]
    MissingDocumentTag,
    /// Key 0 is not the tag of a known document type.
    #[error("cddl: unknown document tag {tag}{}", misprint_note(*.tag))]
    #[non_exhaustive]
    UnknownDocumentTag {
        /// The number at key 0.
        tag: u64,
    },
    /// An Offer or Wind-down breaks its published layout.
    #[error("the {document} misses its schema: {cause}")]
    #[non_exhaustive]
    SchemaMismatch {
        /// The type that its tag claims.
        document: DocumentType,
        /// The first fault.
        cause: Error,
    },
    /// An Offer or Wind-down has keys beyond the published ones.
    #[error("the {document} has key {key}, which is not in its published layout")]
    #[non_exhaustive]
    UnknownField {
        /// The document's type.
        document: DocumentType,
        /// The lowest such key.
        key: u64,
    },
    /// A Wind-down retires an agent other than its signer.
    #[error("the wind-down names agent {found}; wanted its signer's id, {wanted}")]
    #[non_exhaustive]
    AgentIdMismatch {
        /// The document's `agent_id`.
        found: AgentId,
        /// The SHA-256 of the signer's key.
        wanted: AgentId,
    },
    /// A ledger transaction's first byte is that of no known layout, so it is only bytes.
    #[error(
        "the layout of transaction variant {variant} is not known, so nothing here can say what it does"
    )]
    #[non_exhaustive]
    UnknownTransaction {
        /// The first byte.
        variant: u8,
    },
    /// A ledger transaction acts for an agent other than its signer.
    #[error("{field} is {found}; wanted its signer's id, {wanted}")]
    #[non_exhaustive]
    OtherParty {
        /// The field that names the agent.
        field: &'static str,
        /// Its value.
        found: AgentId,
        /// The SHA-256 of the signer's key.
        wanted: AgentId,
    },
    /// An id in a ledger transaction is not the one that its other fields give.
    #[error("{field} is not derived from the other fields; wanted {}", Hex(.wanted))]
    #[non_exhaustive]
    UnderivedId {
        /// The id's field.
        field: &'static str,
        /// What the SDKs would put there.
        wanted: [u8; 32],
    },
}

impl Warning {
    /// The stable name of this warning.
    pub fn code(&self) -> &'static str {
        match self {
            Self::UnprotectedKid => "unprotected-kid",
            Self::UnknownHeader => "unknown-header",
            Self::MissingDocumentTag => "missing-document-tag",
            Self::UnknownDocumentTag { .. } => "unknown-document-tag",
            Self::SchemaMismatch { .. } => "schema-mismatch",
            Self::UnknownField { .. } => "unknown-field",
            Self::AgentIdMismatch { .. } | Self::OtherParty { .. } => "agent-id-mismatch",
            Self::UnknownTransaction { .. } => "unknown-transaction",
            Self::UnderivedId { .. } => "underived-id",
        }
    }

    /// The part of the envelope, or the field of the document, as [`Error::path`] spells it.
    pub fn path(&self) -> Option<&str> {
        Some(match self {
            Self::UnprotectedKid => "unprotected",
            Self::UnknownHeader => "protected",
            Self::MissingDocumentTag | Self::UnknownDocumentTag { .. } => TAG_NAME,
            Self::SchemaMismatch { cause, .. } => cause.path().unwrap_or("payload"),
            Self::UnknownField { .. } => "payload",
            Self::AgentIdMismatch { .. } => "agent_id",
            Self::UnknownTransaction { .. } => "variant",
            Self::OtherParty { field, .. } | Self::UnderivedId { field, .. } => field,
        })
    }

    /// The offset of the byte at fault, which a `schema-mismatch` has. It counts from the start of
    /// the message, or before signing from that of the payload.
    pub fn offset(&self) -> Option<usize> {
        match self {
            Self::SchemaMismatch { cause, .. } => cause.offset(),
            _ => None,
        }
    }
}

fn misprint_note(tag: u64) -> &'static str {
    match tag {
        MISPRINTED_OFFER_TAG => " (a misprint in the specification: the Offer tag is 1414025730)",
        _ => "",
    }
}
