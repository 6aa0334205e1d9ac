//! A message's header block: parsing it.
//!
//! Messages in memory and streams both go through here, so they get the same verdicts.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use sig_core::{KeyError, Signature};

use crate::content::{Content, ContentHash};
use crate::error::{Error, ErrorKind, excerpt};
use crate::header::{Dialect, Header};
use crate::headers::{Headers, Spans};
use crate::limits::Limits;
use crate::lines::{self, Line};
use crate::value::{self, RawKey};
use crate::warning::{MAX_WARNINGS, Warning};

#[derive(Clone, Debug)]
pub(crate) struct Head<'a> {
    /// Where the message starts in the whole input.
    pub(crate) start: usize,
    pub(crate) headers: Headers<'a>,
    pub(crate) signing_bytes: Vec<u8>,
    pub(crate) key: RawKey,
    pub(crate) signature: Signature,
    pub(crate) warnings: Vec<Warning>,
}

impl<'a> Head<'a> {
    /// Reads the header block at the front of `input`, which lies at `start` in the whole input.
    pub(crate) fn parse(input: &'a [u8], start: usize, limits: Limits) -> Result<Self, Error> {
        let head = match input {
            // After a message, a line ending is far likelier a stray than a message with no headers.
            [b'\n' | b'\r', ..] if start > 0 => Err(Error::new(ErrorKind::TrailingBytes)),
            _ => lines::block(input, limits).and_then(|block| Self::read(block, start, limits)),
        };
        head.map_err(|error| error.at(start))
    }

    fn read(block: &'a str, start: usize, limits: Limits) -> Result<Self, Error> {
        let later = block.contains("\nPublic-Key: ") || block.starts_with("Public-Key: ");
        let dialect = if later {
            Dialect::PublicKey
        } else {
            Dialect::SigningKey
        };
        let mut reader = Reader {
            dialect,
            signing_bytes: Vec::with_capacity(block.len()),
            ..Reader::default()
        };
        // A last line with no ending is cut short, so its value proves nothing.
        let whole_lines = block.trim_end_matches(|last| last != '\n');
        for line in lines::lines(whole_lines) {
            reader.line(line?)?;
        }
        if !lines::is_complete(block) {
            return Err(Error::new(ErrorKind::TruncatedHeaders).at(block.len()));
        }

        let Reader {
            spans,
            mut signing_bytes,
            length,
            hash,
            key,
            signature,
            warnings,
            ..
        } = reader;
        signing_bytes.push(b'\n');
        let at_blank_line = |error: Error| error.at(block.len() - 1);
        let missing = |header| at_blank_line(value::missing(header, value::ALWAYS));
        let (action, object_type) =
            value::check_presence(|header| block.get(spans.get(header)?)).map_err(at_blank_line)?;
        let key = key.ok_or_else(|| missing(dialect.key_header()))?;
        let signature = signature.ok_or_else(|| missing(Header::Signature))?;

        let limit = limits.max_payload_size();
        if let Some(found) = length.filter(|length| *length > limit) {
            return Err(in_value(
                &spans,
                Header::ContentLength,
                ErrorKind::PayloadTooLarge { found, limit },
            ));
        }
        let content = length
            .zip(hash)
            .map(|(length, hash)| Content::new(length, hash));
        let headers = Headers {
            block: block.into(),
            spans,
            dialect,
            action,
            object_type,
            content,
        };
        Ok(Self {
            start,
            headers,
            signing_bytes,
            key,
            signature,
            warnings,
        })
    }

    pub(crate) fn payload_length(&self) -> u64 {
        self.headers.content.map_or(0, |content| content.length())
    }

    pub(crate) fn invalid_key(&self, cause: KeyError) -> Error {
        self.key_error(|_| ErrorKind::InvalidKey(cause))
    }

    pub(crate) fn unknown_signer(&self) -> Error {
        self.key_error(|found| ErrorKind::UnknownSigner { found })
    }

    /// An error in the key header, whose kind is made from that header's value.
    pub(crate) fn key_error(&self, kind: impl FnOnce(alloc::string::String) -> ErrorKind) -> Error {
        let header = self.headers.dialect.key_header();
        self.error(
            header,
            kind(self.headers.get(header).unwrap_or_default().into()),
        )
    }

    pub(crate) fn error(&self, header: Header, kind: ErrorKind) -> Error {
        in_value(&self.headers.spans, header, kind).at(self.start)
    }
}

/// An error at the start of a header's value.
pub(crate) fn in_value(spans: &Spans, header: Header, kind: ErrorKind) -> Error {
    Error::new(kind)
        .in_header(header)
        .at(spans.get(header).unwrap_or_default().start)
}

/// What the lines so far have given.
#[derive(Default)]
struct Reader<'a> {
    dialect: Dialect,
    spans: Spans,
    previous: Option<Header>,
    unknown: BTreeSet<&'a str>,
    signing_bytes: Vec<u8>,
    length: Option<u64>,
    hash: Option<ContentHash>,
    key: Option<RawKey>,
    signature: Option<Signature>,
    warnings: Vec<Warning>,
}

impl<'a> Reader<'a> {
    fn line(&mut self, line: Line<'a>) -> Result<(), Error> {
        // The other key header is never passed over: two readers would see two signers.
        let known = |header: &Header| self.dialect.has(*header) || *header == Header::SigningKey;
        let Some(header) = Header::from_name(line.name).filter(known) else {
            if !self.unknown.insert(line.name) {
                return Err(line.repeats(line.name));
            }
            if self.unknown.len() <= MAX_WARNINGS {
                let (name, offset) = (excerpt(line.name), line.start);
                self.warnings.push(Warning::UnknownHeader { name, offset });
            }
            return Ok(());
        };
        let rival = match header {
            Header::SigningKey => Header::PublicKey,
            Header::PublicKey => Header::SigningKey,
            _ => header,
        };
        if let Some(earlier) = [header, rival]
            .into_iter()
            .find(|it| self.spans.get(*it).is_some())
        {
            return Err(line.repeats(earlier.name()).in_header(header));
        }
        if let Some(previous) = self
            .previous
            .replace(header)
            .filter(|previous| *previous > header)
        {
            return Err(Error::new(ErrorKind::HeaderOrder {
                found: header,
                previous,
            })
            .in_header(header)
            .at(line.start));
        }
        self.value(header, line.value)
            .map_err(|error| error.in_header(header).at(line.value_start()))?;
        self.spans.set(header, line);
        if header != Header::Signature {
            lines::push(&mut self.signing_bytes, line.name, line.value);
        }
        Ok(())
    }

    fn value(&mut self, header: Header, text: &str) -> Result<(), Error> {
        match header {
            Header::ContentLength => self.length = Some(value::length(text)?),
            Header::ContentHash => self.hash = Some(value::hash(text)?),
            Header::SigningKey | Header::PublicKey => self.key = Some(RawKey::parse(text)?),
            Header::Signature => self.signature = Some(value::signature(text)?),
            _ => value::check(header, text, &mut self.warnings)?,
        }
        Ok(())
    }
}
