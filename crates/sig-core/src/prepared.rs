//! Faster Ed25519 verification for a key that signs many messages.
//!
//! Verification computes `[S]B - [k]A`, and most of its time goes on doubling points. With the
//! multiples of B and of -A stored for every digit of a scalar, only additions remain. The point is
//! the very one that dalek computes, and it is compared with R byte for byte, so the verdict is that
//! of `verify_strict`. (Batch verification, in contrast, checks a weaker equation.)
//!
//! Table look-ups take time that depends on their index. That is safe here because keys, messages
//! and signatures are public; this module must never be used to sign.

use alloc::{boxed::Box, vec::Vec};
use core::{fmt, iter};
#[cfg(feature = "std")]
use std::sync::LazyLock;

use curve25519_dalek::{
    EdwardsPoint, Scalar, constants::ED25519_BASEPOINT_POINT, traits::Identity,
};
#[cfg(not(feature = "std"))]
use spin::LazyLock;

use crate::equation::{Arithmetic, Equation};
use crate::{BadSignature, PublicKey, Signature, Verifier};

/// The base point's table is shared by all keys, so it can afford wider digits.
type BaseTable = Table<11>;
type KeyTable = Table<7>;

static BASE: LazyLock<BaseTable> = LazyLock::new(|| Table::new(ED25519_BASEPOINT_POINT));

/// A public key that has traded memory for speed, with the same verdicts as [`PublicKey`].
///
/// Preparing pays off after a few dozen signatures; [`KeyCache`](crate::KeyCache) makes that choice
/// for you. The first use in a process also builds a table of 3.6 MiB, which is kept.
#[derive(Clone)]
pub struct PreparedKey {
    public: PublicKey,
    is_weak: bool,
    negated: KeyTable,
}

impl PreparedKey {
    /// The heap memory that one prepared key holds.
    pub(crate) const BYTES: usize = size_of::<Self>() + KeyTable::LEN * size_of::<EdwardsPoint>();

    /// Builds the 370 KiB table for `key`. Gives `None` unless it is an Ed25519 key.
    pub fn new(key: &PublicKey) -> Option<Self> {
        let point = key.ed25519_point()?;
        Some(Self {
            public: *key,
            is_weak: point.is_weak(),
            negated: Table::new(-point.to_edwards()),
        })
    }

    /// `None` for a weak key, which verifies nothing.
    pub(crate) fn arithmetic(&self) -> Option<&Self> {
        (!self.is_weak).then_some(self)
    }
}

impl Arithmetic for PreparedKey {
    fn point(&self, Equation { s, k, .. }: &Equation) -> EdwardsPoint {
        sum(BASE.terms(s).chain(self.negated.terms(k)))
    }
}

impl Verifier for PreparedKey {
    fn public_key(&self) -> &PublicKey {
        &self.public
    }

    fn verify_parts(&self, parts: &[&[u8]], signature: &Signature) -> Result<(), BadSignature> {
        let key = self.arithmetic().ok_or(BadSignature)?;
        Equation::new(&self.public, parts, signature)?.check(key)
    }

    fn as_prepared(&self) -> Option<&PreparedKey> {
        Some(self)
    }
}

impl fmt::Debug for PreparedKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "PreparedKey({})", self.public)
    }
}

/// Multiples of a point P for signed digits of `BITS` bits: row i holds `[d * 2^(BITS * i)]P` for
/// d from 1 to `2^(BITS - 1)`.
#[derive(Clone)]
struct Table<const BITS: usize>(Box<[EdwardsPoint]>);

impl<const BITS: usize> Table<BITS> {
    const ROW: usize = 1 << (BITS - 1);
    /// A reduced scalar is at most a little over 2^252, so its top digit needs no further carry.
    const ROWS: usize = 253usize.div_ceil(BITS);
    const LEN: usize = Self::ROWS * Self::ROW;

