//! The head that starts every CBOR item: a major type and a number.

use core::fmt;

use crate::{Error, ErrorKind};

pub(crate) const UNSIGNED: u8 = 0;
pub(crate) const NEGATIVE: u8 = 1;
pub(crate) const BYTES: u8 = 2;
pub(crate) const TEXT: u8 = 3;
pub(crate) const ARRAY: u8 = 4;
pub(crate) const MAP: u8 = 5;
pub(crate) const TAG: u8 = 6;
pub(crate) const SIMPLE: u8 = 7;

pub(crate) const FALSE: u8 = 20;
pub(crate) const TRUE: u8 = 21;
pub(crate) const NULL: u8 = 22;

/// The type of a CBOR item.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// An integer from 0 up.
    Unsigned,
    /// An integer below 0.
    Negative,
    /// A byte string.
    Bytes,
    /// A text string.
    Text,
    /// An array.
    Array,
    /// A map.
    Map,
    /// A tagged item.
    Tag,
    /// `false` or `true`.
    Bool,
    /// `null`.
    Null,
    /// Any other simple value, `undefined` included.
    Simple,
    /// A float of any width.
    Float,
}

impl Type {
    /// The type of the item that starts with this byte.
    #[inline]
    pub(crate) fn of(initial: u8) -> Self {
        match (initial >> 5, initial & 0x1f) {
            (UNSIGNED, _) => Self::Unsigned,
            (NEGATIVE, _) => Self::Negative,
            (BYTES, _) => Self::Bytes,
            (TEXT, _) => Self::Text,
            (ARRAY, _) => Self::Array,
            (MAP, _) => Self::Map,
            (TAG, _) => Self::Tag,
            (_, FALSE | TRUE) => Self::Bool,
            (_, NULL) => Self::Null,
            (_, 25..=27) => Self::Float,
            _ => Self::Simple,
        }
    }

    /// The type in words, with its article: "a byte string".
    pub const fn description(self) -> &'static str {
        match self {
            Self::Unsigned => "an unsigned integer",
            Self::Negative => "a negative integer",
            Self::Bytes => "a byte string",
            Self::Text => "a text string",
            Self::Array => "an array",
            Self::Map => "a map",
            Self::Tag => "a tag",
            Self::Bool => "a boolean",
            Self::Null => "null",
            Self::Simple => "a simple value",
            Self::Float => "a float",
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.description())
    }
}

/// A decoded head and its place in the input.
#[derive(Clone, Copy)]
pub(crate) struct Head {
    pub(crate) initial: u8,
    pub(crate) argument: u64,
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Head {
    /// Reads the head at `start`, which must have an argument, and in its shortest form.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn strict(input: &[u8], start: usize) -> Result<Self, Error> {
        let (head, least) = Self::read(input, start)?;
        if head.argument < least && head.major() != SIMPLE {
            let (argument, width) = (head.argument, head.end - start);
            return Err(ErrorKind::NonShortestHead { argument, width }.at(start));
        }
        Ok(head)
    }

    /// Reads the head at `start`, which must have an argument. Also gives the least argument
    /// that needs a head of this size.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn read(input: &[u8], start: usize) -> Result<(Self, u64), Error> {
        let truncated = || ErrorKind::Truncated.at(start);
        let initial = *input.get(start).ok_or_else(truncated)?;
        let rest = || input.get(start + 1..).unwrap_or_default();
        let (argument, width, least) = match initial & 0x1f {
            small @ 0..=23 => (Some(small.into()), 0, 0),
            24 => (rest().first().map(|&byte| byte.into()), 1, 24),
            25 => (
                rest().first_chunk().map(|&b| u16::from_be_bytes(b).into()),
                2,
                1 << 8,
            ),
            26 => (
                rest().first_chunk().map(|&b| u32::from_be_bytes(b).into()),
                4,
                1 << 16,
            ),
            27 => (
                rest().first_chunk().map(|&b| u64::from_be_bytes(b)),
                8,
                1 << 32,
            ),
            _ => return Err(without_argument(initial).at(start)),
        };
        let head = Self {
            initial,
            argument: argument.ok_or_else(truncated)?,
            start,
            end: start + 1 + width,
        };
        Ok((head, least))
    }

    #[inline]
    pub(crate) fn major(self) -> u8 {
        self.initial >> 5
    }

    /// The declared length, if the rest of the input has at least a byte for each element.
    #[inline]
    pub(crate) fn length(self, input: &[u8]) -> Result<usize, Error> {
        let (declared, remaining) = (self.argument, input.len() - self.end);
        match usize::try_from(declared) {
            Ok(length) if length <= remaining => Ok(length),
            _ => Err(ErrorKind::LengthPastEnd {
                declared,
                remaining,
            }
            .at(self.start)),
        }
    }

    /// The content of a byte or text string.
    #[inline]
    pub(crate) fn bytes(self, input: &[u8]) -> Result<&[u8], Error> {
        Ok(between(input, self.end, self.end + self.length(input)?))
    }

    /// The content of a text string.
    #[inline]
    pub(crate) fn text(self, input: &[u8]) -> Result<&str, Error> {
        str::from_utf8(self.bytes(input)?)
            .map_err(|error| ErrorKind::InvalidUtf8.at(self.end + error.valid_up_to()))
    }

    /// The simple value in a head of major type 7 that is not a float.
    #[inline]
    pub(crate) fn simple(self) -> Result<u8, Error> {
        match u8::try_from(self.argument) {
            Ok(value) if value >= 32 || self.width() == 0 => Ok(value),
            _ => {
                let reason = "a simple value below 32 is written in two bytes";
                Err(ErrorKind::Malformed { reason }.at(self.start))
            }
        }
    }

    /// How many bytes follow the initial one. For a float, this is its width.
    #[inline]
    pub(crate) fn width(self) -> usize {
        self.end - self.start - 1
    }
}

pub(crate) const STRAY_BREAK: ErrorKind = ErrorKind::Malformed {
    reason: "a break (0xff) stands where an item is due",
};

/// Why an initial byte whose low bits are 28 to 31 cannot start a canonical item.
#[cold]
fn without_argument(initial: u8) -> ErrorKind {
    match initial {
        0x5f | 0x7f | 0x9f | 0xbf => ErrorKind::IndefiniteLength,
        0xff => STRAY_BREAK,
        _ => ErrorKind::Malformed {
            reason: "no item starts with this byte",
        },
    }
}

/// `bytes[start..end]`, for offsets that are known to lie inside.
#[inline]
pub(crate) fn between(bytes: &[u8], start: usize, end: usize) -> &[u8] {
    bytes.get(start..end).unwrap_or_default()
}
