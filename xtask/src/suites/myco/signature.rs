//! Well-formed envelopes whose hash, signature, variant or key is at issue.

use serde_json::json;
use sig_core::{blake2b256, lookalike};

use super::draft::{DEVICE, Draft, Seal, input, key, named, refused};
use crate::protocol::TrustedKey;
use crate::suites::support::{Case, cbor, ed25519, secp256k1, sign, small_order, unreduced};

pub(super) fn cases() -> Vec<Case> {
    [hashes_and_signatures(), variants(), keys()].concat()
}

fn hashes_and_signatures() -> Vec<Case> {
    let unsigned = Draft::typical().encode();
    let hash = blake2b256(&unsigned);
    let sealed = |seal: Seal| Draft::typical().sealed(&seal).encode();
    let signing = |signed: &[u8]| {
        sealed(Seal {
            hash: Some(hash.to_vec()),
            signed: signed.to_vec(),
        })
    };
    let changed = |key, value| {
        Draft::typical()
            .signed_as("blake2b")
            .with(key, value)
            .encode()
    };
    let signature = sign(&key(), Seal::over_hash(hash).signed);
    let miscounted = [&[unsigned[0] + 2], &unsigned[1..]].concat();
    vec![
        refused(
            "content-changed",
            "myco.hash",
            "hash-mismatch",
            changed(5, cbor::int(102)),
        )
        .note("The signature over the stated hash is good."),
        refused(
            "blake2b-512-cut",
            "myco.hash",
            "hash-mismatch",
            sealed(Seal::over_hash(lookalike::blake2b512_cut(&unsigned))),
        ),
        refused(
            "signed-map-count",
            "myco.unsigned",
            "hash-mismatch",
            sealed(Seal::over_hash(blake2b256(&miscounted))),
        ),
        refused(
            "no-prefix",
            "myco.signature",
            "bad-signature",
            signing(&hash),
        ),
        refused(
            "u-signed",
            "myco.signature",
            "bad-signature",
            signing(&unsigned),
        ),
        refused(
            "signature-63-bytes",
            "myco.signature",
            "wrong-length",
            changed(11, cbor::bytes(&signature[..63])),
        ),
        refused(
            "unreduced-s",
            "myco.strict",
            "bad-signature",
            changed(11, cbor::bytes(unreduced(signature))),
        ),
    ]
}

fn variants() -> Vec<Case> {
    let mut cases = Vec::new();
    for (signed, read, code) in [
        ("sha256", "blake2b", "hash-mismatch"),
        ("direct", "blake2b", "missing-field"),
        ("short-hash", "blake2b", "wrong-length"),
        ("blake2b", "sha256", "hash-mismatch"),
        ("short-hash", "direct", "unknown-field"),
        ("direct", "short-hash", "missing-field"),
        ("blake2b", "short-hash", "wrong-length"),
    ] {
        let message = Draft::typical().signed_as(signed).encode();
        cases.push(named(
            refused(
                &format!("{signed}-read-as-{read}"),
                "myco.variant",
                code,
                message,
            ),
            read,
        ));
    }
    let changed = |variant, key, value| {
        Draft::typical()
            .signed_as(variant)
            .with(key, value)
            .encode()
    };
    let wrong_hash = changed("short-hash", 10, cbor::bytes([0; 8]));
    cases.extend([
        named(
            refused(
                "direct-content-changed",
                "myco.direct",
                "bad-signature",
                changed("direct", 5, cbor::int(102)),
            ),
            "direct",
        ),
        named(
            refused(
                "short-hash-wrong",
                "myco.short-hash",
                "hash-mismatch",
                wrong_hash,
            ),
            "short-hash",
        )
        .note("The signature over U is good."),
    ]);
    cases
}

fn keys() -> Vec<Case> {
    let message = || Draft::typical().message();
    let other = ed25519(2);

    let (identity, signature) = small_order();
    let universal = Draft::typical()
        .signed_as("blake2b")
        .with(11, cbor::bytes(signature));
    let mut small_order = refused(
        "small-order-key",
        "myco.strict",
        "bad-signature",
        universal.encode(),
    )
    .note("Under this key, a lax verifier accepts this signature for any message.");
    small_order.keys = vec![TrustedKey::new(None, &identity)];

    vec![
        Case::valid("keyring", "myco.key")
            .keyring(&[("bench-08", &other), (DEVICE, &key())])
            .message(message()),
        refused(
            "device-not-in-keyring",
            "myco.key",
            "unknown-signer",
            message(),
        )
        .keyring(&[("bench-08", &key())]),
        refused(
            "key-of-another-device",
            "myco.key",
            "bad-signature",
            message(),
        )
        .keyring(&[("bench-08", &key()), (DEVICE, &other)]),
        refused("other-key", "myco.key", "bad-signature", message()).pinned(&other),
        refused(
            "secp256k1-key",
            "myco.key",
            "wrong-key-algorithm",
            message(),
        )
        .pinned(&secp256k1(1)),
        Case::invalid("write-with-secp256k1", "myco.key", "wrong-key-algorithm")
            .key(&secp256k1(1))
            .input(input(json!({}))),
        small_order,
    ]
}