    fn new(point: EdwardsPoint) -> Self {
        let mut multiples = Vec::with_capacity(Self::LEN);
        let mut unit = point;
        while multiples.len() < Self::LEN {
            let mut multiple = unit;
            multiples.push(multiple);
            multiples.extend(iter::repeat_n(unit, Self::ROW - 1).map(|unit| {
                multiple += unit;
                multiple
            }));
            unit = multiple + multiple;
        }
        Self(multiples.into())
    }

    /// The entries that add up to `[scalar]P`. The digits make the scalar as an integer, not merely
    /// modulo the group order, which matters when P has a small-order component.
    fn terms<'t>(&'t self, scalar: &'t Scalar) -> impl Iterator<Item = Term<'t>> {
        let mut bytes = scalar.as_bytes().iter();
        let (mut pending, mut pending_bits, mut carry) = (0, 0, 0);
        self.0.chunks_exact(Self::ROW).filter_map(move |row| {
            while pending_bits < BITS {
                pending += usize::from(*bytes.next().unwrap_or(&0)) << pending_bits;
                pending_bits += 8;
            }
            let digit = pending % (1 << BITS) + carry;
            pending >>= BITS;
            pending_bits -= BITS;

            // A digit in the upper half is written as a negative one, borrowed from the next row.
            let negative = digit > Self::ROW;
            carry = usize::from(negative);
            let magnitude = if negative { (1 << BITS) - digit } else { digit };
            let multiple = row.get(magnitude.checked_sub(1)?)?;
            Some(Term { multiple, negative })
        })
    }
}

struct Term<'t> {
    multiple: &'t EdwardsPoint,
    negative: bool,
}

fn sum<'t>(terms: impl Iterator<Item = Term<'t>>) -> EdwardsPoint {
    // Copying all the entries out first lets their cache misses overlap.
    let mut chosen = Vec::with_capacity(BaseTable::ROWS + KeyTable::ROWS);
    terms.for_each(|term| chosen.push(term));
    let fetched: Vec<_> = chosen.iter().map(|term| *term.multiple).collect();
    let mut terms = fetched.iter().zip(chosen.iter().map(|term| term.negative));
    let mut sum = match terms.next() {
        Some((first, true)) => -first,
        Some((first, false)) => *first,
        None => EdwardsPoint::identity(),
    };
    for (multiple, negative) in terms {
        if negative {
            sum -= multiple;
        } else {
            sum += multiple;
        }
    }
    sum
}

#[cfg(test)]
mod tests {
    use curve25519_dalek::constants::EIGHT_TORSION;

    use super::*;

    /// The challenge is a hash, so only a test at this level can choose a key table's digits.
    fn agrees_with_dalek_on_extreme_digits<const BITS: usize>() {
        let point = EdwardsPoint::mul_base(&Scalar::from(77u8)) + EIGHT_TORSION[1];
        let table = Table::<BITS>::new(point);
        let half = 1u64 << (BITS - 1);
        let repeated = [0, 1, half - 1, half, half + 1, 2 * half - 1].map(|digit| {
            (0..252 / BITS).fold(Scalar::ZERO, |scalar, _| {
                scalar * Scalar::from(2 * half) + Scalar::from(digit)
            })
        });
        let powers = iter::successors(Some(Scalar::ONE), |power| Some(power + power)).take(253);
        let edges = powers.flat_map(|power| [power, power - Scalar::ONE, -power]);
        for scalar in repeated.into_iter().chain(edges) {
            assert_eq!(
                sum(table.terms(&scalar)),
                point * scalar,
                "{BITS} bits, {scalar:?}"
            );
        }
    }

    #[test]
    fn tables_multiply_as_dalek_does() {
        agrees_with_dalek_on_extreme_digits::<{ KeyTable::ROW.ilog2() as usize + 1 }>();
        agrees_with_dalek_on_extreme_digits::<{ BaseTable::ROW.ilog2() as usize + 1 }>();
    }
}
