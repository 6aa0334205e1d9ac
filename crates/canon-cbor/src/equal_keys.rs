//! Map keys that are equal although their bytes differ.
//!
//! RFC 8949 §5.6.1 gives no meaning to the sign of a zero or a NaN in a key, at any depth. Such
//! keys need not be neighbours, so a map that has one of these signs is searched once it is
//! complete. Everything here works on items that are otherwise canonical.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;
use core::cmp::Ordering;
use core::iter;

use crate::head::{self, Head, between};
use crate::{Error, ErrorKind, float};

/// How many rising runs of keys are merged on the stack. Bare floats make at most four.
const MOST_RUNS: usize = 16;

/// A map of up to this many bytes is never worth an allocation.
#[cfg(feature = "alloc")]
const SMALL_MAP: usize = 1024;

/// Whether a float has a sign that comparing keys ignores: it is `-0.0` or a negative NaN. Readers
/// and writers note the last such float, so that a map with none in its keys is never searched.
#[inline]
pub(crate) fn has_ignored_sign(value: f64) -> bool {
    let (bits, sign) = (value.to_bits(), (-0.0_f64).to_bits());
    bits == sign || bits > f64::NEG_INFINITY.to_bits()
}

/// Refuses the first key that equals an earlier one, in the map whose first key starts at `start`
/// and whose last key ends at `end`.
#[cold]
pub(crate) fn check(bytes: &[u8], start: usize, end: usize) -> Result<(), Error> {
    let keys = Keys {
        bytes: between(bytes, 0, end),
        offset: start,
    };
    let repeat = match runs(keys) {
        Some(mut runs) => repeat_by_merging(&mut runs),
        #[cfg(feature = "alloc")]
        None if end - start > SMALL_MAP => repeat_by_sorting(keys),
        None => repeat_by_pairs(keys),
    };
    repeat.map_or(Ok(()), |offset| Err(ErrorKind::DuplicateKey.at(offset)))
}

/// The offset and bytes of a key.
type Key<'a> = (usize, &'a [u8]);

/// The keys from `offset` on that hold a zero or a NaN, since no other can have an equal.
#[derive(Clone, Copy)]
struct Keys<'a> {
    bytes: &'a [u8],
    offset: usize,
}

impl<'a> Iterator for Keys<'a> {
    type Item = Key<'a>;

    fn next(&mut self) -> Option<Key<'a>> {
        loop {
            let start = self.offset;
            let (key, value) = entries(self.bytes.get(start..)?).next()?;
            self.offset += key.len() + value.len();
            if tokens(key).any(|(head, _)| signless(head).is_some()) {
                return Some((start, key));
            }
        }
    }
}

/// A stretch of keys that still rise when their signs are dropped: the first, and the others.
type Run<'a> = Option<(Key<'a>, Keys<'a>)>;

