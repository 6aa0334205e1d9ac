//! What can be wrong with CBOR, and where.

use core::fmt;

use crate::Type;

/// A refusal: its cause and its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    offset: Option<usize>,
}

impl Error {
    /// The cause.
    pub fn kind(&self) -> &ErrorKind {
        &self.kind
    }

    /// The stable name of the cause, such as `cbor-key-order`.
    pub fn code(&self) -> &'static str {
        self.kind.code()
    }

    /// The offset of the byte at fault: in the input when reading, in the output when writing.
    /// There is none if the fault is in a value that has no bytes yet.
    pub fn offset(&self) -> Option<usize> {
        self.offset
    }

    /// The same error for CBOR that starts `start` bytes into a larger message.
    #[must_use]
    pub fn shifted(mut self, start: usize) -> Self {
        self.offset = self.offset.map(|offset| offset.saturating_add(start));
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.offset {
            Some(offset) => write!(f, "{} (at byte {offset})", self.kind),
            None => self.kind.fmt(f),
        }
    }
}

impl core::error::Error for Error {}

impl From<ErrorKind> for Error {
    fn from(kind: ErrorKind) -> Self {
        Self { kind, offset: None }
    }
}

/// The cause of an [`Error`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input ends inside a head, or where an item is due.
    #[error("the input ends before the CBOR item does")]
    Truncated,
    /// A string, array or map declares more than the input can hold.
    #[error(
        "a declared length of {declared} is past the limit set by the input's size: {remaining} bytes remain"
    )]
    #[non_exhaustive]
    LengthPastEnd {
        /// The length in the head.
        declared: u64,
        /// The bytes that follow the head.
        remaining: usize,
    },
    /// Bytes follow the item.
    #[error("found {count} more bytes after the CBOR item; wanted the end of the input")]
    #[non_exhaustive]
    TrailingBytes {
        /// How many.
        count: usize,
    },
    /// The bytes are not CBOR at all.
    #[error("malformed CBOR: {reason}")]
    #[non_exhaustive]
    Malformed {
        /// The rule of RFC 8949 §3 that they break.
        reason: &'static str,
    },
    /// An integer, length or tag number takes more bytes than it needs.
    #[error("the number {argument} is written in a {width}-byte head; wanted the shortest head")]
    #[non_exhaustive]
    NonShortestHead {
        /// The number in the head.
        argument: u64,
        /// The size of the head in bytes.
        width: usize,
    },
    /// A string, array or map has an indefinite length.
    #[error("found an indefinite length; wanted a definite one")]
    IndefiniteLength,
    /// A map key sorts before the key that precedes it.
    #[error(
        "this map key sorts before the previous one; wanted keys in the bytewise order of their encodings"
    )]
    KeyOrder,
    /// Two map keys are out of order in the way that RFC 7049 prescribed.
    #[error(
        "map keys are in length-first order (RFC 7049); wanted the bytewise order of their encodings (RFC 8949)"
    )]
    LengthFirstOrder,
    /// A map has the same key twice.
    #[error("found a duplicate map key; wanted each key once")]
    DuplicateKey,
    /// A text string is not UTF-8.
    #[error("a text string is not valid UTF-8")]
    InvalidUtf8,
    /// Arrays, maps and tags are nested past the limit.
    #[error("nesting is deeper than the depth limit of {limit}")]
    #[non_exhaustive]
    TooDeep {
        /// The limit in force.
        limit: usize,
    },
    /// The `no-float` profile met a float.
    #[error("found a float; the no-float profile allows none")]
    FloatNotAllowed,
    /// A float does not have the width that the profile gives it.
    #[error("found a {found}-bit float; wanted it in {wanted} bits")]
    #[non_exhaustive]
    FloatWidth {
        /// Its width in bits.
        found: usize,
        /// The canonical width in bits.
        wanted: usize,
    },
    /// DAG-CBOR met NaN or an infinity.
    #[error("found NaN or an infinity; DAG-CBOR allows only finite floats")]
    NonFiniteFloat,
    /// DAG-CBOR met `-0.0`.
    #[error("found -0.0; DAG-CBOR writes it as 0.0")]
    NegativeZero,
    /// DAG-CBOR met a map key that is not text.
    #[error("a map key is {found}; DAG-CBOR allows only text keys")]
    #[non_exhaustive]
    KeyNotText {
        /// The key's type.
        found: Type,
    },
    /// DAG-CBOR met a tag other than 42.
    #[error("found tag {tag}; DAG-CBOR allows only tag 42")]
    #[non_exhaustive]
    TagNotAllowed {
        /// The tag number.
        tag: u64,
    },
    /// DAG-CBOR met a simple value other than `false`, `true` and `null`.
    #[error("found simple value {value}; DAG-CBOR allows only false, true and null")]
    #[non_exhaustive]
    SimpleNotAllowed {
        /// The simple value; 23 is `undefined`.
        value: u8,
    },
    /// A bignum or a DAG-CBOR link holds the wrong kind of item.
    #[error("tag {tag} has the wrong content; wanted {wanted}")]
    #[non_exhaustive]
    TagContent {
        /// The tag number.
        tag: u64,
        /// What the tag must hold.
        wanted: &'static str,
    },
    /// A bignum has a leading zero, or would fit a plain integer.
    #[error("a bignum has a leading zero or fits in 64 bits; wanted its shortest form")]
    NonShortestBignum,
    /// A [`Reader`](crate::Reader) was asked for one type and found another.
    #[error("found {found}; wanted {wanted}")]
    #[non_exhaustive]
    WrongType {
        /// The item's type.
        found: Type,
        /// The type asked for.
        wanted: Type,
    },
    /// A number does not fit where it is to go.
    #[error("a number is out of range; wanted {wanted}")]
    #[non_exhaustive]
    OutOfRange {
        /// The range.
        wanted: &'static str,
    },
    /// The caller read or wrote more or fewer items than there is room for.
    #[error(
        "the number of items differs from the length of their array or map, or from one at the top level"
    )]
    WrongCount,
    /// The output does not fit the caller's buffer.
    #[error("the output does not fit in a buffer of {capacity} bytes")]
    #[non_exhaustive]
    BufferFull {
        /// The size of the buffer.
        capacity: usize,
    },
    /// A `Serialize` or `Encode` implementation failed.
    #[cfg(any(feature = "serde", feature = "minicbor"))]
    #[error("the value cannot be serialized: {message:?}")]
    #[non_exhaustive]
    Serialize {
        /// What it reported.
        message: alloc::boxed::Box<str>,
    },
    /// The item is canonical, but does not fit the Rust type asked for.
    #[cfg(any(feature = "serde", feature = "minicbor"))]
    #[error("{message}")]
    #[non_exhaustive]
    Deserialize {
        /// Why not. It is cut short if it is long, and what a terminal would act on is escaped.
        message: alloc::boxed::Box<str>,
    },
}

