//! Puts the members of an object in order of their names' UTF-16 code units, and finds duplicates.

use alloc::string::String;
use alloc::vec::Vec;
use core::cmp::Ordering;

use crate::error::{Error, ErrorKind, excerpt};
use crate::string;
use crate::tape::{ONES, Token, narrow, word_at};

/// Working space, shared by all the objects of a document.
#[derive(Default)]
pub(crate) struct Sorter {
    keys: Vec<Key>,
    /// The start of the value of a name that has escapes.
    unescaped: String,
    /// The earliest name that sorts before the name ahead of it, then that one, as token indices.
    pub(crate) first_unsorted: Option<(u32, u32)>,
}

/// Packed, since an object can have one for every five bytes.
#[derive(Clone, Copy)]
#[repr(Rust, packed(4))]
struct Key {
    /// The name's first eight bytes, which settle most comparisons.
    prefix: u64,
    /// The index of the name's token.
    name: u32,
}

impl Sorter {
    /// Notes the canonical order of the object that runs from the token `open` to the tape's end.
    pub(crate) fn sort(
        &mut self,
        text: &str,
        tape: &mut [Token],
        open: usize,
    ) -> Result<(), Error> {
        self.collect(text, tape, open);
        let token = |name: u32| tape.get(name as usize).copied().unwrap_or_default();
        let compare = |a: &Key, b: &Key| {
            u64::cmp(&{ a.prefix }, &{ b.prefix })
                .then_with(|| utf16_order(text, token(a.name), token(b.name)))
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
            .is_none_or(|(earliest, _)| b.name < earliest)
        {
            self.first_unsorted = Some((b.name, a.name));
        }
        self.keys
            .sort_unstable_by(|a, b| compare(a, b).then(a.name.cmp(&b.name)));

        let repeats = self
            .keys
            .array_windows()
            .filter(|[a, b]| compare(a, b).is_eq());
        if let Some(repeat) = repeats.map(|[_, b]| b.name).min().map(token) {
            let name = excerpt(&repeat.unescaped(text));
            return Err(Error::at(
                repeat.span().start,
                ErrorKind::DuplicateName { name },
            ));
        }

        let mut index = open + 1;
        for key in &self.keys {
            if let Some([name, value]) = tape.get_mut(index..index + 2) {
                name.set_sorted_value(key.name as usize + 1);
                index = value.after(index + 1);
            }
        }
        Ok(())
    }

    fn collect(&mut self, text: &str, tape: &[Token], open: usize) {
        self.keys.clear();
        if (tape.len() - open) / 2 > self.keys.capacity() {
            self.keys.reserve_exact(names(tape, open).count().max(16));
        }
        for (index, name) in names(tape, open) {
            let prefix = if name.has_escapes() {
                self.unescaped.clear();
                self.unescaped
                    .extend(string::chars(name.quoted(text)).take(8));
                prefix(self.unescaped.as_bytes(), 0, self.unescaped.len())
            } else {
                prefix(text.as_bytes(), name.span().start + 1, name.span().end - 1)
            };
            let name = narrow(index);
            self.keys.push(Key { prefix, name });
        }
    }
}

/// The names of the object that runs from the token `open` to the tape's end, with their indices.
#[inline]
fn names(tape: &[Token], open: usize) -> impl Iterator<Item = (usize, Token)> {
    let mut next = open + 1;
    core::iter::from_fn(move || {
        let (index, [name, value]) = (next, tape.get(next..)?.first_chunk()?);
        next = value.after(index + 1);
        Some((index, *name))
    })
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

#[inline(never)]
fn utf16_order(text: &str, a: Token, b: Token) -> Ordering {
    if a.has_escapes() || b.has_escapes() {
        let ranked = |name: Token| {
            string::chars(name.quoted(text)).map(|it| (matches!(it, '\u{e000}'..='\u{ffff}'), it))
        };
        return ranked(a).cmp(ranked(b));
    }
    let (a, b) = (a.quoted(text).as_bytes(), b.quoted(text).as_bytes());
    match a.iter().zip(b).find(|(a, b)| a != b) {
        Some((a, b)) => rank(*a).cmp(&rank(*b)),
        None => a.len().cmp(&b.len()),
    }
}