/// Splits the keys into runs, unless there are too many or [`compare`] cannot order them.
fn runs(mut keys: Keys<'_>) -> Option<[Run<'_>; MOST_RUNS]> {
    let mut runs: [Run<'_>; MOST_RUNS] = [None; MOST_RUNS];
    let (mut count, mut previous) = (0_usize, None);
    while let Some(key) = keys.next() {
        if holds_ignored_sign(key.1) && tokens(key.1).any(|(head, _)| head.major() == head::MAP) {
            return None;
        }
        if previous.is_none_or(|previous| compare(previous, key).is_gt()) {
            if let Some(Some((_, rest))) = runs.get_mut(count.wrapping_sub(1)) {
                rest.bytes = between(rest.bytes, 0, key.0);
            }
            *runs.get_mut(count)? = Some((key, keys));
            count += 1;
        }
        previous = Some(key);
    }
    Some(runs)
}

/// Finds a repeat by merging the runs, in linear time.
fn repeat_by_merging(runs: &mut [Run<'_>]) -> Option<usize> {
    for start in (0..runs.len()).rev() {
        sink_first(runs.get_mut(start..)?);
    }
    let (mut previous, mut repeat) = (None::<Key<'_>>, None);
    while let Some((key, mut rest)) = *runs.first()? {
        if previous.is_some_and(|previous| signless_tokens(previous.1).eq(signless_tokens(key.1))) {
            repeat = Some(key.0.min(repeat.unwrap_or(usize::MAX)));
        }
        previous = Some(key);
        *runs.first_mut()? = rest.next().map(|next| (next, rest));
        sink_first(runs);
    }
    repeat
}

/// Moves the first run to its place among the others, which are sorted with the spent ones last.
fn sink_first(mut runs: &mut [Run<'_>]) {
    while let [first, rest @ ..] = runs
        && let Some(second @ Some(_)) = rest.first_mut()
        && first
            .zip(*second)
            .is_none_or(|(a, b)| compare(a.0, b.0).is_gt())
    {
        core::mem::swap(first, second);
        runs = rest;
    }
}

/// Orders keys without their ignored signs, and equal ones by offset. The entries of a map inside a
/// key are taken as they stand.
fn compare(a: Key<'_>, b: Key<'_>) -> Ordering {
    signless_tokens(a.1)
        .cmp(signless_tokens(b.1))
        .then(a.0.cmp(&b.0))
}

/// Takes quadratic time, as any search of unordered keys must that has no memory to work in.
fn repeat_by_pairs(keys: Keys<'_>) -> Option<usize> {
    let is_repeat = |key: &Key<'_>| {
        keys.take_while(|earlier| earlier.0 < key.0)
            .any(|earlier| are_equal(earlier.1, key.1))
    };
    { keys }.find(is_repeat).map(|key| key.0)
}

/// Whether two items are equal, with maps taken as sets of entries.
fn are_equal(a: &[u8], b: &[u8]) -> bool {
    let mut offset = 0;
    while a.len() == b.len() && offset < a.len() {
        let (a, b) = (between(a, offset, a.len()), between(b, offset, b.len()));
        let Some((head, content)) = tokens(a).next() else {
            return false;
        };
        if signless_tokens(a).next() != signless_tokens(b).next() {
            return false;
        }
        if head.major() != head::MAP {
            offset += head.end + content.len();
            continue;
        }
        let end = item_length(a);
        let theirs = between(b, head.end, item_length(b));
        for (key, value) in entries(between(a, head.end, end)) {
            let mut theirs = entries(theirs);
            // A plain loop, since this recursion is as deep as the maps are.
            loop {
                match theirs.next() {
                    Some(entry) if !are_equal(key, entry.0) => {}
                    Some(entry) if are_equal(value, entry.1) => break,
                    _ => return false,
                }
            }
        }
        offset += end;
    }
    a.len() == b.len()
}

/// The lowest offset of a key that equals one at a lower offset. Takes O(n log n) time.
#[cfg(feature = "alloc")]
fn repeat_by_sorting<'a>(keys: impl Iterator<Item = Key<'a>>) -> Option<usize> {
    let mut keys: Vec<_> = keys.collect();
    keys.shrink_to_fit();
    keys.sort_unstable_by_key(|key| key.1.len());
    // Equal keys have one length. Passing over the others keeps a key that lies within many keys
    // from being rewritten for each.
    let groups = keys.chunk_by(|a, b| a.1.len() == b.1.len());
    let repeats = groups.filter(|group| group.len() > 1).filter_map(|group| {
        let mut bytes = Vec::new();
        let mut order = Vec::with_capacity(group.len());
        for &(offset, key) in group {
            let start = bytes.len();
            normalise(key, &mut bytes);
            order.push((start, bytes.len(), offset));
        }
        let key = |&(start, end, _): &(usize, usize, usize)| between(&bytes, start, end);
        order.sort_unstable_by_key(|it| (key(it), it.2));
        let equals = order.chunk_by(|a, b| key(a) == key(b));
        equals.filter_map(|equal| Some(equal.get(1)?.2)).min()
    });
    repeats.min()
}

/// Appends the item that starts `bytes`, without ignored signs and with its maps sorted anew. Gives
/// what follows it.
#[cfg(feature = "alloc")]
fn normalise<'a>(mut bytes: &'a [u8], output: &mut Vec<u8>) -> &'a [u8] {
    let mut due = 1;
    while due > 0
        && let Some((head, content)) = tokens(bytes).next()
    {
        let (token, rest) = bytes.split_at(head.end + content.len());
        (bytes, due) = (rest, due - 1);
        match signless(head) {
            Some(bits) => {
                output.push(head.initial);
                output.extend_from_slice(between(&bits.to_be_bytes(), 8 - head.width(), 8));
            }
            None => output.extend_from_slice(token),
        }
        if head.major() != head::MAP {
            due += children(head);
            continue;
        }
        let mut entries = Vec::new();
        for _ in 0..head.argument {
            let mut entry = Vec::new();
            bytes = normalise(normalise(bytes, &mut entry), &mut entry);
            entries.push(entry);
        }
        entries.sort_unstable();
        output.extend(entries.concat());
    }
    bytes
}

fn holds_ignored_sign(key: &[u8]) -> bool {
    tokens(key).any(|(head, _)| signless(head).is_some_and(|bits| bits != head.argument))
}

/// The bits of a zero or a NaN, less the sign.
fn signless(head: Head) -> Option<u64> {
    if head.major() != head::SIMPLE || head.width() < 2 {
        return None;
    }
    let bits = head.argument & !(1 << (head.width() * 8 - 1));
    (bits == 0 || float::widen(bits, head.width()) > f64::INFINITY.to_bits()).then_some(bits)
}

/// The tokens of `bytes` without ignored signs, in a form that sorts as their encodings do.
fn signless_tokens(bytes: &[u8]) -> impl Iterator<Item = (u8, u64, &[u8])> {
    tokens(bytes).map(|(head, content)| {
        let argument = signless(head).unwrap_or(head.argument);
        (head.initial, argument, content)
    })
}

/// Each head in `bytes`, with its content if it is that of a string.
fn tokens(bytes: &[u8]) -> impl Iterator<Item = (Head, &[u8])> {
    let mut offset = 0;
    iter::from_fn(move || {
        let (head, _) = Head::read(bytes, offset).ok()?;
        let content = match head.major() {
            head::BYTES | head::TEXT => head.bytes(bytes).ok()?,
            _ => &[],
        };
        offset = head.end + content.len();
        Some((head, content))
    })
}

/// Each key in `bytes` and its value, which is empty if `bytes` ends first.
fn entries(mut bytes: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    iter::from_fn(move || {
        let (key, rest) = bytes.split_at_checked(item_length(bytes))?;
        let (value, rest) = rest.split_at_checked(item_length(rest))?;
        bytes = rest;
        (!key.is_empty()).then_some((key, value))
    })
}

/// The length of the item that starts `bytes`, or 0 if there is none.
fn item_length(bytes: &[u8]) -> usize {
    let mut due = 1;
    let last = tokens(bytes).find(|&(head, _)| {
        due = due - 1 + children(head);
        due == 0
    });
    last.map_or(0, |(head, content)| head.end + content.len())
}

fn children(head: Head) -> u64 {
    match head.major() {
        head::ARRAY => head.argument,
        head::MAP => head.argument * 2,
        head::TAG => 1,
        _ => 0,
    }
}
