//! The checker: is this input canonical?

use crate::head::{self, Head, between};
use crate::{Error, ErrorKind, Limits, Profile, equal_keys, rules};

/// Checks that `input` is exactly one canonical item.
///
/// It needs no allocator. If there is one, it is used only for a `core` map of over 1 KiB whose
/// keys hold `-0.0` or negative NaNs inside maps, or in many patterns inside arrays and tags.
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
    let mut source = Source::new(input, profile, limits);
    rules::trailing(input, source.skip(0, 0)?)
}

/// An input and the rules that it is read by.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Source<'a> {
    pub(crate) input: &'a [u8],
    pub(crate) profile: Profile,
    pub(crate) limits: Limits,
    pub(crate) allows_negative_zero: bool,
    /// The end of the last float read that [has an ignored sign](equal_keys::has_ignored_sign), or 0.
    pub(crate) ignored_sign_end: usize,
}

// The steps of a walk are inlined into the loops over arrays and maps, so that only a container
// costs a call. An unoptimised build would pay for that in stack, so there they stay apart.
impl<'a> Source<'a> {
    #[inline]
    pub(crate) fn new(input: &'a [u8], profile: Profile, limits: Limits) -> Self {
        Self {
            input,
            profile,
            limits,
            allows_negative_zero: false,
            ignored_sign_end: 0,
        }
    }

    /// The value of the float at `head`, if it may be written so.
    #[inline]
    pub(crate) fn float(&mut self, head: Head) -> Result<f64, Error> {
        match self.profile.read_float(head) {
            Err(error) if self.allows_negative_zero && *error.kind() == ErrorKind::NegativeZero => {
                Ok(-0.0)
            }
            Ok(value) if equal_keys::has_ignored_sign(value) => {
                self.ignored_sign_end = head.end;
                Ok(value)
            }
            read => read,
        }
    }

    /// Checks the item at `start`, which lies at `depth`, and gives its end.
    pub(crate) fn skip(&mut self, start: usize, depth: usize) -> Result<usize, Error> {
        self.item(start, depth)
    }

    /// The length of the array or map at `head`, and the depth inside it.
    #[inline]
    pub(crate) fn open(&self, head: Head, depth: usize) -> Result<(usize, usize), Error> {
        let length = head.length(self.input)?;
        Ok((length, self.descend(head, depth)?))
    }

    /// Checks the tag at `head`, and gives the depth of its content.
    pub(crate) fn open_tag(&self, head: Head, depth: usize) -> Result<usize, Error> {
        let depth = self.descend(head, depth)?;
        self.profile.read_tag(self.input, head).map(|()| depth)
    }

    /// Checks that the item from `start` to `end` may be the key after `previous`, and gives it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn key(&self, previous: &[u8], start: usize, end: usize) -> Result<&'a [u8], Error> {
        let key = between(self.input, start, end);
        rules::key(self.profile, previous, key).map_err(|kind| kind.at(start))?;
        Ok(key)
    }

    #[inline]
    fn descend(&self, head: Head, depth: usize) -> Result<usize, Error> {
        self.limits
            .descend(depth)
            .map_err(|kind| kind.at(head.start))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn item(&mut self, start: usize, depth: usize) -> Result<usize, Error> {
        let head = Head::strict(self.input, start)?;
        match head.major() {
            head::ARRAY => self.array(head, depth),
            head::MAP if self.profile == Profile::Core => self.map::<true>(head, depth),
            head::MAP => self.map::<false>(head, depth),
            head::TAG => self.tag(head, depth),
            _ => self.leaf(head),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn leaf(&mut self, head: Head) -> Result<usize, Error> {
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
            _ if head.width() > 1 => self.float(head).map(|_| head.end),
            _ => self.profile.read_simple(head).map(|_| head.end),
        }
    }

    #[inline(never)]
    fn array(&mut self, head: Head, depth: usize) -> Result<usize, Error> {
        let (length, depth) = self.open(head, depth)?;
        let mut offset = head.end;
        for _ in 0..length {
            offset = self.item(offset, depth)?;
        }
        Ok(offset)
    }

    /// Only `core` allows keys that hold floats, and the other profiles are spared the search.
    #[inline(never)]
    fn map<const FLOAT_KEYS: bool>(&mut self, head: Head, depth: usize) -> Result<usize, Error> {
        let (length, depth) = self.open(head, depth)?;
        let mut offset = head.end;
        let mut previous: &[u8] = &[];
        let (mut key_end, mut has_ignored_sign) = (offset, false);
        for _ in 0..length {
            key_end = self.item(offset, depth)?;
            previous = self.key(previous, offset, key_end)?;
            has_ignored_sign |= FLOAT_KEYS && self.ignored_sign_end > offset;
            offset = self.item(key_end, depth)?;
        }
        if has_ignored_sign {
            equal_keys::check(self.input, head.end, key_end)?;
        }
        Ok(offset)
    }

    #[inline(never)]
    fn tag(&mut self, head: Head, depth: usize) -> Result<usize, Error> {
        self.skip(head.end, self.open_tag(head, depth)?)
    }
}

/// Whether the `length` bytes at `start` are ASCII. Short strings, the usual kind, take one load
/// that runs on past their end.
#[inline]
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
