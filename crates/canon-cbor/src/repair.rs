//! Turning any well-formed CBOR into its canonical form.
//!
//! A first pass proves the input well-formed and notes where each container ends. A second walks
//! it in canonical order, so that a value is copied once however deep it lies. Only map keys are
//! encoded ahead, to be sorted.

use alloc::vec::Vec;
use core::cell::Cell;

use crate::head::{self, Head, between};
use crate::tokenizer::span_at;
use crate::writer::encode_head;
use crate::{Error, ErrorKind, Limits, Profile, Span, Token, Tokenizer, Writer, equal_keys, rules};

/// Gives the canonical encoding of one well-formed item.
///
/// Heads are shortened, indefinite lengths made definite, map keys sorted, floats given the
/// profile's width, and bignums trimmed or turned into plain integers. No value changes, except
/// that DAG-CBOR writes `-0.0` as `0.0`.
///
/// # Errors
///
/// If the input is malformed, has invalid text or duplicate keys, is nested too deep, or holds
/// something that the profile cannot express. The offset is in the input.
pub fn repair(input: &[u8], profile: Profile) -> Result<Vec<u8>, Error> {
    repair_with(input, profile, Limits::new())
}

/// [`repair`] with the caller's limits.
///
/// # Errors
///
/// As for [`repair`].
pub fn repair_with(input: &[u8], profile: Profile, limits: Limits) -> Result<Vec<u8>, Error> {
    if crate::check_with(input, profile, limits).is_ok() {
        return Ok(input.to_vec());
    }
    let mut output = Vec::with_capacity(input.len());
    let mut tokens = Tokenizer::new(input).with_limits(limits);
    let end = repair_next(input, &mut tokens, profile, &mut output)?;
    rules::trailing(input, end).map(|()| output)
}

/// Repairs every item of a CBOR sequence (RFC 8742), which may be empty.
///
/// # Errors
///
/// As for [`repair`].
pub fn repair_sequence(input: &[u8], profile: Profile, limits: Limits) -> Result<Vec<u8>, Error> {
    let mut output = Vec::with_capacity(input.len());
    let mut tokens = Tokenizer::new(input).with_limits(limits);
    let mut end = 0;
    while end < input.len() {
        end = repair_next(input, &mut tokens, profile, &mut output)?;
    }
    Ok(output)
}

/// Appends the next item of `tokens`, repaired, and gives its end in the input.
fn repair_next(
    input: &[u8],
    tokens: &mut Tokenizer<'_>,
    profile: Profile,
    output: &mut Vec<u8>,
) -> Result<usize, Error> {
    let (start, extents) = measure(input, tokens)?;
    Repair {
        input,
        profile,
        extents,
        idle_signs: Cell::new(0),
    }
    .item(start, output)
}

/// The place and size of an item that is more than one token.
#[derive(Clone, Copy)]
struct Extent {
    start: usize,
    end: usize,
    /// The items directly inside it.
    items: u64,
}

/// Reads one item, and gives its start and the extents in it, in the order of their starts.
fn measure(input: &[u8], tokens: &mut Tokenizer<'_>) -> Result<(usize, Vec<Extent>), Error> {
    let mut extents: Vec<Extent> = Vec::new();
    let mut open: Vec<usize> = Vec::new();
    loop {
        let span = tokens.advance()?;
        if let Token::Array(Some(_)) | Token::Map(Some(_)) = span.token() {
            Head::read(input, span.offset())?.0.length(input)?;
        }
        if let Some(parent) = open.last().and_then(|&index| extents.get_mut(index)) {
            parent.items += u64::from(span.token() != Token::Break);
        }
        if tokens.depth() > span.depth() {
            open.push(extents.len());
            extents.push(Extent {
                start: span.offset(),
                end: 0,
                items: 0,
            });
        }
        for index in open.drain(tokens.depth()..) {
            if let Some(extent) = extents.get_mut(index) {
                extent.end = span.end();
            }
        }
        if open.is_empty() {
            let start = extents
                .first()
                .map_or(span.offset(), |outermost| outermost.start);
            return Ok((start, extents));
        }
    }
}

struct Repair<'a> {
    input: &'a [u8],
    profile: Profile,
    extents: Vec<Extent>,
    /// How many floats with [an idle sign](equal_keys::has_idle_sign) have been written.
    idle_signs: Cell<usize>,
}

/// A map entry: its repaired key in the scratch buffer, and both its halves in the input.
struct Entry {
    key: (usize, usize),
    key_offset: usize,
    value_offset: usize,
}

impl Entry {
    fn key<'k>(&self, keys: &'k [u8]) -> &'k [u8] {
        between(keys, self.key.0, self.key.1)
    }
}

