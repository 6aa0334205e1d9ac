//! Why a receipt was refused, and where.

use alloc::boxed::Box;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;

use sig_core::{Algorithm, SignError};

use crate::Cid;

/// A refusal: its cause and its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    offset: Option<usize>,
    path: Option<String>,
}

impl Error {
    /// The cause.
    pub fn kind(&self) -> &ErrorKind {
        &self.0.kind
    }

    /// The stable name of the cause, such as `bad-signature`.
    pub fn code(&self) -> &'static str {
        self.0.kind.code()
    }

    /// The byte at fault: in the preimage if the fault is there, else in the JSON text.
    pub fn offset(&self) -> Option<usize> {
        self.0.offset
    }

    /// The field or column at fault, such as `payload.effects[2]`, cut to 256 characters.
    pub fn path(&self) -> Option<&str> {
        self.0.path.as_deref()
    }

    /// For a field or a receipt type that is not known: its name, and the names that are, from
    /// which a caller can suggest one.
    pub fn unknown_name(&self) -> Option<(&str, &[&'static str])> {
        match self.kind() {
            ErrorKind::UnknownField { name, known } | ErrorKind::UnknownType { name, known } => {
                Some((name, known))
            }
            _ => None,
        }
    }

    pub(crate) fn at(mut self, offset: impl Into<Option<usize>>) -> Self {
        self.0.offset = offset.into();
        self
    }

    /// Puts a field's name, or an index in brackets, in front of the path.
    pub(crate) fn under(mut self, step: &str) -> Self {
        let step = path_step(step);
        let path = match self.0.path.take() {
            None => step,
            Some(rest) if rest.starts_with('[') => format!("{step}{rest}"),
            Some(rest) => format!("{step}.{rest}"),
        };
        self.0.path = Some(cut(&path, 256));
        self
    }

    pub(crate) fn under_index(self, index: usize) -> Self {
        self.under(&format!("[{index}]"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = self.path() {
            write!(f, "{path}: ")?;
        }
        write!(f, "{}", self.kind())?;
        self.offset()
            .map_or(Ok(()), |offset| write!(f, " (at byte {offset})"))
    }
}

impl core::error::Error for Error {}

impl From<ErrorKind> for Error {
    #[cold]
    fn from(kind: ErrorKind) -> Self {
        let (offset, path) = (None, None);
        Self(Box::new(Details { kind, offset, path }))
    }
}

impl From<canon_cbor::Error> for Error {
    fn from(error: canon_cbor::Error) -> Self {
        Self::from(ErrorKind::Cbor(error.kind().clone())).at(error.offset())
    }
}

/// The cause of an [`Error`]. Texts from the input are cut to 80 characters.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The preimage, or an app's or jar's payload, is not canonical DAG-CBOR.
    #[error("{0}")]
    Cbor(canon_cbor::ErrorKind),
    /// An absent field was written as null.
    #[error("found null; wanted an absent field to be left out")]
    NullValue,
    /// A CID was written as a DAG-CBOR link.
    #[error("found tag 42; wanted a CID as plain text")]
    TaggedValue,
    /// A required field is absent. The path names it.
    #[error("a required field is missing")]
    MissingField,
    /// A field is not in the schema.
    #[error("unknown field {name:?}")]
    #[non_exhaustive]
    UnknownField {
        /// The name found.
        name: String,
        /// The names that may stand there.
        known: Vec<&'static str>,
    },
    /// The receipt type is not in its dialect's registry.
    #[error("unknown receipt type {name:?}")]
    #[non_exhaustive]
    UnknownType {
        /// The type found.
        name: String,
        /// The types of the registry.
        known: Vec<&'static str>,
    },
    /// The receipt type is deprecated, and has no schema.
    #[error("found a receipt type that is deprecated and reserved; wanted a current one")]
    ReservedType,
    /// A value has another type than its field.
    #[error("found {found}; wanted {wanted}")]
    #[non_exhaustive]
    WrongType {
        /// Its type.
        found: &'static str,
        /// The field's type.
        wanted: &'static str,
    },
    /// A number is outside its field's range.
    #[error("found {found}; wanted {wanted}")]
    #[non_exhaustive]
    OutOfRange {
        /// The number.
        found: String,
        /// The range.
        wanted: String,
    },
    /// A value is not one that its field allows.
    #[error("found {found:?}; wanted {wanted}")]
    #[non_exhaustive]
    InvalidValue {
        /// The value.
        found: String,
        /// What is allowed.
        wanted: String,
    },
    /// A text or a payload is over the registry's limit.
    #[error("found {found} {unit}; wanted at most {limit}")]
    #[non_exhaustive]
    TooLong {
        /// Its size.
        found: usize,
        /// The most allowed.
        limit: usize,
        /// `characters` or `bytes`.
        unit: &'static str,
    },
    /// A CID is malformed, or in another spelling than the one allowed.
    #[error("found {found:?}, which is not a CID as Buds writes one; {reason}{}", advise(*respelt))]
    #[non_exhaustive]
    InvalidCid {
        /// The text, or the bytes in hex.
        found: String,
        /// What is wrong with it.
        reason: &'static str,
        /// The CID, if the text merely spells it in another base. Only the `multibase` feature
        /// looks for it.
        respelt: Option<Cid>,
    },
    /// Only one of `parentCID` and `rootCID` names a receipt.
    #[error(
        "found only one of parentCID and rootCID; wanted both in an edit and neither in a first version"
    )]
    IncompleteLink,
    /// `rawCBOR` or `signature` is not standard padded base64.
    #[error("found malformed base64; wanted the standard alphabet, padded, with no white space")]
    InvalidBase64,
    /// The signature has the wrong size.
    #[error("found a signature of {found} bytes; wanted 64")]
    #[non_exhaustive]
    WrongLength {
        /// Its size in bytes.
        found: usize,
    },
    /// The stated CID is not that of the preimage.
    #[error("found the CID {found}; wanted {wanted}, which the signed bytes hash to")]
    #[non_exhaustive]
    HashMismatch {
        /// The CID stated.
        found: Cid,
        /// The CID computed.
        wanted: Cid,
    },
    /// A header field or a column differs from the preimage.
    #[error("found {found}; wanted {signed}, as in the signed bytes")]
    #[non_exhaustive]
    HeaderMismatch {
        /// The unsigned copy.
        found: String,
        /// What was signed.
        signed: String,
    },
    /// The text is not JSON.
    #[error("malformed JSON: {reason}")]
    #[non_exhaustive]
    JsonSyntax {
        /// What is wrong with it.
        reason: String,
    },
    /// A JSON object has the same name twice.
    #[error("found the name {name:?} twice in one object; wanted each name once")]
    #[non_exhaustive]
    JsonDuplicateName {
        /// The name.
        name: String,
    },
    /// JSON arrays and objects are nested past the limit.
    #[error("nesting is deeper than the depth limit of {limit}")]
    #[non_exhaustive]
    JsonTooDeep {
        /// The limit in force.
        limit: usize,
    },
    /// No key that was given signed this preimage.
    #[error("the signature does not match this key and message")]
    BadSignature,
    /// The lookup has no key for the author.
    #[error("no key is known for {did:?}")]
    #[non_exhaustive]
    UnknownSigner {
        /// The author.
        did: String,
    },
    /// The key is not an Ed25519 key.
    #[error("found a {found} key; wanted ed25519")]
    #[non_exhaustive]
    WrongKeyAlgorithm {
        /// Its algorithm.
        found: Algorithm,
    },
    /// The signer gave no signature.
    #[error("the signer failed: {0}")]
    SignerFailed(SignError),
    /// A jar receipt was offered to an edit chain.
    #[error(
        "found a jar receipt, which is ordered by its relay; wanted a version of an edit chain"
    )]
    NotAVersion,
    /// An edit has another author than its parent.
    #[error("found an edit by {found:?}; wanted its parent's author, {wanted:?}")]
    #[non_exhaustive]
    AuthorMismatch {
        /// The edit's author.
        found: String,
        /// The parent's author.
        wanted: String,
    },
    /// An edit names another root than its parent's.
    #[error("found the root {found}; wanted its parent's root, {wanted}")]
    #[non_exhaustive]
    RootMismatch {
        /// The edit's root.
        found: Cid,
        /// The parent's root.
        wanted: Cid,
    },
    /// An edit's parent, or an ancestor of that, is not there.
    #[error("the parent {parent}, or one of its ancestors, is missing")]
    #[non_exhaustive]
    MissingParent {
        /// The parent that the edit names.
        parent: Cid,
    },
    /// An edit descends from a receipt that was refused.
    #[error("the parent {parent} was refused, so its edits are too")]
    #[non_exhaustive]
    RefusedParent {
        /// The parent that the edit names.
        parent: Cid,
    },
    /// An append edits a version that is no longer a head.
    #[error(
        "found an edit of {parent}, which has already been edited; wanted an edit of the head, {}",
        list_heads(heads)
    )]
    #[non_exhaustive]
    StaleParent {
        /// The parent that the edit names.
        parent: Cid,
        /// The chain's heads now.
        heads: Vec<Cid>,
    },
    /// A store holds the same preimage, under a signature that no trusted key made.
    #[error("{cid} is already stored, under a signature that none of the trusted keys made")]
    #[non_exhaustive]
    SignatureConflict {
        /// The CID of both.
        cid: Cid,
    },
}

