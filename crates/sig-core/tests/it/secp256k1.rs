use sig_core::{Algorithm::Secp256k1, PublicKey, SecretKey, Signature, Signer, Verifier};

use crate::{hex, signature};

const GENERATOR_X: &str = "79be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798";

#[test]
fn high_s_is_refused_until_it_is_normalised() {
    let key = PublicKey::from_bytes(Secp256k1, &hex(&format!("02{GENERATOR_X}"))).unwrap();
    let [high, low] = [
        "a290d53e6d27283f0f63a8a198093bd24b137b0dcc278451811ca2a31121b295",
        "5d6f2ac192d8d7c0f09c575e67f6c42c6f9b61d8e3211bea3eb5bbe9bf148eac",
    ]
    .map(|s| signature(&format!("{GENERATOR_X}{s}")));
    assert!(key.verify(b"", &high).is_err());
    assert_eq!(key.verify(b"", &low), Ok(()));
    assert!(key.verify(b"x", &low).is_err());
    assert_eq!(high.to_low_s(), Some(low));
    assert_eq!(low.to_low_s(), None);
    assert!(key.verify(b"", &Signature::from_bytes([0; 64])).is_err());
}

/// The RFC 6979 vector that Bitcoin libraries share, for the secret 1.
#[test]
fn nonces_are_deterministic() {
    let secret = SecretKey::from_bytes(Secp256k1, &hex(&format!("{:064x}", 1))).unwrap();
    let wanted = signature(
        "934b1ea10a4b3c1757e2b0c017d0b6143ce3c9a7e6a4a49860d7a6ab210ee3d8\
         2442ce9d2b916064108014783e923ec36b49743e2ffa1c4496f01a512aafd9e5",
    );
    assert_eq!(secret.sign(b"Satoshi Nakamoto"), Ok(wanted));
    let parts: [&[u8]; 2] = [b"Satoshi ", b"Nakamoto"];
    assert_eq!(secret.public_key().verify_parts(&parts, &wanted), Ok(()));
    assert_eq!(secret.public_key().as_ed25519(), None);
}

#[test]
fn bad_keys_are_refused() {
    let compact = PublicKey::from_bytes(Secp256k1, &hex(&format!("05{GENERATOR_X}")));
    assert_eq!(compact.unwrap_err().code(), "key-not-on-curve");
    for scalar in [[0; 32], [0xff; 32]] {
        let error = SecretKey::from_bytes(Secp256k1, &scalar).unwrap_err();
        assert_eq!(error.code(), "key-out-of-range");
    }
}
