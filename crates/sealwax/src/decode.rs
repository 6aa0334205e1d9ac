//! Text, hex and base64 as people really save them.
//!
//! This undoes how a message was stored or pasted and never touches the message itself. It uses
//! nothing else in this crate, so that a fuzz target can include the file.

use std::borrow::Cow;
use std::io::{self, Read};

use data_encoding::{BASE64_NOPAD, BASE64URL_NOPAD, HEXLOWER_PERMISSIVE};

const BYTE_ORDER_MARK: char = '\u{feff}';
/// How much of an input [`starts_with_header`] looks at.
pub(crate) const HEADER_NAME_BYTES: usize = 64;

/// No variant holds any of the input, which may be a secret key.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum DecodeError {
    #[error("there is no message: the input is empty")]
    Empty,
    #[error("the input is larger than the limit of {limit} bytes; raise it with --max-size")]
    TooLarge { limit: usize },
    #[error("the line is longer than the limit of {limit} bytes; raise it with --max-size")]
    LineTooLong { limit: usize },
    #[error(
        "the text is not valid {encoding} at byte {offset}; if it is in a legacy code page such \
         as Windows-1252, save it as UTF-8"
    )]
    BadText {
        encoding: &'static str,
        offset: usize,
    },
    #[error("the text is in UTF-32; save it as UTF-8")]
    Utf32,
    #[error("the hex has an odd number of digits in the group that ends at byte {offset}")]
    OddHex { offset: usize },
    #[error("the text is neither hex nor base64: unexpected character at byte {offset}")]
    BadCharacter { offset: usize },
    #[error(
        "there is other text before the JSON at byte {offset}; remove comments and code fences"
    )]
    BeforeJson { offset: usize },
    #[error("the base64 {0}")]
    BadBase64(&'static str),
}

impl DecodeError {
    pub(crate) fn code(&self) -> &'static str {
        match self {
            Self::Empty => "empty-input",
            Self::TooLarge { .. } | Self::LineTooLong { .. } => "input-too-large",
            Self::BadText { .. } | Self::Utf32 => "bad-text-encoding",
            Self::OddHex { .. }
            | Self::BadCharacter { .. }
            | Self::BeforeJson { .. }
            | Self::BadBase64(_) => "bad-encoding",
        }
    }
}

/// How a message was stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// The bytes are the message: CBOR, or header lines and a payload.
    Raw,
    Json,
    Hex,
    Base64,
}

/// The message in `input`, whether that is binary, hex, base64 or JSON text.
pub(crate) fn message(input: &[u8]) -> Result<(Cow<'_, [u8]>, Encoding), DecodeError> {
    let marked = input.starts_with(b"\xef\xbb\xbf") || Utf16::detect(input).is_some();
    let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    if starts_with_header(input) || !(marked || input.first().is_none_or(is_text)) {
        return Ok((Cow::Borrowed(input), Encoding::Raw));
    }
    match text(input)? {
        Cow::Borrowed(text) => text_message(text),
        Cow::Owned(text) => {
            let (bytes, encoding) = text_message(&text)?;
            Ok((Cow::Owned(bytes.into_owned()), encoding))
        }
    }
}

/// The message in one piece of text: JSON as it is, or hex or base64 decoded.
pub(crate) fn text_message(text: &str) -> Result<(Cow<'_, [u8]>, Encoding), DecodeError> {
    if text.trim_start().starts_with(['{', '[']) {
        return Ok((Cow::Borrowed(text.as_bytes()), Encoding::Json));
    }
    match binary(text) {
        Ok((bytes, encoding)) => Ok((Cow::Owned(bytes), encoding)),
        Err(error) => Err(text
            .find('{')
            .map_or(error, |offset| DecodeError::BeforeJson { offset })),
    }
}