impl Repair<'_> {
    /// Appends the item at `offset`, repaired, and gives its end in the input.
    fn item(&self, offset: usize, output: &mut Vec<u8>) -> Result<usize, Error> {
        let span = span_at(self.input, offset)?;
        let extent = self.extent(span);
        match span.token() {
            Token::Array(_) => self.array(span.end(), extent.items, output),
            Token::Map(_) => self.map(span.end(), extent.items / 2, output),
            Token::Tag(tag) => self.tag(span, tag, output),
            Token::ChunkedBytes => self.string(head::BYTES, span.end(), output),
            Token::ChunkedText => self.string(head::TEXT, span.end(), output),
            _ => self.leaf(span, output),
        }
        .map(|()| extent.end)
    }

    fn end_of(&self, offset: usize) -> Result<usize, Error> {
        span_at(self.input, offset).map(|span| self.extent(span).end)
    }

    fn extent(&self, span: Span<'_>) -> Extent {
        let (start, end) = (span.offset(), span.end());
        let found = match span.token() {
            Token::Unsigned(_) | Token::Negative(_) | Token::Bytes(_) | Token::Text(_) => None,
            _ => self
                .extents
                .binary_search_by_key(&start, |extent| extent.start)
                .ok(),
        };
        let found = found.and_then(|index| self.extents.get(index));
        found.copied().unwrap_or(Extent {
            start,
            end,
            items: 0,
        })
    }

    fn leaf(&self, span: Span<'_>, output: &mut Vec<u8>) -> Result<(), Error> {
        let mut writer = Writer::appending(output, self.profile);
        match span.token() {
            Token::Unsigned(value) => writer.uint(value),
            Token::Negative(argument) => writer.negative(argument),
            Token::Bytes(bytes) => writer.bytes(bytes),
            Token::Text(text) => writer.text(text),
            Token::Bool(value) => writer.bool(value),
            Token::Null => writer.null(),
            Token::Simple(value) => writer.simple(value),
            Token::Float(value) => {
                let found = usize::from(equal_keys::has_idle_sign(value));
                self.idle_signs.update(|count| count + found);
                writer.float(value)
            }
            _ => return Err(head::STRAY_BREAK.at(span.offset())),
        };
        writer
            .finish()
            .map(drop)
            .map_err(|error| error.kind().clone().at(span.offset()))
    }

    /// Joins the chunks that start at `offset`.
    fn string(&self, major: u8, mut offset: usize, output: &mut Vec<u8>) -> Result<(), Error> {
        let mut content = Vec::new();
        loop {
            let chunk = span_at(self.input, offset)?;
            if chunk.token() == Token::Break {
                push_head(output, major, content.len() as u64);
                output.append(&mut content);
                return Ok(());
            }
            content.extend_from_slice(between(self.input, offset + chunk.head_len(), chunk.end()));
            offset = chunk.end();
        }
    }

    fn array(&self, mut offset: usize, length: u64, output: &mut Vec<u8>) -> Result<(), Error> {
        push_head(output, head::ARRAY, length);
        for _ in 0..length {
            offset = self.item(offset, output)?;
        }
        Ok(())
    }

    fn map(&self, mut offset: usize, length: u64, output: &mut Vec<u8>) -> Result<(), Error> {
        let mut keys = Vec::new();
        let mut entries = Vec::new();
        let idle_signs = self.idle_signs.get();
        for _ in 0..length {
            let start = keys.len();
            let value_offset = self.item(offset, &mut keys)?;
            entries.push(Entry {
                key: (start, keys.len()),
                key_offset: offset,
                value_offset,
            });
            offset = self.end_of(value_offset)?;
        }
        self.sort(&mut entries, &keys)?;
        if self.idle_signs.get() > idle_signs {
            let keys = entries.iter().map(|it| (it.key_offset, it.key(&keys)));
            if let Some(offset) = equal_keys::by_sorting(keys) {
                return Err(ErrorKind::DuplicateKey.at(offset));
            }
        }
        push_head(output, head::MAP, length);
        for entry in &entries {
            output.extend_from_slice(entry.key(&keys));
            self.item(entry.value_offset, output)?;
        }
        Ok(())
    }

    fn sort(&self, entries: &mut [Entry], keys: &[u8]) -> Result<(), Error> {
        // The offset breaks ties, so that of two equal keys the later one is reported.
        entries.sort_unstable_by_key(|entry| (entry.key(keys), entry.key_offset));
        let mut previous: &[u8] = &[];
        for entry in entries {
            let key = entry.key(keys);
            rules::key(self.profile, previous, key).map_err(|kind| kind.at(entry.key_offset))?;
            previous = key;
        }
        Ok(())
    }

    fn tag(&self, span: Span<'_>, tag: u64, output: &mut Vec<u8>) -> Result<(), Error> {
        let start = output.len();
        push_head(output, head::TAG, tag);
        let content = output.len();
        self.item(span.end(), output)?;
        if rules::is_bignum(tag) && shorten_bignum(output, tag, start, content)? {
            return Ok(());
        }
        let checked = self.profile.read_tag(output, Head::strict(output, start)?);
        checked.map_err(|error| error.kind().clone().at(span.offset()))
    }
}

/// Rewrites the bignum that ends `output` in its shortest form. Tells whether that is a plain
/// integer.
fn shorten_bignum(
    output: &mut Vec<u8>,
    tag: u64,
    start: usize,
    content: usize,
) -> Result<bool, Error> {
    let string = Head::strict(output, content)?;
    if string.major() != head::BYTES {
        return Ok(false);
    }
    let digits = string.bytes(output)?.iter().copied();
    let digits: Vec<u8> = digits.skip_while(|&digit| digit == 0).collect();
    let is_small = digits.len() <= 8;
    if is_small {
        let argument = digits
            .iter()
            .fold(0, |high, &digit| high << 8 | u64::from(digit));
        let major = if tag == rules::POSITIVE_BIGNUM {
            head::UNSIGNED
        } else {
            head::NEGATIVE
        };
        output.truncate(start);
        push_head(output, major, argument);
    } else {
        output.truncate(content);
        push_head(output, head::BYTES, digits.len() as u64);
        output.extend(digits);
    }
    Ok(is_small)
}

fn push_head(output: &mut Vec<u8>, major: u8, argument: u64) {
    let (head, length) = encode_head(major, argument);
    output.extend_from_slice(between(&head, 0, length));
}
