//! Why a message was refused, and where.

use alloc::boxed::Box;
use alloc::string::String;
use core::fmt;

use sig_core::{KeyError, SignError};

use crate::content::ContentHash;
use crate::header::Header;

/// A refusal: its kind, and the byte and header at fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    offset: Option<usize>,
    header: Option<&'static str>,
}

/// What was wrong. Text quoted from the input is cut short if it is long.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum ErrorKind {
    /// A header line holds a carriage return.
    #[error("found a carriage return in the headers; wanted lines that end in LF alone")]
    CarriageReturn,
    /// A value to be written holds a line feed.
    #[error("found a line feed; wanted a value on one line")]
    LineFeed,
    /// The header block is not UTF-8.
    #[error("found the byte {found:#04x} in the headers; wanted UTF-8")]
    #[non_exhaustive]
    InvalidUtf8 { found: u8 },
    /// A line is not a name, a colon, a space and a value.
    #[error(
        "found the line {found:?}; wanted \"Name: value\" or the blank line that ends the headers"
    )]
    #[non_exhaustive]
    MalformedHeader { found: String },
    /// A header appears twice, or both key headers appear.
    #[error("found {name:?} after {earlier:?}; wanted only one of them")]
    #[non_exhaustive]
    DuplicateHeader { name: String, earlier: String },
    /// The headers are not in canonical order.
    #[error("found {found} after {previous}; wanted it before")]
    #[non_exhaustive]
    HeaderOrder { found: Header, previous: Header },
    /// A required header is absent.
    #[error("a required field is missing: {needed_by}")]
    #[non_exhaustive]
    MissingField { needed_by: &'static str },
    /// `SBO-Version` is not 0.5.
    #[error("found version {found:?}; wanted 0.5")]
    #[non_exhaustive]
    UnsupportedVersion { found: String },
    /// `Action` is none of the four.
    #[error("found {found:?}; wanted post, transfer, delete or import")]
    #[non_exhaustive]
    UnknownAction { found: String },
    /// `Type` is neither of the two.
    #[error("found {found:?}; wanted object or collection")]
    #[non_exhaustive]
    UnknownType { found: String },
    /// An identifier breaks the grammar.
    #[error("found {found:?}; wanted an identifier: 1 to 256 of A-Z a-z 0-9 - . _ ~ @ : +")]
    #[non_exhaustive]
    InvalidIdentifier { found: String },
    /// A path breaks the grammar.
    #[error(
        "found {found:?}; wanted a path such as / or /alice/art/: a slash, then identifiers that each end in a slash"
    )]
    #[non_exhaustive]
    InvalidPath { found: String },
    /// An identity reference breaks the grammar.
    #[error("found {found:?}; wanted an identity such as alice or avail:mainnet:13/alice")]
    #[non_exhaustive]
    InvalidIdentity { found: String },
    /// `Related` is not a JSON array of relationships.
    #[error(
        "wanted a JSON array of objects, each with the strings rel and ref, but the JSON parser says {reason:?}"
    )]
    #[non_exhaustive]
    InvalidRelated { reason: String },
    /// `Content-Length` is not plain decimal.
    #[error("found {found:?}; wanted decimal digits with no sign, padding or leading zero")]
    #[non_exhaustive]
    InvalidLength { found: String },
    /// `Content-Length` does not fit 64 bits.
    #[error("found {found}; wanted a length within the limit of 2^64 - 1")]
    #[non_exhaustive]
    OutOfRange { found: String },
    /// A key or hash has no algorithm prefix, or an unknown one.
    #[error("found {found:?}; wanted a value that starts with {wanted}")]
    #[non_exhaustive]
    UnknownAlgorithm { found: String, wanted: &'static str },
    /// A key, hash or signature is not lower-case hex.
    #[error("found {found:?}; wanted a lower-case hex digit")]
    #[non_exhaustive]
    InvalidHex { found: char },
    /// A key, hash or signature has too many or too few digits.
    #[error("found {found} hex digits; wanted {wanted}")]
    #[non_exhaustive]
    WrongLength { found: usize, wanted: usize },
    /// The input ends inside the header block.
    #[error("found the end of the input; wanted headers and then a blank line")]
    TruncatedHeaders,
    /// The input ends inside the payload.
    #[error(
        "found {found} bytes of payload before the end of the input; wanted the Content-Length of {wanted}"
    )]
    #[non_exhaustive]
    TruncatedPayload { found: u64, wanted: u64 },
    /// Bytes follow the payload.
    #[error("found more bytes after the payload; wanted none past its Content-Length")]
    TrailingBytes,
    /// The header block passes [`Limits::max_header_size`](crate::Limits::max_header_size).
    #[error("found no blank line within the header size limit of {limit} bytes")]
    #[non_exhaustive]
    HeaderTooLarge { limit: usize },
    /// `Content-Length` passes [`Limits::max_payload_size`](crate::Limits::max_payload_size).
    #[error("found {found}; wanted a length within the payload size limit of {limit} bytes")]
    #[non_exhaustive]
    PayloadTooLarge { found: u64, limit: u64 },
    /// The key in the message is no point of its curve.
    #[error("{0}")]
    InvalidKey(KeyError),
    /// The key in the message is not the key that was given.
    #[error("found the key {found}; wanted {wanted}")]
    #[non_exhaustive]
    KeyMismatch { found: String, wanted: String },
    /// The key in the message is none of the keys that were given.
    #[error("no key is known for this signer: {found} is not among the trusted keys")]
    #[non_exhaustive]
    UnknownSigner { found: String },
    /// The signature is not this key's, over these headers.
    #[error("the signature does not match this key and message")]
    BadSignature,
    /// The payload is not the one that was signed.
    #[error("found a payload that hashes to {found}; wanted {wanted}")]
    #[non_exhaustive]
    HashMismatch {
        found: ContentHash,
        wanted: ContentHash,
    },
    /// A draft has a header that SBO does not. [`Header::ALL`] lists those it has.
    #[error("found the header {name:?}; wanted one that SBO defines, since no other is signed")]
    #[non_exhaustive]
    UnknownField { name: String },
    /// A draft sets a header that signing works out.
    #[error("signing works out this header, so leave it out")]
    ComputedHeader,
    /// A draft in the `Signing-Key` dialect has one of the later headers.
    #[error(
        "only the Public-Key dialect has this header; in the Signing-Key dialect it would not be signed"
    )]
    WrongDialect,
    /// A draft has a `Content-Encoding` that the specification does not list.
    #[error("found {found:?}; wanted utf-8, gzip or base64")]
    #[non_exhaustive]
    UnsupportedEncoding { found: String },
    /// The signer could not sign.
    #[error("the signer failed: {0}")]
    SignerFailed(SignError),
    /// Reading or writing failed.
    #[cfg(feature = "std")]
    #[error("{message}")]
    #[non_exhaustive]
    Io {
        kind: std::io::ErrorKind,
        message: String,
    },
    /// A text that is parsed as a [`Dialect`](crate::Dialect) names neither key header.
    #[error("found {found:?}; wanted Signing-Key or Public-Key")]
    #[non_exhaustive]
    UnknownDialect { found: String },
    /// A text that is parsed as a [`HashAlgorithm`](crate::HashAlgorithm) names none.
    #[error("found {found:?}; wanted sha256 or keccak256")]
    #[non_exhaustive]
    UnknownHash { found: String },
    /// A proof's headers or steps break a rule of its format.
    #[error("{reason}")]
    #[non_exhaustive]
    MalformedProof { reason: String },
    /// A proof's steps are about another object than its headers say.
    #[error("found {found}; wanted {wanted}, as the proof's Path and Id say")]
    #[non_exhaustive]
    PathMismatch { found: String, wanted: String },
    /// A proof's steps do not lead to its state root, or the message inside has another hash.
    #[error("found that {what} to {found}; wanted {wanted}")]
    #[non_exhaustive]
    ProofMismatch {
        what: &'static str,
        found: String,
        wanted: String,
    },
    /// A proof is for another state root than the one that is trusted.
    #[error("found a proof for the state root {found}; wanted {wanted}")]
    #[non_exhaustive]
    StateRootMismatch { found: String, wanted: String },
    /// Keys were given, and the proof holds nothing that a key signed. Only an absence under a trusted
    /// state root needs no message.
    #[error(
        "the proof holds no signed message; when keys are given, an object needs its message, and an absence needs a trusted state root"
    )]
    NothingSigned,
    /// A file is not upstream's `keyring.json`.
    #[error("{reason}")]
    #[non_exhaustive]
    MalformedKeyring { reason: String },
    /// A proof's steps follow its headers only in another layout than the state's.
    #[error(
        "found {found}, which fit the {fits} layout; wanted the {wanted} layout. Nodes had the creator layout until 16 July 2026. A forged proof can fit the wrong one, so take the layout only from the source of the state root"
    )]
    #[non_exhaustive]
    LayoutMismatch {
        found: String,
        fits: &'static str,
        wanted: &'static str,
    },
    /// A proof of absence is about a state in the creator layout.
    #[error(
        "the creator layout cannot prove an absence, since another creator may hold the same id. Take the layout only from the source of the state root"
    )]
    AbsenceUnprovable,
    /// A text that is parsed as a proof's layout names none.
    #[error("found {found:?}; wanted path or creator")]
    #[non_exhaustive]
    UnknownLayout { found: String },
}

