//! The JSON grammar (RFC 8259), read in one loop with no recursion.

use alloc::vec::Vec;

use crate::document::Document;
use crate::error::{Error, ErrorKind};
use crate::limits::Limits;
use crate::order::Sorter;
use crate::tape::{Form, ONES, Token, word_at, zero_bytes};
use crate::warning::Warnings;
use crate::{number, string};

/// Whether the text must have a canonical form. See [`Document::parse_for_reading`].
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Canonical,
    Reading,
}

pub(crate) fn parse(input: &[u8], limits: Limits, purpose: Purpose) -> Result<Document<'_>, Error> {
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
        tape: Vec::with_capacity(first_capacity(input, purpose)),
        open: 0,
        inside: None,
        depth: 0,
        max_depth: limits.max_depth(),
        purpose,
        sorter: Sorter::default(),
        warnings: Warnings::default(),
    };
    parser.document().map_err(|error| match purpose {
        Purpose::Canonical => error,
        Purpose::Reading => parser.earlier_duplicate().unwrap_or(error),
    })?;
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
    /// The tape index of the innermost array or object that is still open.
    open: usize,
    /// Its opening bracket, or `None` at the top level.
    inside: Option<u8>,
    depth: usize,
    max_depth: usize,
    purpose: Purpose,
    sorter: Sorter,
    warnings: Warnings,
}

impl Parser<'_> {
    fn document(&mut self) -> Result<(), Error> {
        loop {
            if self.inside == Some(b'{') {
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
                    (Some(b'{'), Some(b'}')) | (Some(b'['), Some(b']')) => self.close()?,
                    (Some(b'{'), _) => return Err(self.unexpected("',' or '}'")),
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
        let mut name = Token::new(self.at, end, form);
        name.set_sorted_value(self.tape.len() + 1);
        self.push(name, end);
        if self.peek() != Some(b':') {
            return Err(self.unexpected("':'"));
        }
        self.at += 1;
        Ok(())
    }

    /// Reads a scalar or an opening bracket. True if the first member or item comes next.
    #[inline(always)]
    fn value(&mut self) -> Result<bool, Error> {
        let (end, form) = match self.peek() {
            Some(b'"') => string::scan(self.text, self.at)?,
            Some(b'-' | b'0'..=b'9') => {
                number::scan(self.text, self.at, self.purpose, &mut self.warnings)?
            }
            Some(b'{') => return self.open(b'{', b'}'),
            Some(b'[') => return self.open(b'[', b']'),
            Some(b't') => self.literal("true")?,
            Some(b'f') => self.literal("false")?,
            Some(b'n') => self.literal("null")?,
            _ => return Err(self.unexpected("a JSON value")),
        };
        self.push(Token::new(self.at, end, form), end);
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
    fn open(&mut self, opener: u8, closer: u8) -> Result<bool, Error> {
        if self.depth == self.max_depth {
            return Err(Error::at(
                self.at,
                ErrorKind::TooDeep {
                    limit: self.max_depth,
                },
            ));
        }
        let enclosing = core::mem::replace(&mut self.open, self.tape.len());
        self.push(Token::new(self.at, enclosing, Form::Plain), self.at + 1);
        self.depth += 1;
        self.inside = Some(opener);
        Ok(self.peek() != Some(closer))
    }

    #[inline(always)]
    fn close(&mut self) -> Result<(), Error> {
        self.at += 1;
        if self.inside == Some(b'{') {
            self.sorter.sort(self.text, &mut self.tape, self.open)?;
        }
        self.leave();
        Ok(())
    }

    /// Completes the innermost array or object, and goes on in the one around it.
    #[inline(always)]
    fn leave(&mut self) {
        let inside = self.tape.len() - self.open - 1;
        if let Some(opener) = self.tape.get_mut(self.open) {
            self.open = opener.end as usize;
            opener.close(self.at, inside);
        }
        self.depth -= 1;
        self.inside = self
            .tape
            .get(self.open)
            .filter(|_| self.depth > 0)
            .map(|token| token.first_byte(self.text));
    }

    /// After a fault, the first duplicate in the objects that were still open, and so unchecked.
    #[cold]
    fn earlier_duplicate(&mut self) -> Option<Error> {
        // The last name may lack its value. A token to spare is ignored.
        self.tape.reserve_exact(1);
        self.tape.push(Token::default());
        let mut earliest = None;
        while let Some(opener) = self.inside {
            if opener == b'{' {
                let sorted = self.sorter.sort(self.text, &mut self.tape, self.open);
                earliest = sorted.err().or(earliest);
            }
            self.leave();
        }
        earliest
    }

    #[inline(always)]
    fn push(&mut self, token: Token, end: usize) {
        if self.tape.len() == self.tape.capacity() {
            let rest = self.text.as_bytes().get(self.at..).unwrap_or_default();
            self.tape.reserve_exact(most_tokens(rest));
        }
        self.tape.push(token);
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

/// Enough for most documents, without reserving much for one that is a long string.
fn first_capacity(input: &[u8], purpose: Purpose) -> usize {
    let guess = (input.len() / 8 + 8).min(1 << 16);
    match purpose {
        Purpose::Canonical => guess,
        // Such text carries what is signed as a long string, so counting is worth its time.
        Purpose::Reading => guess.min(most_tokens(input)),
    }
}

/// How many tokens the rest of a valid text can hold, so that the tape grows once and never doubles.
/// Each but the first follows one of four marks, and takes two bytes with its comma or bracket.
#[cold]
fn most_tokens(rest: &[u8]) -> usize {
    let is_mark = |byte: &u8| u8::from(matches!(byte, b',' | b':' | b'[' | b'{'));
    // Sums that fit a byte are vectorised.
    let marks = |block: &[u8]| usize::from(block.iter().map(is_mark).sum::<u8>());
    1 + rest
        .chunks(128)
        .map(marks)
        .sum::<usize>()
        .min(rest.len() / 2)
}
