use buds_receipt::payload::{Blob, Session, StrainType};
use buds_receipt::sig_core::{
    Algorithm, BadSignature, KeyCache, KeyLookup, Keyring, PublicKey, SecretKey, SignError,
    Signature, Signer, Verifier,
};
use buds_receipt::{Cid, Dialect, Limits, Payload, Receipt, Unsigned, Unverified};

use crate::support::*;

fn bare() -> Payload {
    Payload::SessionCreated(Session::new(TIME))
}

fn refusal(entries: Entries, changes: Entries) -> String {
    summary(&signed(map(with(entries, changes))).parse().unwrap_err())
}

#[test]
fn test_vector_1_has_the_recorded_cid() {
    let mut session = Session::new(TIME);
    session.product_name = Some("Blue Dream".into());
    session.strain_type = Some(StrainType::Hybrid);
    session.notes = Some("Great for focus".into());
    session.rating = Some(5);
    let payload = Payload::SessionCreated(session);
    let unsigned = Unsigned::new(DID, &payload).with_device_id("device-001");
    let receipt = unsigned.sign(&key()).unwrap();
    assert_eq!(receipt.cid().to_string(), VECTOR_1_CID);

    let detached = key().sign(&unsigned.signing_bytes().unwrap()).unwrap();
    assert_eq!(unsigned.attach(&detached).unwrap(), receipt);

    let verified = verified(&receipt);
    assert_eq!(
        (verified.did(), verified.device_id()),
        (DID, Some("device-001"))
    );
    assert_eq!(
        (verified.parent(), verified.root()),
        (None, Some(receipt.cid()))
    );
    assert_eq!(
        (verified.dialect(), verified.signer()),
        (Dialect::Spec, &public())
    );
    assert_eq!(
        (verified.payload(), verified.blobs()),
        (Some(payload), Some(vec![]))
    );
    assert_eq!(verified.warnings(), []);
}

#[test]
fn doubles_are_wide_and_arrays_sort_by_utf8_bytes() {
    let mut fields = Session::new(-1);
    (fields.thc_percent, fields.cbd_percent) = (Some(20.0), Some(-0.0));
    fields.effects = Some(
        ["\u{10000}", "b", "\u{e000}", "aa", "B", "b"]
            .map(String::from)
            .into(),
    );
    fields.mood_after = Some(vec![]);
    let expected = session(vec![
        ("claimed_time_ms", vec![0x20]),
        ("thc_percent", double(20.0)),
        ("cbd_percent", double(0.0)),
        (
            "effects",
            texts(&["B", "aa", "b", "b", "\u{e000}", "\u{10000}"]),
        ),
        ("mood_after", vec![0x80]),
    ]);
    let encode = |fields| Unsigned::new(DID, &Payload::SessionCreated(fields)).signing_bytes();
    assert_eq!(encode(fields.clone()), Ok(expected));
    for number in [f64::NAN, f64::INFINITY] {
        fields.amount_grams = Some(number);
        assert_eq!(
            encode(fields.clone()).unwrap_err().code(),
            "cbor-non-finite-float"
        );
    }
}

#[test]
fn blobs_sort_by_cid() {
    let blobs = [("b", 1), ("aa", 2)]
        .map(|(cid, size)| Blob::new(cid.into(), "image/png".into(), size, true));
    let unsigned = blobs
        .iter()
        .fold(Unsigned::new(DID, &bare()), Unsigned::with_blob);
    let receipt = unsigned.sign(&key()).unwrap();
    let listing =
        |items: &[Vec<u8>]| map(with(spec(CREATED, vec![]), vec![("blobs", array(items))]));
    assert_eq!(receipt.preimage(), listing(&[blob("aa", 2), blob("b", 1)]));
    assert_eq!(
        verified(&receipt).blobs().unwrap(),
        [blobs[1].clone(), blobs[0].clone()]
    );

    assert_eq!(
        warnings(listing(&[blob("b", 1), blob("aa", 2)])),
        "unsorted-array"
    );
    assert_eq!(warnings(listing(&[])), "empty-blobs");
    assert_eq!(
        warnings(listing(&[blob("b", -1)])),
        "out-of-range blobs[0].size"
    );
    let broken = signed(listing(&[blob("b", -1)]));
    assert_eq!(
        (verified(&broken).blobs(), verified(&broken).payload()),
        (None, Some(bare()))
    );
}