impl ErrorKind {
    /// The stable, kebab-case name of this kind.
    pub fn code(&self) -> &'static str {
        match self {
            Self::CarriageReturn => "carriage-return",
            Self::LineFeed => "line-feed",
            Self::InvalidUtf8 { .. } => "invalid-utf8",
            Self::MalformedHeader { .. } => "malformed-header",
            Self::DuplicateHeader { .. } => "duplicate-header",
            Self::HeaderOrder { .. } => "header-order",
            Self::MissingField { .. } => "missing-field",
            Self::UnsupportedVersion { .. } => "unsupported-version",
            Self::UnknownAction { .. } => "unknown-action",
            Self::UnknownType { .. } => "unknown-type",
            Self::InvalidIdentifier { .. } => "invalid-identifier",
            Self::InvalidPath { .. } => "invalid-path",
            Self::InvalidIdentity { .. } => "invalid-identity",
            Self::InvalidRelated { .. } => "invalid-related",
            Self::InvalidLength { .. } => "invalid-length",
            Self::OutOfRange { .. } => "out-of-range",
            Self::UnknownAlgorithm { .. } | Self::UnknownHash { .. } => "unknown-algorithm",
            Self::InvalidHex { .. } => "invalid-hex",
            Self::WrongLength { .. } => "wrong-length",
            Self::TruncatedHeaders | Self::TruncatedPayload { .. } => "truncated",
            Self::TrailingBytes => "trailing-bytes",
            Self::HeaderTooLarge { .. } => "header-too-large",
            Self::PayloadTooLarge { .. } => "payload-too-large",
            Self::InvalidKey(_) => "invalid-key",
            Self::KeyMismatch { .. } => "key-mismatch",
            Self::UnknownSigner { .. } => "unknown-signer",
            Self::BadSignature => "bad-signature",
            Self::HashMismatch { .. } => "hash-mismatch",
            Self::UnknownField { .. }
            | Self::UnknownDialect { .. }
            | Self::UnknownLayout { .. } => "unknown-field",
            Self::ComputedHeader => "computed-header",
            Self::WrongDialect => "wrong-dialect",
            Self::UnsupportedEncoding { .. } => "unsupported-encoding",
            Self::SignerFailed(_) => "signer-failed",
            Self::MalformedProof { .. } => "malformed-proof",
            Self::PathMismatch { .. } | Self::LayoutMismatch { .. } | Self::AbsenceUnprovable => {
                "path-mismatch"
            }
            Self::ProofMismatch { .. } => "proof-mismatch",
            Self::StateRootMismatch { .. } => "state-root-mismatch",
            Self::NothingSigned => "nothing-signed",
            Self::MalformedKeyring { .. } => "malformed-keyring",
            #[cfg(feature = "std")]
            Self::Io { .. } => "io",
        }
    }
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind) -> Self {
        Self(Box::new(Details {
            kind,
            offset: None,
            header: None,
        }))
    }

    /// Places the error at `offset`, or moves it that much further if it has a place.
    pub(crate) fn at(mut self, offset: usize) -> Self {
        self.0.offset = Some(self.0.offset.unwrap_or(0).saturating_add(offset));
        self
    }

    pub(crate) fn in_header(self, header: Header) -> Self {
        self.in_named(header.name())
    }

    pub(crate) fn in_named(mut self, header: &'static str) -> Self {
        self.0.header = Some(header);
        self
    }

    /// What was wrong.
    pub fn kind(&self) -> &ErrorKind {
        &self.0.kind
    }

    /// The stable, kebab-case name of the error.
    pub fn code(&self) -> &'static str {
        self.0.kind.code()
    }

    /// The byte at fault, counted from the start of the whole input, even in a batch.
    pub fn offset(&self) -> Option<usize> {
        self.0.offset
    }

    /// The name of the header at fault.
    pub fn path(&self) -> Option<&str> {
        self.0.header
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(header) = self.0.header {
            write!(f, "{header}: ")?;
        }
        self.0.kind.fmt(f)?;
        self.0
            .offset
            .map_or(Ok(()), |offset| write!(f, " (at byte {offset})"))
    }
}

impl core::error::Error for Error {}

impl From<ErrorKind> for Error {
    fn from(kind: ErrorKind) -> Self {
        Self::new(kind)
    }
}

/// The start of `text`, to quote in a message.
pub(crate) fn excerpt(text: &str) -> String {
    match text.split_at_checked(text.floor_char_boundary(100)) {
        Some((start, rest)) if !rest.is_empty() => [start, "…"].concat(),
        _ => text.into(),
    }
}
