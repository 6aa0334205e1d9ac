#![allow(missing_docs)]

#[cfg(feature = "alloc")]
mod agreement;
#[cfg(feature = "alloc")]
mod cache;
#[cfg(all(feature = "encrypted-keyfile", feature = "secp256k1"))]
mod encrypted;
#[cfg(feature = "secp256k1")]
mod forms;
mod hashes;
#[cfg(feature = "keyfile")]
mod invariants;
#[cfg(feature = "journal")]
mod journal;
#[cfg(feature = "keyfile")]
mod keyfiles;
mod keys;
#[cfg(all(feature = "std", feature = "secp256k1"))]
mod rustcrypto;
#[cfg(feature = "secp256k1")]
mod secp256k1;
mod verifiers;
#[cfg(feature = "std")]
mod wrappers;

fn hex(text: &str) -> Vec<u8> {
    data_encoding::HEXLOWER.decode(text.as_bytes()).unwrap()
}

fn signature(text: &str) -> sig_core::Signature {
    sig_core::Signature::from_bytes(hex(text).try_into().unwrap())
}
