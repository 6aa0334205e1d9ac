use buds_receipt::sig_core::{Signer, sha256};
use buds_receipt::{Cid, Diagnosis, Unverified, diagnose};

use crate::support::*;

fn alphabetical(mut entries: Entries) -> Vec<u8> {
    entries.sort();
    map_as_given(entries)
}

/// What is found when `sent` comes with a signature over `signed_bytes`.
fn found(sent: &[u8], signed_bytes: &[u8]) -> Option<Diagnosis> {
    let signature = key().sign(signed_bytes).unwrap();
    assert!(
        Unverified::parse(sent, &signature)
            .and_then(|it| it.verify(&public()))
            .is_err()
    );
    diagnose(sent, &signature, &[other_public(), public()])
}

/// The faulty encoding is found whether it was sent, or only signed.
fn assert_found(correct: &[u8], faulty: &[u8], id: &str) {
    assert_eq!(found(faulty, faulty).map(|it| it.id()), Some(id));
    assert_eq!(found(correct, faulty).map(|it| it.id()), Some(id));
}

#[test]
fn keys_in_alphabetical_order() {
    let fields = timed(vec![("notes", text("n"))]);
    let envelope = |payload| {
        with(
            spec(CREATED, vec![]),
            vec![("deviceId", text("d")), ("payload", payload)],
        )
    };
    let correct = map(envelope(map(fields.clone())));
    for faulty in [
        alphabetical(envelope(alphabetical(fields.clone()))),
        alphabetical(envelope(map(fields.clone()))),
        map(envelope(alphabetical(fields.clone()))),
    ] {
        assert_found(&correct, &faulty, "alphabetical-keys");
    }
    let in_app = |payload: Vec<u8>| map(with(app(vec![]), vec![("payload", bytes(&payload))]));
    assert_found(
        &in_app(map(fields.clone())),
        &in_app(alphabetical(fields)),
        "alphabetical-keys",
    );
    let shuffled = map_as_given(spec(CREATED, vec![]));
    assert_eq!(found(&shuffled, &shuffled), None);
}

#[test]
fn narrow_floats() {
    let single = |number: f32| [&[0xfa][..], &number.to_be_bytes()].concat();
    let with_floats = |thc, grams| session(vec![("thc_percent", thc), ("amount_grams", grams)]);
    let correct = with_floats(double(1.5), double(0.1));
    for faulty in [
        with_floats(single(1.5), single(0.1)),
        with_floats(single(1.5), double(0.1)),
        with_floats(vec![0xf9, 0x3e, 0x00], double(0.1)),
    ] {
        assert_found(&correct, &faulty, "narrow-floats");
    }
}

#[test]
fn null_for_an_absent_field() {
    let nulls = |names: &[&'static str]| names.iter().map(|&name| (name, NULL.into())).collect();
    let removed = |extra| {
        let fields = vec![("removed_did", text(DID)), ("removed_by_did", text(DID))];
        spec("app.buds.circle.member.removed/v1", with(fields, extra))
    };
    let links = || nulls(&["deviceId", "parentCID", "rootCID"]);
    for faulty in [
        with(removed(vec![]), links()),
        removed(nulls(&["reason"])),
        with(removed(nulls(&["reason"])), links()),
    ] {
        assert_found(&map(removed(vec![])), &map(faulty), "null-for-absent");
    }
    let in_array = session(vec![("effects", array(&[NULL.into()]))]);
    assert_eq!(found(&in_array, &in_array), None);
}

#[test]
fn the_cid_or_the_digest_signed() {
    let preimage = session(vec![]);
    let cid = Cid::of_preimage(&preimage);
    assert_eq!(
        found(&preimage, cid.to_string().as_bytes()),
        Some(Diagnosis::CidSigned)
    );
    assert_eq!(found(&preimage, cid.as_bytes()), Some(Diagnosis::CidSigned));
    assert_eq!(
        found(&preimage, &sha256(&preimage)),
        Some(Diagnosis::DigestSigned)
    );
    let hex = data_encoding::HEXLOWER.encode(&sha256(&preimage));
    assert_eq!(
        found(&preimage, hex.as_bytes()),
        Some(Diagnosis::DigestSigned)
    );
}

#[test]
fn negative_zero_neither_hides_a_mistake_nor_passes_for_one() {
    let fields = |zero| vec![("x", double(zero)), ("aa", int(1))];
    let envelope = |zero| spec(CREATED, fields(zero));
    assert_eq!(
        found(
            &map(envelope(-0.0)),
            &map(with(
                envelope(-0.0),
                vec![("payload", alphabetical(timed(fields(-0.0))))]
            ))
        ),
        Some(Diagnosis::AlphabeticalKeys)
    );
    assert_eq!(found(&map(envelope(-0.0)), &map(envelope(0.0))), None);
    assert_eq!(found(&map(app(fields(-0.0))), &map(app(fields(0.0)))), None);
}

#[test]
fn nothing_is_guessed() {
    let receipt = first(1);
    assert_eq!(found(receipt.preimage(), b"something else"), None);
    for key in [public(), other_public()] {
        assert_eq!(
            diagnose(receipt.preimage(), &receipt.signature(), &[key]),
            None
        );
    }
}

#[test]
#[cfg(feature = "json")]
fn a_header_field_that_differs() {
    use buds_receipt::diagnose_json;

    let header = signed(session(vec![("rating", int(2))])).to_json().unwrap();
    assert_eq!(diagnose_json(header.as_bytes(), &[public()]), None);
    let edited = header.replace(r#""rating":2"#, r#""rating":5"#);
    let hint = diagnose_json(edited.as_bytes(), &[public()]).unwrap();
    assert_eq!(hint.id(), "header-differs");
    assert!(
        hint.to_string()
            .starts_with("the header's payload.rating differs"),
        "{hint}"
    );
    assert_eq!(diagnose_json(edited.as_bytes(), &[other_public()]), None);
}
