//! The fields and ranges of the seven payloads.

use serde_json::{Value, json};
use tc_envelope::*;

use crate::support::*;

fn read(payload_type: &str, payload: Value) -> Result<Payload, Error> {
    let envelope = seal(body(payload_type, payload, id(1).to_string().into(), 1), 1);
    Unverified::parse(envelope.as_bytes())?
        .verify(&public(1))?
        .payload()
}

/// One of each type with every member, typed and as the wire has it.
fn samples() -> Vec<(Payload, Value)> {
    let (hash, head) = (LinkHash::from_bytes([3; 32]), LinkHash::from_bytes([4; 32]));
    let (kid2, key2) = (kid(2).to_string(), base64url(public(2).as_bytes()));
    let rotation = RootRotation::new(hash, &public(2)).unwrap();
    let rotated =
        json!({"policy_id": base64url([3; 32]), "new_root_kid": kid2, "new_root_pubkey": key2});
    let mut approved = rotated.clone();
    approved["helper_head"] = base64url([4; 32]).into();
    let endorsement = Endorsement::new(SubjectType::Url, "s", "\"t\"\n", -1e-7, 0.1).unwrap();
    let helpers = [Helper::pinned(id(3), kid(2)), Helper::new(id(2))];
    vec![
        (
            delegate(2).into(),
            json!({"device_kid": kid2, "device_pubkey": key2}),
        ),
        (revoke(2).into(), json!({"device_kid": kid2})),
        (
            endorsement
                .with_context("c")
                .with_tags(["b", "a"])
                .with_evidence_url("e")
                .into(),
            json!({"subject_type": "url", "subject_id": "s", "topic": "\"t\"\n", "magnitude": -1e-7,
                "confidence": 0.1, "context": "c", "tags": ["b", "a"], "evidence_url": "e"}),
        ),
        (
            EndorsementRevocation::new(hash).with_reason("r").into(),
            json!({"endorsement_id": base64url([3; 32]), "reason": "r"}),
        ),
        (
            RecoveryPolicySet::new(2, helpers).unwrap().into(),
            json!({"threshold": 2, "helpers": [
                {"helper_account_id": id(3).to_string(), "helper_root_kid": kid2},
                {"helper_account_id": id(2).to_string()},
            ]}),
        ),
        (
            RecoveryApproval::new(&rotation, id(1), head).into(),
            approved,
        ),
        (rotation.into(), rotated),
    ]
}

fn changed(payload_type: PayloadType, name: &str, value: Value) -> Result<Payload, Error> {
    let sample = samples()
        .into_iter()
        .find(|(typed, _)| typed.payload_type() == payload_type);
    let mut wire = sample.unwrap().1;
    wire[name] = value;
    read(payload_type.name(), wire)
}

#[test]
fn each_type_has_its_wire_form() {
    assert_eq!(samples().len(), PayloadType::ALL.len());
    for (typed, mut wire) in samples() {
        let payload_type = typed.payload_type();
        wire["prev_hash"] = base64url([9; 32]).into();
        let names = payload_type.member_names();
        assert!(names.iter().all(|name| wire.get(name).is_some()));
        assert_eq!(names.len(), wire.as_object().unwrap().len());
        assert_eq!(read(payload_type.name(), wire.clone()), Ok(typed.clone()));

        let prev_hash = Some(LinkHash::from_bytes([9; 32]));
        let unsigned = Unsigned::new(typed, prev_hash, Some(id(1)), &public(1)).unwrap();
        let by_hand = body(payload_type.name(), wire, id(1).to_string().into(), 1);
        assert_eq!(unsigned.signing_bytes(), canonical(&by_hand));
        let envelope = seal(by_hand, 1);
        let verified = Unverified::parse(envelope.as_bytes())
            .unwrap()
            .verify(&public(1));
        assert_eq!(verified.unwrap().prev_hash(), Ok(prev_hash));
    }
}

#[test]
fn members_are_typed_and_only_some_are_optional() {
    let optional = ["device_pubkey", "context", "tags", "evidence_url", "reason"];
    for (typed, wire) in samples() {
        let payload_type = typed.payload_type();
        assert_eq!(changed(payload_type, "created_at", json!(5)), Ok(typed));
        for name in wire.as_object().unwrap().keys() {
            let error = changed(payload_type, name, json!(true)).unwrap_err();
            assert_eq!(
                (error.code(), error.path()),
                ("wrong-type", Some(&*format!("payload.{name}")))
            );
            let mut without = wire.clone();
            without.as_object_mut().unwrap().remove(name);
            let refusal = read(payload_type.name(), without)
                .err()
                .map(|error| error.code());
            assert_eq!(
                refusal,
                (!optional.contains(&&**name)).then_some("missing-field")
            );
        }
    }
}

