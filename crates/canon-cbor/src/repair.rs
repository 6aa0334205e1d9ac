//! Turning any well-formed CBOR into its canonical form.
//!
//! A first pass proves the input well-formed and notes where each item ends. A second walks
//! it in canonical order, so that a value is copied once however deep it lies. Only map keys are
//! encoded ahead, to be sorted.

use alloc::{collections::BTreeMap, vec, vec::Vec};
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
    let mut output = output_for(input);
    let mut tokens = Tokenizer::new(input).with_limits(limits);
    let end = Repair::new(input, profile).next(&mut tokens, &mut output)?;
    rules::trailing(input, end).map(|()| output)
}

/// Repairs every item of a CBOR sequence (RFC 8742), which may be empty.
///
/// # Errors
///
/// As for [`repair`].
pub fn repair_sequence(input: &[u8], profile: Profile, limits: Limits) -> Result<Vec<u8>, Error> {
    let mut output = output_for(input);
    let mut tokens = Tokenizer::new(input).with_limits(limits);
    let mut repair = Repair::new(input, profile);
    let mut end = 0;
    while end < input.len() {
        end = repair.next(&mut tokens, &mut output)?;
    }
    Ok(output)
}

/// A definite head can be longer than an indefinite one and its break, by a byte for 256 items.
fn output_for(input: &[u8]) -> Vec<u8> {
    Vec::with_capacity(input.len() + input.len() / 256)
}

/// There are fewer distinct items of one or two bytes than this, so a map with more such keys
/// repeats one.
const SHORT_KEYS: usize = 4096;

struct Repair<'a> {
    input: &'a [u8],
    profile: Profile,
    /// For each offset, the size of the item that starts there.
    sizes: Vec<u16>,
    /// The sizes for which `sizes` has [`u16::MAX`]. There is at most one to a level in 64 KiB.
    large_sizes: BTreeMap<usize, usize>,
    /// How many floats with [an ignored sign](equal_keys::has_ignored_sign) have been written.
    ignored_signs: Cell<usize>,
    /// Whether such floats are written without their signs, as keys are to be compared.
    drops_ignored_signs: Cell<bool>,
}

/// A map entry: its key's offset in the input, and where the repaired key starts and ends among
/// the others. They share 16 bytes, since a map can have an entry for every four.
#[derive(Clone, Copy)]
struct Entry(u128);

impl Entry {
    /// Enough for 4 TiB.
    const BITS: u32 = 42;

    fn new(key_offset: usize, start: usize, end: usize) -> Self {
        Self(((end as u128) << Self::BITS | start as u128) << Self::BITS | key_offset as u128)
    }

    fn field(self, index: u32) -> usize {
        let field = self.0 >> (index * Self::BITS) & ((1 << Self::BITS) - 1);
        usize::try_from(field).unwrap_or_default()
    }

    fn key_offset(self) -> usize {
        self.field(0)
    }

    fn key(self, keys: &[u8]) -> &[u8] {
        between(keys, self.field(1), self.field(2))
    }

    fn sort(entries: &mut [Self], keys: &[u8]) {
        // The offset breaks ties, so that of two equal keys the later one is reported.
        entries.sort_unstable_by_key(|entry| (entry.key(keys), entry.key_offset()));
    }
}

impl<'a> Repair<'a> {
    fn new(input: &'a [u8], profile: Profile) -> Self {
        Self {
            input,
            profile,
            sizes: vec![0; input.len()],
            large_sizes: BTreeMap::new(),
            ignored_signs: Cell::new(0),
            drops_ignored_signs: Cell::new(false),
        }
    }

    /// Appends the next item of `tokens`, repaired, and gives its end in the input.
    fn next(&mut self, tokens: &mut Tokenizer<'_>, output: &mut Vec<u8>) -> Result<usize, Error> {
        let start = self.measure(tokens)?;
        self.item(start, output)
    }

    /// Reads one item, notes the sizes in it, and gives its start.
    fn measure(&mut self, tokens: &mut Tokenizer<'_>) -> Result<usize, Error> {
        let mut open = Vec::new();
        loop {
            let span = tokens.advance()?;
            if let Token::Array(Some(_)) | Token::Map(Some(_)) = span.token() {
                Head::read(self.input, span.offset())?
                    .0
                    .length(self.input)?;
            }
            let outermost = open.first().copied().unwrap_or(span.offset());
            open.push(span.offset());
            for start in open.drain(tokens.depth()..) {
                let size = u16::try_from(span.end() - start).unwrap_or(u16::MAX);
                if size == u16::MAX {
                    self.large_sizes.insert(start, span.end() - start);
                }
                if let Some(slot) = self.sizes.get_mut(start) {
                    *slot = size;
                }
            }
            if open.is_empty() {
                return Ok(outermost);
            }
        }
    }

