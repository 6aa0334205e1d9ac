//! Why a message is refused or cannot be signed, and where.

use core::fmt;

use canon_cbor::Type;
use sig_core::{Algorithm, PublicKey, SignError};

use crate::path::Path;
use crate::{Decimal, Field, Variant, schema};

/// A refusal: its cause and its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    offset: Option<usize>,
    path: Path,
}

/// The cause of an [`Error`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The bytes are not deterministic CBOR without floats. The code is the codec's own.
    #[error("{0}")]
    Cbor(canon_cbor::ErrorKind),
    /// The input is upstream's JSON envelope, a different format.
    #[error(
        "this is Myco's JSON envelope, which signs other bytes and is out of scope; wanted the CBOR envelope"
    )]
    JsonEnvelope,
    /// `v` is not 1.
    #[error("found version {found}; wanted 1")]
    #[non_exhaustive]
    UnsupportedVersion {
        /// The version in the message.
        found: u64,
    },
    /// A required key is absent.
    #[error("a required field is missing: key {key}")]
    #[non_exhaustive]
    MissingField {
        /// The key.
        key: u64,
    },
    /// A map has a key that the format does not define.
    #[error("found key {key}; wanted only keys 0 to {last}")]
    #[non_exhaustive]
    UnknownField {
        /// The key.
        key: u64,
        /// The map's highest key.
        last: usize,
    },
    /// The message has a hash, and the variant has none.
    #[error("found a hash (key 10); the direct variant has none")]
    UnexpectedHash,
    /// An item has another type than its place calls for.
    #[error("found {found}; wanted {wanted}")]
    #[non_exhaustive]
    WrongType {
        /// The item's type.
        found: Type,
        /// What belongs there.
        wanted: &'static str,
    },
    /// The message id, hash or signature has the wrong size.
    #[error("found {found} bytes; wanted {wanted}")]
    #[non_exhaustive]
    WrongLength {
        /// The size in the message.
        found: usize,
        /// The right size.
        wanted: usize,
    },
    /// An integer is too large or too small for its field.
    #[error("found {found}; wanted {min} to {max}")]
    #[non_exhaustive]
    OutOfRange {
        /// The integer in the message.
        found: i128,
        /// The least allowed.
        min: i64,
        /// The most allowed.
        max: i64,
    },
    /// The hash is not that of the other fields.
    #[error("the hash does not match the envelope's content under the {variant} variant")]
    #[non_exhaustive]
    HashMismatch {
        /// The variant that was tried.
        variant: Variant,
    },
    /// The key did not sign this message.
    #[error("the signature does not match this key and message")]
    BadSignature,
    /// No key is known for the device.
    #[error("no key is known for this device id")]
    UnknownSigner,
    /// The key is not an Ed25519 key.
    #[error("found a {found} key; wanted ed25519")]
    #[non_exhaustive]
    WrongKeyAlgorithm {
        /// The key's algorithm.
        found: Algorithm,
    },
    /// The signer gave no signature.
    #[error("the signer failed: {0}")]
    SignerFailed(SignError),
    /// The caller's buffer cannot hold the output.
    #[error("the output does not fit a buffer of {capacity} bytes")]
    #[non_exhaustive]
    BufferTooSmall {
        /// The size of the buffer.
        capacity: usize,
    },
    /// The input is the JSON that upstream derives from a message for storage.
    #[error(
        "this is the decoded copy in a storage row, which nothing signs; wanted the message in that row's rawCborB64"
    )]
    StorageBody,
}

impl ErrorKind {
    /// A stable kebab-case name for this cause.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Cbor(kind) => kind.code(),
            Self::JsonEnvelope => "unsupported-json-envelope",
            Self::StorageBody => "storage-body",
            Self::UnsupportedVersion { .. } => "unsupported-version",
            Self::MissingField { .. } => "missing-field",
            Self::UnknownField { .. } | Self::UnexpectedHash => "unknown-field",
            Self::WrongType { .. } => "wrong-type",
            Self::WrongLength { .. } => "wrong-length",
            Self::OutOfRange { .. } => "out-of-range",
            Self::HashMismatch { .. } => "hash-mismatch",
            Self::BadSignature => "bad-signature",
            Self::UnknownSigner => "unknown-signer",
            Self::WrongKeyAlgorithm { .. } => "wrong-key-algorithm",
            Self::SignerFailed(_) => "signer-failed",
            Self::BufferTooSmall { .. } => "buffer-too-small",
        }
    }
}

impl Error {
    /// The cause.
    pub const fn kind(&self) -> &ErrorKind {
        &self.kind
    }

    /// A stable kebab-case name for the cause.
    pub fn code(&self) -> &'static str {
        self.kind.code()
    }

    /// The offset of the item at fault, from the start of the input. For a missing key, it is that of the map.
    pub const fn offset(&self) -> Option<usize> {
        self.offset
    }

    /// The field at fault in the specification's short names, such as `g.lat_e7` or `r[2].vs`.
    pub fn path(&self) -> Option<&str> {
        Some(self.path.as_str()).filter(|path| !path.is_empty())
    }

    /// Gives the error an offset, unless it has one.
    pub(crate) fn at(mut self, offset: usize) -> Self {
        self.offset.get_or_insert(offset);
        self
    }

    /// Places the error inside a field.
    #[cold]
    pub(crate) fn inside(mut self, name: &str) -> Self {
        self.path.prepend_name(name);
        self
    }

    /// Places the error inside a field of the envelope.
    pub(crate) fn in_key(self, key: u8) -> Self {
        self.inside(schema::name(Field::ENVELOPE, key))
    }

    /// Places the error inside an array's element.
    #[cold]
    pub(crate) fn in_element(mut self, index: usize) -> Self {
        self.path.prepend_index(index);
        self
    }

    /// Restates the codec's type error in the format's terms.
    #[cold]
    pub(crate) fn wanting(mut self, wanted: &'static str) -> Self {
        if let ErrorKind::Cbor(canon_cbor::ErrorKind::WrongType { found, .. }) = self.kind {
            self.kind = ErrorKind::WrongType { found, wanted };
        }
        self
    }

    pub(crate) fn bad_scale(found: u64) -> Self {
        ErrorKind::OutOfRange {
            found: found.into(),
            min: 0,
            max: Decimal::MAX_SCALE.into(),
        }
        .into()
    }
}

impl From<ErrorKind> for Error {
    #[cold]
    fn from(kind: ErrorKind) -> Self {
        Self {
            kind,
            offset: None,
            path: Path::EMPTY,
        }
    }
}

impl From<canon_cbor::Error> for Error {
    #[cold]
    fn from(error: canon_cbor::Error) -> Self {
        let kind = match error.kind() {
            &canon_cbor::ErrorKind::BufferFull { capacity, .. } => {
                return ErrorKind::BufferTooSmall { capacity }.into();
            }
            kind => ErrorKind::Cbor(kind.clone()),
        };
        Self {
            kind,
            offset: error.offset(),
            path: Path::EMPTY,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = self.path() {
            write!(f, "{path}: ")?;
        }
        self.kind.fmt(f)?;
        self.offset
            .map_or(Ok(()), |offset| write!(f, " (at byte {offset})"))
    }
}

impl core::error::Error for Error {}

pub(crate) fn require_ed25519(key: &PublicKey) -> Result<(), Error> {
    match key.as_ed25519() {
        Some(_) => Ok(()),
        None => Err(ErrorKind::WrongKeyAlgorithm {
            found: key.algorithm(),
        }
        .into()),
    }
}
