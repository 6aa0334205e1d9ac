//! What can go wrong with a key, a signer or a signature.

use crate::Algorithm;

/// A signature does not verify. It gives no reason, so it tells a forger nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, thiserror::Error)]
#[error("the signature does not match this key and message")]
pub struct BadSignature;

/// A [`Signer`](crate::Signer) could not sign, as when a hardware module is out of reach.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{reason}")]
pub struct SignError {
    #[cfg(feature = "alloc")]
    reason: alloc::borrow::Cow<'static, str>,
    #[cfg(not(feature = "alloc"))]
    reason: &'static str,
}

impl SignError {
    /// A failure with a fixed reason.
    pub const fn new(reason: &'static str) -> Self {
        #[cfg(feature = "alloc")]
        let reason = alloc::borrow::Cow::Borrowed(reason);
        Self { reason }
    }

    /// A failure that keeps the text of another library's error.
    #[cfg(feature = "alloc")]
    pub fn from_cause(cause: impl core::fmt::Display) -> Self {
        Self {
            reason: alloc::format!("{cause}").into(),
        }
    }
}

/// A key cannot be made or read, or a signature cannot be read. No variant holds key material.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum KeyError {
    /// The key has too many or too few bytes.
    #[error("the {algorithm} key has {found} bytes, wanted {wanted}")]
    #[non_exhaustive]
    WrongLength {
        /// The algorithm that the key was read as.
        algorithm: Algorithm,
        /// The bytes given.
        found: usize,
        /// The bytes that such a key has.
        wanted: usize,
    },
    /// A public key is no point of its curve.
    #[error("the bytes are not a point of the {0} curve, so they are no public key")]
    NotOnCurve(Algorithm),
    /// A secp256k1 secret is zero, or not below the group order.
    #[error("the secret key is zero or not below the order of the curve")]
    SecretOutOfRange,
    /// The key is of an algorithm that this crate does not have.
    #[error("unsupported key algorithm, wanted ed25519 or secp256k1")]
    UnsupportedAlgorithm,
    /// A key file is not the PEM or DER structure named.
    #[error("malformed key file, wanted {0}")]
    MalformedFile(&'static str),
    /// A key file is encrypted.
    #[error("the key file is encrypted, and no password was given")]
    Encrypted,
    /// A key file holds a public key where a secret one is needed.
    #[error("found a public key, wanted a secret key")]
    NotSecret,
    /// A key file holds a secret key where a public one is needed.
    #[error("found a secret key, wanted a public key")]
    NotPublic,
    /// The operating system gave no random bytes.
    #[error("the operating system's random number generator failed")]
    NoRandomness,
    /// A public key of no named algorithm has the length of none.
    #[error("the public key has {found} bytes, wanted 32 for ed25519 or 33 for secp256k1")]
    #[non_exhaustive]
    UnknownLength {
        /// The bytes given.
        found: usize,
    },
    /// A key is of another algorithm than the one needed.
    #[error("the key is for {found}, wanted {wanted}")]
    #[non_exhaustive]
    WrongAlgorithm {
        /// The algorithm of the key.
        found: Algorithm,
        /// The algorithm needed.
        wanted: Algorithm,
    },
    /// The text of a key or signature is not pairs of lower-case hex digits.
    #[error("wanted a lower-case hex digit at byte {offset}")]
    #[non_exhaustive]
    NotHex {
        /// Where a digit is wrong or missing.
        offset: usize,
    },
    /// A text is not a `did:key` in its one spelling.
    #[error("malformed did:key, wanted {0}")]
    MalformedDid(&'static str),
    /// A signature has too many or too few bytes.
    #[error("the signature has {found} bytes, wanted 64")]
    #[non_exhaustive]
    SignatureLength {
        /// The bytes given.
        found: usize,
    },
    /// An encrypted key does not open.
    #[error("the password is wrong, or the file is damaged")]
    WrongPassword,
    /// An encrypted key asks for more work or memory than the limit allows.
    #[error(
        "opening the key would cost {found} times the usual work or memory, past the limit of {limit}"
    )]
    #[non_exhaustive]
    TooCostly {
        /// The cost that the file asks for.
        found: u64,
        /// The most that is allowed.
        limit: u32,
    },
    /// A key is encrypted in a way that is not read.
    #[error("unsupported encryption, wanted {0}")]
    UnsupportedEncryption(&'static str),
}

impl KeyError {
    /// A stable, kebab-case name for this error.
    pub const fn code(&self) -> &'static str {
        match self {
            Self::WrongLength { .. } | Self::UnknownLength { .. } => "key-wrong-length",
            Self::NotOnCurve(_) => "key-not-on-curve",
            Self::SecretOutOfRange => "key-out-of-range",
            Self::UnsupportedAlgorithm => "key-unsupported-algorithm",
            Self::MalformedFile(_) => "key-malformed-file",
            Self::Encrypted => "key-encrypted",
            Self::NotSecret => "key-not-secret",
            Self::NotPublic => "key-not-public",
            Self::NoRandomness => "key-no-randomness",
            Self::WrongAlgorithm { .. } => "key-wrong-algorithm",
            Self::NotHex { .. } => "key-not-hex",
            Self::MalformedDid(_) => "key-malformed-did",
            Self::SignatureLength { .. } => "signature-wrong-length",
            Self::WrongPassword => "key-wrong-password",
            Self::TooCostly { .. } => "key-too-costly",
            Self::UnsupportedEncryption(_) => "key-unsupported-encryption",
        }
    }
}

/// Views `bytes` as a key of exactly `N` bytes.
pub(crate) fn sized<const N: usize>(
    algorithm: Algorithm,
    bytes: &[u8],
) -> Result<&[u8; N], KeyError> {
    bytes.try_into().map_err(|_| KeyError::WrongLength {
        algorithm,
        found: bytes.len(),
        wanted: N,
    })
}