    /// Appends the item at `offset`, repaired, and gives its end in the input.
    fn item(&self, offset: usize, output: &mut Vec<u8>) -> Result<usize, Error> {
        let span = span_at(self.input, offset)?;
        let end = self.end_of(offset);
        let content_end = match span.token() {
            Token::Array(None) | Token::Map(None) => end - 1,
            _ => end,
        };
        match span.token() {
            Token::Array(length) => {
                let length = length.unwrap_or_else(|| self.count(span.end(), content_end));
                self.array(span.end(), length, output)
            }
            Token::Map(_) => self.map(span.end(), content_end, output),
            Token::Tag(tag) => self.tag(span, tag, output),
            Token::ChunkedBytes => self.string(head::BYTES, span.end(), output),
            Token::ChunkedText => self.string(head::TEXT, span.end(), output),
            _ => self.leaf(span, output),
        }
        .map(|()| end)
    }

    /// The end of the item at `offset`, which has been measured.
    fn end_of(&self, offset: usize) -> usize {
        let size = match self.sizes.get(offset) {
            Some(&u16::MAX) => self.large_sizes.get(&offset).copied(),
            size => size.map(|&size| size.into()),
        };
        size.map_or(self.input.len(), |size| offset + size)
    }

    /// How many items lie between two offsets.
    fn count(&self, mut offset: usize, end: usize) -> u64 {
        let mut count = 0;
        while offset < end {
            offset = self.end_of(offset);
            count += 1;
        }
        count
    }

    /// How many entries lie between two offsets, or how many of them are sure to repeat a key.
    fn count_entries(&self, mut offset: usize, end: usize) -> usize {
        let (mut count, mut short_keys) = (0, 0);
        while offset < end && short_keys < SHORT_KEYS {
            let key_end = self.end_of(offset);
            short_keys += usize::from(key_end - offset <= 2);
            offset = self.end_of(key_end);
            count += 1;
        }
        count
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
            Token::Float(value) if !equal_keys::has_ignored_sign(value) => writer.float(value),
            Token::Float(value) if self.drops_ignored_signs.get() => writer.float(-value),
            Token::Float(value) => {
                self.ignored_signs.update(|count| count + 1);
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

    fn map(&self, mut offset: usize, end: usize, output: &mut Vec<u8>) -> Result<(), Error> {
        let length = self.count_entries(offset, end);
        push_head(output, head::MAP, length as u64);
        // The keys are encoded at the end of the output, which has room for them already.
        let (base, ignored_signs) = (output.len(), self.ignored_signs.get());
        let mut entries = Vec::with_capacity(length);
        for _ in 0..length {
            let start = output.len() - base;
            let value_offset = self.item(offset, output)?;
            entries.push(Entry::new(offset, start, output.len() - base));
            offset = self.end_of(value_offset);
        }
        let has_ignored_sign = self.ignored_signs.get() > ignored_signs;
        self.sort(
            &mut entries,
            between(output, base, output.len()),
            has_ignored_sign,
        )?;
        let keys = output.split_off(base);
        for entry in &entries {
            output.extend_from_slice(entry.key(&keys));
            self.item(self.end_of(entry.key_offset()), output)?;
        }
        Ok(())
    }

    fn sort(
        &self,
        entries: &mut [Entry],
        keys: &[u8],
        has_ignored_sign: bool,
    ) -> Result<(), Error> {
        let repeat = match has_ignored_sign {
            true => self.signless_repeat(entries, keys)?,
            false => None,
        };
        Entry::sort(entries, keys);
        let mut previous: &[u8] = &[];
        for entry in entries {
            let key = entry.key(keys);
            rules::key(self.profile, previous, key).map_err(|kind| kind.at(entry.key_offset()))?;
            previous = key;
        }
        repeat.map_or(Ok(()), |offset| Err(ErrorKind::DuplicateKey.at(offset)))
    }

    /// The offset of the first key that equals an earlier one but for ignored signs. The entries must
    /// be in input order: dropping signs changes no length, so they then fit the new keys too.
    fn signless_repeat(&self, entries: &mut [Entry], keys: &[u8]) -> Result<Option<usize>, Error> {
        let mut signless = Vec::with_capacity(keys.len());
        self.drops_ignored_signs.set(true);
        for entry in &*entries {
            match entry.key(keys) {
                // It has no equal, and would be repaired again for every key that it lies within.
                key if key.len() > keys.len() / 2 => signless.extend_from_slice(key),
                _ => _ = self.item(entry.key_offset(), &mut signless)?,
            }
        }
        self.drops_ignored_signs.set(false);
        Entry::sort(entries, &signless);
        let equals = entries.chunk_by(|a, b| a.key(&signless) == b.key(&signless));
        Ok(equals
            .filter_map(|equal| Some(equal.get(1)?.key_offset()))
            .min())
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
