//! Why text or a value was refused, and where.

use alloc::boxed::Box;
use alloc::string::String;
use core::fmt;

/// A refusal: its kind, and its place in the text or the value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<(ErrorKind, Place)>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Offset(usize),
    Path(String),
    #[cfg(feature = "serde")]
    Both(usize, String),
}

/// What was wrong. Text quoted from the input is cut short if it is long.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum ErrorKind {
    /// A character that the grammar does not allow here.
    #[error("found {found:?}, wanted {wanted}")]
    #[non_exhaustive]
    Syntax { found: char, wanted: &'static str },
    /// The text ends too early.
    #[error("found the end of the text, wanted {wanted}")]
    #[non_exhaustive]
    Truncated { wanted: &'static str },
    /// Something other than white space follows the value.
    #[error("found {found:?} after the value, wanted the end of the text")]
    #[non_exhaustive]
    TrailingBytes { found: char },
    /// The text is not UTF-8.
    #[error("found the byte {found:#04x}, wanted UTF-8")]
    #[non_exhaustive]
    InvalidUtf8 { found: u8 },
    /// The text starts with a byte-order mark.
    #[error("found a byte-order mark, wanted UTF-8 without one")]
    ByteOrderMark,
    /// A string holds a control character that is not escaped.
    #[error("found {found:?} inside a string, wanted it escaped")]
    #[non_exhaustive]
    ControlCharacter { found: char },
    /// A backslash starts no escape that JSON has.
    #[error(r#"found the escape {found:?}, wanted a backslash and one of "\/bfnrt, or u and four hex digits"#)]
    #[non_exhaustive]
    InvalidEscape { found: String },
    /// An escape is half of a surrogate pair.
    #[error(r"found the lone surrogate \u{found:04x}, wanted a high and a low surrogate together")]
    #[non_exhaustive]
    LoneSurrogate { found: u16 },
    /// A number has a leading zero or lacks a digit.
    #[error("found {found:?} in a number, wanted {wanted}")]
    #[non_exhaustive]
    InvalidNumber { found: char, wanted: &'static str },
    /// A number is beyond the largest double.
    #[error("found the number {found}, wanted one that fits a double (up to about 1.8e308)")]
    #[non_exhaustive]
    NumberOverflow { found: String },
    /// An object has two members of one name.
    #[error("found the name {name:?} a second time, wanted each name once in an object")]
    #[non_exhaustive]
    DuplicateName { name: String },
    /// Nesting passes [`Limits::max_depth`](crate::Limits::max_depth).
    #[error("found nesting deeper than the depth limit of {limit}")]
    #[non_exhaustive]
    TooDeep { limit: usize },
    /// The text passes [`Limits::max_size`](crate::Limits::max_size).
    #[error("found text longer than the size limit of {limit} bytes")]
    #[non_exhaustive]
    TooLarge { limit: usize },
    /// Not canonical: white space outside a string.
    #[error("found the white space {found:?}, wanted none in canonical JSON")]
    #[non_exhaustive]
    Whitespace { found: char },
    /// Not canonical: names out of order.
    #[error(
        "found the name {name:?} after {previous:?}, wanted names in order of UTF-16 code units"
    )]
    #[non_exhaustive]
    UnsortedNames { name: String, previous: String },
    /// Not canonical: a character that has another spelling.
    #[error("found the escape {found}, wanted {wanted}")]
    #[non_exhaustive]
    NonCanonicalEscape { found: String, wanted: String },
    /// Not canonical: a number that has another spelling.
    #[error("found the number {found}, wanted {wanted}")]
    #[non_exhaustive]
    NonCanonicalNumber { found: String, wanted: String },
    /// An integer would have another value in the canonical form.
    #[error(
        "found the integer {found}, which canonical JSON would change to {canonical}; write it as a string"
    )]
    #[non_exhaustive]
    UnsafeInteger { found: String, canonical: String },
    /// A Rust value holds NaN or an infinity.
    #[error("found {found}, wanted a finite number")]
    #[non_exhaustive]
    NotFinite { found: String },
    /// A `Serialize` implementation failed, or gave something that JSON has no form for.
    #[error("the value cannot be written as JSON: {message:?}")]
    #[non_exhaustive]
    Serialize { message: String },
    /// A value does not fit the Rust type asked for.
    #[error("{message}")]
    #[non_exhaustive]
    Deserialize { message: String },
}

