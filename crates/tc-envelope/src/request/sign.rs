//! Signing a request.

use alloc::borrow::ToOwned;
use alloc::string::{String, ToString};

use sig_core::{Signature, Signer, Verifier};

use super::{KID, NONCE, SIGNATURE, TIMESTAMP, signing_text};
use crate::base64url;
use crate::error::Error;
use crate::ids::Kid;
use crate::key::{sign_as, verify_as};

/// A request that is ready to be signed.
#[derive(Clone, Debug)]
pub struct Unsigned {
    text: String,
    timestamp: i64,
    nonce: String,
}

impl Unsigned {
    /// `target` is the path and query exactly as they will be sent, `timestamp` is in Unix
    /// seconds, and `nonce` is never used twice; a random UUID is usual.
    ///
    /// # Errors
    ///
    /// `invalid-request-line` or `invalid-nonce`.
    pub fn new(
        method: &str,
        target: &str,
        body: &[u8],
        timestamp: i64,
        nonce: &str,
    ) -> Result<Self, Error> {
        let text = signing_text(method, target, body, timestamp, nonce)?;
        Ok(Self {
            text,
            timestamp,
            nonce: nonce.to_owned(),
        })
    }

    /// The bytes to sign.
    pub fn signing_bytes(&self) -> &[u8] {
        self.text.as_bytes()
    }

    /// The headers, given a signature that the key `kid` made elsewhere. It is not checked.
    pub fn attach(&self, kid: Kid, signature: &Signature) -> Headers {
        Headers([
            (KID, kid.to_string()),
            (SIGNATURE, base64url::encode(signature.as_bytes())),
            (TIMESTAMP, self.timestamp.to_string()),
            (NONCE, self.nonce.clone()),
        ])
    }

    /// As [`attach`](Self::attach) with the kid of `key`, once the signature has verified under it.
    ///
    /// # Errors
    ///
    /// `wrong-key-algorithm` or `bad-signature`.
    pub fn attach_checked(
        &self,
        signature: &Signature,
        key: &impl Verifier,
    ) -> Result<Headers, Error> {
        let kid = Kid::of(key.public_key())?;
        verify_as(kid, key, self.signing_bytes(), signature)?;
        Ok(self.attach(kid, signature))
    }

    /// Signs, and returns the headers.
    ///
    /// # Errors
    ///
    /// `wrong-key-algorithm` or `signer-failed`.
    pub fn sign(&self, signer: &impl Signer) -> Result<Headers, Error> {
        let kid = Kid::of(signer.public_key())?;
        Ok(self.attach(kid, &sign_as(kid, signer, self.signing_bytes())?))
    }
}

/// The four headers of a signed request.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Headers([(&'static str, String); 4]);

impl Headers {
    /// Each name and value. The values are printable ASCII.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.0.iter().map(|(name, value)| (*name, value.as_str()))
    }
}
