//! A JSON string, read where it lies.

use alloc::borrow::Cow;
use alloc::string::String;
use core::cmp::Ordering;
use core::str::Chars;

/// All the text after the opening quote of a well-formed string. Strings are ordered by what they
/// stand for, and a comparison reads no further than the first difference.
#[derive(Clone, Copy)]
pub(super) struct Quoted<'a>(&'a str);

impl<'a> Quoted<'a> {
    /// The string whose opening quote is at `offset`.
    pub(super) fn at(text: &'a str, offset: usize) -> Self {
        Self(text.get(offset + 1..).unwrap_or_default())
    }

    /// How many bytes lie between the quotes, and whether an escape is among them.
    pub(super) fn measure(self) -> (usize, bool) {
        let (bytes, mut length, mut has_escape) = (self.0.as_bytes(), 0, false);
        loop {
            length += plain_length(bytes.get(length..).unwrap_or_default());
            if bytes.get(length) != Some(&b'\\') {
                return (length, has_escape);
            }
            (length, has_escape) = (length + 2, true);
        }
    }

    pub(super) fn text(self) -> Cow<'a, str> {
        let (length, has_escape) = self.measure();
        if !has_escape {
            return self.0.get(..length).unwrap_or_default().into();
        }
        let mut text = String::with_capacity(length);
        text.extend(self.chars().flatten());
        text.into()
    }

    pub(super) fn cmp_text(self, text: &str) -> Ordering {
        let mut theirs = text.bytes();
        for ours in self.0.bytes().take_while(|&byte| byte != b'"') {
            match theirs.next() {
                _ if ours == b'\\' => return self.chars().cmp(text.chars().map(Some)),
                Some(same) if same == ours => {}
                other => return Some(ours).cmp(&other),
            }
        }
        0.cmp(&theirs.len())
    }

    /// Each character, or `None` for a lone surrogate.
    pub(super) fn chars(self) -> impl Iterator<Item = Option<char>> {
        let mut rest = self.0.chars();
        core::iter::from_fn(move || match rest.next()? {
            '"' => None,
            '\\' => Some(unescape(&mut rest)),
            plain => Some(Some(plain)),
        })
    }
}

/// How many bytes come before the first quote or backslash. It looks at eight at a time.
fn plain_length(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    let (words, rest) = bytes.as_chunks();
    for (index, &word) in words.iter().enumerate() {
        // The lowest bit that this sets lies in the first byte that is `wanted`.
        let find = |wanted: u8| {
            let difference = u64::from_le_bytes(word) ^ (ONES * u64::from(wanted));
            difference.wrapping_sub(ONES) & !difference & (ONES << 7)
        };
        let found = find(b'"') | find(b'\\');
        if found != 0 {
            return index * 8 + found.trailing_zeros() as usize / 8;
        }
    }
    words.len() * 8
        + rest
            .iter()
            .take_while(|byte| !b"\"\\".contains(byte))
            .count()
}

fn unescape(rest: &mut Chars<'_>) -> Option<char> {
    Some(match rest.next()? {
        'b' => '\u{8}',
        'f' => '\u{c}',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'u' => {
            let first = code_unit(rest)?;
            if let Some(whole) = char::from_u32(first.into()) {
                return Some(whole);
            }
            *rest = rest.as_str().strip_prefix("\\u")?.chars();
            char::decode_utf16([first, code_unit(rest)?]).next()?.ok()?
        }
        itself => itself,
    })
}

fn code_unit(rest: &mut Chars<'_>) -> Option<u16> {
    let (digits, after) = rest.as_str().split_at_checked(4)?;
    *rest = after.chars();
    u16::from_str_radix(digits, 16).ok()
}

impl Ord for Quoted<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        // Up to the first escape, bytes order as their characters do.
        for pair in self.0.bytes().zip(other.0.bytes()) {
            match pair {
                (b'\\', _) | (_, b'\\') => break,
                (b'"', b'"') => return Ordering::Equal,
                (b'"', _) => return Ordering::Less,
                (_, b'"') => return Ordering::Greater,
                (ours, theirs) if ours != theirs => return ours.cmp(&theirs),
                _ => {}
            }
        }
        self.chars().cmp(other.chars())
    }
}

impl PartialOrd for Quoted<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Quoted<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Quoted<'_> {}
