use buds_receipt::payload::{InviteCreated, Session};
use buds_receipt::sig_core::SecretKey;
use buds_receipt::{Payload, Unsigned, Warning};

use crate::support::*;

// Every base58 text here was computed in Python.
const OWN_DID: &str = "did:buds:3uJqf5eg7SXAwcgnkie7bmsAD9yx";
const OTHER_DID: &str = "did:buds:3EmuApsRK5jeceNqNbZ99PWTcz2n";

fn messages(preimage: Vec<u8>) -> Vec<String> {
    let receipt = signed(preimage);
    let verified = verified(&receipt);
    verified.warnings().iter().map(Warning::to_string).collect()
}

#[test]
fn negative_zero_verifies_with_a_warning_wherever_it_is() {
    let zero = || double(-0.0);
    let in_jar = vec![("payload", bytes(&map(vec![("x", zero())])))];
    for (preimage, path) in [
        (
            session(vec![("thc_percent", zero())]),
            "payload.thc_percent",
        ),
        (
            session(vec![("x", array(&[int(0), zero()]))]),
            "payload.x[1]",
        ),
        (map(spec("unknown", vec![("x", zero())])), "payload.x"),
        (map(with(spec(CREATED, vec![]), vec![("x", zero())])), "x"),
        (map(app(vec![("x", zero())])), "payload.x"),
        (map(with(jar(), in_jar)), "payload.x"),
    ] {
        let found = messages(preimage);
        assert!(
            found[0].starts_with(&format!("{path}: found -0.0")),
            "{found:?}"
        );
    }
    let lookalike = session(vec![("x", bytes(&zero())), ("thc_percent", double(0.0))]);
    assert_eq!(warnings(lookalike), "unknown-field payload");
}

