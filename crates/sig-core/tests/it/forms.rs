//! Keys and signatures as text, bytes, serde values and DIDs.

use sig_core::{PublicKey, Signature};

use crate::hex;

/// The keys of the first Ed25519 and secp256k1 test vectors of the `did:key` specification.
const ED25519: &str = "3b6a27bcceb6a42d62a3a8d02a6f0d73653215771de243a63ac048a18b59da29";
const SECP256K1: &str = "03874c15c7fda20e539c6e5ba573c139884c351188799f5458b4b41f7924f235cd";

#[test]
fn text_and_bytes_read_back() {
    for (text, algorithm) in [(ED25519, "ed25519"), (SECP256K1, "secp256k1")] {
        let key: PublicKey = text.parse().unwrap();
        assert_eq!(
            (&*key.to_string(), key.algorithm().name()),
            (text, algorithm)
        );
        assert_eq!(key.as_ref(), hex(text));
        assert_eq!(PublicKey::try_from(&hex(text)[..]), Ok(key));
    }
    let signature: Signature = ED25519.repeat(2).parse().unwrap();
    assert_eq!(signature.as_ref(), hex(ED25519).repeat(2));
}

#[test]
fn other_text_is_refused() {
    for (text, code) in [
        (String::new(), "key-wrong-length"),
        (ED25519.repeat(2), "key-wrong-length"),
        (ED25519.to_uppercase(), "key-not-hex"),
        (ED25519[1..].into(), "key-not-hex"),
        (format!("{ED25519}é"), "key-not-hex"),
        (format!("02{}", "00".repeat(31)), "key-not-on-curve"),
        (format!("05{}", &SECP256K1[2..]), "key-not-on-curve"),
    ] {
        assert_eq!(
            text.parse::<PublicKey>().unwrap_err().code(),
            code,
            "{text}"
        );
    }
    for length in [0, 63, 65] {
        let error = "00".repeat(length).parse::<Signature>().unwrap_err();
        assert_eq!(
            error.to_string(),
            format!("the signature has {length} bytes, wanted 64")
        );
    }
}

#[cfg(all(feature = "serde", feature = "alloc"))]
#[test]
fn serde_has_text_for_people_and_bytes_for_machines() {
    use serde_test::{Configure, Token, assert_tokens};
    use sig_core::{Algorithm, Keyring};

    let key: PublicKey = SECP256K1.parse().unwrap();
    assert_tokens(&key.readable(), &[Token::Str(SECP256K1)]);
    assert_tokens(&key.compact(), &[Token::Bytes(hex(SECP256K1).leak())]);
    let signature = Signature::from([0xab; 64]);
    assert_tokens(&signature.readable(), &[Token::Str("ab".repeat(64).leak())]);
    assert_tokens(&signature.compact(), &[Token::Bytes(&[0xab; 64])]);
    assert_tokens(&Algorithm::Ed25519, &[Token::Str("ed25519")]);

    let read = |json: &str| serde_json::from_str::<Keyring<String>>(&json.replace('K', SECP256K1));
    let keyring = read(r#"{"a":["K","K"],"b":[]}"#).unwrap();
    assert_eq!(keyring, Keyring::from_iter([("a".into(), key)]));
    assert_eq!(
        serde_json::to_string(&keyring).unwrap(),
        format!(r#"{{"a":["{SECP256K1}"]}}"#)
    );
    assert!(read(r#"{"a":[],"a":["K"]}"#).is_err());
    assert!(read(r#"{"a":["K00"]}"#).is_err());
}

#[cfg(feature = "multibase")]
#[test]
fn a_did_key_has_the_published_spelling_and_no_other() {
    use multibase::Base::{Base16Lower, Base58Btc};
    use sig_core::rustcrypto::k256::ecdsa::VerifyingKey;

    let did = "did:key:z6MkiTBz1ymuepAQ4HEHYSF1H8quG5GLVVQR3djdX3mDooWp";
    for (key, did) in [
        (ED25519, did),
        (
            SECP256K1,
            "did:key:zQ3shokFTS3brHcDQrn82RUDfCZESWL1ZdCEJwekUDPQiYBme",
        ),
    ] {
        let key: PublicKey = key.parse().unwrap();
        assert_eq!(key.to_did_key(), did);
        assert_eq!(PublicKey::from_did_key(did), Ok(key));
    }
    let spell = |base, text: String| format!("did:key:{}", multibase::encode(base, hex(&text)));
    let uncompressed = VerifyingKey::from_sec1_bytes(&hex(SECP256K1))
        .unwrap()
        .to_sec1_point(false);
    let (malformed, unsupported) = ("key-malformed-did", "key-unsupported-algorithm");
    for (text, code) in [
        (did[8..].into(), malformed),
        (did.replace("did", "DID"), malformed),
        (format!("{did}#{}", &did[8..]), malformed),
        (format!("{did}é"), malformed),
        (format!("{did}{}", "2".repeat(1 << 20)), malformed),
        ("did:key:z".into(), malformed),
        (spell(Base16Lower, format!("ed01{ED25519}")), malformed),
        (spell(Base58Btc, format!("e701{uncompressed:x}")), malformed),
        (spell(Base58Btc, format!("e701{ED25519}")), malformed),
        (
            spell(Base58Btc, format!("ed01{SECP256K1}")),
            "key-wrong-length",
        ),
        (spell(Base58Btc, format!("ed8100{ED25519}")), unsupported),
        (did.replace(":z", ":z1"), unsupported),
        // P-256.
        (
            "did:key:zDnaerx9CtbPJ1q36T5Ln5wYt3MQYeGRG5ehnPAmxcf5mDZpv".into(),
            unsupported,
        ),
    ] {
        assert_eq!(
            PublicKey::from_did_key(&text).unwrap_err().code(),
            code,
            "{text:.80}"
        );
    }
}