impl ErrorKind {
    /// The stable, kebab-case name of this kind.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Syntax { .. } => "json-syntax",
            Self::Truncated { .. } => "json-truncated",
            Self::TrailingBytes { .. } => "json-trailing-bytes",
            Self::InvalidUtf8 { .. } => "json-invalid-utf8",
            Self::ByteOrderMark => "json-byte-order-mark",
            Self::ControlCharacter { .. } => "json-control-character",
            Self::InvalidEscape { .. } => "json-invalid-escape",
            Self::LoneSurrogate { .. } => "json-lone-surrogate",
            Self::InvalidNumber { .. } => "json-invalid-number",
            Self::NumberOverflow { .. } => "json-number-overflow",
            Self::DuplicateName { .. } => "json-duplicate-name",
            Self::TooDeep { .. } => "json-too-deep",
            Self::TooLarge { .. } => "json-too-large",
            Self::Whitespace { .. } => "json-whitespace",
            Self::UnsortedNames { .. } => "json-unsorted-names",
            Self::NonCanonicalEscape { .. } => "json-non-canonical-escape",
            Self::NonCanonicalNumber { .. } => "json-non-canonical-number",
            Self::UnsafeInteger { .. } => "json-unsafe-integer",
            Self::NotFinite { .. } => "json-not-finite",
            Self::Serialize { .. } => "json-serialize",
            Self::Deserialize { .. } => "json-deserialize",
        }
    }
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, place: Place) -> Self {
        Self(Box::new((kind, place)))
    }

    #[cold]
    pub(crate) fn at(offset: usize, kind: ErrorKind) -> Self {
        Self::new(kind, Place::Offset(offset))
    }

    /// The error for the character at `offset`, or for the text ending there.
    #[cold]
    pub(crate) fn unexpected(
        text: &str,
        offset: usize,
        wanted: &'static str,
        kind: fn(char, &'static str) -> ErrorKind,
    ) -> Self {
        let found = text.get(offset..).and_then(|rest| rest.chars().next());
        Self::at(
            offset,
            found.map_or(ErrorKind::Truncated { wanted }, |found| kind(found, wanted)),
        )
    }

    /// What was wrong.
    pub fn kind(&self) -> &ErrorKind {
        &self.0.0
    }

    /// The stable, kebab-case name of the error.
    pub fn code(&self) -> &'static str {
        self.kind().code()
    }

    /// The byte at fault, counted from 0, if the input was text.
    pub fn offset(&self) -> Option<usize> {
        match self.0.1 {
            Place::Offset(offset) => Some(offset),
            Place::Path(_) => None,
            #[cfg(feature = "serde")]
            Place::Both(offset, _) => Some(offset),
        }
    }

    /// The JSON Pointer (RFC 6901) of the part at fault, if a Rust value was written or read.
    pub fn path(&self) -> Option<&str> {
        match &self.0.1 {
            Place::Offset(_) => None,
            Place::Path(path) => Some(path),
            #[cfg(feature = "serde")]
            Place::Both(_, path) => Some(path),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.0 {
            (kind, Place::Offset(offset)) => write!(f, "{kind} (at byte {offset})"),
            (kind, Place::Path(path)) if path.is_empty() => kind.fmt(f),
            (kind, Place::Path(path)) => write!(f, "{kind} (at {:?})", excerpt(path)),
            #[cfg(feature = "serde")]
            (kind, Place::Both(offset, path)) => match path.as_str() {
                "" => write!(f, "{kind} (at byte {offset})"),
                _ => write!(f, "{kind} (at {:?}, byte {offset})", excerpt(path)),
            },
        }
    }
}

impl core::error::Error for Error {}

/// As much of `text` as belongs in a message.
pub(crate) fn excerpt(text: &str) -> String {
    let mut chars = text.chars();
    let mut start: String = chars.by_ref().take(64).collect();
    start.extend(chars.next().map(|_| '…'));
    start
}

/// A member's name as a step of a JSON Pointer.
#[cfg(feature = "serde")]
pub(crate) fn pointer_step(name: &str) -> String {
    name.replace('~', "~0").replace('/', "~1")
}
