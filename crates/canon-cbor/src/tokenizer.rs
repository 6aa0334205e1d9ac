//! A lenient view of any well-formed CBOR, head by head.

use alloc::vec::Vec;
use core::iter::FusedIterator;

use crate::head::{self, Head};
use crate::{Error, ErrorKind, Limits, float};

/// One head, with its content if it is that of a definite string.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Token<'a> {
    /// An integer from 0 up.
    Unsigned(u64),
    /// The integer `-1 - n`.
    Negative(u64),
    /// A byte string, or one chunk of an indefinite one.
    Bytes(&'a [u8]),
    /// A text string, or one chunk of an indefinite one.
    Text(&'a str),
    /// The start of an indefinite byte string.
    ChunkedBytes,
    /// The start of an indefinite text string.
    ChunkedText,
    /// The start of an array, with its length unless that is indefinite.
    Array(Option<u64>),
    /// The start of a map, with its number of entries unless that is indefinite.
    Map(Option<u64>),
    /// A tag number; the content follows.
    Tag(u64),
    /// `false` or `true`.
    Bool(bool),
    /// `null`.
    Null,
    /// Any other simple value; 23 is `undefined`.
    Simple(u8),
    /// A float. [`Span::head_len`] tells its width: 3, 5 or 9 bytes with the initial one.
    Float(f64),
    /// The end of an indefinite string, array or map.
    Break,
}

/// A [`Token`] and its place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span<'a> {
    token: Token<'a>,
    offset: usize,
    head_len: usize,
    depth: usize,
    is_key: bool,
}

impl<'a> Span<'a> {
    /// What stands here.
    pub fn token(&self) -> Token<'a> {
        self.token
    }

    /// The offset of the head.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The size of the head: 1, 2, 3, 5 or 9 bytes.
    pub fn head_len(&self) -> usize {
        self.head_len
    }

    /// The offset after the head and, for a definite string, its content.
    pub fn end(&self) -> usize {
        let content = match self.token {
            Token::Bytes(bytes) => bytes.len(),
            Token::Text(text) => text.len(),
            _ => 0,
        };
        self.offset + self.head_len + content
    }

    /// How many arrays, maps, tags and indefinite strings enclose the token. A break lies inside
    /// what it ends.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// Whether the token starts a map key.
    pub fn is_key(&self) -> bool {
        self.is_key
    }
}

/// Walks any well-formed CBOR, canonical or not, for tools that show or explain it.
///
/// It yields every token up to the first fault, then the error, and ends. The input may be a
/// sequence: each token at depth 0 starts a new item. Text must be UTF-8.
#[derive(Clone, Debug)]
pub struct Tokenizer<'a> {
    input: &'a [u8],
    offset: usize,
    limits: Limits,
    open: Vec<Open>,
}

/// An array, map, tag or indefinite string that has not ended.
#[derive(Clone, Copy, Debug)]
struct Open {
    major: u8,
    /// The number of items in it, if declared.
    expected: Option<u64>,
    seen: u64,
}

impl Open {
    fn at_key(&self) -> bool {
        self.major == head::MAP && self.seen.is_multiple_of(2)
    }

    fn takes_break(&self) -> bool {
        self.expected.is_none() && (self.major != head::MAP || self.at_key())
    }
}

impl<'a> Tokenizer<'a> {
    /// Starts at the first byte of `input`.
    pub fn new(input: &'a [u8]) -> Self {
        Self {
            input,
            offset: 0,
            limits: Limits::new(),
            open: Vec::new(),
        }
    }

