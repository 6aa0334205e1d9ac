//! An Ed25519 public key together with its kid.

use alloc::string::String;
use core::str::FromStr;

use sig_core::{PublicKey, Signature, Signer, Verifier};

use crate::base64url;
use crate::error::{Error, ErrorKind};
use crate::ids::Kid;

/// A key that is known to be Ed25519.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NamedKey {
    pub(crate) kid: Kid,
    pub(crate) key: PublicKey,
}

impl NamedKey {
    pub(crate) fn new(key: &PublicKey) -> Result<Self, Error> {
        Ok(Self {
            kid: Kid::of(key)?,
            key: *key,
        })
    }

    /// Refuses a key of small order, which is nobody's own.
    pub(crate) fn check_strong(&self) -> Result<(), Error> {
        match self.key.is_weak() {
            true => Err(ErrorKind::WeakKey { kid: self.kid }.into()),
            false => Ok(()),
        }
    }

    pub(crate) fn base64url(&self) -> String {
        base64url::encode(self.key.as_bytes())
    }
}

impl FromStr for NamedKey {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let key = PublicKey::ed25519(&base64url::decode(text)?);
        Self::new(&key.map_err(|_| ErrorKind::InvalidKey)?)
    }
}

/// Signs with the key that `kid` names, and no other.
pub(crate) fn sign_as(kid: Kid, signer: &impl Signer, bytes: &[u8]) -> Result<Signature, Error> {
    kid.check(signer.public_key())?;
    Ok(signer.sign(bytes).map_err(ErrorKind::SignerFailed)?)
}

/// Checks the kid and then the signature, in the specification's order.
pub(crate) fn verify_as(
    kid: Kid,
    key: &impl Verifier,
    bytes: &[u8],
    signature: &Signature,
) -> Result<(), Error> {
    kid.check(key.public_key())?;
    key.verify(bytes, signature)
        .map_err(|_| ErrorKind::BadSignature { kid }.into())
}

/// The key of `kid` among those that a lookup offers. One filed under another key's kid is kept
/// as a last resort, so that verification reports the mismatch.
pub(crate) fn choose<V: Verifier>(kid: Kid, keys: impl Iterator<Item = V>) -> Result<V, Error> {
    let mut keys = keys.peekable();
    while let Some(key) = keys.next() {
        if keys.peek().is_none() || kid.check(key.public_key()).is_ok() {
            return Ok(key);
        }
    }
    Err(ErrorKind::UnknownSigner { kid }.into())
}
