use data_encoding::BASE64;
use myco_envelope::{Unverified, read_registry};

use crate::support::{key, message, other_key};

fn registry(template: &str) -> Vec<u8> {
    let encode = |key: myco_envelope::sig_core::SecretKey| {
        format!("{:?}", BASE64.encode(key.public_key().as_bytes()))
    };
    template
        .replace("KEY", &encode(key()))
        .replace("OTHER", &encode(other_key()))
        .into_bytes()
}

#[test]
fn reads_both_entry_forms() {
    let message = message(&[]);
    for template in [
        r#"{"a": KEY, "b": OTHER}"#,
        r#"{"b": OTHER, "a": {"note": [1.5], "publicKeyB64": KEY}}"#,
    ] {
        let keyring = read_registry(&registry(template)).unwrap();
        assert_eq!(keyring.get("b"), [*other_key().public_key()]);
        let verified = Unverified::parse(&message)
            .unwrap()
            .verify_with(&keyring)
            .unwrap();
        assert_eq!(verified.signer(), key().public_key());
    }
}

#[test]
fn refusals_name_the_device_and_the_place() {
    for (template, wanted) in [
        (
            r#"{"a": KEY, "\u0061": KEY}"#,
            r#"device "a": it is listed twice"#,
        ),
        (
            r#"{"a": {"publicKeyB64": KEY, "publicKeyB64": OTHER}}"#,
            "publicKeyB64 is given twice",
        ),
        (
            r#"{"a": {"privateKeyB64": KEY}}"#,
            r#"device "a": publicKeyB64 is missing"#,
        ),
        (
            r#"{"a\n": "?"}"#,
            r#"device "a\n": the key is not standard padded base64"#,
        ),
        (r#"{"seed32B64": KEY}"#, "holds a secret key"),
        (
            r#"{"publicKeyB64": OTHER, "secret_key": KEY}"#,
            "holds a secret key",
        ),
        (r#"{"a": "AAAA"}"#, r#"device "a": "#),
        (r#"{"a": 5}"#, r#"for device "a""#),
        ("[KEY]", "an object from device id to public key"),
        ("KEY", "invalid type: string, expected"),
        ("{} {}", "trailing characters"),
    ] {
        let error = read_registry(&registry(template)).unwrap_err().to_string();
        assert!(
            error.contains(wanted) && error.contains("line 1 column"),
            "{template}: {error}"
        );
    }
}