impl ErrorKind {
    /// The stable name of this cause.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Cbor(kind) => kind.code(),
            Self::NullValue => "null-value",
            Self::TaggedValue => "tagged-value",
            Self::MissingField => "missing-field",
            Self::UnknownField { .. } => "unknown-field",
            Self::UnknownType { .. } => "unknown-type",
            Self::ReservedType => "reserved-type",
            Self::WrongType { .. } => "wrong-type",
            Self::OutOfRange { .. } => "out-of-range",
            Self::InvalidValue { .. } => "invalid-value",
            Self::TooLong { .. } => "too-long",
            Self::InvalidCid { .. } => "invalid-cid",
            Self::IncompleteLink => "incomplete-link",
            Self::InvalidBase64 => "invalid-base64",
            Self::WrongLength { .. } => "wrong-length",
            Self::HashMismatch { .. } => "hash-mismatch",
            Self::HeaderMismatch { .. } => "header-mismatch",
            Self::JsonSyntax { .. } => "json-syntax",
            Self::JsonDuplicateName { .. } => "json-duplicate-name",
            Self::JsonTooDeep { .. } => "json-too-deep",
            Self::BadSignature => "bad-signature",
            Self::UnknownSigner { .. } => "unknown-signer",
            Self::WrongKeyAlgorithm { .. } => "wrong-key-algorithm",
            Self::SignerFailed(_) => "signer-failed",
            Self::NotAVersion => "not-a-version",
            Self::AuthorMismatch { .. } => "author-mismatch",
            Self::RootMismatch { .. } => "root-mismatch",
            Self::MissingParent { .. } => "missing-parent",
            Self::RefusedParent { .. } => "refused-parent",
            Self::StaleParent { .. } => "stale-parent",
            Self::SignatureConflict { .. } => "signature-conflict",
        }
    }
}

/// Bounds a text from the input, for a message.
pub(crate) fn excerpt(text: &str) -> String {
    cut(text, 80)
}

/// A name from the input, as a path spells it.
pub(crate) fn path_step(name: &str) -> String {
    excerpt(name).escape_debug().to_string()
}

fn cut(text: &str, most: usize) -> String {
    let mut characters = text.chars();
    let mut start: String = characters.by_ref().take(most).collect();
    start.extend(characters.next().map(|_| '…'));
    start
}

fn advise(respelt: Option<Cid>) -> String {
    let advice = |cid| format!("; it is a CID in another base or case, so write it as {cid}");
    respelt.map(advice).unwrap_or_default()
}

fn list_heads(heads: &[Cid]) -> String {
    let mut texts: Vec<String> = heads.iter().take(4).map(Cid::to_string).collect();
    texts.extend(heads.get(4).map(|_| "another".into()));
    texts.join(" or ")
}
