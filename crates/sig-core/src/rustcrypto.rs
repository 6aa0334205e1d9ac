//! Working with ed25519-dalek, k256 and any RustCrypto [`signature::Signer`].
//!
//! Keys and signatures convert with `From` and `TryFrom`. The crates are exported here at the
//! versions that those conversions take.
//!
//! ```
//! use sig_core::rustcrypto::{Adapter, ed25519_dalek::SigningKey};
//! use sig_core::{SecretKey, Signer};
//!
//! let theirs = SigningKey::from_bytes(&[7; 32]);
//! let converted = SecretKey::from(theirs.clone());
//! // A key that cannot leave its module signs through an adapter.
//! let adapted = Adapter::ed25519(theirs.verifying_key(), theirs)?;
//! assert_eq!(adapted.sign(b"hello")?, converted.sign(b"hello")?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use core::fmt;

pub use ed25519_dalek::{self, ed25519::signature};
#[cfg(feature = "secp256k1")]
pub use k256;

use crate::{
    Algorithm, KeyError, PublicKey, SecretKey, SignError, Signature, Signer, Verifier,
    public_key::Point, secret_key::Secret,
};

/// A RustCrypto [`signature::Signer`], such as a hardware module's, as a [`Signer`].
///
/// Each signature is verified before it is given out, so a signer that holds another key, or
/// hashes in another way, gives an error and not a broken message.
#[derive(Clone)]
pub struct Adapter<S> {
    public: PublicKey,
    signer: S,
    sign: SignWith<S>,
}

type SignWith<S> = fn(&S, &[u8]) -> signature::Result<Signature>;

impl<S> Adapter<S> {
    /// Adapts the Ed25519 `signer` of the key `public`.
    ///
    /// # Errors
    /// When `public` is of another algorithm.
    pub fn ed25519(public: impl Into<PublicKey>, signer: S) -> Result<Self, KeyError>
    where
        S: signature::Signer<ed25519_dalek::Signature>,
    {
        Self::new(
            Algorithm::Ed25519,
            public.into(),
            signer,
            |signer, message| signer.try_sign(message).map(Signature::from),
        )
    }

    /// Adapts the ECDSA `signer` of the key `public`. It must hash with SHA-256. A high S is made low.
    ///
    /// # Errors
    /// When `public` is of another algorithm.
    #[cfg(feature = "secp256k1")]
    pub fn secp256k1(public: impl Into<PublicKey>, signer: S) -> Result<Self, KeyError>
    where
        S: signature::Signer<k256::ecdsa::Signature>,
    {
        Self::new(
            Algorithm::Secp256k1,
            public.into(),
            signer,
            |signer, message| Ok(signer.try_sign(message)?.normalize_s().into()),
        )
    }

    fn new(
        wanted: Algorithm,
        public: PublicKey,
        signer: S,
        sign: SignWith<S>,
    ) -> Result<Self, KeyError> {
        if public.algorithm() != wanted {
            return Err(wrong_algorithm(&public, wanted));
        }
        Ok(Self {
            public,
            signer,
            sign,
        })
    }
}

impl<S> Signer for Adapter<S> {
    fn public_key(&self) -> &PublicKey {
        &self.public
    }

    fn sign(&self, message: &[u8]) -> Result<Signature, SignError> {
        let signature = (self.sign)(&self.signer, message).map_err(refusal)?;
        self.public.verify(message, &signature).map_err(|_| {
            SignError::new(
                "the signer's signature does not verify with the public key given for it",
            )
        })?;
        Ok(signature)
    }
}

/// Shows only the public key, whatever the signer would print.
impl<S> fmt::Debug for Adapter<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Adapter")
            .field("public", &self.public)
            .finish_non_exhaustive()
    }
}

/// RustCrypto's error is opaque, apart from the source that a remote signer gives it.
fn refusal(error: signature::Error) -> SignError {
    match core::error::Error::source(&error) {
        #[cfg(feature = "alloc")]
        Some(cause) => SignError::from_cause(cause),
        _ => SignError::new("the signer refused, and gave no reason"),
    }
}

