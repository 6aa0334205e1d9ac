//! Keys as OpenSSL stores them: PKCS#8, SEC1 and SPKI, in PEM or DER.

use alloc::string::String;

use ed25519_dalek::pkcs8::KeypairBytes;
use k256::pkcs8::{
    AssociatedOid, EncodePrivateKey, EncodePublicKey, LineEnding, PrivateKeyInfoRef,
    SecretDocument,
    der::{Decode, pem},
    spki::{AlgorithmIdentifierRef, SubjectPublicKeyInfoRef},
};
use zeroize::Zeroizing;

use crate::{Algorithm, KeyError, PublicKey, SecretKey, public_key::Point, secret_key::Secret};

const BAD_PEM: KeyError = KeyError::MalformedFile("one PEM block that holds a key");
const BAD_SECRET: KeyError = KeyError::MalformedFile("a consistent PKCS#8 or SEC1 secret key");
const BAD_PUBLIC: KeyError = KeyError::MalformedFile("an SPKI public key");

impl SecretKey {
    /// Reads one PEM block labelled `PRIVATE KEY` or `EC PRIVATE KEY`.
    ///
    /// # Errors
    /// When it is malformed, encrypted, public, or of another algorithm.
    pub fn from_pem(text: &str) -> Result<Self, KeyError> {
        Self::from_der(unwrap_pem(text)?.as_bytes())
    }

    /// Reads PKCS#8 or SEC1 DER. A public half stored beside the secret must belong to it.
    ///
    /// # Errors
    /// When it is malformed, public, or of another algorithm.
    pub fn from_der(der: &[u8]) -> Result<Self, KeyError> {
        let secret = if let Ok(info) = PrivateKeyInfoRef::from_der(der) {
            match algorithm(&info.algorithm)? {
                Algorithm::Ed25519 => info.try_into().ok().map(Secret::Ed25519),
                Algorithm::Secp256k1 => info.try_into().ok().map(Secret::Secp256k1),
            }
        } else if let Ok(sec1) = sec1::EcPrivateKey::from_der(der) {
            // Without a named curve, a P-256 secret would be misread as ours.
            if sec1.parameters.and_then(|curve| curve.named_curve()) != Some(k256::Secp256k1::OID) {
                return Err(KeyError::UnsupportedAlgorithm);
            }
            (k256::SecretKey::try_from(sec1).ok()).map(|key| Secret::Secp256k1(key.into()))
        } else if SubjectPublicKeyInfoRef::from_der(der).is_ok() {
            return Err(KeyError::NotSecret);
        } else {
            None
        };
        secret.map(Self::new).ok_or(BAD_SECRET)
    }

    /// Writes the key as PKCS#8 PEM.
    ///
    /// # Errors
    /// When the DER encoder fails, which no key is known to cause.
    pub fn to_pem(&self) -> Result<Zeroizing<String>, KeyError> {
        match &self.secret {
            // Version 1, without the public half: OpenSSL 3.0 cannot read version 2.
            Secret::Ed25519(key) => KeypairBytes {
                secret_key: key.to_bytes(),
                public_key: None,
            }
            .to_pkcs8_pem(LineEnding::LF),
            Secret::Secp256k1(key) => key.to_pkcs8_pem(LineEnding::LF),
        }
        .map_err(|_| BAD_SECRET)
    }
}

impl PublicKey {
    /// Reads one PEM block labelled `PUBLIC KEY`.
    ///
    /// # Errors
    /// When it is malformed, secret, or of another algorithm.
    pub fn from_pem(text: &str) -> Result<Self, KeyError> {
        Self::from_der(unwrap_pem(text)?.as_bytes())
    }

    /// Reads SPKI DER.
    ///
    /// # Errors
    /// When it is malformed, secret, or of another algorithm.
    pub fn from_der(der: &[u8]) -> Result<Self, KeyError> {
        let info = SubjectPublicKeyInfoRef::from_der(der)
            .map_err(|_| SecretKey::from_der(der).map_or(BAD_PUBLIC, |_| KeyError::NotPublic))?;
        let raw = info.subject_public_key.as_bytes().ok_or(BAD_PUBLIC)?;
        Self::from_bytes(algorithm(&info.algorithm)?, raw)
    }

    /// Writes the key as SPKI PEM.
    ///
    /// # Errors
    /// When the DER encoder fails, which no key is known to cause.
    pub fn to_pem(&self) -> Result<String, KeyError> {
        match &self.0 {
            Point::Ed25519(key) => key.to_public_key_pem(LineEnding::LF),
            Point::Secp256k1(key) => key.point.to_public_key_pem(LineEnding::LF),
        }
        .map_err(|_| BAD_PUBLIC)
    }
}

fn algorithm(identifier: &AlgorithmIdentifierRef<'_>) -> Result<Algorithm, KeyError> {
    match identifier.oids() {
        Ok((ed25519_dalek::pkcs8::ALGORITHM_OID, None)) => Ok(Algorithm::Ed25519),
        Ok((k256::elliptic_curve::ALGORITHM_OID, Some(k256::Secp256k1::OID))) => {
            Ok(Algorithm::Secp256k1)
        }
        _ => Err(KeyError::UnsupportedAlgorithm),
    }
}

fn unwrap_pem(text: &str) -> Result<SecretDocument, KeyError> {
    let text = text.trim();
    if text.contains("-----BEGIN ENCRYPTED") || text.contains("Proc-Type: 4,ENCRYPTED") {
        return Err(KeyError::Encrypted);
    }
    match pem::decode_label(text.as_bytes()).map_err(|_| BAD_PEM)? {
        "PRIVATE KEY" | "EC PRIVATE KEY" | "PUBLIC KEY" => {
            Ok(SecretDocument::from_pem(text).map_err(|_| BAD_PEM)?.1)
        }
        "RSA PRIVATE KEY" | "RSA PUBLIC KEY" | "DSA PRIVATE KEY" => {
            Err(KeyError::UnsupportedAlgorithm)
        }
        _ => Err(BAD_PEM),
    }
}
