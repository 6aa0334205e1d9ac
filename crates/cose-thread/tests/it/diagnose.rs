//! Each faulty message is built by really making the mistake.

use cose_thread::sig_core::{PublicKey, SecretKey};
use cose_thread::{AgentId, Limits, Offer, Unverified, diagnose, diagnose_within};

use crate::draft::{draft, hex, public, signed};

/// The diagnosis of a message that must fail.
#[track_caller]
fn hint(message: &[u8], key: Option<&PublicKey>, aad: &[u8]) -> Option<&'static str> {
    let verdict = Unverified::parse(message).and_then(|parsed| match key {
        Some(key) => parsed.with_aad(aad).verify(key),
        None => parsed.with_aad(aad).verify_unpinned(),
    });
    verdict.unwrap_err();
    diagnose(message, key, aad).map(|diagnosis| diagnosis.id())
}

#[test]
fn each_mistake_is_named_with_or_without_a_key() {
    let payload_signed = draft(|_| ());
    let cases = [
        ("no-tag", signed(|it| it.opening = hex("84"))),
        ("tag-98", signed(|it| it.opening = hex("d862 84"))),
        (
            "kid-unprotected",
            signed(|it| {
                (it.protected, it.unprotected) = (hex("a2 0127 10820007"), hex("a1 04KEY"))
            }),
        ),
        (
            "no-version",
            signed(|it| it.protected = hex("a2 0127 04KEY")),
        ),
        (
            "payload-only",
            payload_signed.signed_over(&payload_signed.payload),
        ),
        (
            "indefinite-length",
            [signed(|it| it.opening = hex("d2 9f")), hex("ff")].concat(),
        ),
        (
            "indefinite-length",
            signed(|it| it.protected = hex("bf 0127 04KEY 10820007 ff")),
        ),
        (
            "indefinite-length",
            signed(|it| it.payload = hex("bf 00 1a54485203 ff")),
        ),
        (
            "unsorted-keys",
            signed(|it| it.protected = hex("a3 0127 10820007 04KEY")),
        ),
        (
            "unsorted-keys",
            signed(|it| it.payload = hex("a3 0000 0a00 0200")),
        ),
        (
            "unsorted-keys",
            signed(|it| it.payload = hex("a2 2000 181800")),
        ),
        ("aad-possibly-missing", signed(|it| it.aad = b"eu-1")),
    ];
    for (id, message) in cases {
        assert_eq!(hint(&message, None, b""), Some(id));
        assert_eq!(hint(&message, Some(&public()), b""), Some(id));
    }
}

#[test]
fn aad_that_was_not_signed_is_named() {
    assert_eq!(hint(&signed(|_| ()), None, b"eu-1"), Some("aad-not-signed"));
    assert_eq!(hint(&signed(|it| it.aad = b"us-1"), None, b"eu-1"), None);
    let unsorted = signed(|it| (it.aad, it.payload) = (b"eu-1", hex("a2 0100 0000")));
    assert_eq!(hint(&unsorted, None, b"eu-1"), Some("unsorted-keys"));
}

#[test]
fn the_agent_id_as_kid_is_confirmed_by_the_key_wherever_that_is_found() {
    let header = hex(&format!(
        "a3 0127 045820{} 10820007",
        AgentId::of(&public())
    ));
    let message = signed(|it| it.protected = header.clone());
    assert_eq!(
        hint(&message, Some(&public()), b""),
        Some("agent-id-as-kid")
    );

    let keys = [*SecretKey::ed25519(&[2; 32]).public_key(), public()];
    let among_several = diagnose(&message, &keys, b"");
    assert_eq!(among_several.map(|it| it.id()), Some("agent-id-as-kid"));
    assert_eq!(diagnose(&message, &keys[..1], b""), None);

    let offer = Offer::new([0; 32], *public().as_ed25519().unwrap())
        .encode()
        .unwrap();
    let in_offer = signed(|it| (it.protected, it.payload) = (header.clone(), offer));
    let in_unprotected = signed(|it| (it.protected, it.unprotected) = (header, hex("a1 04KEY")));
    assert_eq!(hint(&in_offer, None, b""), Some("agent-id-as-kid"));
    assert_eq!(hint(&in_unprotected, None, b""), Some("agent-id-as-kid"));
}

#[test]
fn a_kid_that_is_no_key_is_suspected_of_being_an_agent_id() {
    let ids = (0..).map(|seed| AgentId::of(SecretKey::ed25519(&[seed; 32]).public_key()));
    let id = ids
        .take(20)
        .find(|id| PublicKey::ed25519(id.as_bytes()).is_err())
        .unwrap();
    let message = signed(|it| it.protected = hex(&format!("a3 0127 045820{id} 10820007")));
    assert_eq!(hint(&message, None, b""), Some("kid-not-a-key"));
    let error = Unverified::parse(&message)
        .unwrap()
        .verify_unpinned()
        .unwrap_err();
    assert_eq!(error.code(), "invalid-kid");
}

#[test]
fn nothing_unconfirmed_is_named() {
    assert_eq!(diagnose(&signed(|_| ()), None, b""), None);
    assert_eq!(hint(b"\x84\x00\x00\x00\x00", None, b""), None);
    assert_eq!(
        hint(&signed(|it| it.opening = hex("d1 84")), None, b""),
        None
    );
    let stranger = SecretKey::ed25519(&[2; 32]);
    assert_eq!(
        hint(&signed(|_| ()), Some(stranger.public_key()), b""),
        None
    );
    // Keys that fell out of order after signing are damage, and no mistake of the signer's.
    let damaged = draft(|it| it.payload = hex("a2 0100 0000")).signed_over(b"other bytes");
    assert_eq!(hint(&damaged, None, b""), None);
}

#[test]
fn a_diagnosis_gives_the_fix() {
    let message = signed(|it| it.protected = hex("a2 0127 04KEY"));
    let found = diagnose(&message, None, b"").unwrap();
    assert_eq!(found.id(), "no-version");
    assert!(found.to_string().ends_with("add [0, 7] at label 16"));
}

#[test]
fn a_deep_payload_is_examined_under_the_callers_limit() {
    let deep = "81".repeat(200);
    for (core, aad, id) in [
        ("00", "eu-1", "aad-possibly-missing"),
        ("9fff", "", "indefinite-length"),
    ] {
        let payload = hex(&format!("a1 00 {deep} {core}"));
        let message = signed(|it| (it.payload, it.aad) = (payload, aad.as_bytes()));
        assert_eq!(diagnose(&message, None, b""), None);
        let found = diagnose_within(&message, None, b"", Limits::new().with_max_depth(202));
        assert_eq!(found.map(|it| it.id()), Some(id));
    }
}
