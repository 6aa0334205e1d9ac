use sealwax_core::sig_core::{Algorithm, SecretKey, Signer};
use sealwax_core::{Format, Message, Options, Unsigned};

use crate::support::{key, sample, signed, stranger, unsigned, verifier};

#[test]
fn only_the_right_keys_signature_is_attached() {
    for &format in Format::ALL {
        let unsigned = unsigned(format, &sample(format)).unwrap();
        let [good, bad] = [key(), stranger()].map(|it| it.sign(&unsigned.signing_bytes()).unwrap());
        assert_eq!(unsigned.attach(&good).unwrap(), signed(format));
        assert_eq!(unsigned.attach(&bad).unwrap_err().code(), "bad-signature");
        assert_eq!(
            unsigned.sign(&stranger()).unwrap_err().code(),
            "key-mismatch"
        );
    }
}

#[test]
fn only_sbo_takes_secp256k1() {
    let key = SecretKey::from_bytes(Algorithm::Secp256k1, &[1; 32]).unwrap();
    for &format in Format::ALL {
        let read = Unsigned::read(
            format,
            sample(format).as_bytes(),
            key.public_key(),
            &Options::new(),
        );
        let wanted = (format != Format::Sbo).then_some("wrong-key-algorithm");
        assert_eq!(read.err().map(|it| it.code()), wanted);
    }
}

#[test]
fn myco_takes_metadata_in_hex_and_integers_in_strings() {
    let envelope = |number: &str, metadata: &str| {
        let input = format!(
            r#"{{"d": "a", "p": {number}, "m": "{}", "t": {number}, "s": {number}, "n": {number},
                "r": [{{"id": "7", "vi": {number}, "vs": 0, "u": 1, "q": {number}}}], "x": {metadata}}}"#,
            "00".repeat(16)
        );
        unsigned(Format::Myco, &input).and_then(|it| it.sign(&key()))
    };
    let plain = envelope("9007199254740993", r#"{"b": 1, "a": []}"#).unwrap();
    assert_eq!(
        envelope(r#""9007199254740993""#, r#""a2616180616201""#).unwrap(),
        plain
    );
    let message = Message::from(&plain[..]);
    let content = serde_json::to_value(verifier().verify(&message).result().unwrap()).unwrap();
    assert_eq!(content["r"][0]["id"], "7");
    for (number, metadata, code) in [
        (r#""+1""#, "{}", "unknown-name"),
        ("1", r#""a2616201616180""#, "cbor-key-order"),
        (
            "1",
            r#"{"a": {"$tag": [2, {"$bytes": "01"}]}}"#,
            "cbor-non-shortest-bignum",
        ),
        ("1", r#"{"$map": [[1, 0], [1, 0]]}"#, "cbor-duplicate-key"),
    ] {
        assert_eq!(envelope(number, metadata).unwrap_err().code(), code);
    }
}
