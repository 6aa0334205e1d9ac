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

    /// What lies between the quotes.
    pub(super) fn spelling(self) -> &'a str {
        let mut before_quotes = self
            .0
            .match_indices('"')
            .filter_map(|(at, _)| self.0.get(..at));
        let is_whole =
            |text: &&str| text.bytes().rev().take_while(|&b| b == b'\\').count() % 2 == 0;
        before_quotes.find(is_whole).unwrap_or_default()
    }

    pub(super) fn text(self) -> Cow<'a, str> {
        let spelling = self.spelling();
        if !spelling.contains('\\') {
            return spelling.into();
        }
        let mut text = String::with_capacity(spelling.len());
        text.extend(self.chars().flatten());
        text.into()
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
