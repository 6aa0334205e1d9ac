//! Parsing, signing and verifying one envelope.

use serde_json::{Value, json};
use tc_envelope::sig_core::{Keyring, PublicKey, SignError, Signature, Signer};
use tc_envelope::*;

use crate::invariants;
use crate::support::*;

fn sample() -> Value {
    body(
        "Endorsement",
        json!({"n": 1.5, "s": "é"}),
        id(1).to_string().into(),
        1,
    )
}

fn verify(envelope: &str) -> Result<Verified<'_>, Error> {
    Unverified::parse(envelope.as_bytes())?.verify(&public(1))
}

/// The code and path for the sample with one member changed, or removed.
#[track_caller]
fn refusal(pointer: &str, value: Option<Value>) -> (&'static str, String) {
    let mut envelope: Value = serde_json::from_str(&seal(sample(), 1)).unwrap();
    let (parent, name) = pointer.rsplit_once('/').unwrap();
    let parent = envelope
        .pointer_mut(parent)
        .unwrap()
        .as_object_mut()
        .unwrap();
    match value {
        Some(value) => parent.insert(name.into(), value),
        None => parent.remove(name),
    };
    let error = Unverified::parse(envelope.to_string().as_bytes()).unwrap_err();
    (error.code(), error.path().unwrap().replace('.', "/"))
}

#[test]
fn each_member_is_required_and_typed() {
    for pointer in [
        "/v",
        "/payload_type",
        "/payload",
        "/signer",
        "/sig",
        "/signer/kid",
        "/signer/account_id",
    ] {
        assert_eq!(
            refusal(pointer, None),
            ("missing-field", pointer[1..].into())
        );
        let wrong = if pointer == "/v" {
            "unsupported-version"
        } else {
            "wrong-type"
        };
        assert_eq!(
            refusal(pointer, Some(json!([]))),
            (wrong, pointer[1..].into())
        );
    }
    assert_eq!(code(Unverified::parse(b"[]")), "wrong-type");
}

#[test]
fn unsigned_parts_have_one_spelling() {
    let a = |count| "A".repeat(count);
    for (pointer, value, wanted) in [
        ("/v", json!(2), "unsupported-version"),
        ("/v", json!(1.0), "unsupported-version"),
        ("/v", json!("1"), "unsupported-version"),
        ("/note", json!(0), "unknown-field"),
        ("/sig", json!(a(85)), "wrong-length"),
        ("/sig", json!(a(87)), "wrong-length"),
        ("/sig", json!(a(85) + "B"), "invalid-base64"),
        ("/sig", json!(a(86) + "=="), "invalid-base64"),
        ("/sig", json!("+".to_owned() + &a(85)), "invalid-base64"),
        ("/signer/kid", json!(a(21) + "B"), "invalid-base64"),
        (
            "/signer/kid",
            json!("-_".to_owned() + &a(41)),
            "wrong-length",
        ),
        ("/signer/account_id", json!(a(32)), "invalid-uuid"),
        (
            "/signer/account_id",
            json!(format!("{{{}}}", id(1))),
            "invalid-uuid",
        ),
        ("/signer/device_id", json!("phone"), "invalid-uuid"),
    ] {
        assert_eq!(refusal(pointer, Some(value)), (wanted, pointer[1..].into()));
    }
}