#[test]
fn an_edit_names_its_parent_and_keeps_the_root() {
    let root = first(1);
    let payload = |time| Payload::SessionUpdated(Session::new(time));
    let next = |parent, time| Unsigned::edit(&verified(parent), &payload(time))?.sign(&key());
    let second = next(&root, 2).unwrap();
    let third = next(&second, 3).unwrap();
    assert_eq!(
        (&second, &third),
        (&edit(&root, &root, 2), &edit(&second, &root, 3))
    );
    assert_eq!(verified(&third).parent(), Some(second.cid()));
    assert_eq!(verified(&third).root(), Some(root.cid()));
    let jar = signed(map(jar()));
    assert_eq!(next(&jar, 1).unwrap_err().code(), "not-a-version");
    let orphan = Unsigned::new(DID, &payload(1)).sign(&key());
    assert_eq!(summary(&orphan.unwrap_err()), "missing-field parentCID");
}

#[test]
fn a_malformed_envelope_is_refused() {
    let cid = text(VECTOR_1_CID);
    let upper = text(&VECTOR_1_CID.to_uppercase());
    let tagged = [
        vec![0xd8, 42],
        bytes(&[&[0][..], Cid::of_raw(b"").as_bytes()].concat()),
    ]
    .concat();
    let in_payload = |value| vec![("payload", map(timed(vec![("x", value)])))];
    for (changes, expected) in [
        (vec![("did", vec![])], "missing-field did"),
        (vec![("payload", vec![])], "missing-field payload"),
        (vec![("receiptType", vec![])], "missing-field receiptType"),
        (vec![("did", int(1))], "wrong-type did"),
        (vec![("deviceId", int(1))], "wrong-type deviceId"),
        (vec![("payload", array(&[]))], "wrong-type payload"),
        (vec![("blobs", map(vec![]))], "wrong-type blobs"),
        (vec![("parentCID", NULL.into())], "null-value parentCID"),
        (
            in_payload(array(&[int(0), NULL.into()])),
            "null-value payload.x[1]",
        ),
        (in_payload(tagged), "tagged-value payload.x"),
        (in_payload(vec![0xf9, 0x80, 0]), "cbor-float-width"),
        (vec![("parentCID", cid.clone())], "incomplete-link rootCID"),
        (vec![("rootCID", cid.clone())], "incomplete-link rootCID"),
        (
            link(Cid::of_raw(b""), Cid::of_preimage(b"")),
            "invalid-cid parentCID",
        ),
        (vec![("rootCID", text("SELF"))], "invalid-cid rootCID"),
        (
            vec![("parentCID", upper), ("rootCID", cid)],
            "invalid-cid parentCID",
        ),
    ] {
        assert_eq!(refusal(spec(CREATED, vec![]), changes), expected);
    }
    let trailing = signed([session(vec![]), vec![0]].concat());
    assert_eq!(trailing.parse().unwrap_err().code(), "cbor-trailing-bytes");
    assert_eq!(signed(array(&[])).parse().unwrap_err().code(), "wrong-type");
}

#[test]
fn app_receipts_verify() {
    let receipt = signed(map(app(vec![])));
    let first = verified(&receipt);
    assert_eq!(
        (first.dialect(), first.root()),
        (Dialect::App, Some(receipt.cid()))
    );
    assert_eq!((first.warnings(), first.payload()), (&[][..], None));
    assert_eq!(
        first.payload_value().get("thc_percent").unwrap().as_int(),
        Some(1989)
    );

    let cid = text(VECTOR_1_CID);
    let stray = signed(map(with(app(vec![]), vec![("rootCID", cid.clone())])));
    assert_eq!(verified(&stray).root(), Some(stray.cid()));
    assert_eq!(warnings(stray.preimage().into()), "stray-root");
    assert_eq!(
        warnings(map(with(app(vec![]), vec![("blobs", array(&[]))]))),
        "unknown-field"
    );
    assert_eq!(warnings(map(app(vec![("thc_percent", int(10_000))]))), "");
    assert_eq!(
        warnings(map(app(vec![("thc_percent", int(10_001))]))),
        "out-of-range payload.thc_percent"
    );
    for (changes, expected) in [
        (vec![("deviceId", vec![])], "missing-field deviceId"),
        (vec![("rootCID", vec![])], "missing-field rootCID"),
        (vec![("parentCID", cid.clone())], "incomplete-link rootCID"),
        (
            vec![("parentCID", cid), ("rootCID", text("x"))],
            "invalid-cid rootCID",
        ),
        (vec![("payload", bytes(&[0x80]))], "wrong-type payload"),
        (
            vec![("payload", bytes(&map(vec![("a", NULL.into())])))],
            "null-value payload.a",
        ),
    ] {
        assert_eq!(refusal(app(vec![]), changes), expected);
    }
}

#[test]
fn an_offset_inside_an_embedded_payload_counts_from_the_preimage() {
    let preimage = map(with(app(vec![]), vec![("payload", bytes(&[0xa0, 0xee]))]));
    let error = signed(preimage.clone()).parse().unwrap_err();
    assert_eq!(
        (error.code(), preimage[error.offset().unwrap()]),
        ("cbor-trailing-bytes", 0xee)
    );
}

