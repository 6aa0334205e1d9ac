//! CBOR sequences (RFC 8742): items joined with nothing between them.

use core::iter::FusedIterator;

use crate::check::Source;
use crate::head::between;
use crate::{Error, Limits, Profile};

/// Splits a CBOR sequence into the encodings of its items, checking each. It needs no
/// allocator, and ends after the first error, whose offset counts from the start of the sequence.
///
/// ```
/// use canon_cbor::{Profile, Sequence};
///
/// let items: Result<Vec<_>, _> = Sequence::new(b"\x00\x81\x01", Profile::Core).collect();
/// assert_eq!(items?, [&b"\x00"[..], b"\x81\x01"]);
/// # Ok::<(), canon_cbor::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sequence<'a> {
    source: Source<'a>,
    offset: usize,
}

impl<'a> Sequence<'a> {
    /// Starts at the first byte of `input`. Empty input is a sequence of no items.
    pub fn new(input: &'a [u8], profile: Profile) -> Self {
        Self {
            source: Source::new(input, profile, Limits::new()),
            offset: 0,
        }
    }

    /// Replaces the default limits.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.source.limits = limits;
        self
    }
}

impl<'a> Iterator for Sequence<'a> {
    type Item = Result<&'a [u8], Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let (input, start) = (self.source.input, self.offset);
        if start == input.len() {
            return None;
        }
        let end = self.source.skip(start, 0);
        self.offset = *end.as_ref().unwrap_or(&input.len());
        Some(end.map(|end| between(input, start, end)))
    }
}

impl FusedIterator for Sequence<'_> {}
