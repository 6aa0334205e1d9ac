//! Lines of text, read as they arrive.

use std::io::{self, Read};

use super::error::DecodeError;
use super::text::{BYTE_ORDER_MARK, Utf16, utf8};
use crate::finding::Finding;
use crate::options::Limits;

/// Reads lines of UTF-8 or UTF-16 as they arrive, and never holds more than one limit's worth.
#[derive(Debug)]
pub struct Lines<R> {
    source: R,
    limit: usize,
    buffer: Box<[u8]>,
    /// `None` until two bytes have shown the encoding; then the byte order, if it is UTF-16.
    encoding: Option<Option<Utf16>>,
    /// Bytes that are not yet a whole character.
    undecoded: Vec<u8>,
    /// The UTF-8 of a line that has not ended.
    unfinished: Vec<u8>,
    /// Whether we are dropping the rest of an over-long line.
    skipping: bool,
    next_number: u64,
    bytes_read: u64,
    ended: bool,
}

/// The lines that one read completed.
#[derive(Debug)]
pub struct Chunk {
    first_number: u64,
    limit: usize,
    /// `None` stands for one line that is over the limit.
    text: Option<Vec<u8>>,
}

impl<R: Read> Lines<R> {
    const READ_SIZE: usize = 64 * 1024;
    /// Never valid in UTF-8, so that bad UTF-16 spoils its own line and no other.
    const SPOILED: u8 = 0xff;

    /// The limit on size applies to each line.
    pub fn new(source: R, limits: Limits) -> Self {
        Self {
            source,
            limit: limits.max_size,
            buffer: vec![0; Self::READ_SIZE].into(),
            encoding: None,
            undecoded: Vec::new(),
            unfinished: Vec::new(),
            skipping: false,
            next_number: 1,
            bytes_read: 0,
            ended: false,
        }
    }

    /// How much of the source has been read.
    pub fn bytes_read(&self) -> u64 {
        self.bytes_read
    }

    /// Waits only until there is at least one whole line.
    ///
    /// # Errors
    /// Those of the source.
    pub fn next_chunk(&mut self) -> io::Result<Option<Chunk>> {
        while !self.ended {
            if self.unfinished.len() > self.limit.saturating_add(1) {
                (self.unfinished, self.skipping) = (Vec::new(), true);
                return Ok(Some(self.chunk(None)));
            }
            let mut searched = self.unfinished.len();
            self.read_more()?;
            if self.skipping {
                let end = memchr::memchr(b'\n', &self.unfinished);
                self.unfinished
                    .drain(..end.map_or(self.unfinished.len(), |end| end + 1));
                (self.skipping, searched) = (end.is_none(), 0);
            }
            if let Some(last) = memchr::memrchr(b'\n', &self.unfinished[searched..]) {
                let rest = self.unfinished.split_off(searched + last + 1);
                let mut text = std::mem::replace(&mut self.unfinished, rest);
                text.pop();
                return Ok(Some(self.chunk(Some(text))));
            }
        }
        let last = std::mem::take(&mut self.unfinished);
        Ok((!last.is_empty()).then(|| self.chunk(Some(last))))
    }

    fn chunk(&mut self, text: Option<Vec<u8>>) -> Chunk {
        let breaks = text
            .as_ref()
            .map_or(0, |text| memchr::memchr_iter(b'\n', text).count());
        let first_number = self.next_number;
        self.next_number += breaks as u64 + 1;
        Chunk {
            first_number,
            limit: self.limit,
            text,
        }
    }

    fn read_more(&mut self) -> io::Result<()> {
        let count = match self.source.read(&mut self.buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => return Ok(()),
            other => other?,
        };
        self.bytes_read += count as u64;
        self.ended = count == 0;
        self.undecoded.extend_from_slice(&self.buffer[..count]);
        if self.undecoded.len() < 2 && self.encoding.is_none() && !self.ended {
            return Ok(());
        }
        let Some(order) = *self
            .encoding
            .get_or_insert_with(|| Utf16::detect(&self.undecoded))
        else {
            self.unfinished.append(&mut self.undecoded);
            return Ok(());
        };
        let last = order.units(&self.undecoded).next_back();
        let half_pair = last.is_some_and(|unit| (0xd800..0xdc00).contains(&unit));
        let whole = (self.undecoded.len() / 2 - usize::from(half_pair)) * 2;
        for character in char::decode_utf16(order.units(&self.undecoded[..whole])) {
            match character {
                Ok(character) => self
                    .unfinished
                    .extend(character.encode_utf8(&mut [0; 4]).bytes()),
                Err(_) => self.unfinished.push(Self::SPOILED),
            }
        }
        self.undecoded.drain(..whole);
        if self.ended && !self.undecoded.is_empty() {
            self.unfinished.push(Self::SPOILED);
        }
        Ok(())
    }
}

impl Chunk {
    /// How many bytes the lines have.
    pub fn size(&self) -> usize {
        self.text.as_ref().map_or(0, Vec::len)
    }

    /// Each line that is not blank: its number, and its text with both ends trimmed.
    pub fn lines(&self) -> impl Iterator<Item = (u64, Result<&str, Finding>)> {
        let text = self.text.as_deref().unwrap_or_default();
        let mut start = 0;
        let lines = memchr::memchr_iter(b'\n', text)
            .chain([text.len()])
            .map(move |end| {
                let line = &text[std::mem::replace(&mut start, end + 1)..end];
                let line = line.strip_suffix(b"\r").unwrap_or(line);
                if self.text.is_none() || line.len() > self.limit {
                    return Err(DecodeError::LineTooLong { limit: self.limit });
                }
                trimmed(line)
            });
        (self.first_number..)
            .zip(lines)
            .filter(|(_, line)| *line != Ok(""))
            .map(|(number, line)| (number, line.map_err(Finding::from)))
    }
}

fn trimmed(line: &[u8]) -> Result<&str, DecodeError> {
    let (found, fix) = match utf8(line) {
        // Joined files carry a byte-order mark at each joint.
        Ok(text) => match text.trim_start_matches(BYTE_ORDER_MARK).trim() {
            "{" => ("the start of indented JSON", "`jq -c .` rewrites it"),
            "[" => ("the start of a JSON array", "`jq -c '.[]'` rewrites it"),
            text => return Ok(text),
        },
        Err(DecodeError::Binary { .. }) => ("binary", "give it as hex or base64"),
        Err(error) => return Err(error),
    };
    Err(DecodeError::NotOneLine { found, fix })
}
