//! Any `Deserialize` value from canonical bytes.
//!
//! The checker passes the whole input first, so its verdict comes before any fault of type. On the
//! recursive path, results are amended in place: an unoptimised build pays in stack for every move.

mod depth;
mod item;
mod parts;
mod tags;

use alloc::boxed::Box;
use core::fmt;

use serde::de::{self, Deserialize};

use self::depth::Depth;
use self::item::Item;
use crate::check::Source;
use crate::{Error, ErrorKind, Limits, Profile, check_with};

/// Reads a value from exactly one canonical item, shaped as [`to_vec`](crate::to_vec) writes it.
///
/// Text and byte strings can be borrowed. No type stands in for another, no number is rounded and
/// no tag is dropped. A struct skips the fields that it does not know, unless it has
/// `#[serde(deny_unknown_fields)]`.
///
/// ```
/// use canon_cbor::{Profile, from_slice};
///
/// assert_eq!(from_slice::<(u8, &str)>(b"\x82\x01\x62hi", Profile::Core)?, (1, "hi"));
/// let error = from_slice::<(u8, u8)>(b"\x82\x01\x62hi", Profile::Core).unwrap_err();
/// assert_eq!((error.code(), error.offset()), ("cbor-deserialize", Some(2)));
/// # Ok::<(), canon_cbor::Error>(())
/// ```
///
/// # Errors
///
/// As for [`check`](crate::check); then `cbor-deserialize`, at the item that does not fit `T`.
pub fn from_slice<'a, T: Deserialize<'a>>(input: &'a [u8], profile: Profile) -> Result<T, Error> {
    from_slice_with(input, profile, Limits::new())
}

/// [`from_slice`] with the caller's limits.
///
/// # Errors
///
/// As for [`from_slice`].
pub fn from_slice_with<'a, T: Deserialize<'a>>(
    input: &'a [u8],
    profile: Profile,
    limits: Limits,
) -> Result<T, Error> {
    check_with(input, profile, limits)?;
    let source = Source::new(input, profile, limits);
    let value =
        Item::new(&source, 0, Depth::top(), false).and_then(|mut item| T::deserialize(&mut item));
    value.map_err(|fault| *fault.at(0).0)
}

/// An [`Error`] on its way up through serde. The box keeps each level's stack small.
#[derive(Debug, thiserror::Error)]
#[error("{}", .0.kind())]
struct Fault(Box<Error>);

impl Fault {
    /// Gives the fault a place, unless an item further in has done so.
    fn place(&mut self, offset: usize) {
        if self.0.offset().is_none() {
            *self.0 = self.0.kind().clone().at(offset);
        }
    }

    fn at(mut self, offset: usize) -> Self {
        self.place(offset);
        self
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self(Box::new(error))
    }
}

impl de::Error for Fault {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Error::from(ErrorKind::deserialize(&message)).into()
    }
}
