//! The JSON grammar (RFC 8259), read in one loop with no recursion.

use alloc::vec::Vec;

use crate::document::Document;
use crate::error::{Error, ErrorKind};
use crate::limits::Limits;
use crate::order::Sorter;
use crate::tape::{Form, ONES, Tag, Token, narrow, word_at, zero_bytes};
use crate::warning::Warning;
use crate::{number, string};

pub(crate) fn parse(input: &[u8], limits: Limits) -> Result<Document<'_>, Error> {
    let limit = limits.max_size();
    if input.len() > limit {
        return Err(Error::at(limit, ErrorKind::TooLarge { limit }));
    }
    let text = simdutf8::compat::from_utf8(input).map_err(|error| {
        let at = error.valid_up_to();
        Error::at(
            at,
            ErrorKind::InvalidUtf8 {
                found: input.get(at).copied().unwrap_or_default(),
            },
        )
    })?;
    if text.starts_with('\u{feff}') {
        return Err(Error::at(0, ErrorKind::ByteOrderMark));
    }
    let mut parser = Parser {
        text,
        at: 0,
        // Enough for most documents, without reserving much for one that is a long string.
        tape: Vec::with_capacity((text.len() / 8 + 8).min(1 << 16)),
        open: 0,
        inside: None,
        depth: 0,
        max_depth: limits.max_depth(),
        sorter: Sorter::default(),
        warnings: Vec::new(),
    };
    parser.document()?;
    let Parser {
        tape,
        warnings,
        sorter,
        ..
    } = parser;
    Ok(Document {
        text,
        tape,
        warnings,
        first_unsorted: sorter.first_unsorted,
    })
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    tape: Vec<Token>,
    /// The index and tag of the innermost bracket that is still open.
    open: usize,
    inside: Option<Tag>,
    depth: usize,
    max_depth: usize,
    sorter: Sorter,
    warnings: Vec<Warning>,
}

impl Parser<'_> {
    fn document(&mut self) -> Result<(), Error> {
        loop {
            if self.inside == Some(Tag::Object) {
                self.name()?;
            }
            if self.value()? {
                continue;
            }
            loop {
                match (self.inside, self.peek()) {
                    (None, None) => return Ok(()),
                    (None, _) => {
                        let trailing = |found, _| ErrorKind::TrailingBytes { found };
                        return Err(Error::unexpected(self.text, self.at, "", trailing));
                    }
                    (_, Some(b',')) => break,
                    (Some(Tag::Object), Some(b'}')) | (Some(Tag::Array), Some(b']')) => {
                        self.close()?
                    }
                    (Some(Tag::Object), _) => return Err(self.unexpected("',' or '}'")),
                    _ => return Err(self.unexpected("',' or ']'")),
                }
            }
            self.at += 1;
        }
    }

    #[inline(always)]
    fn name(&mut self) -> Result<(), Error> {
        if self.peek() != Some(b'"') {
            return Err(self.unexpected("a name in double quotes"));
        }
        let (end, form) = string::scan(self.text, self.at)?;
        self.push(Tag::Name, end, form);
        if self.peek() != Some(b':') {
            return Err(self.unexpected("':'"));
        }
        self.at += 1;
        Ok(())
    }

    /// Reads a scalar or an opening bracket. True if the first member or item comes next.
    #[inline(always)]
    fn value(&mut self) -> Result<bool, Error> {
        let (tag, (end, form)) = match self.peek() {
            Some(b'"') => (Tag::String, string::scan(self.text, self.at)?),
            Some(b'-' | b'0'..=b'9') => (
                Tag::Number,
                number::scan(self.text, self.at, &mut self.warnings)?,
            ),
            Some(b'{') => return self.open(Tag::Object, b'}'),
            Some(b'[') => return self.open(Tag::Array, b']'),
            Some(b't') => (Tag::True, self.literal("true")?),
            Some(b'f') => (Tag::False, self.literal("false")?),
            Some(b'n') => (Tag::Null, self.literal("null")?),
            _ => return Err(self.unexpected("a JSON value")),
        };
        self.push(tag, end, form);
        Ok(false)
    }

    #[inline(always)]
    fn literal(&mut self, word: &'static str) -> Result<(usize, Form), Error> {
        let rest = self.text.as_bytes().get(self.at..).unwrap_or_default();
        if rest.starts_with(word.as_bytes()) {
            return Ok((self.at + word.len(), Form::Plain));
        }
        self.at += word.bytes().zip(rest).take_while(|(a, b)| a == *b).count();
        Err(self.unexpected(word))
    }

    #[inline(always)]
    fn open(&mut self, tag: Tag, closer: u8) -> Result<bool, Error> {
        if self.depth == self.max_depth {
            return Err(Error::at(
                self.at,
                ErrorKind::TooDeep {
                    limit: self.max_depth,
                },
            ));
        }
        let enclosing = core::mem::replace(&mut self.open, self.tape.len());
        self.tape.push(Token {
            start: narrow(self.at),
            end: narrow(enclosing),
            next: narrow(self.open + 1),
            tag,
            form: Form::Plain,
        });
        self.at += 1;
        self.depth += 1;
        self.inside = Some(tag);
        Ok(self.peek() != Some(closer))
    }

    #[inline(always)]
    fn close(&mut self) -> Result<(), Error> {
        let close = self.tape.len();
        self.push(Tag::Close, self.at + 1, Form::Plain);
        if self.inside == Some(Tag::Object) {
            self.sorter
                .sort(self.text, &mut self.tape, self.open, close)?;
        }
        if let Some(opener) = self.tape.get_mut(self.open) {
            self.open = core::mem::replace(&mut opener.end, narrow(close)) as usize;
        }
        self.depth -= 1;
        self.inside = self
            .tape
            .get(self.open)
            .filter(|_| self.depth > 0)
            .map(|token| token.tag);
        Ok(())
    }

    #[inline(always)]
    fn push(&mut self, tag: Tag, end: usize, form: Form) {
        let next = narrow(self.tape.len() + 1);
        self.tape.push(Token {
            start: narrow(self.at),
            end: narrow(end),
            next,
            tag,
            form,
        });
        self.at = end;
    }

    /// Skips white space, and gives the byte after it.
    #[inline(always)]
    fn peek(&mut self) -> Option<u8> {
        let bytes = self.text.as_bytes();
        loop {
            match *bytes.get(self.at)? {
                byte @ b'!'.. => return Some(byte),
                b' ' | b'\t' | b'\r' => self.at += 1,
                b'\n' => self.at += 1 + zero_bytes(word_at(bytes, self.at + 1) ^ (ONES * 0x20)),
                control => return Some(control),
            }
        }
    }

    #[inline(always)]
    fn unexpected(&self, wanted: &'static str) -> Error {
        Error::unexpected(self.text, self.at, wanted, |found, wanted| {
            ErrorKind::Syntax { found, wanted }
        })
    }
}
