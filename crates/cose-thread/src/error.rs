//! Why a message is refused.

use alloc::string::{String, ToString};
use core::fmt;

use canon_cbor::Type;
use sig_core::{Algorithm, SignError};

use crate::agent_id::Hex;
use crate::{AgentId, DocumentType};

/// A refusal: its cause and its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    offset: Option<usize>,
    path: Option<&'static str>,
}

impl Error {
    /// The cause.
    pub fn kind(&self) -> &ErrorKind {
        &self.kind
    }

    /// The stable name of the cause, such as `bad-signature`.
    pub fn code(&self) -> &'static str {
        self.kind.code()
    }

    /// The offset of the byte at fault, from the start of the message or payload that was given.
    pub fn offset(&self) -> Option<usize> {
        self.offset
    }

    /// The part of the envelope, or the field of the document, at fault.
    pub fn path(&self) -> Option<&str> {
        self.path
    }

    /// The same error for a part that starts `start` bytes into the message.
    pub(crate) fn shifted(mut self, start: usize) -> Self {
        self.offset = self.offset.map(|offset| offset + start);
        self
    }

    pub(crate) fn within(mut self, path: &'static str) -> Self {
        self.path.get_or_insert(path);
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = &self.kind;
        match (self.path, self.offset) {
            // THREAD's users search for a bridge's text, so nothing may come before it.
            (Some(path), Some(offset)) if kind.has_bridge_text() => {
                write!(f, "{kind} (in {path}, at byte {offset})")
            }
            (Some(path), None) if kind.has_bridge_text() => write!(f, "{kind} (in {path})"),
            (Some(path), Some(offset)) => write!(f, "{path}: {kind} (at byte {offset})"),
            (Some(path), None) => write!(f, "{path}: {kind}"),
            (None, Some(offset)) => write!(f, "{kind} (at byte {offset})"),
            (None, None) => kind.fmt(f),
        }
    }
}

impl core::error::Error for Error {}

impl From<ErrorKind> for Error {
    fn from(kind: ErrorKind) -> Self {
        Self {
            kind,
            offset: None,
            path: None,
        }
    }
}

impl From<canon_cbor::Error> for Error {
    fn from(error: canon_cbor::Error) -> Self {
        let kind = match *error.kind() {
            canon_cbor::ErrorKind::WrongType { found, wanted, .. } => {
                ErrorKind::WrongType { found, wanted }
            }
            ref other => ErrorKind::Cbor(other.clone()),
        };
        Self {
            kind,
            offset: error.offset(),
            path: None,
        }
    }
}