#[test]
fn ranges_include_their_ends() {
    use PayloadType::{DeviceDelegation, Endorsement, RecoveryPolicySet, RootRotation};
    let twice = json!(
        [id(0xab).to_string(), id(0xab).to_string().to_uppercase()]
            .map(|id| json!({"helper_account_id": id}))
    );
    let mut off_curve = [0; 32];
    off_curve[0] = 2;
    for (payload_type, name, value, wanted) in [
        (Endorsement, "magnitude", json!(-1), None),
        (Endorsement, "magnitude", json!(1), None),
        (
            Endorsement,
            "magnitude",
            json!(1.0_f64.next_up()),
            Some("out-of-range"),
        ),
        (
            Endorsement,
            "magnitude",
            json!(-1.0_f64.next_up()),
            Some("out-of-range"),
        ),
        (Endorsement, "confidence", json!(0), None),
        (Endorsement, "confidence", json!(1), None),
        (
            Endorsement,
            "confidence",
            json!(-5e-324),
            Some("out-of-range"),
        ),
        (
            Endorsement,
            "confidence",
            json!(1.0_f64.next_up()),
            Some("out-of-range"),
        ),
        (
            Endorsement,
            "subject_type",
            json!("person"),
            Some("out-of-range"),
        ),
        (
            Endorsement,
            "subject_type",
            json!("account"),
            Some("invalid-uuid"),
        ),
        (Endorsement, "subject_type", json!("statement_hash"), None),
        (Endorsement, "tags", json!([1]), Some("wrong-type")),
        (RecoveryPolicySet, "threshold", json!(1), None),
        (RecoveryPolicySet, "threshold", json!(2.0), None),
        (
            RecoveryPolicySet,
            "threshold",
            json!(0),
            Some("out-of-range"),
        ),
        (
            RecoveryPolicySet,
            "threshold",
            json!(3),
            Some("out-of-range"),
        ),
        (
            RecoveryPolicySet,
            "threshold",
            json!(1.5),
            Some("out-of-range"),
        ),
        (
            RecoveryPolicySet,
            "threshold",
            json!(-1),
            Some("out-of-range"),
        ),
        (
            RecoveryPolicySet,
            "helpers",
            twice,
            Some("duplicate-helper"),
        ),
        (
            DeviceDelegation,
            "device_kid",
            json!(kid(3).to_string()),
            Some("key-mismatch"),
        ),
        (
            DeviceDelegation,
            "device_pubkey",
            json!(base64url(off_curve)),
            Some("invalid-key"),
        ),
        (
            RootRotation,
            "new_root_kid",
            json!(kid(3).to_string()),
            Some("key-mismatch"),
        ),
    ] {
        let refusal = changed(payload_type, name, value.clone()).err();
        assert_eq!(refusal.map(|error| error.code()), wanted, "{name}: {value}");
    }
}

#[test]
fn constructors_refuse_what_could_not_be_read_back() {
    assert_eq!(
        code(Endorsement::new(SubjectType::Org, "o", "t", f64::NAN, 0.0)),
        "out-of-range"
    );
    let rotation = RootRotation::new(LinkHash::from_bytes([0; 32]), &public(2)).unwrap();
    let approval = RecoveryApproval::new(&rotation, id(1), rotation.policy_id());
    assert_eq!(
        code(Unsigned::new(approval, None, Some(id(2)), &public(1))),
        "wrong-account"
    );
}

#[test]
fn a_verified_endorsement_says_what_was_signed() {
    let payload = json!({
        "subject_type": "org", "subject_id": "library", "topic": "books",
        "magnitude": -0.5, "confidence": 0.25, "tags": ["b", "a"], "prev_hash": null,
    });
    let text = canonical(&payload);
    let envelope = seal(body("Endorsement", payload, json!(null), 1), 1);
    let parsed = Unverified::parse(envelope.as_bytes()).unwrap();
    assert_eq!(parsed.claimed_payload_json().as_bytes(), text);
    let verified = parsed.verify(&public(1)).unwrap();
    assert_eq!(verified.payload_type(), "Endorsement");
    let Ok(Payload::Endorsement(it)) = verified.payload() else {
        panic!("not an endorsement: {verified:?}");
    };
    assert_eq!((it.subject_id(), it.topic()), ("library", "books"));
    assert_eq!((it.magnitude(), it.confidence()), (-0.5, 0.25));
    assert_eq!(it.tags(), ["b", "a"]);
}
