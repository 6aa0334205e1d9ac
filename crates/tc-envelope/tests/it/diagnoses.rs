//! Each mistake, really made.

use data_encoding::{BASE64, BASE64_NOPAD, BASE64URL};
use serde_json::{Value, json};
use tc_envelope::sig_core::{Signer, sha256};
use tc_envelope::*;

use crate::support::*;

fn sample(payload: Value) -> Value {
    body("Test", payload, Value::Null, 1)
}

/// The diagnosis of an envelope that key 1 signed and that fails.
#[track_caller]
fn diagnosed(envelope: &str) -> Option<&'static str> {
    let verified = Unverified::parse(envelope.as_bytes()).and_then(|it| it.verify(&public(1)));
    assert!(verified.is_err());
    diagnose(envelope.as_bytes(), &[public(3), public(1)]).map(|diagnosis| diagnosis.id())
}

fn with_kid(kid: String) -> String {
    let mut body = sample(json!({}));
    body["signer"]["kid"] = kid.into();
    seal(body, 1)
}

/// Signs the sample with its payload spelt as `signed`.
fn with_payload_signed_as(payload: Value, signed: &str) -> String {
    let empty = String::from_utf8(canonical(&sample(json!({})))).unwrap();
    seal_over(sample(payload), empty.replace("{}", signed), 1)
}

#[test]
fn the_kid_of_another_key() {
    let envelope = with_kid(kid(2).to_string());
    assert_eq!(diagnosed(&envelope), Some("kid-of-another-key"));
    let hint = diagnose(envelope.as_bytes(), &[public(1)])
        .unwrap()
        .to_string();
    assert!(hint.contains(&kid(1).to_string()));
    // With both keys known, the one that the kid names does not hide the one that signed.
    let both = diagnose(envelope.as_bytes(), &[public(2), public(1)]);
    assert_eq!(both.unwrap().id(), "kid-of-another-key");
}

#[test]
fn the_43_character_kid() {
    assert_eq!(
        diagnosed(&with_kid(base64url(sha256(public(1).as_bytes())))),
        Some("long-kid")
    );
}

#[test]
fn padded_or_standard_base64() {
    assert_eq!(
        diagnosed(&with_kid(BASE64.encode(kid(1).as_bytes()))),
        Some("wrong-base64")
    );
    let signature = key(1).sign(&canonical(&sample(json!({})))).unwrap();
    for encoding in [BASE64, BASE64_NOPAD, BASE64URL] {
        let (right, wrong) = (
            base64url(signature.as_bytes()),
            encoding.encode(signature.as_bytes()),
        );
        let envelope = seal(sample(json!({})), 1).replace(&right, &wrong);
        assert_eq!(diagnosed(&envelope), Some("wrong-base64"));
    }
}

#[test]
fn v_in_the_signed_bytes() {
    let mut body = sample(json!({}));
    body["v"] = 1.into();
    assert_eq!(diagnosed(&seal(body, 1)), Some("version-signed"));
}

#[test]
fn only_the_payload_signed() {
    let envelope = seal_over(sample(json!({"a": [1, 2]})), r#"{"a":[1,2]}"#, 1);
    assert_eq!(diagnosed(&envelope), Some("payload-only"));
    // As the prototype's screens send it.
    let mut without_v: Value = serde_json::from_str(&envelope).unwrap();
    without_v.as_object_mut().unwrap().remove("v");
    assert_eq!(diagnosed(&without_v.to_string()), Some("payload-only"));
}

#[test]
fn names_sorted_as_utf8() {
    let payload = json!({"x": [{"😀": 2, "\u{fb33}": 1}]});
    let by_bytes = with_payload_signed_as(payload, "{\"x\":[{\"\u{fb33}\":1,\"😀\":2}]}");
    assert_eq!(diagnosed(&by_bytes), Some("utf8-order"));
    let quoted = with_payload_signed_as(json!({"a": 1, "a b": 2}), r#"{"a b":2,"a":1}"#);
    assert_eq!(diagnosed(&quoted), Some("utf8-order"));
}

#[test]
fn names_not_sorted() {
    let signer = format!(r#""signer":{{"kid":"{}","account_id":null}}"#, kid(1));
    let members = format!(r#""payload_type":"Test","payload":{{"b":1,"a":2}},{signer}"#);
    let sig = base64url(
        key(1)
            .sign(format!("{{{members}}}").as_bytes())
            .unwrap()
            .as_bytes(),
    );
    assert_eq!(
        diagnosed(&format!(r#"{{"v":1,{members},"sig":"{sig}"}}"#)),
        Some("unsorted")
    );
}

#[test]
fn a_large_integer_not_rounded() {
    let payload = json!({"n": 9_007_199_254_740_993_u64});
    let envelope = with_payload_signed_as(payload, r#"{"n":9007199254740993}"#);
    assert_eq!(diagnosed(&envelope), Some("integer-not-rounded"));
}

#[test]
fn the_other_signer_shape() {
    let (spec, mut prototype) = (sample(json!({})), sample(json!({})));
    prototype["signer"]["device_id"] = Value::Null;
    for (sent, signed) in [(&spec, &prototype), (&prototype, &spec)] {
        let envelope = seal_over(sent.clone(), canonical(signed), 1);
        assert_eq!(diagnosed(&envelope), Some("other-signer-shape"));
    }
}

#[test]
fn nothing_is_guessed() {
    let good = seal(sample(json!({"a": 1})), 1);
    assert_eq!(diagnose(good.as_bytes(), &[public(1)]), None);
    assert_eq!(diagnose(good.as_bytes(), &[public(2)]), None);
    assert_eq!(diagnosed(&good.replace(r#""a":1"#, r#""a":2"#)), None);
    assert_eq!(diagnosed(&good.replace(r#""v":1"#, r#""v":2"#)), None);
    assert_eq!(diagnosed(&seal(sample(json!({})), 2)), None);
}

#[test]
fn a_diagnosis_keeps_to_the_callers_limits() {
    let deep = (0..200).fold(json!(0), |inner, _| json!([inner]));
    let payload = json!({"a": deep});
    let envelope = seal_over(sample(payload.clone()), payload.to_string(), 1);
    let within = |limits| diagnose_within(envelope.as_bytes(), &[public(1)], limits);
    assert_eq!(within(Limits::new()), None);
    let limits = Limits::new().with_max_depth(202);
    let sized = |size| within(limits.with_max_diagnosed_size(size));
    assert_eq!(sized(envelope.len()), Some(Diagnosis::PayloadOnly));
    assert_eq!(sized(envelope.len() - 1), None);
}
