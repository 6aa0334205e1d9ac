//! Well-formed receipts whose signature or key is at issue.

use serde_json::json;
use sig_core::sha256;

use super::draft::{DID, bare, encode, key, read, session, signed, unsignable, with};
use crate::protocol::TrustedKey;
use crate::suites::support::{Case, cid, ed25519, secp256k1, sign, small_order, unreduced};

#[rustfmt::skip]
pub(super) fn cases() -> Vec<Case> {
    let receipt = session(json!({"rating": 4}));
    let (preimage, other) = (encode(&receipt), ed25519(0x22));
    let bad = |name: &str, signature: [u8; 64]| {
        Case::invalid(name, "buds.signature", "bad-signature").pinned(&key()).message(bare(&preimage, signature))
    };
    let by_key = |name, code| Case::invalid(name, "buds.key", code).message(signed(&preimage));
    let by_did = |name, did: &str| read(name, "buds.did", &with(receipt.clone(), json!({"did": did})));

    let (identity, universal) = small_order();
    let mut small_order = bad("small-order-key", universal)
        .note("Under this key, a lax verifier accepts this signature for any message.");
    small_order.keys = vec![TrustedKey::new(None, &identity)];

    vec![
        bad("other-key", sign(&other, &preimage)),
        bad("other-content", sign(&key(), encode(&session(json!({"rating": 5}))))),
        bad("cid-signed", sign(&key(), cid(&preimage))),
        bad("digest-signed", sign(&key(), sha256(&preimage))),
        bad("unreduced-s", unreduced(sign(&key(), &preimage))),
        small_order,
        Case::valid("second-device", "buds.key").keyring(&[(DID, &other), (DID, &key())]).message(signed(&preimage)),
        by_did("did-of-this-key", "did:buds:3uJqf5eg7SXAwcgnkie7bmsAD9yx"),
        by_did("did-of-another-key", "did:buds:3EmuApsRK5jeceNqNbZ99PWTcz2n").warns("did-key-mismatch"),
        by_did("did-of-21-bytes", "did:buds:13EmuApsRK5jeceNqNbZ99PWTcz2n"),
        by_key("key-of-another-did", "bad-signature").keyring(&[(DID, &other), ("did:buds:bob", &key())]),
        by_key("unknown-did", "unknown-signer").keyring(&[("did:buds:bob", &key())]),
        by_key("secp256k1-key", "wrong-key-algorithm").pinned(&secp256k1(1)),
        unsignable("secp256k1-key", "buds.key", "wrong-key-algorithm", receipt).key(&secp256k1(1)),
    ]
}
