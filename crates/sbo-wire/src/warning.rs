//! What a caller should know about a message that verified.

use alloc::string::String;

use crate::header::Header;

/// Something unusual in a valid message. Free text quoted from it is cut short if it is long.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Warning {
    /// A header that the dialect does not have. Anyone could have added it.
    #[error("the header {name:?} is unknown, so it is not signed and is ignored")]
    #[non_exhaustive]
    UnknownHeader { name: String, offset: usize },
    /// A `rel` in `Related` that the specification does not list. It is signed, and passed through.
    #[error("the relationship {rel:?} is not license, collection, policy or origin")]
    #[non_exhaustive]
    UnknownRelation { rel: String },
    /// A `Content-Encoding` that the specification does not list.
    #[error("the Content-Encoding {found:?} is not utf-8, gzip or base64")]
    #[non_exhaustive]
    UnknownEncoding { found: String },
    /// A secp256k1 signature with a high S.
    #[error(
        "the signature has a high S; anyone can make that from the low one, so these bytes are not the message's only form"
    )]
    HighS,
    /// A message that is about to be signed is valid, but upstream's node refuses it.
    #[error("{header}: upstream's node will refuse this message, since {reason}")]
    #[non_exhaustive]
    RefusedByNode {
        header: Header,
        reason: &'static str,
    },
    /// A proof was checked against the state root that it carries.
    #[error(
        "the state root came with the proof and nothing signs it, so anyone could have made this proof"
    )]
    UnpinnedStateRoot,
    /// Never given: a proof in the creator layout is refused unless the caller names that layout.
    #[error("the proof has the creator before the id, as older nodes stored objects")]
    CreatorSegment,
    /// A proof's state holds the object elsewhere than its message says, as after a transfer.
    #[error(
        "the message was signed for {signed}, and the state holds it at {held}, as after a transfer; the signer chose only the first"
    )]
    #[non_exhaustive]
    ObjectMoved { signed: String, held: String },
    /// A proof that something exists holds no message.
    #[error("the proof holds no message, so the hash may be a folder's and not an object's")]
    MayBeFolder,
}

/// Of each kind. Anyone can add unknown headers, and would otherwise earn a warning for every few bytes.
pub(crate) const MAX_WARNINGS: usize = 32;

impl Warning {
    /// The stable, kebab-case name of this warning.
    pub fn code(&self) -> &'static str {
        match self {
            Self::UnknownHeader { .. } => "unknown-header",
            Self::UnknownRelation { .. } => "unknown-relation",
            Self::UnknownEncoding { .. } => "unknown-encoding",
            Self::HighS => "high-s",
            Self::RefusedByNode { .. } => "refused-by-node",
            Self::UnpinnedStateRoot => "unpinned-state-root",
            Self::CreatorSegment => "creator-segment",
            Self::ObjectMoved { .. } => "object-moved",
            Self::MayBeFolder => "may-be-folder",
        }
    }

    /// The name of the header, as [`Error::path`](crate::Error::path) spells it.
    pub fn path(&self) -> Option<&str> {
        Some(match self {
            Self::UnknownHeader { name, .. } => name,
            Self::UnknownRelation { .. } => Header::Related.name(),
            Self::UnknownEncoding { .. } => Header::ContentEncoding.name(),
            Self::HighS => Header::Signature.name(),
            Self::RefusedByNode { header, .. } => header.name(),
            Self::UnpinnedStateRoot => "State-Root",
            Self::CreatorSegment => Header::Creator.name(),
            Self::ObjectMoved { .. } => Header::Path.name(),
            Self::MayBeFolder => "Object-Hash",
        })
    }

    /// Where an unknown header's line is, counted from the start of its message.
    /// [`Headers::span`](crate::Headers::span) places the known ones.
    pub fn offset(&self) -> Option<usize> {
        match self {
            Self::UnknownHeader { offset, .. } => Some(*offset),
            _ => None,
        }
    }
}
