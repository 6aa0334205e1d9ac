//! The `serde` feature.

use std::fmt::Debug;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, from_value, json, to_value};
use tc_envelope::*;

use crate::support::*;

/// The JSON of a value that reads back equal from JSON and from a format that goes by position.
#[track_caller]
fn json_of<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: &T) -> Value {
    let bytes = postcard::to_allocvec(value).unwrap();
    assert_eq!(&postcard::from_bytes::<T>(&bytes).unwrap(), value);
    let text = serde_json::to_string(value).unwrap();
    assert_eq!(&serde_json::from_str::<T>(&text).unwrap(), value);
    serde_json::from_str(&text).unwrap()
}

#[track_caller]
fn refused<T: DeserializeOwned + Debug>(value: Value, cause: &str) {
    let error = from_value::<T>(value).unwrap_err().to_string();
    assert!(error.contains(cause), "{error}");
}

const HASH: [u8; 32] = [7; 32];

#[test]
fn an_id_is_its_text_or_its_bytes() {
    let hash = LinkHash::from_bytes(HASH);
    assert_eq!(json_of(&kid(1)), base64url(kid(1).as_bytes()));
    assert_eq!(json_of(&hash), base64url(HASH));
    assert_eq!(json_of(&id(0xab)), "abababab-abab-abab-abab-abababababab");
    assert_eq!(json_of(&Head::new(3, hash)), format!("3:{hash}"));
    assert_eq!(postcard::to_allocvec(&id(16)).unwrap(), [16; 17]);
    let head = postcard::to_allocvec(&Head::new(3, hash)).unwrap();
    assert_eq!(head, [&[40, 0, 0, 0, 0, 0, 0, 0, 3][..], &HASH].concat());

    refused::<Kid>(json!(format!("{}==", kid(1))), "base64url");
    refused::<Head>(json!(format!("0:{hash}")), "SEQNO");
    let zero = postcard::to_allocvec(&Head::new(0, hash)).unwrap();
    assert!(postcard::from_bytes::<Head>(&zero).is_err());
    assert!(postcard::from_bytes::<Kid>(&[15; 16]).is_err());
    assert_eq!(code(LinkHash::try_from(kid(1).as_ref())), "wrong-length");
}

#[test]
fn a_payload_is_what_an_envelope_has() {
    let hash = LinkHash::from_bytes(HASH);
    let rotation = RootRotation::new(hash, &public(3)).unwrap();
    let helpers = [Helper::new(id(1)), Helper::pinned(id(2), kid(2))];
    let full = endorse()
        .with_tags(["b", "", "é"])
        .with_context("c")
        .with_evidence_url("u");
    assert_eq!(full.tags(), ["b", "", "é"]);
    let approval = RecoveryApproval::new(&rotation, id(4), hash);
    assert_eq!(json_of(&approval)["helper_account_id"], id(4).to_string());
    fn alone<T: Serialize + DeserializeOwned + PartialEq + Debug + Into<Payload>>(
        it: T,
    ) -> Payload {
        let (wire, payload) = (json_of(&it), it.into());
        assert_eq!(json_of(&payload)["payload"], wire);
        payload
    }
    for payload in [
        alone(delegate(2)),
        alone(DeviceDelegation::by_kid(kid(2))),
        alone(revoke(2)),
        alone(endorse()),
        alone(full),
        alone(EndorsementRevocation::new(hash)),
        alone(EndorsementRevocation::new(hash).with_reason("r")),
        alone(RecoveryPolicySet::new(2, helpers).unwrap()),
        alone(rotation),
        approval.into(),
    ] {
        let unsigned = Unsigned::new(payload.clone(), None, Some(id(4)), &public(1)).unwrap();
        let mut wire = json_of(&payload);
        wire["payload"]["prev_hash"] = Value::Null;
        wire["signer"] = json!({"account_id": id(4), "kid": kid(1)});
        assert_eq!(canonical(&wire), unsigned.signing_bytes());
        // There the payload comes before its type.
        let read: Payload = serde_json::from_slice(unsigned.signing_bytes()).unwrap();
        assert_eq!(read, payload);
    }
}

#[test]
fn no_invalid_payload_is_read() {
    fn with(value: impl Serialize, name: &str, member: Value) -> Value {
        let mut value = to_value(value).unwrap();
        value[name] = member;
        value
    }
    let rotation = RootRotation::new(LinkHash::from_bytes(HASH), &public(3)).unwrap();
    refused::<DeviceDelegation>(
        with(delegate(2), "device_kid", json!(kid(3))),
        "found the key",
    );
    refused::<RootRotation>(
        with(&rotation, "new_root_kid", json!(kid(2))),
        "found the key",
    );
    refused::<Endorsement>(with(endorse(), "magnitude", json!(1.5)), "-1 to 1");
    refused::<Endorsement>(with(endorse(), "subject_type", json!("account")), "UUID");
    refused::<Endorsement>(with(endorse(), "topic", Value::Null), "topic: a required");
    for threshold in [json!(0), json!(1.5), json!(3)] {
        refused::<RecoveryPolicySet>(with(policy(1, &[1, 2]), "threshold", threshold), "whole");
    }
    let twice = json!([Helper::new(id(1)), Helper::new(id(1))]);
    refused::<RecoveryPolicySet>(with(policy(1, &[1]), "helpers", twice), "listed twice");
    let approval = Payload::from(RecoveryApproval::new(
        &rotation,
        id(4),
        rotation.policy_id(),
    ));
    refused::<Payload>(with(&approval, "signer", json!({})), "signer.account_id");
    refused::<Payload>(with(&approval, "payload_type", json!("Other")), "seven");
    let repeated = format!(r#"{{"device_kid":"{0}","device_kid":"{0}"}}"#, kid(1));
    assert!(serde_json::from_str::<DeviceRevocation>(&repeated).is_err());
}

#[test]
fn a_certificate_is_its_line_of_a_chain_file() {
    let login = UnsignedCertificate::login(&public(2), -5).unwrap();
    for certificate in [
        crate::certificates::signup(2, 1),
        login.sign(&key(1)).unwrap(),
    ] {
        let mut line: Value = serde_json::from_str(&certificate.to_json()).unwrap();
        assert_eq!(json_of(&certificate), line);
        line["note"] = 1.into();
        refused::<Certificate>(line, "note");
    }
}

#[test]
fn a_verified_envelope_is_what_was_signed() {
    let payload = json!({"a": [null, true, -1, 0.5, 1e21, 1_u64 << 60], "b": {"\n": "é"}});
    let envelope = seal(body("Other", payload, json!(null), 1), 1);
    let parsed = Unverified::parse(envelope.as_bytes()).unwrap();
    let verified = parsed.verify(&public(1)).unwrap();
    let written = to_value(&verified).unwrap();
    assert_eq!(canonical(&written), verified.signing_bytes());
    assert_eq!(to_value(verified.into_owned()).unwrap(), written);
}
