//! Public keys.

use core::{
    cmp::Ordering,
    fmt,
    hash::{Hash, Hasher},
    str::FromStr,
};

use ed25519_dalek::VerifyingKey;

use crate::{Algorithm, BadSignature, KeyError, Signature, Verifier, ed25519, error::sized, hex};

/// A public key, known to be a point of its curve. Keys are equal when their bytes are.
#[derive(Clone, Copy)]
pub struct PublicKey(pub(crate) Point);

#[derive(Clone, Copy)]
pub(crate) enum Point {
    Ed25519(VerifyingKey),
    #[cfg(feature = "secp256k1")]
    Secp256k1(crate::secp256k1::Key),
}

impl PublicKey {
    /// Reads a raw Ed25519 key. One of small order is read, but verifies nothing.
    ///
    /// # Errors
    /// When the bytes are no point of the curve.
    pub fn ed25519(bytes: &[u8; 32]) -> Result<Self, KeyError> {
        VerifyingKey::from_bytes(bytes)
            .map(|key| Self(Point::Ed25519(key)))
            .map_err(|_| KeyError::NotOnCurve(Algorithm::Ed25519))
    }

    /// Reads a raw key: 32 bytes for Ed25519, a SEC1 point of 33 or 65 bytes for secp256k1.
    ///
    /// # Errors
    /// When the length is wrong, or the bytes are no point of the curve.
    pub fn from_bytes(algorithm: Algorithm, bytes: &[u8]) -> Result<Self, KeyError> {
        match algorithm {
            Algorithm::Ed25519 => Self::ed25519(sized(algorithm, bytes)?),
            #[cfg(feature = "secp256k1")]
            Algorithm::Secp256k1 => {
                crate::secp256k1::Key::parse(bytes).map(|key| Self(Point::Secp256k1(key)))
            }
        }
    }

    /// The algorithm of this key.
    pub const fn algorithm(&self) -> Algorithm {
        match self.0 {
            Point::Ed25519(_) => Algorithm::Ed25519,
            #[cfg(feature = "secp256k1")]
            Point::Secp256k1(_) => Algorithm::Secp256k1,
        }
    }

    /// The raw key: 32 bytes for Ed25519, the 33 of the compressed point for secp256k1.
    pub fn as_bytes(&self) -> &[u8] {
        match &self.0 {
            Point::Ed25519(key) => key.as_bytes(),
            #[cfg(feature = "secp256k1")]
            Point::Secp256k1(key) => &key.compressed,
        }
    }

    /// The raw key, if it is an Ed25519 key.
    pub fn as_ed25519(&self) -> Option<&[u8; 32]> {
        self.ed25519_point().map(VerifyingKey::as_bytes)
    }

    /// The x and then the y of a secp256k1 key, as JWK and Ethereum write them.
    #[cfg(feature = "secp256k1")]
    pub fn secp256k1_coordinates(&self) -> Option<[u8; 64]> {
        let Point::Secp256k1(key) = &self.0 else {
            return None;
        };
        key.point
            .to_sec1_point(false)
            .as_bytes()
            .last_chunk()
            .copied()
    }

    /// Whether this is an Ed25519 key of small order. It verifies nothing here, and laxer libraries
    /// let anyone sign for it, so it should never be enrolled.
    pub fn is_weak(&self) -> bool {
        self.ed25519_point().is_some_and(VerifyingKey::is_weak)
    }

    /// Whether a secret key can have this as its public key, which is so if it has prime order.
    /// Of other 32-byte values, such as Ed25519 seeds, one in 16 reads as such a key.
    pub fn has_prime_order(&self) -> bool {
        self.ed25519_point()
            .is_none_or(|key| !key.is_weak() && key.to_edwards().is_torsion_free())
    }

    /// Applies every part of our rule that a laxer library might miss, for a [`Verifier`] that
    /// leaves the arithmetic to another back end. **It does not verify the signature.**
    ///
    /// For Ed25519 it refuses a key of small order, an R of small order or with an unreduced y,
    /// and an S that is not below the group order. Screening and then a plain cofactorless check,
    /// `[S]B = R + [k]A` with k hashed from R and the key as they are written, give exactly the
    /// verdict of [`Verifier::verify`], whether that check compares points or their encodings. A
    /// cofactored check (ZIP 215, or batch verification) accepts more, and no screening mends that.
    ///
    /// For secp256k1 it refuses a high S, and an r or s that is zero or not below the group order.
    ///
    /// # Errors
    /// When this signature is valid for no message under this key.
    pub fn screen(&self, signature: &Signature) -> Result<(), BadSignature> {
        match &self.0 {
            Point::Ed25519(key) => ed25519::screen_with_key(key, signature),
            #[cfg(feature = "secp256k1")]
            Point::Secp256k1(_) => crate::secp256k1::screen(signature).map(drop),
        }
    }

    pub(crate) fn ed25519_point(&self) -> Option<&VerifyingKey> {
        match &self.0 {
            Point::Ed25519(key) => Some(key),
            #[cfg(feature = "secp256k1")]
            Point::Secp256k1(_) => None,
        }
    }
}

impl Verifier for PublicKey {
    fn public_key(&self) -> &PublicKey {
        self
    }

    fn verify_parts(&self, parts: &[&[u8]], signature: &Signature) -> Result<(), BadSignature> {
        match &self.0 {
            Point::Ed25519(key) => ed25519::verify(key, parts, signature),
            #[cfg(feature = "secp256k1")]
            Point::Secp256k1(key) => key.verify(parts, signature),
        }
    }

    fn as_plain(&self) -> Option<&PublicKey> {
        Some(self)
    }
}

// The algorithms' keys differ in length, so the bytes alone identify a key.
impl PartialEq for PublicKey {
    fn eq(&self, other: &Self) -> bool {
        self.as_bytes() == other.as_bytes()
    }
}

impl Eq for PublicKey {}

impl Ord for PublicKey {
    fn cmp(&self, other: &Self) -> Ordering {
        self.as_bytes().cmp(other.as_bytes())
    }
}

impl PartialOrd for PublicKey {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for PublicKey {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_bytes().hash(state);
    }
}

/// The raw key in lower-case hex.
impl fmt::Display for PublicKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        hex::write(f, self.as_bytes())
    }
}

impl fmt::Debug for PublicKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "PublicKey({}:{self})", self.algorithm())
    }
}

/// Reads what `Display` writes, and no other spelling. The length tells the algorithm.
impl FromStr for PublicKey {
    type Err = KeyError;

    fn from_str(text: &str) -> Result<Self, KeyError> {
        hex::read(text, &mut [0; 33], |found| KeyError::UnknownLength {
            found,
        })?
        .try_into()
    }
}

/// As [`PublicKey::from_bytes`], where the length tells the algorithm.
impl TryFrom<&[u8]> for PublicKey {
    type Error = KeyError;

    fn try_from(bytes: &[u8]) -> Result<Self, KeyError> {
        match bytes.len() {
            32 => Self::from_bytes(Algorithm::Ed25519, bytes),
            // By name, since this algorithm may be left out of the build.
            33 | 65 => Self::from_bytes("secp256k1".parse()?, bytes),
            found => Err(KeyError::UnknownLength { found }),
        }
    }
}

impl AsRef<[u8]> for PublicKey {
    fn as_ref(&self) -> &[u8] {
        self.as_bytes()
    }
}
