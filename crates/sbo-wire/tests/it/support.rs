//! Messages built from raw parts, so that a test can break any rule.

use data_encoding::HEXLOWER;
use sbo_wire::sig_core::{Algorithm, PublicKey, SecretKey, Signer, sha256};
use sbo_wire::{Error, Unverified, Warning};

pub(crate) const PAYLOAD: &str = "red\nand gold";

pub(crate) fn ed25519(byte: u8) -> SecretKey {
    SecretKey::ed25519(&[byte; 32])
}

pub(crate) fn secp256k1() -> SecretKey {
    SecretKey::from_bytes(Algorithm::Secp256k1, &[1; 32]).unwrap()
}

/// Keys whose secrets no one has.
pub(crate) fn many_keys(count: usize) -> Vec<PublicKey> {
    let bytes = (0u32..).map(|index| sha256(&index.to_le_bytes()));
    bytes
        .filter_map(|bytes| PublicKey::ed25519(&bytes).ok())
        .take(count)
        .collect()
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    HEXLOWER.encode(bytes)
}

/// The header lines of a post of [`PAYLOAD`], up to the key.
pub(crate) fn post(key: &SecretKey) -> String {
    let key = key.public_key();
    format!(
        "SBO-Version: 0.5\nAction: post\nPath: /art/\nID: sunset\nType: object\nContent-Type: text/plain\n\
         Content-Length: 12\nContent-Hash: sha256:{}\nSigning-Key: {}:{key}\n",
        hex(&sha256(PAYLOAD.as_bytes())),
        key.algorithm(),
    )
}

/// `headers`, with `lines` just before the key.
pub(crate) fn with(headers: &str, lines: &str) -> String {
    headers.replace("Signing-Key", &format!("{lines}\nSigning-Key"))
}

/// `headers`, less the lines that start with `prefix`.
pub(crate) fn without(headers: &str, prefix: &str) -> String {
    headers
        .split_inclusive('\n')
        .filter(|line| !line.starts_with(prefix))
        .collect()
}

/// A message with these headers, whose signature is over `signed`.
pub(crate) fn seal_over(key: &SecretKey, headers: &str, signed: &str) -> String {
    let payload = if headers.contains("Content-Length") {
        PAYLOAD
    } else {
        ""
    };
    format!(
        "{headers}Signature: {}\n\n{payload}",
        key.sign(signed.as_bytes()).unwrap()
    )
}

pub(crate) fn seal(key: &SecretKey, headers: &str) -> String {
    seal_over(key, headers, &format!("{headers}\n"))
}

/// The codes of the warnings, or the refusal. Streams must agree.
pub(crate) fn verdict(message: impl AsRef<[u8]>) -> Result<Vec<&'static str>, Error> {
    crate::invariants::check(message.as_ref());
    let verified = Unverified::parse(message.as_ref())?.verify_unpinned()?;
    Ok(verified.warnings().iter().map(Warning::code).collect())
}

#[track_caller]
pub(crate) fn refusal(message: impl AsRef<[u8]>) -> &'static str {
    verdict(message).unwrap_err().code()
}
