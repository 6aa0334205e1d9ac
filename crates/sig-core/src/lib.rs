#![doc = include_str!("../README.md")]
#![no_std]
#![warn(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    clippy::indexing_slicing,
    clippy::missing_errors_doc
)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod algorithm;
#[cfg(feature = "aws-lc-rs")]
mod aws_lc;
#[cfg(feature = "alloc")]
mod cache;
#[cfg(feature = "multibase")]
mod did_key;
mod ed25519;
#[cfg(feature = "encrypted-keyfile")]
mod encrypted;
#[cfg(feature = "alloc")]
mod equation;
mod error;
#[cfg(feature = "alloc")]
mod group;
mod hash;
mod hex;
#[cfg(feature = "keyfile")]
mod keyfile;
#[cfg(feature = "alloc")]
mod keyring;
#[cfg(feature = "alloc")]
mod light;
pub mod lookalike;
#[cfg(feature = "password")]
pub mod password;
#[cfg(feature = "alloc")]
mod prepared;
mod public_key;
pub mod rustcrypto;
#[cfg(feature = "secp256k1")]
mod secp256k1;
mod secret_key;
#[cfg(feature = "serde")]
mod serde;
mod signature;
#[cfg(feature = "alloc")]
pub mod state;
mod traits;
mod wrappers;

pub use algorithm::Algorithm;
pub use error::{BadSignature, KeyError, SignError};
pub use hash::{Blake2b256, Keccak256, Sha256, blake2b256, keccak256, sha256};
pub use public_key::PublicKey;
pub use secret_key::SecretKey;
#[cfg(feature = "keygen")]
pub use secret_key::random_bytes;
pub use signature::Signature;
pub use traits::{KeyLookup, Signer, Verifier};
pub use zeroize::Zeroizing;
#[cfg(feature = "alloc")]
pub use {
    cache::{CachedKey, KeyCache},
    group::{Checked, verify_group},
    keyring::Keyring,
    prepared::PreparedKey,
    state::StateError,
};