/// Whether the input opens with `Name: `, as SBO does, even behind a byte-order mark or in UTF-16.
/// Such input is left as it is, because every byte of it counts.
pub(crate) fn starts_with_header(input: &[u8]) -> bool {
    let start: Vec<u8> = input
        .iter()
        .take(HEADER_NAME_BYTES)
        .copied()
        .filter(|&byte| byte != 0)
        .skip_while(|byte| byte.is_ascii_whitespace() || b"\xef\xbb\xbf\xff\xfe".contains(byte))
        .collect();
    let in_name = |byte: &&u8| byte.is_ascii_alphabetic() || **byte == b'-';
    let (name, rest) = start.split_at(start.iter().take_while(in_name).count());
    rest.starts_with(b":")
        && name
            .iter()
            .any(|byte| !byte.is_ascii_hexdigit() && *byte != b'-')
}

/// UTF-8 or UTF-16 text, without its byte-order mark.
pub(crate) fn text(input: &[u8]) -> Result<Cow<'_, str>, DecodeError> {
    if input.starts_with(b"\xff\xfe\0\0") || input.starts_with(b"\0\0\xfe\xff") {
        return Err(DecodeError::Utf32);
    }
    let Some(order) = Utf16::detect(input) else {
        return Ok(Cow::Borrowed(
            utf8(input)?.trim_start_matches(BYTE_ORDER_MARK),
        ));
    };
    let bad = |offset| DecodeError::BadText {
        encoding: "UTF-16",
        offset,
    };
    let (mut text, mut offset) = (String::with_capacity(input.len() / 2), 0);
    for character in char::decode_utf16(order.units(input)) {
        let character = character.map_err(|_| bad(offset))?;
        offset += 2 * character.len_utf16();
        if character != BYTE_ORDER_MARK || !text.is_empty() {
            text.push(character);
        }
    }
    if offset == input.len() {
        Ok(Cow::Owned(text))
    } else {
        Err(bad(offset))
    }
}

fn utf8(bytes: &[u8]) -> Result<&str, DecodeError> {
    str::from_utf8(bytes).map_err(|error| DecodeError::BadText {
        encoding: "UTF-8",
        offset: error.valid_up_to(),
    })
}

#[derive(Clone, Copy)]
enum Utf16 {
    Little,
    Big,
}

impl Utf16 {
    /// By the byte-order mark, or else by the zero half of an opening ASCII character.
    fn detect(input: &[u8]) -> Option<Self> {
        match input {
            [0xff, 0xfe, ..] | [1..0x80, 0, ..] => Some(Self::Little),
            [0xfe, 0xff, ..] | [0, 1..0x80, ..] => Some(Self::Big),
            _ => None,
        }
    }

    fn units(self, bytes: &[u8]) -> impl DoubleEndedIterator<Item = u16> {
        bytes.as_chunks().0.iter().map(move |&pair| match self {
            Self::Little => u16::from_le_bytes(pair),
            Self::Big => u16::from_be_bytes(pair),
        })
    }
}

/// Hex if the text has nothing but hex digits and separators, and otherwise base64.
pub(crate) fn binary(text: &str) -> Result<(Vec<u8>, Encoding), DecodeError> {
    let decoded = match hex(text) {
        Ok(bytes) => (bytes, Encoding::Hex),
        Err(DecodeError::BadCharacter { offset: in_hex }) => match base64(text) {
            Ok(bytes) => (bytes, Encoding::Base64),
            // Whichever reading got further is the one that was meant.
            Err(DecodeError::BadCharacter { offset }) => {
                return Err(DecodeError::BadCharacter {
                    offset: offset.max(in_hex),
                });
            }
            Err(error) => return Err(error),
        },
        Err(error) => return Err(error),
    };
    if decoded.0.is_empty() {
        Err(DecodeError::Empty)
    } else {
        Ok(decoded)
    }
}