#[test]
fn errors_give_the_place_and_keep_hostile_text_short_and_inert() {
    let name = format!("\u{1b}[2J{}", "x".repeat(5000));
    let input = format!(r#"{{"v":1, {}:0}}"#, json!(name));
    let error = Unverified::parse(input.as_bytes()).unwrap_err();
    let message = error.to_string();
    assert_eq!(error.offset(), Some(8));
    assert!(message.len() < 200 && !message.contains('\u{1b}') && message.ends_with("(at byte 8)"));
    let error = Unverified::parse(br#"{"v":1,"v":1}"#).unwrap_err();
    assert_eq!(
        (error.code(), error.offset()),
        ("json-duplicate-name", Some(7))
    );
}

#[test]
fn json_spelling_is_free() {
    let envelope = seal(sample(), 1);
    let pretty = format!("{:#}\n", serde_json::from_str::<Value>(&envelope).unwrap());
    let respelt = pretty.replace("1.5", "15e-1").replace('é', r"\u00E9");
    let verified = verify(&respelt).unwrap();
    assert!(verified.warnings().is_empty());
    assert_eq!(verified.payload_json(), r#"{"n":1.5,"s":"é"}"#);
    assert_eq!(verified.to_json(), verify(&envelope).unwrap().to_json());
    assert_eq!(
        (verified.account_id(), verified.kid()),
        (Some(id(1)), kid(1))
    );
    assert_eq!(
        code(verify(&envelope.replace('é', "e\u{301}"))),
        "bad-signature"
    );
}

#[test]
fn what_is_unusual_but_signed_warns() {
    let mut odd = body(
        "Vote",
        json!({"n": 9_007_199_254_740_993_u64}),
        Value::Null,
        1,
    );
    odd["signer"]["role"] = "chair".into();
    let envelope = seal(odd, 1);
    let verified = verify(&envelope).unwrap();
    let codes: Vec<_> = verified.warnings().iter().map(Warning::code).collect();
    assert_eq!(
        codes,
        [
            "unknown-payload-type",
            "unknown-signer-field",
            "json-rounded-integer"
        ]
    );
    assert_eq!(verified.payload_json(), r#"{"n":9007199254740992}"#);
    assert_eq!(code(verified.payload()), "unknown-payload-type");
    assert_eq!(
        code(verify(&envelope.replace("chair", "clerk"))),
        "bad-signature"
    );
}

#[test]
fn the_key_must_be_the_one_named() {
    let envelope = seal(sample(), 1);
    let parsed = Unverified::parse(envelope.as_bytes()).unwrap();
    assert_eq!(code(parsed.verify(&public(2))), "key-mismatch");
    assert_eq!(
        code(parsed.verify(secp256k1().public_key())),
        "wrong-key-algorithm"
    );
    assert_eq!(code(verify(&seal(sample(), 2))), "bad-signature");
    let ring = |keys: &[u8]| Keyring::from_iter(keys.iter().map(|&n| (kid(1), public(n))));
    assert_eq!(code(parsed.verify_with(&ring(&[]))), "unknown-signer");
    assert_eq!(code(parsed.verify_with(&ring(&[2]))), "key-mismatch");
    assert_eq!(
        parsed.verify_with(&ring(&[2, 1, 3])).unwrap().signer(),
        &public(1)
    );
}

#[test]
fn a_small_order_key_verifies_nothing() {
    let (mut point, mut signature) = ([0; 32], [0; 64]);
    (point[0], signature[0]) = (1, 1);
    let weak = PublicKey::ed25519(&point).unwrap();
    let unsigned = Unsigned::new(revoke(2), None, None, &weak).unwrap();
    let envelope = unsigned.attach(&Signature::from_bytes(signature));
    assert_eq!(
        code(
            Unverified::parse(envelope.as_bytes())
                .unwrap()
                .verify(&weak)
        ),
        "bad-signature"
    );
}

#[test]
fn signing_input_is_never_dropped() {
    let read = |members: &str| {
        let input = format!(r#"{{"payload_type":"T","payload":{{}},{members}}}"#);
        Unsigned::from_json(input.as_bytes(), &public(1))
    };
    let error = read(r#""signer":{"acount_id":null}"#).unwrap_err();
    assert!(
        matches!(error.kind(), ErrorKind::UnknownField { known, .. } if known.contains(&"account_id"))
    );
    assert_eq!(
        code(read(r#""signer":{"account_id":null},"sig":"""#)),
        "unknown-field"
    );
    assert_eq!(
        code(read(r#""signer":{"account_id":null},"v":2"#)),
        "unsupported-version"
    );
    assert_eq!(code(read(r#""signer":{}"#)), "missing-field");
    assert_eq!(
        code(read(&format!(
            r#""signer":{{"account_id":null,"kid":"{}"}}"#,
            kid(2)
        ))),
        "key-mismatch"
    );
    let account = |text: String| read(&format!(r#""signer":{{"account_id":"{text}"}}"#)).unwrap();
    assert_eq!(
        account(id(0xab).to_string().to_uppercase()),
        account(id(0xab).to_string())
    );
}

#[test]
fn signing_needs_the_named_key_and_a_working_signer() {
    struct Unplugged(PublicKey);
    impl Signer for Unplugged {
        fn public_key(&self) -> &PublicKey {
            &self.0
        }
        fn sign(&self, _: &[u8]) -> Result<Signature, SignError> {
            Err(SignError::new("unplugged"))
        }
    }
    let unsigned = Unsigned::new(revoke(2), None, None, &public(1)).unwrap();
    assert_eq!(code(unsigned.sign(&key(2))), "key-mismatch");
    assert_eq!(code(unsigned.sign(&secp256k1())), "wrong-key-algorithm");
    assert_eq!(code(unsigned.sign(&Unplugged(public(1)))), "signer-failed");
    let envelope = unsigned.attach(&key(1).sign(unsigned.signing_bytes()).unwrap());
    assert_eq!(verify(&envelope).unwrap().hash(), unsigned.hash());
}

#[test]
fn depth_is_limited() {
    let nested = (0..127).fold(json!(0), |inner, _| Value::Array(vec![inner]));
    let mut deep = sample();
    deep["payload"]["deep"] = nested;
    let envelope = seal_over(deep, b"", 1);
    assert_eq!(
        code(Unverified::parse(envelope.as_bytes())),
        "json-too-deep"
    );
    assert!(Unverified::parse_with(envelope.as_bytes(), Limits::new().with_max_depth(129)).is_ok());
}

#[test]
fn no_changed_byte_or_cut_verifies_as_other_content() {
    let envelope = seal(sample(), 1).into_bytes();
    let key = public(1);
    let mut changed = envelope.clone();
    for (index, &original) in envelope.iter().enumerate() {
        assert!(Unverified::parse(&envelope[..index]).is_err());
        for byte in (0..=255).filter(|&byte| byte != original) {
            changed[index] = byte;
            let verified = Unverified::parse(&changed).and_then(|parsed| parsed.verify(&key));
            assert!(verified.is_err(), "byte {index} as {byte:#x}");
        }
        changed[index] = original;
    }
}

#[test]
fn the_invariants_hold_for_mutated_seeds() {
    let mut random = fastrand::Rng::with_seed(7);
    for seed in invariants::seeds() {
        invariants::check(&seed);
        for _ in 0..150 {
            let mut data = seed.clone();
            for _ in 0..random.usize(1..3) {
                let (at, byte) = (random.usize(..data.len()), seed[random.usize(..seed.len())]);
                match random.u8(..4) {
                    0 => data.insert(at, byte),
                    1 => drop(data.remove(at)),
                    2 => data[at] = random.u8(..),
                    _ => data[at] = byte,
                }
            }
            invariants::check(&data);
        }
    }
}

#[test]
fn a_flood_of_one_warning_is_cut_short() {
    let payload = json!({"n": vec![9_007_199_254_740_993_u64; 100]});
    let envelope = seal(body("Endorsement", payload, Value::Null, 1), 1);
    assert_eq!(verify(&envelope).unwrap().warnings().len(), 32);
}

#[test]
fn an_unsigned_envelope_has_the_warnings_and_the_payload_that_verifying_gives() {
    let kid = kid(2).to_string();
    for (name, payload, warned, read) in [
        (
            "DeviceRevocation",
            json!({"device_kid": kid}),
            0,
            Ok(revoke(2).into()),
        ),
        (
            "DeviceRevocation",
            json!({"a": 1, "device_kid": 7}),
            0,
            Err("wrong-type"),
        ),
        ("Other", json!({}), 1, Err("unknown-payload-type")),
    ] {
        let input = body(name, payload, json!(null), 1).to_string();
        let unsigned = Unsigned::from_json(input.as_bytes(), &public(1)).unwrap();
        assert_eq!(unsigned.warnings().len(), warned);
        assert_eq!(unsigned.payload().map_err(|error| error.code()), read);
        let envelope = unsigned.sign(&key(1)).unwrap();
        let parsed = Unverified::parse(envelope.as_bytes()).unwrap();
        let verified = parsed.verify(&public(1)).unwrap();
        assert_eq!(unsigned.warnings(), verified.warnings());
        assert_eq!(unsigned.payload(), verified.payload());
    }
}

#[test]
fn a_warning_has_a_path_or_an_offset() {
    let mut body = body("Other", json!({"n": u64::MAX}), json!(null), 1);
    body["signer"]["note"] = 1.into();
    let envelope = seal(body, 1);
    let parsed = Unverified::parse(envelope.as_bytes()).unwrap();
    let verified = parsed.verify(&public(1)).unwrap();
    let places = verified
        .warnings()
        .iter()
        .map(|it| (it.path(), it.offset()));
    let number = envelope.find(&u64::MAX.to_string());
    assert_eq!(
        places.collect::<Vec<_>>(),
        [
            (Some("payload_type"), None),
            (Some("signer"), None),
            (None, number)
        ]
    );
}

#[test]
fn a_checked_attach_takes_only_the_right_keys_signature() {
    use sig_core::Signer;
    let unsigned = Unsigned::new(revoke(2), None, None, &public(1)).unwrap();
    let by = |n| key(n).sign(unsigned.signing_bytes()).unwrap();
    assert_eq!(
        unsigned.attach_checked(&by(1), &public(1)),
        unsigned.sign(&key(1))
    );
    assert_eq!(
        code(unsigned.attach_checked(&by(2), &public(1))),
        "bad-signature"
    );
    assert_eq!(
        code(unsigned.attach_checked(&by(2), &public(2))),
        "key-mismatch"
    );
    let other = unsigned.attach_checked(&by(1), secp256k1().public_key());
    assert_eq!(code(other), "wrong-key-algorithm");
}

#[test]
fn an_owned_envelope_outlives_its_input() {
    fn sendable<T: Clone + Send + Sync + 'static>(value: T) -> T {
        value
    }
    let mut body = body(
        "DeviceRevocation",
        json!({"device_kid": kid(2).to_string()}),
        json!(null),
        1,
    );
    body["signer"]["note"] = 1.into();
    let envelope = seal(body, 1);
    let parsed = Unverified::parse(envelope.as_bytes()).unwrap();
    let verified = parsed.verify(&public(1)).unwrap();
    let (text, warnings) = (verified.to_json(), verified.warnings().to_vec());
    let owned = sendable(verified.into_owned());
    drop(envelope);
    let view = owned.view();
    assert_eq!((view.to_json(), view.signer()), (text, &public(1)));
    assert_eq!((view.warnings(), warnings.len()), (&*warnings, 1));
    assert_eq!(view.payload(), Ok(revoke(2).into()));
}