fn wrong_algorithm(key: &PublicKey, wanted: Algorithm) -> KeyError {
    let found = key.algorithm();
    KeyError::WrongAlgorithm { found, wanted }
}

/// Converts a foreign key to ours and back, each by value and by reference.
macro_rules! convert {
    ($ours:ty, $theirs:ty, $into_ours:expr, $into_theirs:expr) => {
        impl From<&$theirs> for $ours {
            fn from(key: &$theirs) -> Self {
                let convert: fn(&$theirs) -> Self = $into_ours;
                convert(key)
            }
        }

        impl From<$theirs> for $ours {
            fn from(key: $theirs) -> Self {
                Self::from(&key)
            }
        }

        impl TryFrom<&$ours> for $theirs {
            type Error = KeyError;

            fn try_from(key: &$ours) -> Result<Self, KeyError> {
                let convert: fn(&$ours) -> Result<Self, KeyError> = $into_theirs;
                convert(key)
            }
        }

        impl TryFrom<$ours> for $theirs {
            type Error = KeyError;

            fn try_from(key: $ours) -> Result<Self, KeyError> {
                Self::try_from(&key)
            }
        }
    };
}

convert!(
    PublicKey,
    ed25519_dalek::VerifyingKey,
    |key| Self(Point::Ed25519(*key)),
    |key| (key.ed25519_point().copied()).ok_or(wrong_algorithm(key, Algorithm::Ed25519))
);
convert!(
    SecretKey,
    ed25519_dalek::SigningKey,
    |key| Self::new(Secret::Ed25519(key.clone())),
    |key| match &key.secret {
        Secret::Ed25519(secret) => Ok(secret.clone()),
        #[cfg(feature = "secp256k1")]
        Secret::Secp256k1(_) => Err(wrong_algorithm(key.public_key(), Algorithm::Ed25519)),
    }
);

impl From<ed25519_dalek::Signature> for Signature {
    fn from(signature: ed25519_dalek::Signature) -> Self {
        Self::from_bytes(signature.to_bytes())
    }
}

impl From<Signature> for ed25519_dalek::Signature {
    fn from(signature: Signature) -> Self {
        Self::from_bytes(signature.as_bytes())
    }
}

#[cfg(feature = "secp256k1")]
mod with_k256 {
    use k256::ecdsa;

    use super::{
        Algorithm, KeyError, Point, PublicKey, Secret, SecretKey, Signature, wrong_algorithm,
    };
    use crate::{BadSignature, secp256k1};

    convert!(
        PublicKey,
        ecdsa::VerifyingKey,
        |key| Self(Point::Secp256k1(secp256k1::Key::new(*key))),
        |key| match &key.0 {
            Point::Secp256k1(key) => Ok(key.point),
            Point::Ed25519(_) => Err(wrong_algorithm(key, Algorithm::Secp256k1)),
        }
    );
    convert!(
        SecretKey,
        ecdsa::SigningKey,
        |key| Self::new(Secret::Secp256k1(key.clone())),
        |key| match &key.secret {
            Secret::Secp256k1(secret) => Ok(secret.clone()),
            Secret::Ed25519(_) => Err(wrong_algorithm(key.public_key(), Algorithm::Secp256k1)),
        }
    );
    convert!(
        PublicKey,
        k256::PublicKey,
        |key| ecdsa::VerifyingKey::from(key).into(),
        |key| ecdsa::VerifyingKey::try_from(key).map(Self::from)
    );
    convert!(
        SecretKey,
        k256::SecretKey,
        |key| ecdsa::SigningKey::from(key).into(),
        |key| ecdsa::SigningKey::try_from(key).map(Self::from)
    );

    /// S is left as it is; see [`Signature::to_low_s`].
    impl From<ecdsa::Signature> for Signature {
        fn from(signature: ecdsa::Signature) -> Self {
            secp256k1::fixed_width(&signature)
        }
    }

    /// Fails when r or s is zero or not below the group order.
    impl TryFrom<Signature> for ecdsa::Signature {
        type Error = BadSignature;

        fn try_from(signature: Signature) -> Result<Self, BadSignature> {
            secp256k1::scalars(&signature).ok_or(BadSignature)
        }
    }
}
