//! ECDSA on secp256k1 over SHA-256. Only low S is accepted, so a signature has one form.

use k256::ecdsa::{self, SigningKey, VerifyingKey, signature::Signer};

use crate::{Algorithm, BadSignature, KeyError, SignError, Signature, error::sized};

/// A public key beside its compressed SEC1 bytes.
#[derive(Clone, Copy)]
pub(crate) struct Key {
    pub(crate) point: VerifyingKey,
    pub(crate) compressed: [u8; 33],
}

impl Key {
    pub(crate) fn new(point: VerifyingKey) -> Self {
        let compressed = k256::CompressedPoint::from(point).into();
        Self { point, compressed }
    }

    pub(crate) fn parse(bytes: &[u8]) -> Result<Self, KeyError> {
        let not_on_curve = KeyError::NotOnCurve(Algorithm::Secp256k1);
        let uncompressed = bytes.len() == 65;
        // k256 would also read a "compact" tag 05, a second spelling of the same key.
        if !uncompressed && !matches!(sized::<33>(Algorithm::Secp256k1, bytes)?, [2 | 3, ..]) {
            return Err(not_on_curve);
        }
        VerifyingKey::from_sec1_bytes(bytes)
            .map(Self::new)
            .map_err(|_| not_on_curve)
    }

    pub(crate) fn verify(
        &self,
        parts: &[&[u8]],
        signature: &Signature,
    ) -> Result<(), BadSignature> {
        self.check_equation(parts, &screen(signature)?)
            .ok_or(BadSignature)
    }

    #[cfg(not(feature = "libsecp256k1"))]
    fn check_equation(&self, parts: &[&[u8]], signature: &ecdsa::Signature) -> Option<()> {
        ecdsa::signature::MultipartVerifier::multipart_verify(&self.point, parts, signature).ok()
    }

    #[cfg(feature = "libsecp256k1")]
    fn check_equation(&self, parts: &[&[u8]], signature: &ecdsa::Signature) -> Option<()> {
        use libsecp256k1::{Message, PublicKey, ecdsa::Signature};

        let mut digest = crate::Sha256::new();
        parts.iter().for_each(|part| digest.update(part));
        // Uncompressed, the key is read without a square root.
        let key = PublicKey::from_slice(self.point.to_sec1_point(false).as_bytes()).ok()?;
        let signature = Signature::from_compact(&signature.to_bytes()).ok()?;
        signature
            .verify(Message::from_digest(digest.finalize()), &key)
            .ok()
    }
}

/// Applies all of the rule but the equation.
pub(crate) fn screen(signature: &Signature) -> Result<ecdsa::Signature, BadSignature> {
    scalars(signature)
        .filter(|signature| signature.normalize_s() == *signature)
        .ok_or(BadSignature)
}

pub(crate) fn sign(key: &SigningKey, message: &[u8]) -> Result<Signature, SignError> {
    let signature: ecdsa::Signature = key
        .try_sign(message)
        .map_err(|_| SignError::new("ECDSA found no usable nonce"))?;
    Ok(fixed_width(&signature.normalize_s()))
}

impl Signature {
    /// The low-S twin of a high-S secp256k1 signature, or `None` if S is not high.
    ///
    /// Anyone can turn one into the other, so a caller that accepts both gives up having one
    /// encoding for each message.
    pub fn to_low_s(&self) -> Option<Self> {
        Some(fixed_width(&scalars(self)?.normalize_s())).filter(|low| low != self)
    }

    /// Reads a secp256k1 signature in the DER form that OpenSSL writes. S is left as it is.
    pub fn from_der(der: &[u8]) -> Option<Self> {
        ecdsa::Signature::from_der(der)
            .ok()
            .as_ref()
            .map(fixed_width)
    }
}

pub(crate) fn scalars(signature: &Signature) -> Option<ecdsa::Signature> {
    ecdsa::Signature::from_slice(signature.as_bytes()).ok()
}

pub(crate) fn fixed_width(signature: &ecdsa::Signature) -> Signature {
    Signature::from_bytes(signature.to_bytes().into())
}
