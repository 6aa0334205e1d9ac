use sealwax_core::sig_core::{Algorithm, SecretKey, Signer};
use sealwax_core::{Format, Message, Options, Unsigned};
use serde_json::json;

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

#[test]
fn what_mycos_serde_forms_write_is_signed_to_the_same_bytes() {
    let input = format!(
        r#"{{"d": "a", "p": 77, "m": "{}", "t": 1767225600124, "s": 1, "n": 2,
            "g": {{"lat_e7": 481372000, "lon_e7": -1, "acc_m": 12}},
            "r": [{{"id": "soil", "vi": 1830, "vs": 2, "u": 4242, "q": 9}},
                  {{"id": 1, "vi": -5, "vs": 0, "u": "text:x", "q": 0}}]}}"#,
        "07".repeat(16)
    );
    let sign = |input: &str| unsigned(Format::Myco, input).and_then(|it| it.sign(&key()));
    let bytes = sign(&input).unwrap();
    let parsed = myco_envelope::Unverified::parse(&bytes).unwrap();
    let message = parsed.verify(key().public_key()).unwrap();
    let mut forms = json!(message.header());
    (forms["geo"], forms["readings"]) = (json!(message.geo()), json!(message.readings()));
    assert!(forms["time_ms"].is_i64() && forms["geo"]["accuracy_m"] == 12);
    assert_eq!(sign(&forms.to_string()).unwrap(), bytes);

    forms["time_ms"] = json!(1_767_225_600);
    assert_eq!(sign(&forms.to_string()).unwrap_err().code(), "bad-time");
    forms["time"] = json!(1);
    assert_eq!(
        sign(&forms.to_string()).unwrap_err().code(),
        "conflicting-fields"
    );
}

#[test]
fn mycos_serde_forms_read_the_names_that_signing_takes() {
    let header = json!({"device": "a", "transport": "mqtt", "time": 5, "sequence": 1, "uptime_ms": 2,
        "message_id": "3f2504e0-4f89-41d3-9a0c-0305e82c3301"});
    let header: myco_envelope::OwnedHeader = serde_json::from_value(header).unwrap();
    let geo = json!({"latitude": "1", "longitude": "2", "acc_m": 12});
    let geo: myco_envelope::Geo = serde_json::from_value(geo).unwrap();
    assert_eq!((header.view().time_ms, geo.acc_m), (5, 12));
}
