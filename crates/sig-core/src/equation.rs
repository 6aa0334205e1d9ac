//! The Ed25519 equation, for the paths that compute it themselves in place of ed25519-dalek.

use curve25519_dalek::{EdwardsPoint, Scalar, edwards::CompressedEdwardsY};
use ed25519_dalek::VerifyingKey;
use sha2::{Digest, Sha512};

use crate::{BadSignature, PublicKey, Signature, ed25519};

/// What a signature asks of a key's arithmetic: that `[s]B - [k]A` encodes to `r`.
pub(crate) struct Equation {
    pub(crate) r: CompressedEdwardsY,
    pub(crate) s: Scalar,
    pub(crate) k: Scalar,
}

/// A form of a key that is not weak, with its own way to compute `[s]B - [k]A`. It must take k as
/// an integer, not merely modulo the group order, since A may have a small-order component.
pub(crate) trait Arithmetic {
    fn point(&self, equation: &Equation) -> EdwardsPoint;
}

impl Arithmetic for VerifyingKey {
    fn point(&self, Equation { s, k, .. }: &Equation) -> EdwardsPoint {
        EdwardsPoint::vartime_double_scalar_mul_basepoint(k, &-self.to_edwards(), s)
    }
}

impl Equation {
    /// Applies all of the rule that is not arithmetic, except that the key must not be weak.
    pub(crate) fn new(
        key: &PublicKey,
        parts: &[&[u8]],
        signature: &Signature,
    ) -> Result<Self, BadSignature> {
        let (r, s) = ed25519::screen(signature)?;
        let mut challenge = Sha512::new();
        challenge.update(r.as_bytes());
        challenge.update(key.as_bytes());
        parts.iter().for_each(|part| challenge.update(part));
        let k = Scalar::from_bytes_mod_order_wide(&challenge.finalize().into());
        Ok(Self { r, s, k })
    }

    pub(crate) fn check(&self, key: &impl Arithmetic) -> Result<(), BadSignature> {
        (key.point(self).compress() == self.r)
            .then_some(())
            .ok_or(BadSignature)
    }
}