    /// Replaces the default limits.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// How many arrays, maps, tags and indefinite strings are open: 0 once an item is complete.
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// The next token, which must exist.
    pub(crate) fn advance(&mut self) -> Result<Span<'a>, Error> {
        let mut span = span_at(self.input, self.offset)?;
        let (parent, at) = (self.open.last().copied(), |kind: ErrorKind| {
            kind.at(span.offset)
        });
        span.depth = self.open.len();
        match (parent, span.token) {
            (Some(open), Token::Break) if open.takes_break() => _ = self.open.pop(),
            (_, Token::Break) => return Err(at(head::STRAY_BREAK)),
            (
                Some(Open {
                    major: head::BYTES, ..
                }),
                Token::Bytes(_),
            )
            | (
                Some(Open {
                    major: head::TEXT, ..
                }),
                Token::Text(_),
            ) => {}
            (
                Some(Open {
                    major: head::BYTES | head::TEXT,
                    ..
                }),
                _,
            ) => {
                let reason = "a chunk is not a definite string of the type that it is part of";
                return Err(at(ErrorKind::Malformed { reason }));
            }
            (_, token) => self.begin(token).map_err(at)?,
        }
        span.is_key = span.token != Token::Break && parent.is_some_and(|open| open.at_key());
        while self
            .open
            .pop_if(|open| open.expected == Some(open.seen))
            .is_some()
        {}
        self.offset = span.end();
        Ok(span)
    }

    /// Counts an item in its parent, and opens it if more tokens belong to it.
    fn begin(&mut self, token: Token<'a>) -> Result<(), ErrorKind> {
        if let Some(parent) = self.open.last_mut() {
            parent.seen += 1;
        }
        let (major, expected) = match token {
            Token::ChunkedBytes => (head::BYTES, None),
            Token::ChunkedText => (head::TEXT, None),
            Token::Array(length) => (head::ARRAY, length),
            Token::Map(length) => (head::MAP, length.map(|length| length.saturating_mul(2))),
            Token::Tag(_) => (head::TAG, Some(1)),
            _ => return Ok(()),
        };
        if major >= head::ARRAY {
            self.limits.descend(self.open.len())?;
        }
        self.open.push(Open {
            major,
            expected,
            seen: 0,
        });
        Ok(())
    }
}

impl<'a> Iterator for Tokenizer<'a> {
    type Item = Result<Span<'a>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.offset == self.input.len() && self.open.is_empty() {
            return None;
        }
        Some(self.advance().inspect_err(|_| {
            self.offset = self.input.len();
            self.open.clear();
        }))
    }
}

impl FusedIterator for Tokenizer<'_> {}

/// The token at `offset`, seen without its surroundings.
pub(crate) fn span_at(input: &[u8], offset: usize) -> Result<Span<'_>, Error> {
    let (token, head_len) = match input.get(offset) {
        Some(0x5f) => (Token::ChunkedBytes, 1),
        Some(0x7f) => (Token::ChunkedText, 1),
        Some(0x9f) => (Token::Array(None), 1),
        Some(0xbf) => (Token::Map(None), 1),
        Some(0xff) => (Token::Break, 1),
        _ => {
            let (head, _) = Head::read(input, offset)?;
            (definite(input, head)?, head.end - offset)
        }
    };
    Ok(Span {
        token,
        offset,
        head_len,
        depth: 0,
        is_key: false,
    })
}

fn definite(input: &[u8], head: Head) -> Result<Token<'_>, Error> {
    let argument = head.argument;
    Ok(match head.major() {
        head::UNSIGNED => Token::Unsigned(argument),
        head::NEGATIVE => Token::Negative(argument),
        head::BYTES => Token::Bytes(head.bytes(input)?),
        head::TEXT => Token::Text(head.text(input)?),
        head::ARRAY => Token::Array(Some(argument)),
        head::MAP => Token::Map(Some(argument)),
        head::TAG => Token::Tag(argument),
        _ if head.width() > 1 => Token::Float(f64::from_bits(float::widen(argument, head.width()))),
        _ => match head.simple()? {
            head::FALSE => Token::Bool(false),
            head::TRUE => Token::Bool(true),
            head::NULL => Token::Null,
            other => Token::Simple(other),
        },
    })
}
