//! Secret keys held in memory.

use core::fmt;

use ed25519_dalek::Signer as _;
use zeroize::Zeroizing;

use crate::{
    Algorithm, KeyError, PublicKey, SignError, Signature, Signer, error::sized, public_key::Point,
};

/// A secret key. It is wiped on drop, and `Debug` shows only its public half.
///
/// It has no `Display`, `AsRef` or `Serialize`, so a struct that holds one cannot print or store it
/// by accident. [`to_bytes`](Self::to_bytes) gives the secret on purpose.
///
/// ```compile_fail,E0277
/// serde_json::to_string(&sig_core::SecretKey::ed25519(&[7; 32]));
/// ```
#[derive(Clone)]
pub struct SecretKey {
    pub(crate) secret: Secret,
    public: PublicKey,
    #[cfg(feature = "aws-lc-rs")]
    aws_lc: crate::aws_lc::KeyPair,
}

/// Both libraries wipe these on drop.
#[derive(Clone)]
pub(crate) enum Secret {
    Ed25519(ed25519_dalek::SigningKey),
    #[cfg(feature = "secp256k1")]
    Secp256k1(k256::ecdsa::SigningKey),
}

impl SecretKey {
    /// The Ed25519 key with this seed.
    pub fn ed25519(seed: &[u8; 32]) -> Self {
        Self::new(Secret::Ed25519(seed.into()))
    }

    /// Reads 32 raw bytes: an Ed25519 seed, or a big-endian secp256k1 scalar.
    ///
    /// # Errors
    /// When the length is wrong or the scalar is out of range.
    pub fn from_bytes(algorithm: Algorithm, bytes: &[u8]) -> Result<Self, KeyError> {
        let bytes = sized::<32>(algorithm, bytes)?;
        match algorithm {
            Algorithm::Ed25519 => Ok(Self::ed25519(bytes)),
            #[cfg(feature = "secp256k1")]
            Algorithm::Secp256k1 => k256::ecdsa::SigningKey::from_slice(bytes)
                .map(|key| Self::new(Secret::Secp256k1(key)))
                .map_err(|_| KeyError::SecretOutOfRange),
        }
    }

    /// Makes a new key from the operating system's randomness.
    ///
    /// # Errors
    /// When the operating system has none to give.
    #[cfg(feature = "keygen")]
    pub fn generate(algorithm: Algorithm) -> Result<Self, KeyError> {
        let bytes = Zeroizing::new(random_bytes::<32>()?);
        // Random bytes miss the range of secp256k1 once in 2^128 tries, so a miss is a broken source.
        Self::from_bytes(algorithm, bytes.as_slice()).map_err(|_| KeyError::NoRandomness)
    }

    /// The public half.
    pub const fn public_key(&self) -> &PublicKey {
        &self.public
    }

    /// The raw secret, as [`from_bytes`](Self::from_bytes) reads it.
    pub fn to_bytes(&self) -> Zeroizing<[u8; 32]> {
        Zeroizing::new(match &self.secret {
            Secret::Ed25519(key) => key.to_bytes(),
            #[cfg(feature = "secp256k1")]
            Secret::Secp256k1(key) => key.to_bytes().into(),
        })
    }

    pub(crate) fn new(secret: Secret) -> Self {
        let public = PublicKey(match &secret {
            Secret::Ed25519(key) => Point::Ed25519(key.verifying_key()),
            #[cfg(feature = "secp256k1")]
            Secret::Secp256k1(key) => {
                Point::Secp256k1(crate::secp256k1::Key::new(*key.verifying_key()))
            }
        });
        Self {
            secret,
            public,
            #[cfg(feature = "aws-lc-rs")]
            aws_lc: Default::default(),
        }
    }
}

/// Bytes from the operating system's random number generator, for a salt or a nonce.
///
/// # Errors
/// When it has none to give.
#[cfg(feature = "keygen")]
pub fn random_bytes<const N: usize>() -> Result<[u8; N], KeyError> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).map_err(|_| KeyError::NoRandomness)?;
    Ok(bytes)
}

impl Signer for SecretKey {
    fn public_key(&self) -> &PublicKey {
        &self.public
    }

    fn sign(&self, message: &[u8]) -> Result<Signature, SignError> {
        match &self.secret {
            Secret::Ed25519(key) => {
                #[cfg(feature = "aws-lc-rs")]
                if let Some(signature) = self.aws_lc.sign(key, message) {
                    return Ok(signature);
                }
                Ok(Signature::from_bytes(key.sign(message).to_bytes()))
            }
            #[cfg(feature = "secp256k1")]
            Secret::Secp256k1(key) => crate::secp256k1::sign(key, message),
        }
    }
}

impl fmt::Debug for SecretKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SecretKey")
            .field("public", &self.public)
            .finish_non_exhaustive()
    }
}