/// The cause of an [`Error`]. Where a THREAD bridge has a text for it, the message starts with that.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The envelope, its protected header or its payload is not canonical CBOR.
    #[error("cose: decode: {0}")]
    Cbor(canon_cbor::ErrorKind),
    /// The message does not start with tag 18.
    #[error("cose: decode: found {found}; wanted tag 18 (COSE_Sign1)")]
    #[non_exhaustive]
    WrongTag {
        /// What it starts with, in words.
        found: String,
    },
    /// An item has the wrong CBOR type.
    #[error("found {found}; wanted {wanted}")]
    #[non_exhaustive]
    WrongType {
        /// Its type.
        found: Type,
        /// The type that belongs there.
        wanted: Type,
    },
    /// An array or byte string has the wrong length.
    #[error("found a length of {found}; wanted {wanted}")]
    #[non_exhaustive]
    WrongLength {
        /// Its length.
        found: usize,
        /// The lengths allowed, in words.
        wanted: &'static str,
    },
    /// Protected label 1 is absent or is not -8.
    #[error("cose: missing or invalid alg: found {found}; wanted -8 (EdDSA) at protected label 1")]
    #[non_exhaustive]
    InvalidAlg {
        /// What is there, in words.
        found: String,
    },
    /// Protected label 4 is absent or is not an Ed25519 public key.
    #[error(
        "cose: missing or invalid kid: found {found}; wanted a 32-byte Ed25519 public key at protected label 4"
    )]
    #[non_exhaustive]
    InvalidKid {
        /// What is there, in words.
        found: String,
    },
    /// Protected label 16 is absent or is not a pair of unsigned integers.
    #[error(
        "cose: missing or invalid version: found {found}; wanted [major, minor] at protected label 16"
    )]
    #[non_exhaustive]
    InvalidVersion {
        /// What is there, in words.
        found: String,
    },
    /// The major version is not one of those allowed.
    #[error(
        "cose: missing or invalid version: found [{major}, {minor}]; wanted major version {wanted}"
    )]
    #[non_exhaustive]
    UnsupportedVersion {
        /// The major version.
        major: u64,
        /// The minor version.
        minor: u64,
        /// The major versions allowed, in words.
        wanted: String,
    },
    /// The protected header has `crit`, which demands extensions that THREAD does not define.
    #[error("found crit (label 2) in the protected header; THREAD defines no critical extension")]
    CriticalHeader,
    /// The unprotected header holds something other than the same `kid` again.
    #[error("the unprotected header, which no signature covers, has content; wanted an empty map")]
    UnprotectedHeader,
    /// The payload is `null`.
    #[error("found a detached payload (null); THREAD always attaches it")]
    DetachedPayload,
    /// The payload is neither a map nor the method name of a signed read.
    #[error(
        "cddl: payload must be a map, or a method name such as thread.await_owner_events; found {found}"
    )]
    #[non_exhaustive]
    InvalidPayload {
        /// What it is, in words.
        found: &'static str,
    },
    /// A typed document lacks a field.
    #[error("cddl: missing field {name} (key {key})")]
    #[non_exhaustive]
    MissingField {
        /// The field's name.
        name: &'static str,
        /// Its key in the map.
        key: u64,
    },
    /// A number in a typed document is not one that its field allows.
    #[error("found {found}; wanted {wanted}")]
    #[non_exhaustive]
    OutOfRange {
        /// The number.
        found: u64,
        /// The numbers allowed, in words.
        wanted: &'static str,
    },
    /// The signature does not match.
    #[error(
        "cose: bad signature: the signature does not match this key and message, with this external AAD"
    )]
    BadSignature,
    /// The key in the header is not the one that was given.
    #[error("cose: kid does not match registered pubkey: found the key {}; wanted {}", Hex(.found), Hex(.wanted))]
    #[non_exhaustive]
    KeyMismatch {
        /// The header's `kid`.
        found: [u8; 32],
        /// The key given.
        wanted: [u8; 32],
    },
    /// The lookup has no key for the agent.
    #[error("cose: unknown sender: no key is known for agent {agent}")]
    #[non_exhaustive]
    UnknownSigner {
        /// The agent that the message names.
        agent: AgentId,
    },
    /// The key given is not an Ed25519 key.
    #[error("found a {found} key; wanted ed25519")]
    #[non_exhaustive]
    WrongKeyAlgorithm {
        /// Its algorithm.
        found: Algorithm,
    },
    /// The signer could not sign.
    #[error("the signer failed: {0}")]
    SignerFailed(SignError),
    /// Key 0 is not the tag of the caller's own type of document.
    #[error("found {} at key 0; wanted {}", tag_in_words(*.found), tag_in_words(Some(*.wanted)))]
    #[non_exhaustive]
    WrongDocumentTag {
        /// The unsigned integer at key 0, if there is one.
        found: Option<u64>,
        /// The type's tag.
        wanted: u64,
    },
    /// The text of an agent id is not hex.
    #[error("found another character in an agent id; wanted a hex digit")]
    InvalidAgentId,
    /// A chain id is empty.
    #[error("found an empty chain id; wanted the native_chain_id of thread.platform_health")]
    EmptyChainId,
    /// A ledger transaction's first byte is that of no known layout.
    #[error("found a transaction of variant {variant}, whose layout is not known")]
    #[non_exhaustive]
    UnknownTransaction {
        /// The first byte.
        variant: u8,
    },
    /// A ledger transaction has too many or too few bytes for its variant.
    #[error("found {found} bytes; wanted {wanted} for this {name} transaction")]
    #[non_exhaustive]
    TransactionLength {
        /// The variant's name.
        name: &'static str,
        /// The bytes given.
        found: usize,
        /// The bytes that its layout takes.
        wanted: u64,
    },
    /// A ledger signature does not match.
    #[error("the signature does not match this key, chain id and transaction")]
    BadLedgerSignature,
    /// A registration challenge is longer than the limit.
    #[error("found a challenge of {found} bytes; wanted at most {limit}")]
    #[non_exhaustive]
    ChallengeTooLong {
        /// The bytes given.
        found: usize,
        /// The most that are signed.
        limit: usize,
    },
    /// What a bridge sent to be signed at registration would also be a signature of something else.
    #[error("found {found}; a signature of that would do more than register, so none is made")]
    #[non_exhaustive]
    UnsafeToSign {
        /// What the bytes read as, in words.
        found: String,
    },
}

impl ErrorKind {
    /// The stable name of this cause.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Cbor(kind) => kind.code(),
            Self::WrongTag { .. } => "wrong-tag",
            Self::WrongType { .. } => "wrong-type",
            Self::WrongLength { .. } | Self::TransactionLength { .. } => "wrong-length",
            Self::InvalidAlg { .. } => "invalid-alg",
            Self::InvalidKid { .. } => "invalid-kid",
            Self::InvalidVersion { .. } => "invalid-version",
            Self::UnsupportedVersion { .. } => "unsupported-version",
            Self::CriticalHeader => "critical-header",
            Self::UnprotectedHeader => "unprotected-header",
            Self::DetachedPayload => "detached-payload",
            Self::InvalidPayload { .. } => "invalid-payload",
            Self::MissingField { .. } => "missing-field",
            Self::OutOfRange { .. } => "out-of-range",
            Self::BadSignature | Self::BadLedgerSignature => "bad-signature",
            Self::KeyMismatch { .. } => "key-mismatch",
            Self::UnknownSigner { .. } => "unknown-signer",
            Self::WrongKeyAlgorithm { .. } => "wrong-key-algorithm",
            Self::SignerFailed(_) => "signer-failed",
            Self::WrongDocumentTag { .. } => "wrong-document-tag",
            Self::InvalidAgentId => "invalid-agent-id",
            Self::EmptyChainId => "empty-chain-id",
            Self::UnknownTransaction { .. } => "unknown-transaction",
            Self::ChallengeTooLong { .. } => "challenge-too-long",
            Self::UnsafeToSign { .. } => "unsafe-to-sign",
        }
    }

    fn has_bridge_text(&self) -> bool {
        let text = self.to_string();
        text.starts_with("cose: ") || text.starts_with("cddl: ")
    }

    pub(crate) fn at(self, offset: usize) -> Error {
        Error {
            kind: self,
            offset: Some(offset),
            path: None,
        }
    }
}

fn tag_in_words(tag: Option<u64>) -> String {
    match (tag, tag.and_then(DocumentType::from_tag)) {
        (Some(tag), Some(document)) => alloc::format!("the {document} tag ({tag})"),
        (Some(tag), None) => alloc::format!("{tag}"),
        (None, _) => "no document tag".into(),
    }
}