/// Hex in either case. Groups of whole bytes may start with `0x` and stand apart by spaces,
/// colons, commas or hyphens; a line may break anywhere.
pub(crate) fn hex(text: &str) -> Result<Vec<u8>, DecodeError> {
    if let Ok(bytes) = HEXLOWER_PERMISSIVE.decode(text.as_bytes()) {
        return Ok(bytes);
    }
    let mut digits = Vec::new();
    let mut odd_group = None;
    let (mut at_group_start, mut wrapped) = (true, false);
    let mut characters = text.char_indices().peekable();
    while let Some((offset, character)) = characters.next() {
        let prefix = at_group_start
            && character == '0'
            && characters
                .next_if(|(_, next)| matches!(next, 'x' | 'X'))
                .is_some();
        let half_byte = digits.len() % 2 == 1;
        if character.is_whitespace() {
            at_group_start = true;
            wrapped |= matches!(character, '\n' | '\r');
        } else if prefix || matches!(character, ':' | ',' | '-') {
            odd_group = odd_group.or(half_byte.then_some(offset));
            at_group_start = !prefix;
        } else if character.is_ascii_hexdigit() {
            // "1 2" might be one byte or two, so it is neither.
            odd_group = odd_group.or((half_byte && at_group_start && !wrapped).then_some(offset));
            digits.push(character as u8);
            (at_group_start, wrapped) = (false, false);
        } else {
            return Err(DecodeError::BadCharacter { offset });
        }
    }
    match (odd_group, HEXLOWER_PERMISSIVE.decode(&digits)) {
        (None, Ok(bytes)) => Ok(bytes),
        _ => Err(DecodeError::OddHex {
            offset: odd_group.unwrap_or(text.trim_end().len()),
        }),
    }
}

/// Base64 in either alphabet, padded or not, wrapped or not.
pub(crate) fn base64(text: &str) -> Result<Vec<u8>, DecodeError> {
    if let Ok(bytes) = BASE64_NOPAD.decode(text.trim_end_matches('=').as_bytes()) {
        return Ok(bytes);
    }
    let mut symbols = Vec::new();
    for (offset, character) in text.char_indices() {
        match character {
            'A'..='Z' | 'a'..='z' | '0'..='9' | '+' | '/' | '-' | '_' | '=' => {
                symbols.push(character as u8);
            }
            _ if character.is_whitespace() => {}
            _ => return Err(DecodeError::BadCharacter { offset }),
        }
    }
    while symbols.pop_if(|symbol| *symbol == b'=').is_some() {}
    let has = |set: &[u8]| symbols.iter().any(|symbol| set.contains(symbol));
    let alphabet = match (has(b"="), has(b"+/"), has(b"-_")) {
        (true, ..) => return Err(DecodeError::BadBase64("goes on after its padding")),
        (_, true, true) => return Err(DecodeError::BadBase64("mixes the two alphabets")),
        (_, _, true) => &BASE64URL_NOPAD,
        _ => &BASE64_NOPAD,
    };
    alphabet.decode(&symbols).map_err(|_| {
        DecodeError::BadBase64("stops in the middle of a byte, so it may be cut short")
    })
}

/// Reads lines of UTF-8 or UTF-16 as they arrive, and never holds more than one limit's worth.
pub(crate) struct LineReader<R> {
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
pub(crate) struct Chunk {
    first_number: u64,
    limit: usize,
    /// `None` stands for one line that is over the limit.
    text: Option<Vec<u8>>,
}

impl<R: Read> LineReader<R> {
    const READ_SIZE: usize = 64 * 1024;
    /// Never valid in UTF-8, so that bad UTF-16 spoils its own line and no other.
    const SPOILED: u8 = 0xff;

    /// `limit` is the most bytes that a line may have.
    pub(crate) fn new(source: R, limit: usize) -> Self {
        Self {
            source,
            limit,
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

    pub(crate) fn bytes_read(&self) -> u64 {
        self.bytes_read
    }

    /// Waits only until there is at least one whole line.
    pub(crate) fn next_chunk(&mut self) -> io::Result<Option<Chunk>> {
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
    /// Each line that is not blank: its number, and its text with both ends trimmed.
    pub(crate) fn lines(&self) -> impl Iterator<Item = (u64, Result<&str, DecodeError>)> {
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
                // Joined files carry a byte-order mark at each joint.
                Ok(utf8(line)?.trim_start_matches(BYTE_ORDER_MARK).trim())
            });
        (self.first_number..)
            .zip(lines)
            .filter(|(_, line)| *line != Ok(""))
    }
}
