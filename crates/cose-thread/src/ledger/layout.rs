//! The fields that transactions are made of, and their bytes.

use alloc::vec::Vec;
use core::fmt;

use crate::agent_id::Hex;
use crate::{AgentId, Error, ErrorKind};

/// One variant of transaction as data, for a program that takes any of them.
#[derive(Debug, PartialEq, Eq)]
pub struct Layout {
    pub(super) variant: u8,
    pub(super) name: &'static str,
    pub(super) fields: &'static [(&'static str, Kind)],
}

/// What a field holds. Integers are unsigned and little-endian.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// The id of the agent who acts, and who should sign.
    Party,
    /// Any other id, or a hash: 32 bytes.
    Id,
    /// An integer of this many bytes.
    Integer(usize),
    /// Any number of bytes, after their length in four.
    Bytes,
}

/// The value of a field. It displays in decimal or hex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// An integer.
    Integer(u128),
    /// An id, a hash or any other bytes.
    Bytes(&'a [u8]),
}

impl Layout {
    /// The transaction's first byte.
    pub const fn variant(&self) -> u8 {
        self.variant
    }

    /// Its name, such as `post-bid`.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// Each field's name and kind, in wire order. The last is `nonce`.
    pub const fn fields(&self) -> &'static [(&'static str, Kind)] {
        self.fields
    }

    /// Checks the length of a transaction of this variant.
    pub(super) fn check_length(&self, bytes: &[u8]) -> Result<(), Error> {
        let mut wanted = 1;
        for (_, kind) in self.fields {
            wanted += match kind {
                Kind::Party | Kind::Id => 32,
                Kind::Integer(width) => *width as u64,
                Kind::Bytes => {
                    let rest = usize::try_from(wanted).ok().and_then(|at| bytes.get(at..));
                    4 + u64::from(rest.and_then(|mut rest| u32::take(&mut rest)).unwrap_or(0))
                }
            };
        }
        let (name, found) = (self.name, bytes.len());
        if found as u64 == wanted {
            return Ok(());
        }
        Err(ErrorKind::TransactionLength {
            name,
            found,
            wanted,
        }
        .into())
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(number) => number.fmt(f),
            Self::Bytes(bytes) => Hex(bytes).fmt(f),
        }
    }
}

/// A type that a field may have.
pub(super) trait Wire: Sized {
    const KIND: Kind;

    fn take(input: &mut &[u8]) -> Option<Self>;

    fn value(&self) -> Value<'_>;
}

fn take<const N: usize>(input: &mut &[u8]) -> Option<[u8; N]> {
    input.split_off(..N)?.try_into().ok()
}

impl Wire for [u8; 32] {
    const KIND: Kind = Kind::Id;

    fn take(input: &mut &[u8]) -> Option<Self> {
        take(input)
    }

    fn value(&self) -> Value<'_> {
        Value::Bytes(self)
    }
}

impl Wire for AgentId {
    const KIND: Kind = Kind::Party;

    fn take(input: &mut &[u8]) -> Option<Self> {
        take(input).map(Self::from_bytes)
    }

    fn value(&self) -> Value<'_> {
        Value::Bytes(self.as_bytes())
    }
}

impl Wire for Vec<u8> {
    const KIND: Kind = Kind::Bytes;

    fn take(input: &mut &[u8]) -> Option<Self> {
        let length = usize::try_from(u32::take(input)?).ok()?;
        input.split_off(..length).map(Self::from)
    }

    fn value(&self) -> Value<'_> {
        Value::Bytes(self)
    }
}

macro_rules! integers {
    ($($type:ty),+) => {$(
        impl Wire for $type {
            const KIND: Kind = Kind::Integer(size_of::<Self>());

            fn take(input: &mut &[u8]) -> Option<Self> {
                take(input).map(Self::from_le_bytes)
            }

            fn value(&self) -> Value<'_> {
                Value::Integer((*self).into())
            }
        }
    )+};
}

integers!(u8, u32, u64, u128);

impl Kind {
    /// Appends `value` as a field of this kind.
    ///
    /// # Errors
    ///
    /// `wrong-length` if it does not fit the field.
    pub fn write(self, value: Value<'_>, out: &mut Vec<u8>) -> Result<(), Error> {
        let unfit = |found, wanted| Err(ErrorKind::WrongLength { found, wanted }.into());
        match (self, value) {
            (Self::Integer(width), Value::Integer(number)) => {
                let needed = 16 - number.leading_zeros() as usize / 8;
                if needed > width {
                    return unfit(needed, "an integer of no more bytes than its field");
                }
                out.extend(number.to_le_bytes().into_iter().take(width));
            }
            (Self::Party | Self::Id, Value::Bytes(id)) if id.len() == 32 => out.extend(id),
            (Self::Party | Self::Id, Value::Bytes(id)) => return unfit(id.len(), "32 bytes"),
            (Self::Bytes, Value::Bytes(bytes)) => {
                let Ok(length) = u32::try_from(bytes.len()) else {
                    return unfit(bytes.len(), "less than 4 GiB");
                };
                out.extend(length.to_le_bytes().iter().chain(bytes));
            }
            (_, Value::Integer(_)) => return unfit(0, "bytes, not an integer"),
            (_, Value::Bytes(bytes)) => return unfit(bytes.len(), "an integer, not bytes"),
        }
        Ok(())
    }
}
