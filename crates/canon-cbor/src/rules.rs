//! The rules of the profiles, each stated once for every path that reads or writes.

use core::cmp::Ordering;

use crate::head::{self, Head};
use crate::{Error, ErrorKind, Profile, Type, float};

pub(crate) const POSITIVE_BIGNUM: u64 = 2;
pub(crate) const NEGATIVE_BIGNUM: u64 = 3;
pub(crate) const LINK: u64 = 42;
const NEGATIVE_ZERO: u64 = 1 << 63;

/// Whether the encoded `key` may be one, and may follow `previous`, which is empty at the start of a map.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn key(profile: Profile, previous: &[u8], key: &[u8]) -> Result<(), ErrorKind> {
    if let (Profile::DagCbor, Some(&initial)) = (profile, key.first())
        && initial >> 5 != head::TEXT
    {
        let found = Type::of(initial);
        return Err(ErrorKind::KeyNotText { found });
    }
    // Most neighbours differ in their first byte, which saves a call to `memcmp`.
    if previous.first() < key.first() {
        return Ok(());
    }
    match previous.cmp(key) {
        Ordering::Less => Ok(()),
        Ordering::Equal => Err(ErrorKind::DuplicateKey),
        Ordering::Greater if previous.len() < key.len() => Err(ErrorKind::LengthFirstOrder),
        Ordering::Greater => Err(ErrorKind::KeyOrder),
    }
}

pub(crate) fn is_bignum(tag: u64) -> bool {
    matches!(tag, POSITIVE_BIGNUM | NEGATIVE_BIGNUM)
}

pub(crate) fn trailing(input: &[u8], end: usize) -> Result<(), Error> {
    match input.len() - end {
        0 => Ok(()),
        count => Err(ErrorKind::TrailingBytes { count }.at(end)),
    }
}

impl Profile {
    #[inline]
    pub(crate) fn simple(self, value: u8) -> Result<u8, ErrorKind> {
        if self == Self::DagCbor && !(head::FALSE..=head::NULL).contains(&value) {
            return Err(ErrorKind::SimpleNotAllowed { value });
        }
        Ok(value)
    }

    /// The bits, and the width in bytes, with which a double is written.
    #[inline]
    pub(crate) fn float(self, double: u64) -> Result<(u64, usize), ErrorKind> {
        match self {
            Self::Core => Ok(float::shortest(double)),
            Self::NoFloat => Err(ErrorKind::FloatNotAllowed),
            Self::DagCbor if !float::is_finite(double) => Err(ErrorKind::NonFiniteFloat),
            Self::DagCbor if double == NEGATIVE_ZERO => Ok((0, 8)),
            Self::DagCbor => Ok((double, 8)),
        }
    }

    /// The value of a float, if it is written as this profile writes it.
    #[inline]
    pub(crate) fn read_float(self, head: Head) -> Result<f64, Error> {
        let double = float::widen(head.argument, head.width());
        let fault = match self.float(double) {
            Ok(written) if written == (head.argument, head.width()) => {
                return Ok(f64::from_bits(double));
            }
            Ok((_, width)) if width == head.width() => ErrorKind::NegativeZero,
            Ok((_, width)) => ErrorKind::FloatWidth {
                found: head.width() * 8,
                wanted: width * 8,
            },
            Err(kind) => kind,
        };
        Err(fault.at(head.start))
    }

    /// The value of a simple item, if this profile allows it.
    #[inline]
    pub(crate) fn read_simple(self, head: Head) -> Result<u8, Error> {
        self.simple(head.simple()?)
            .map_err(|kind| kind.at(head.start))
    }

    /// Checks the tag at `head`, and the content of the tags that have rules for it.
    pub(crate) fn read_tag(self, input: &[u8], head: Head) -> Result<(), Error> {
        let tag = head.argument;
        let is_link = self == Self::DagCbor;
        if is_link && tag != LINK {
            return Err(ErrorKind::TagNotAllowed { tag }.at(head.start));
        }
        if !is_link && !is_bignum(tag) {
            return Ok(());
        }
        let content = Head::strict(input, head.end)?;
        let bytes = match content.major() {
            head::BYTES => Some(content.bytes(input)?),
            _ => None,
        };
        let wrong = |wanted| ErrorKind::TagContent { tag, wanted };
        let fault = match bytes {
            Some([0, ..]) if is_link => return Ok(()),
            _ if is_link => wrong("a byte string that starts with 0x00"),
            Some(digits @ [1..=255, ..]) if digits.len() > 8 => return Ok(()),
            Some(_) => ErrorKind::NonShortestBignum,
            None => wrong("a byte string"),
        };
        Err(fault.at(head.start))
    }
}
