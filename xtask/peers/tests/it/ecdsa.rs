//! libsecp256k1 makes the same keys and signatures as we do, and gives the same verdicts.

use fastrand::Rng;
use secp256k1::constants::CURVE_ORDER;
use secp256k1::{Message, ecdsa};
use sig_core::{Algorithm, PublicKey, SecretKey, Signature, Signer, Verifier, sha256};

use crate::{array, bytes};

#[test]
fn signatures_and_verdicts_agree() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..1000 {
        let (scalar, message) = (array(&mut rng), bytes(&mut rng));
        let ours = SecretKey::from_bytes(Algorithm::Secp256k1, &scalar).unwrap();
        let theirs = secp256k1::SecretKey::from_secret_bytes(scalar).unwrap();
        assert_eq!(
            ours.public_key().as_bytes(),
            theirs.public_key().serialize()
        );

        let digest = Message::from_digest(sha256(&message));
        let (signature, expected) = (ours.sign(&message).unwrap(), ecdsa::sign(digest, &theirs));
        assert_eq!(*signature.as_bytes(), expected.serialize_compact());
        assert_eq!(
            Signature::from_der(&expected.serialize_der()),
            Some(signature)
        );

        let good = *signature.as_bytes();
        let with_s = |s: [u8; 32]| <[u8; 64]>::try_from([&good[..32], &s].concat()).unwrap();
        let s = secp256k1::SecretKey::from_secret_bytes(good[32..].try_into().unwrap()).unwrap();
        let high_s = with_s(s.negate().to_secret_bytes());
        assert_eq!(Signature::from_bytes(high_s).to_low_s(), Some(signature));
        let mut flipped = good;
        flipped[rng.usize(..64)] ^= 1 << rng.u8(..8);
        let other_nonce = ecdsa::sign_with_noncedata(digest, &theirs, &array(&mut rng));

        for (candidate, valid) in [
            (good, true),
            (other_nonce.serialize_compact(), true),
            (high_s, false),
            (flipped, false),
            (with_s([0; 32]), false),
            (with_s(CURVE_ORDER), false),
        ] {
            let our_verdict = ours
                .public_key()
                .verify(&message, &Signature::from_bytes(candidate));
            let their_verdict = ecdsa::Signature::from_compact(&candidate)
                .and_then(|it| it.verify(digest, &theirs.public_key()));
            assert_eq!((our_verdict.is_ok(), their_verdict.is_ok()), (valid, valid));
        }
    }
}

#[test]
fn the_same_bytes_are_public_keys() {
    let mut rng = Rng::with_seed(2);
    let mut accepted = 0;
    for _ in 0..4000 {
        let mut key: [u8; 33] = array(&mut rng);
        key[0] %= 8;
        let ours = PublicKey::from_bytes(Algorithm::Secp256k1, &key).is_ok();
        assert_eq!(
            ours,
            secp256k1::PublicKey::from_slice(&key).is_ok(),
            "{key:02x?}"
        );
        accepted += usize::from(ours);
    }
    assert!(accepted > 100);
}
