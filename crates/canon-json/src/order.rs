//! Puts the members of an object in order of their names' UTF-16 code units, and finds duplicates.

use alloc::string::String;
use alloc::vec::Vec;
use core::cmp::Ordering;

use crate::error::{Error, ErrorKind, excerpt};
use crate::string;
use crate::tape::{Form, ONES, Token, narrow, word_at};

/// Working space, shared by all the objects of a document.
#[derive(Default)]
pub(crate) struct Sorter {
    keys: Vec<Key>,
    /// The values of the current object's names that have escapes.
    unescaped: String,
    /// The earliest name that sorts before the name ahead of it, then that one, as token indices.
    pub(crate) first_unsorted: Option<(u32, u32)>,
}

struct Key {
    /// The name's first eight bytes, which settle most comparisons.
    prefix: u64,
    /// Where the name is: in `unescaped` if `escaped`, otherwise in the input.
    start: u32,
    end: u32,
    escaped: bool,
    /// The member's first and last tokens.
    first: u32,
    last: u32,
}

impl Sorter {
    /// Links the members of the object between the tokens `open` and `close` in canonical order.
    pub(crate) fn sort(
        &mut self,
        text: &str,
        tape: &mut [Token],
        open: usize,
        close: usize,
    ) -> Result<(), Error> {
        self.collect(text, tape, open, close);
        let name = |key: &Key| {
            let source = if key.escaped {
                self.unescaped.as_str()
            } else {
                text
            };
            source
                .as_bytes()
                .get(key.start as usize..key.end as usize)
                .unwrap_or_default()
        };
        let compare = |a: &Key, b: &Key| {
            a.prefix
                .cmp(&b.prefix)
                .then_with(|| utf16_order(name(a), name(b)))
        };

        let Some([a, b]) = self
            .keys
            .array_windows()
            .find(|[a, b]| compare(a, b).is_ge())
        else {
            return Ok(());
        };
        if self
            .first_unsorted
            .is_none_or(|(earliest, _)| b.first < earliest)
        {
            self.first_unsorted = Some((b.first, a.first));
        }
        self.keys
            .sort_unstable_by(|a, b| compare(a, b).then(a.first.cmp(&b.first)));

        let repeats = self
            .keys
            .array_windows()
            .filter(|[a, b]| compare(a, b).is_eq());
        if let Some(token) = repeats
            .map(|[_, b]| b.first)
            .min()
            .and_then(|at| tape.get(at as usize))
        {
            let name = excerpt(&token.unescaped(text));
            return Err(Error::at(
                token.span().start,
                ErrorKind::DuplicateName { name },
            ));
        }

        let mut link = |from: usize, to: u32| {
            if let Some(token) = tape.get_mut(from) {
                token.next = to;
            }
        };
        let mut previous = open;
        for key in &self.keys {
            link(previous, key.first);
            previous = key.last as usize;
        }
        link(previous, narrow(close));
        Ok(())
    }

    fn collect(&mut self, text: &str, tape: &[Token], open: usize, close: usize) {
        self.keys.clear();
        self.keys.reserve(16);
        self.unescaped.clear();
        let mut first = open + 1;
        while let Some([name, value, ..]) = tape.get(first..close) {
            let escaped = name.form != Form::Plain;
            let (source, start, end) = if escaped {
                let start = self.unescaped.len();
                string::unescape(name.quoted(text), &mut self.unescaped);
                (self.unescaped.as_str(), start, self.unescaped.len())
            } else {
                (text, name.span().start + 1, name.span().end - 1)
            };
            let last = value.last(first + 1);
            self.keys.push(Key {
                prefix: prefix(source.as_bytes(), start, end),
                start: narrow(start),
                end: narrow(end),
                escaped,
                first: narrow(first),
                last: narrow(last),
            });
            first = last + 1;
        }
    }
}

/// The ranks of the first eight bytes of a name as one number, padded with zeros.
#[inline]
fn prefix(source: &[u8], start: usize, end: usize) -> u64 {
    let kept = !u64::MAX.unbounded_shl(8 * narrow((end - start).min(8)));
    let word = word_at(source, start) & kept;
    if word & (ONES * 0x80) == 0 {
        word.swap_bytes()
    } else {
        u64::from_be_bytes(word.to_le_bytes().map(rank))
    }
}

/// UTF-8 and UTF-16 sort alike, except that UTF-16 puts U+E000 to U+FFFF last. Those characters,
/// and no others, have the bytes EE and EF, so moving the two above F4 gives UTF-16's order.
#[inline]
fn rank(byte: u8) -> u8 {
    if byte | 1 == 0xef { byte | 0x10 } else { byte }
}

fn utf16_order(a: &[u8], b: &[u8]) -> Ordering {
    match a.iter().zip(b).find(|(a, b)| a != b) {
        Some((a, b)) => rank(*a).cmp(&rank(*b)),
        None => a.len().cmp(&b.len()),
    }
}
