//! Faster Ed25519 verification for the price of one more point.
//!
//! With `-[2^128]A` at hand, k can be cut into two halves that share 128 doublings, in place of 253.

use curve25519_dalek::{EdwardsPoint, Scalar, scalar::HalfWidthScalar};

use crate::PublicKey;
use crate::equation::{Arithmetic, Equation};

#[derive(Debug)]
pub(crate) struct LightKey {
    pub(crate) public: PublicKey,
    /// `-[2^128]A`.
    shifted: EdwardsPoint,
}

impl LightKey {
    /// `None` for a weak key, and for one that is not Ed25519.
    pub(crate) fn new(key: &PublicKey) -> Option<Self> {
        let point = key.ed25519_point().filter(|point| !point.is_weak())?;
        // 2^128 is 2 * 2^127. One half-width multiplication does those doublings fastest.
        let half = EdwardsPoint::vartime_triple_scalar_mul_basepoint(
            &HalfWidthScalar::from(1u128 << 127),
            &-point.to_edwards(),
            &HalfWidthScalar::ZERO,
            &point.to_edwards(),
            &Scalar::ZERO,
        );
        Some(Self {
            public: *key,
            shifted: half + half,
        })
    }
}

impl Arithmetic for LightKey {
    fn point(&self, Equation { s, k, .. }: &Equation) -> EdwardsPoint {
        let (mut low, mut high) = ([0; 16], [0; 16]);
        let halves = k.as_bytes().split_at(16);
        low.copy_from_slice(halves.0);
        high.copy_from_slice(halves.1);
        let (low, high) = (
            HalfWidthScalar::from_bytes(low),
            HalfWidthScalar::from_bytes(high),
        );
        // `new` saw to it that the key is Ed25519.
        let negated = self
            .public
            .ed25519_point()
            .map(|key| -key.to_edwards())
            .unwrap_or_default();
        EdwardsPoint::vartime_triple_scalar_mul_basepoint(&low, &negated, &high, &self.shifted, s)
    }
}

#[cfg(test)]
mod tests {
    use curve25519_dalek::{constants::EIGHT_TORSION, edwards::CompressedEdwardsY};

    use super::*;

    /// The challenge is a hash, so only a test at this level can choose its halves.
    #[test]
    fn extreme_halves_multiply_as_dalek_does() {
        let shift = Scalar::from(u128::MAX) + Scalar::ONE;
        let lows = [
            0,
            1,
            u128::MAX / 3,
            (1 << 127) - 1,
            1 << 127,
            u128::MAX - 1,
            u128::MAX,
        ];
        let highs = [0, 1, (1 << 123) - 1, 1 << 123, (1u128 << 124) - 1];
        let mut scalars = alloc::vec![-Scalar::ONE, shift * Scalar::from(1u128 << 124)];
        for high in highs {
            scalars.extend(lows.map(|low| Scalar::from(high) * shift + Scalar::from(low)));
        }
        for torsion in EIGHT_TORSION {
            let point = EdwardsPoint::mul_base(&Scalar::from(77u8)) + torsion;
            let light = PublicKey::ed25519(&point.compress().0)
                .ok()
                .and_then(|key| LightKey::new(&key));
            for (&k, &s) in scalars.iter().zip(scalars.iter().rev()) {
                let equation = Equation {
                    r: CompressedEdwardsY::default(),
                    s,
                    k,
                };
                let found = light.as_ref().map(|key| key.point(&equation));
                assert_eq!(found, Some(EdwardsPoint::mul_base(&s) - point * k), "{k:?}");
            }
        }
    }
}
