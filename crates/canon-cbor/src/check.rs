//! The checker: is this input canonical?

use crate::head::{self, Head, between};
use crate::{Error, Limits, Profile, rules};

/// Checks that `input` is exactly one canonical item. Allocates nothing.
///
/// # Errors
///
/// The first rule that the input breaks, with its offset.
pub fn check(input: &[u8], profile: Profile) -> Result<(), Error> {
    check_with(input, profile, Limits::new())
}

/// [`check`] with the caller's limits.
///
/// # Errors
///
/// As for [`check`].
pub fn check_with(input: &[u8], profile: Profile, limits: Limits) -> Result<(), Error> {
    let source = Source {
        input,
        profile,
        limits,
    };
    rules::trailing(input, source.skip(0, 0)?)
}

/// An input and the rules that it is read by.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Source<'a> {
    pub(crate) input: &'a [u8],
    pub(crate) profile: Profile,
    pub(crate) limits: Limits,
}

impl Source<'_> {
    /// Checks the item at `start`, which lies at `depth`, and gives its end.
    pub(crate) fn skip(&self, start: usize, depth: usize) -> Result<usize, Error> {
        self.item(Head::strict(self.input, start)?, depth)
    }

    /// The depth inside the array, map or tag at `head`.
    #[inline]
    pub(crate) fn descend(&self, head: Head, depth: usize) -> Result<usize, Error> {
        self.limits
            .descend(depth)
            .map_err(|kind| kind.at(head.start))
    }

    /// The head of the map key at `start`.
    #[inline]
    pub(crate) fn key(&self, start: usize) -> Result<Head, Error> {
        let head = Head::strict(self.input, start)?;
        self.profile
            .key(head.initial)
            .map_err(|kind| kind.at(start))?;
        Ok(head)
    }

    // Inlined into the loops below, so that only a container costs a call. An unoptimised build
    // would pay for that in stack instead.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn item(&self, head: Head, depth: usize) -> Result<usize, Error> {
        let input = self.input;
        match head.major() {
            head::UNSIGNED | head::NEGATIVE => Ok(head.end),
            head::BYTES => Ok(head.end + head.length(input)?),
            head::TEXT => {
                let length = head.length(input)?;
                if !is_ascii(input, head.end, length) {
                    head.text(input)?;
                }
                Ok(head.end + length)
            }
            head::ARRAY => self.array(head.end, head.length(input)?, self.descend(head, depth)?),
            head::MAP => self.map(head.end, head.length(input)?, self.descend(head, depth)?),
            head::TAG => self.tag(head, depth),
            _ if head.width() > 1 => self.profile.read_float(head).map(|_| head.end),
            _ => self.profile.read_simple(head).map(|_| head.end),
        }
    }

    #[inline(never)]
    fn array(&self, mut offset: usize, length: usize, depth: usize) -> Result<usize, Error> {
        for _ in 0..length {
            offset = self.item(Head::strict(self.input, offset)?, depth)?;
        }
        Ok(offset)
    }

    #[inline(never)]
    fn map(&self, mut offset: usize, length: usize, depth: usize) -> Result<usize, Error> {
        let mut previous: &[u8] = &[];
        for _ in 0..length {
            let key_end = self.item(self.key(offset)?, depth)?;
            let key = between(self.input, offset, key_end);
            rules::key_order(previous, key).map_err(|kind| kind.at(offset))?;
            previous = key;
            offset = self.item(Head::strict(self.input, key_end)?, depth)?;
        }
        Ok(offset)
    }

    #[inline(never)]
    fn tag(&self, head: Head, depth: usize) -> Result<usize, Error> {
        let depth = self.descend(head, depth)?;
        self.profile.read_tag(self.input, head)?;
        self.skip(head.end, depth)
    }
}

/// Whether the `length` bytes at `start` are ASCII. Short strings, the usual kind, take one load
/// that runs on past their end.
#[inline(always)]
fn is_ascii(input: &[u8], start: usize, length: usize) -> bool {
    const HIGH_BITS: u128 = u128::from_le_bytes([0x80; 16]);
    match input.get(start..).and_then(<[u8]>::first_chunk) {
        Some(&window) if length <= 16 => {
            let first_high_bit = (u128::from_le_bytes(window) & HIGH_BITS).trailing_zeros();
            first_high_bit as usize >= length * 8
        }
        _ => between(input, start, start + length).is_ascii(),
    }
}