#[test]
fn jar_receipts_verify() {
    let receipt = signed(map(with(jar(), vec![("parent_cid", text(VECTOR_1_CID))])));
    let event = verified(&receipt);
    assert_eq!(
        (event.dialect(), event.did(), event.root()),
        (Dialect::Jar, DID, None)
    );
    assert_eq!(
        (event.jar_id(), event.timestamp()),
        (Some("JAR"), Some(TIME))
    );
    assert_eq!(
        (event.parent(), event.warnings()),
        (VECTOR_1_CID.parse().ok(), &[][..])
    );
    assert_eq!(
        warnings(map(with(jar(), vec![("did", text("did:x"))]))),
        "unknown-field"
    );
    for (changes, expected) in [
        (vec![("sender_did", vec![])], "missing-field sender_did"),
        (vec![("timestamp", text("1"))], "wrong-type timestamp"),
        (
            vec![("timestamp", head(0, 1 << 63))],
            "out-of-range timestamp",
        ),
        (vec![("payload", map(vec![]))], "wrong-type payload"),
        (vec![("parent_cid", text("x"))], "invalid-cid parent_cid"),
    ] {
        assert_eq!(refusal(jar(), changes), expected);
    }
}

#[test]
fn any_key_of_the_did_may_sign_and_no_other() {
    let receipt = first(1);
    let receipt = receipt.parse().unwrap();
    let verdict = |entries: &[(&str, PublicKey)]| {
        let keys: Keyring<String> = entries
            .iter()
            .map(|&(did, key)| (did.into(), key))
            .collect();
        let [plain, cached] = [
            receipt.verify_with(&keys),
            receipt.verify_cached(&keys, &KeyCache::default()),
        ]
        .map(|verdict| verdict.map(|it| *it.signer()).map_err(|error| error.code()));
        assert_eq!(plain, cached);
        plain
    };
    assert_eq!(
        verdict(&[(DID, other_public()), (DID, public())]),
        Ok(public())
    );
    assert_eq!(
        verdict(&[(DID, other_public()), ("did:x", public())]),
        Err("bad-signature")
    );
    assert_eq!(verdict(&[("did:x", public())]), Err("unknown-signer"));
}

#[test]
fn the_cache_stands_in_for_plain_keys_and_never_for_a_callers_verifier() {
    struct Revoked(PublicKey);
    impl Verifier for Revoked {
        fn public_key(&self) -> &PublicKey {
            &self.0
        }
        fn verify_parts(&self, _: &[&[u8]], _: &Signature) -> Result<(), BadSignature> {
            Err(BadSignature)
        }
    }
    impl KeyLookup<str> for Revoked {
        fn keys(&self, _: &str) -> impl Iterator<Item = impl Verifier> {
            [self].into_iter()
        }
    }
    let receipt = first(1);
    let receipt = receipt.parse().unwrap();
    let plain = Keyring::from_iter([(String::from(DID), public())]);
    let cache = KeyCache::new(1 << 20);
    for _ in 0..40 {
        assert!(receipt.verify_cached(&plain, &cache).is_ok());
        let refused = receipt.verify_cached(&Revoked(public()), &cache);
        assert_eq!(refused.unwrap_err().code(), "bad-signature");
    }
    assert!(cache.prepared(public().as_ed25519().unwrap()).is_some());
}

#[test]
fn a_signer_that_fails_is_reported() {
    struct Unplugged(PublicKey);
    impl Signer for Unplugged {
        fn public_key(&self) -> &PublicKey {
            &self.0
        }
        fn sign(&self, _: &[u8]) -> Result<Signature, SignError> {
            Err(SignError::new("unplugged"))
        }
    }
    let error = Unsigned::new(DID, &bare())
        .sign(&Unplugged(public()))
        .unwrap_err();
    assert_eq!(
        (error.code(), &*error.to_string()),
        ("signer-failed", "the signer failed: unplugged")
    );
}

#[test]
fn nesting_is_limited() {
    let nested = |levels| session(vec![("x", [vec![0x81; levels], vec![0]].concat())]);
    let signature = Signature::from_bytes([0; 64]);
    assert!(Unverified::parse(&nested(126), &signature).is_ok());
    assert_eq!(
        Unverified::parse(&nested(127), &signature)
            .unwrap_err()
            .code(),
        "cbor-too-deep"
    );
    assert!(
        Unverified::parse_with(&nested(127), &signature, Limits::new().with_max_depth(129)).is_ok()
    );
}

