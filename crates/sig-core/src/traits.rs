//! The seams where other keys, signers and key stores plug in.

use crate::{BadSignature, PublicKey, SignError, Signature};
#[cfg(feature = "alloc")]
use crate::{CachedKey, PreparedKey};

/// Something that signs: a [`SecretKey`](crate::SecretKey), a hardware module, another library.
///
/// A reference or an `Arc` to a signer is a signer, and so is a `Box<dyn Signer>`.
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

/// Something that checks signatures for one public key.
///
/// A reference or an `Arc` to a verifier is a verifier, and so is a `Box<dyn Verifier>`.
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

    /// As [`as_prepared`](Self::as_prepared), for a key from a [`KeyCache`](crate::KeyCache).
    #[cfg(feature = "alloc")]
    fn as_cached(&self) -> Option<&CachedKey> {
        None
    }
}

/// Finds the keys that may sign for a name, such as a device id, a DID or a key id.
///
/// A `Keyring` is a lookup. So is a `BTreeMap` or `HashMap` from names to one [`Verifier`] or to a
/// `Vec` of them, and a reference or an `Arc` to any lookup. Where this trait is in scope, a map
/// in an `Arc` lists its names with `(*map).keys()`.
pub trait KeyLookup<Id: ?Sized> {
    /// Every key trusted for `id`; none if it is unknown.
    fn keys(&self, id: &Id) -> impl Iterator<Item = impl Verifier>;
}
