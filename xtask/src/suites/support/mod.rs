//! Raw parts for building cases: test keys, signatures, encodings and unchecked CBOR.

pub(crate) mod cbor;

use anyhow::{Context, Result};
use data_encoding::{BASE32_NOPAD, BASE64, BASE64URL_NOPAD, HEXLOWER};
use serde_json::Value;
use sig_core::{Algorithm, PublicKey, SecretKey, Signer};

pub(crate) use super::{Outcome, Stop, Suite};
use crate::case::MAX_SAFE_INTEGER;
pub(crate) use crate::case::{Case, Data};
pub(crate) use crate::protocol::{Answer, Hex, Request};

/// Lets `?` turn each of these error types, which have a `code()`, into a refusal.
macro_rules! refusals {
    ($($error:ty),+) => {$(
        impl From<$error> for $crate::suites::Stop {
            fn from(error: $error) -> Self {
                Self::Refused(error.code(), error.to_string())
            }
        }
    )+};
}
pub(crate) use refusals;

/// The operation of a suite that does not have it.
pub(crate) fn unsupported(_: &Request) -> Outcome {
    Ok(Answer::unsupported())
}

/// The Ed25519 test key whose seed is 32 bytes of `byte`.
pub(crate) fn ed25519(byte: u8) -> SecretKey {
    SecretKey::ed25519(&[byte; 32])
}

/// The secp256k1 test key whose scalar is 32 bytes of `byte`, from 1 to 254.
pub(crate) fn secp256k1(byte: u8) -> SecretKey {
    SecretKey::from_bytes(Algorithm::Secp256k1, &[byte; 32]).expect("the scalar is in range")
}

/// A bare signature over `bytes`.
pub(crate) fn sign(key: &SecretKey, bytes: impl AsRef<[u8]>) -> [u8; 64] {
    let signature = key.sign(bytes.as_ref()).expect("a key in memory signs");
    *signature.as_bytes()
}

/// An Ed25519 signature with the group order added to S: a second spelling, to be refused.
pub(crate) fn unreduced(mut signature: [u8; 64]) -> [u8; 64] {
    let order = unhex("edd3f55c1a631258d69cf7a2def9de1400000000000000000000000000000010");
    let mut carry = false;
    for (byte, add) in signature[32..].iter_mut().zip(order) {
        (*byte, carry) = byte.carrying_add(add, carry);
    }
    signature
}

/// The identity point as an Ed25519 key, and the signature (R the identity, S zero) that a lax
/// verifier accepts under it for any message.
pub(crate) fn small_order() -> (PublicKey, [u8; 64]) {
    let mut signature = [0; 64];
    signature[0] = 1;
    let key = PublicKey::from_bytes(Algorithm::Ed25519, &signature[..32]);
    (key.expect("the identity is a point"), signature)
}

/// The bytes of a hex literal, which may hold spaces.
pub(crate) fn unhex(text: &str) -> Vec<u8> {
    let digits: String = text.split_whitespace().collect();
    let bytes = HEXLOWER.decode(digits.as_bytes());
    bytes.unwrap_or_else(|error| panic!("{text:?} is not hex: {error}"))
}

pub(crate) fn hex(bytes: impl AsRef<[u8]>) -> String {
    HEXLOWER.encode(bytes.as_ref())
}

/// Standard base64, padded.
pub(crate) fn base64(bytes: impl AsRef<[u8]>) -> String {
    BASE64.encode(bytes.as_ref())
}

/// URL-safe base64, unpadded.
pub(crate) fn base64url(bytes: impl AsRef<[u8]>) -> String {
    BASE64URL_NOPAD.encode(bytes.as_ref())
}

/// The CIDv1 of a DAG-CBOR block, with SHA-256, in base32.
pub(crate) fn cid(block: impl AsRef<[u8]>) -> String {
    let binary = [
        &[0x01, 0x71, 0x12, 0x20][..],
        &sig_core::sha256(block.as_ref()),
    ]
    .concat();
    format!("b{}", BASE32_NOPAD.encode(&binary).to_lowercase())
}

/// An integer as JSON that every language reads exactly: a number if it is safe, else a string.
pub(crate) fn json_int(value: impl Into<i128>) -> Value {
    let value = value.into();
    match i64::try_from(value) {
        Ok(small) if small.unsigned_abs() <= MAX_SAFE_INTEGER => small.into(),
        _ => value.to_string().into(),
    }
}

/// Reads what [`json_int`] writes.
pub(crate) fn read_int<T: std::str::FromStr>(value: &Value) -> Result<T> {
    let digits = value
        .as_str()
        .map_or_else(|| value.to_string(), String::from);
    let number = digits.parse().ok();
    number.with_context(|| format!("{value} is not an integer in range"))
}