#[test]
fn negative_zero_is_read_as_it_was_signed() {
    let receipt = signed(session(vec![("thc_percent", double(-0.0))]));
    let Some(Payload::SessionCreated(session)) = verified(&receipt).payload() else {
        panic!("no typed payload")
    };
    assert_eq!(session.thc_percent.map(f64::to_bits), Some(1 << 63));
    #[cfg(feature = "json")]
    for copy in ["-0.0", "-0", "0"] {
        let json = receipt.to_json().unwrap();
        assert!(json.contains(r#""thc_percent":-0.0"#), "{json}");
        let read = buds_receipt::Receipt::from_json(json.replace("-0.0", copy).as_bytes());
        assert_eq!(read.as_ref(), Ok(&receipt));
    }
}

#[test]
fn a_did_of_twenty_bytes_names_the_start_of_the_key() {
    for (did, expected) in [
        (OWN_DID, ""),
        (OTHER_DID, "did-key-mismatch"),
        // The last of the 20 bytes differs; all are 0x00; all are 0xff.
        ("did:buds:3uJqf5eg7SXAwcgnkie7bmsAD9yw", "did-key-mismatch"),
        ("did:buds:11111111111111111111", "did-key-mismatch"),
        ("did:buds:4ZrjxJnU1LA5xSyrWMNuXTvSYKwt", "did-key-mismatch"),
        // 19 bytes; 21, twice; no base58; another method.
        ("did:buds:osEoy933LkHyyBcgjE7v81Kvmc", ""),
        ("did:buds:4ZrjxJnU1LA5xSyrWMNuXTvSYKwu", ""),
        ("did:buds:13EmuApsRK5jeceNqNbZ99PWTcz2n", ""),
        ("did:buds:3EmuApsRK5jeceNqNbZ99PWTcz20", ""),
        ("did:phone:3EmuApsRK5jeceNqNbZ99PWTcz2n", ""),
    ] {
        for (entries, name) in [
            (spec(CREATED, vec![]), "did"),
            (app(vec![]), "did"),
            (jar(), "sender_did"),
        ] {
            let preimage = map(with(entries, vec![(name, text(did))]));
            assert_eq!(warnings(preimage), expected, "{did}");
        }
    }
}

#[test]
fn a_key_that_starts_with_a_zero_byte_matches_its_did() {
    let key = SecretKey::ed25519(&[0, 134].repeat(16).try_into().unwrap());
    let payload = Payload::SessionCreated(Session::new(TIME));
    let unsigned = Unsigned::new("did:buds:1XgN3usnre7xVK1KG5oyZBEUk6Q", &payload);
    assert_eq!(unsigned.warnings(key.public_key()), Ok(vec![]));
    assert_eq!(unsigned.warnings(&public()).unwrap().len(), 1);
}

#[test]
fn a_flood_of_warnings_hides_neither() {
    let flood = vec![
        ("effects", array(&vec![int(0); 40])),
        ("amount_grams", double(-0.0)),
    ];
    let all = warnings(map(with(
        spec(CREATED, flood),
        vec![("did", text(OTHER_DID))],
    )));
    assert!(
        all.starts_with("did-key-mismatch, negative-zero, "),
        "{all}"
    );
    assert_eq!(all.split(", ").count(), 32);
}

#[test]
fn a_signer_is_told_what_verification_will_say_and_of_times_in_seconds() {
    let invite = |did, time, expiry| {
        let mut invite = InviteCreated::new(time, "code".into(), DID.into());
        invite.expires_at = Some(expiry);
        Unsigned::new(did, &Payload::InviteCreated(invite))
    };
    for (time, expiry, in_seconds) in [
        (TIME, TIME + 1, &[][..]),
        (7, 100_000_000_000, &[]),
        (TIME * 1000, TIME * 1_000_000, &["time-too-fine"; 2]),
        (TIME / 1000, TIME, &["claimed_time_ms"]),
        (
            TIME / 1000,
            TIME / 1000 + 60,
            &["claimed_time_ms", "expires_at"],
        ),
    ] {
        for (did, count) in [(OWN_DID, 0), (OTHER_DID, 1)] {
            let unsigned = invite(did, time, expiry);
            let foreseen = unsigned.warnings(&public()).unwrap();
            let (shared, times) = foreseen.split_at(count);
            assert_eq!(verified(&unsigned.sign(&key()).unwrap()).warnings(), shared);
            let fields = times.iter().map(|warning| match warning {
                Warning::TimeInSeconds { field, .. } => *field,
                other => other.code(),
            });
            assert_eq!(fields.collect::<Vec<_>>(), in_seconds);
        }
    }
    let unsignable = invite(OWN_DID, TIME, 0).warnings(&public());
    assert_eq!(unsignable.unwrap_err().code(), "out-of-range");
}

#[test]
fn a_broken_rule_is_placed_in_the_whole_preimage() {
    for (name, value, culprit) in [("rating", "high", "high"), ("colour", "red", "colour")] {
        let preimage = session(vec![(name, text(value))]);
        let offset = offset_of(&text(culprit), &preimage);
        let receipt = signed(preimage);
        let verified = verified(&receipt);
        let [Warning::BrokenRule(error)] = verified.warnings() else {
            panic!("{name}: {:?}", verified.warnings());
        };
        assert_eq!(error.offset(), offset, "{name}");
    }
}

#[test]
fn a_warning_names_its_place() {
    let unsorted = texts(&["b", "a"]);
    let blobs = array(&[blob("b", 1), blob("a", 1)]);
    let spec_with = |name, value| with(spec(CREATED, vec![]), vec![(name, value)]);
    for (entries, path, culprit) in [
        (
            spec(CREATED, vec![("rating", int(99))]),
            "payload.rating",
            Some(int(99)),
        ),
        (
            spec(CREATED, vec![("effects", unsorted.clone())]),
            "payload.effects",
            Some(unsorted),
        ),
        (
            app(vec![("x", double(-0.0))]),
            "payload.x",
            Some(double(-0.0)),
        ),
        (spec_with("blobs", blobs.clone()), "blobs", Some(blobs)),
        (spec_with("blobs", array(&[])), "blobs", None),
        (spec_with("did", text(OTHER_DID)), "did", None),
        (
            with(jar(), vec![("sender_did", text(OTHER_DID))]),
            "sender_did",
            None,
        ),
        (
            with(app(vec![]), vec![("rootCID", text("x"))]),
            "rootCID",
            None,
        ),
    ] {
        let receipt = signed(map(entries));
        let warning = verified(&receipt).warnings()[0].clone();
        let offset = culprit.and_then(|culprit| offset_of(&culprit, receipt.preimage()));
        assert_eq!((warning.path(), warning.offset()), (Some(path), offset));
        assert!(warning.to_string().starts_with(&format!("{path}: found")));
    }
    let in_seconds = Unsigned::new(DID, &Payload::SessionCreated(Session::new(TIME / 1000)));
    let warnings = in_seconds.warnings(&public()).unwrap();
    assert_eq!(warnings[0].path(), Some("payload.claimed_time_ms"));
}