fn secp256k1() -> SecretKey {
    SecretKey::from_bytes(Algorithm::Secp256k1, &[1; 32]).unwrap()
}

#[test]
fn a_correct_signature_of_another_algorithm_is_refused() {
    let (key, preimage) = (secp256k1(), session(vec![]));
    let signature = key.sign(&preimage).unwrap();
    let receipt = Receipt::new(preimage, &signature);
    let error = receipt.parse().unwrap().verify(key.public_key());
    assert_eq!(error.unwrap_err().code(), "wrong-key-algorithm");
}

#[test]
fn a_failed_ed25519_key_is_reported_over_one_of_another_algorithm() {
    let receipt = first(1);
    let refusal = |keys: &[PublicKey]| {
        let keyring: Keyring<_> = keys.iter().map(|key| (DID.to_owned(), *key)).collect();
        let verdict = receipt.parse().unwrap().verify_with(&keyring);
        verdict.unwrap_err().code()
    };
    let (ed25519, foreign) = (other_public(), *secp256k1().public_key());
    assert_eq!(refusal(&[foreign]), "wrong-key-algorithm");
    assert_eq!(refusal(&[foreign, ed25519]), "bad-signature");
    assert_eq!(refusal(&[ed25519, foreign]), "bad-signature");
}

#[test]
fn the_claims_before_verification_are_what_the_preimage_holds() {
    let receipt = signed(map(app(vec![])));
    let parsed = receipt.parse().unwrap();
    assert_eq!(parsed.claimed_did(), DID);
    assert_eq!(parsed.claimed_device_id(), Some("PHONE"));
    assert_eq!(parsed.claimed_receipt_type(), CREATED);
}

#[test]
fn a_null_in_an_embedded_payload_is_placed_in_the_whole_preimage() {
    let preimage = map(app(vec![("rating", NULL.into())]));
    let offset = offset_of(&NULL, &preimage);
    let error = signed(preimage).parse().unwrap_err();
    assert_eq!((error.code(), error.offset()), ("null-value", offset));
}

#[test]
fn only_the_app_scales_its_decimals() {
    for (field, scale) in [
        ("thc_percent", Some((2, "%"))),
        ("cbd_percent", Some((2, "%"))),
        ("thc_percentage", Some((2, "%"))),
        ("cbd_percentage", Some((2, "%"))),
        ("amount_grams", Some((3, "g"))),
        ("rating", None),
    ] {
        let scales = [Dialect::Spec, Dialect::App, Dialect::Jar].map(|it| it.scale_of(field));
        assert_eq!(scales, [None, scale, None], "{field}");
    }
}

#[test]
fn the_signed_bytes_are_the_preimage() {
    let preimage = session(vec![]);
    assert_eq!(
        verified(&signed(preimage.clone())).signing_bytes(),
        preimage
    );
}

#[test]
fn a_checked_attach_takes_only_the_keys_signature() {
    use buds_receipt::sig_core::{Algorithm, SecretKey, Signer};
    use buds_receipt::{Payload, Unsigned, payload::Session};

    let unsigned = Unsigned::new(DID, &Payload::SessionCreated(Session::new(TIME)));
    let receipt = unsigned.sign(&key() as &dyn Signer).unwrap();
    let attach = |signature, key| {
        unsigned
            .attach_checked(&signature, &key)
            .map_err(|error| error.code())
    };
    let wallet = SecretKey::from_bytes(Algorithm::Secp256k1, &[1; 32]).unwrap();
    assert_eq!(
        attach(receipt.signature(), other_public()),
        Err("bad-signature")
    );
    assert_eq!(
        attach(key().sign(b"other").unwrap(), public()),
        Err("bad-signature")
    );
    assert_eq!(
        attach(receipt.signature(), *wallet.public_key()),
        Err("wrong-key-algorithm")
    );
    assert_eq!(attach(receipt.signature(), public()), Ok(receipt));
}

#[test]
fn the_key_that_last_signed_goes_first_and_is_never_trusted_for_that() {
    let receipt = first(1);
    let receipt = receipt.parse().unwrap();
    let cache = KeyCache::new(1 << 20);
    let verdict = |keys: &[PublicKey]| {
        let keys = std::collections::BTreeMap::from([(DID, keys.to_vec())]);
        let verified = receipt.verify_cached(&keys, &cache);
        (
            verified.map(drop).map_err(|it| it.code()),
            cache.last_signer(DID),
        )
    };
    assert_eq!(verdict(&[other_public(), public()]), (Ok(()), 1));
    assert_eq!(verdict(&[other_public()]), (Err("bad-signature"), 1));
    assert_eq!(verdict(&[]), (Err("unknown-signer"), 1));
    assert_eq!(verdict(&[public(), other_public()]), (Ok(()), 0));
}
