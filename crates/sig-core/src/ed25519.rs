//! The one rule by which Ed25519 signatures are accepted: that of dalek's `verify_strict`.
//!
//! S is below the group order, neither A nor R has small order, and `[S]B - [k]A` encodes to exactly
//! the bytes of R. `verify_strict` itself is not called, because it cannot take a message in parts
//! and because any crate in the build can loosen its check of S (`legacy_compatibility`).

use curve25519_dalek::{Scalar, edwards::CompressedEdwardsY};
use ed25519_dalek::{VerifyingKey, ed25519::signature::MultipartVerifier};

use crate::{BadSignature, Signature};

/// The y coordinates of the eight points of small order.
const SMALL_ORDER_Y: [[u8; 32]; 5] = [
    *b"\x00\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0",
    *b"\x01\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0",
    *b"\xec\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\
       \xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\x7f",
    *b"\x26\xe8\x95\x8f\xc2\xb2\x27\xb0\x45\xc3\xf4\x89\xf2\xef\x98\xf0\
       \xd5\xdf\xac\x05\xd3\xc6\x33\x39\xb1\x38\x02\x88\x6d\x53\xfc\x05",
    *b"\xc7\x17\x6a\x70\x3d\x4d\xd8\x4f\xba\x3c\x0b\x76\x0d\x10\x67\x0f\
       \x2a\x20\x53\xfa\x2c\x39\xcc\xc6\x4e\xc7\xfd\x77\x92\xac\x03\x7a",
];

/// 2^255 - 19, little-endian.
const FIELD_PRIME: [u8; 32] = *b"\xed\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\
                                 \xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\x7f";

/// Applies the parts of the rule that need no key, and splits the signature into R and S.
pub(crate) fn screen(signature: &Signature) -> Result<(CompressedEdwardsY, Scalar), BadSignature> {
    let signature = ed25519_dalek::Signature::from_bytes(signature.as_bytes());
    // With y reduced, the bytes of R tell its order without a square root.
    let mut y = *signature.r_bytes();
    y[31] &= 0x7f;
    let unreduced = y.iter().rev().ge(FIELD_PRIME.iter().rev());
    if unreduced || SMALL_ORDER_Y.contains(&y) {
        return Err(BadSignature);
    }
    let s = Scalar::from_canonical_bytes(*signature.s_bytes()).into_option();
    Ok((
        CompressedEdwardsY(*signature.r_bytes()),
        s.ok_or(BadSignature)?,
    ))
}

/// Applies all of the rule but the equation.
pub(crate) fn screen_with_key(
    key: &VerifyingKey,
    signature: &Signature,
) -> Result<(), BadSignature> {
    if key.is_weak() {
        return Err(BadSignature);
    }
    screen(signature).map(drop)
}

pub(crate) fn verify(
    key: &VerifyingKey,
    parts: &[&[u8]],
    signature: &Signature,
) -> Result<(), BadSignature> {
    screen_with_key(key, signature)?;
    key.multipart_verify(parts, &signature.as_bytes().into())
        .map_err(|_| BadSignature)
}
