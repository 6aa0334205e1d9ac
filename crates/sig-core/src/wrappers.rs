//! The pointers and maps of the standard library as signers, verifiers and lookups.

#[cfg(feature = "alloc")]
use alloc::{boxed::Box, collections::BTreeMap, sync::Arc, vec::Vec};
#[cfg(feature = "alloc")]
use core::borrow::Borrow;
#[cfg(feature = "std")]
use std::{
    collections::HashMap,
    hash::{BuildHasher, Hash},
};

use crate::{BadSignature, KeyLookup, PublicKey, SignError, Signature, Signer, Verifier};

macro_rules! forward_signer {
    ($($header:tt)*) => {
        $($header)* {
            fn public_key(&self) -> &PublicKey {
                (**self).public_key()
            }

            fn sign(&self, message: &[u8]) -> Result<Signature, SignError> {
                (**self).sign(message)
            }
        }
    };
}

macro_rules! forward_verifier {
    ($($header:tt)*) => {
        $($header)* {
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
            fn as_prepared(&self) -> Option<&crate::PreparedKey> {
                (**self).as_prepared()
            }

            #[cfg(feature = "alloc")]
            fn as_cached(&self) -> Option<&crate::CachedKey> {
                (**self).as_cached()
            }
        }
    };
}

forward_signer!(impl<S: Signer + ?Sized> Signer for &S);
forward_verifier!(impl<V: Verifier + ?Sized> Verifier for &V);
#[cfg(feature = "alloc")]
forward_signer!(impl<S: Signer + ?Sized> Signer for Arc<S>);
#[cfg(feature = "alloc")]
forward_verifier!(impl<V: Verifier + ?Sized> Verifier for Arc<V>);

// Not `Box<T>`: a caller may implement these traits for a box of its own type, which would collide.
macro_rules! forward_boxes {
    ($([$($bound:tt)*]),*) => {$(
        #[cfg(feature = "alloc")]
        forward_signer!(impl Signer for Box<dyn Signer $($bound)* + '_>);
        #[cfg(feature = "alloc")]
        forward_verifier!(impl Verifier for Box<dyn Verifier $($bound)* + '_>);
    )*};
}

forward_boxes!([], [+ Send], [+ Sync], [+ Send + Sync]);

impl<Id: ?Sized, L: KeyLookup<Id> + ?Sized> KeyLookup<Id> for &L {
    fn keys(&self, id: &Id) -> impl Iterator<Item = impl Verifier> {
        L::keys(self, id)
    }
}

#[cfg(feature = "alloc")]
impl<Id: ?Sized, L: KeyLookup<Id> + ?Sized> KeyLookup<Id> for Arc<L> {
    fn keys(&self, id: &Id) -> impl Iterator<Item = impl Verifier> {
        L::keys(self, id)
    }
}

#[cfg(feature = "alloc")]
impl<Id: Ord + ?Sized, K: Ord + Borrow<Id>, V: Verifier> KeyLookup<Id> for BTreeMap<K, V> {
    fn keys(&self, id: &Id) -> impl Iterator<Item = impl Verifier> {
        self.get(id).into_iter()
    }
}

#[cfg(feature = "alloc")]
impl<Id: Ord + ?Sized, K: Ord + Borrow<Id>, V: Verifier> KeyLookup<Id> for BTreeMap<K, Vec<V>> {
    fn keys(&self, id: &Id) -> impl Iterator<Item = impl Verifier> {
        self.get(id).into_iter().flatten()
    }
}

#[cfg(feature = "std")]
impl<Id, K, V, S> KeyLookup<Id> for HashMap<K, V, S>
where
    Id: Eq + Hash + ?Sized,
    K: Eq + Hash + Borrow<Id>,
    V: Verifier,
    S: BuildHasher,
{
    fn keys(&self, id: &Id) -> impl Iterator<Item = impl Verifier> {
        self.get(id).into_iter()
    }
}

#[cfg(feature = "std")]
impl<Id, K, V, S> KeyLookup<Id> for HashMap<K, Vec<V>, S>
where
    Id: Eq + Hash + ?Sized,
    K: Eq + Hash + Borrow<Id>,
    V: Verifier,
    S: BuildHasher,
{
    fn keys(&self, id: &Id) -> impl Iterator<Item = impl Verifier> {
        self.get(id).into_iter().flatten()
    }
}