impl ErrorKind {
    /// The stable name of this cause.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Truncated | Self::LengthPastEnd { .. } => "cbor-truncated",
            Self::TrailingBytes { .. } => "cbor-trailing-bytes",
            Self::Malformed { .. } => "cbor-malformed",
            Self::NonShortestHead { .. } => "cbor-non-shortest-head",
            Self::IndefiniteLength => "cbor-indefinite-length",
            Self::KeyOrder => "cbor-key-order",
            Self::LengthFirstOrder => "cbor-length-first-order",
            Self::DuplicateKey => "cbor-duplicate-key",
            Self::InvalidUtf8 => "cbor-invalid-utf8",
            Self::TooDeep { .. } => "cbor-too-deep",
            Self::FloatNotAllowed => "cbor-float-not-allowed",
            Self::FloatWidth { .. } => "cbor-float-width",
            Self::NonFiniteFloat => "cbor-non-finite-float",
            Self::NegativeZero => "cbor-negative-zero",
            Self::KeyNotText { .. } => "cbor-key-not-text",
            Self::TagNotAllowed { .. } => "cbor-tag-not-allowed",
            Self::SimpleNotAllowed { .. } => "cbor-simple-not-allowed",
            Self::TagContent { .. } => "cbor-tag-content",
            Self::NonShortestBignum => "cbor-non-shortest-bignum",
            Self::WrongType { .. } => "cbor-wrong-type",
            Self::OutOfRange { .. } => "cbor-out-of-range",
            Self::WrongCount => "cbor-wrong-count",
            Self::BufferFull { .. } => "cbor-buffer-full",
            #[cfg(any(feature = "serde", feature = "minicbor"))]
            Self::Serialize { .. } => "cbor-serialize",
            #[cfg(any(feature = "serde", feature = "minicbor"))]
            Self::Deserialize { .. } => "cbor-deserialize",
        }
    }

    /// A type's own complaint, which may quote the input.
    #[cfg(any(feature = "serde", feature = "minicbor"))]
    pub(crate) fn deserialize(complaint: &dyn fmt::Display) -> Self {
        let complaint = alloc::format!("{complaint}");
        let mut chars = complaint.chars();
        let mut message = alloc::string::String::new();
        for next in chars.by_ref().take(512) {
            match next {
                '"' | '\'' | '\\' => message.push(next),
                _ => message.extend(next.escape_debug()),
            }
        }
        message.extend(chars.next().map(|_| '…'));
        let message = message.into();
        Self::Deserialize { message }
    }

    #[cold]
    pub(crate) fn at(self, offset: usize) -> Error {
        Error {
            kind: self,
            offset: Some(offset),
        }
    }
}
