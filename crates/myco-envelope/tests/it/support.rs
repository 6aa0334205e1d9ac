//! Messages put together from hex, without the encoder under test.

use data_encoding::HEXLOWER;
use myco_envelope::sig_core::{self, SecretKey, Signer};
use myco_envelope::{Error, Header, Limits, MessageId, Transport, Unverified, Variant, Verified};

/// `{id: 1, vi: 183, vs: 1, u: 1, q: 0}`
pub(crate) const READING: &str = "a5 0001 0118b7 0201 0301 0400";

pub(crate) fn hex(text: &str) -> Vec<u8> {
    HEXLOWER.decode(text.replace(' ', "").as_bytes()).unwrap()
}

pub(crate) fn key() -> SecretKey {
    SecretKey::ed25519(&[7; 32])
}

pub(crate) fn other_key() -> SecretKey {
    SecretKey::ed25519(&[8; 32])
}

/// What [`unsigned`] holds when nothing is changed.
pub(crate) fn header() -> Header<'static> {
    Header {
        device: "a",
        transport: Transport::MQTT,
        message_id: MessageId([0x11; 16]),
        time_ms: 1000,
        sequence: 5,
        uptime_ms: 6,
    }
}

/// The unsigned bytes of a small envelope, with these keys set to other CBOR; an empty value drops its key.
pub(crate) fn unsigned(changes: &[(u8, &str)]) -> Vec<u8> {
    let (id, readings) = (format!("50{}", "11".repeat(16)), format!("81{READING}"));
    let base = [
        (0, "01"),
        (1, "6161"),
        (2, "02"),
        (3, &id),
        (4, "1903e8"),
        (5, "05"),
        (6, "06"),
        (8, &readings),
    ];
    let mut entries = std::collections::BTreeMap::from(base);
    entries.extend(changes.iter().copied());
    entries.retain(|_, value| !value.is_empty());
    let mut bytes = vec![0xa0 + u8::try_from(entries.len()).unwrap()];
    for (key, value) in entries {
        bytes.push(key);
        bytes.extend(hex(value));
    }
    bytes
}

/// Appends `hash`, unless it is empty, and a signature over `signed`.
pub(crate) fn seal_with(unsigned: &[u8], hash: &[u8], signed: &[u8]) -> Vec<u8> {
    let mut message = unsigned.to_vec();
    message[0] += if hash.is_empty() { 1 } else { 2 };
    match u8::try_from(hash.len()).unwrap() {
        0 => {}
        len @ 1..24 => message.extend([0x0a, 0x40 + len]),
        len => message.extend([0x0a, 0x58, len]),
    }
    message.extend(hash);
    message.extend([0x0b, 0x58, 0x40]);
    message.extend(key().sign(signed).unwrap().as_bytes());
    message
}

pub(crate) fn seal_hash(unsigned: &[u8], hash: &[u8]) -> Vec<u8> {
    seal_with(unsigned, hash, &[b"MYCO1", hash].concat())
}

pub(crate) fn seal(unsigned: &[u8], variant: Variant) -> Vec<u8> {
    match variant.name() {
        "blake2b" => seal_hash(unsigned, &sig_core::blake2b256(unsigned)),
        "sha256" => seal_hash(unsigned, &sig_core::sha256(unsigned)),
        "direct" => seal_with(unsigned, &[], unsigned),
        "short-hash" => seal_with(unsigned, &sig_core::blake2b256(unsigned)[..8], unsigned),
        other => panic!("no layout for {other}"),
    }
}

pub(crate) fn message(changes: &[(u8, &str)]) -> Vec<u8> {
    seal(&unsigned(changes), Variant::Blake2b)
}

pub(crate) fn verify_as(message: &[u8], variant: Variant) -> Result<Verified<'_>, Error> {
    Unverified::parse_as(message, variant, Limits::default())?.verify(key().public_key())
}

pub(crate) fn verify(message: &[u8]) -> Result<Verified<'_>, Error> {
    verify_as(message, Variant::Blake2b)
}
