//! The seams where other keys, signers and key stores plug in.

#[cfg(feature = "alloc")]
use crate::PreparedKey;
use crate::{BadSignature, PublicKey, SignError, Signature};

/// Something that signs: a [`SecretKey`](crate::SecretKey), a hardware module, another library.
///
/// An asynchronous signer needs no trait: every protocol gives out the bytes to sign and takes the
/// finished signature.
pub trait Signer {
    /// The key that verifies this signer's signatures.
    fn public_key(&self) -> &PublicKey;

    /// Signs the whole `message`, which the caller has not hashed.
    ///
    /// # Errors
    /// When the signer cannot be reached or refuses.
    fn sign(&self, message: &[u8]) -> Result<Signature, SignError>;
}

impl<S: Signer + ?Sized> Signer for &S {
    fn public_key(&self) -> &PublicKey {
        (**self).public_key()
    }

    fn sign(&self, message: &[u8]) -> Result<Signature, SignError> {
        (**self).sign(message)
    }
}

/// Something that checks signatures for one public key.
pub trait Verifier {
    /// The key that signatures are checked against.
    fn public_key(&self) -> &PublicKey;

    /// Checks `signature` over the `parts` joined together, without copying them.
    ///
    /// # Errors
    /// When this key did not sign these bytes.
    fn verify_parts(&self, parts: &[&[u8]], signature: &Signature) -> Result<(), BadSignature>;

    /// Checks `signature` over `message`.
    ///
    /// # Errors
    /// When this key did not sign these bytes.
    fn verify(&self, message: &[u8], signature: &Signature) -> Result<(), BadSignature> {
        self.verify_parts(&[message], signature)
    }

    /// The key, if this verifier is a bare [`PublicKey`] with no rules of its own. A faster
    /// verifier for that key may then take its place.
    fn as_plain(&self) -> Option<&PublicKey> {
        None
    }

    /// The prepared key that gives this verifier's verdicts, if there is one.
    /// [`verify_group`](crate::verify_group) then uses it in the verifier's place.
    #[cfg(feature = "alloc")]
    fn as_prepared(&self) -> Option<&PreparedKey> {
        None
    }
}

impl<V: Verifier + ?Sized> Verifier for &V {
    fn public_key(&self) -> &PublicKey {
        (**self).public_key()
    }

    fn verify_parts(&self, parts: &[&[u8]], signature: &Signature) -> Result<(), BadSignature> {
        (**self).verify_parts(parts, signature)
    }

    fn verify(&self, message: &[u8], signature: &Signature) -> Result<(), BadSignature> {
        (**self).verify(message, signature)
    }

    fn as_plain(&self) -> Option<&PublicKey> {
        (**self).as_plain()
    }

    #[cfg(feature = "alloc")]
    fn as_prepared(&self) -> Option<&PreparedKey> {
        (**self).as_prepared()
    }
}

/// Finds the keys that may sign for a name, such as a device id, a DID or a key id.
pub trait KeyLookup<Id: ?Sized> {
    /// Every key trusted for `id`; none if it is unknown.
    fn keys(&self, id: &Id) -> impl Iterator<Item = impl Verifier>;
}
