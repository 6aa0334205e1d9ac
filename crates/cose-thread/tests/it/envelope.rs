use cose_thread::{DocumentType, Limits, Unsigned, Unverified};

use crate::draft::{BID, draft, hex, public, refusal, secret, signed, verdict, warnings};

fn with_header(protected: &str) -> Vec<u8> {
    signed(|draft| draft.protected = hex(protected))
}

#[test]
fn a_message_is_signed_and_read_as_the_specification_lays_it_out() {
    let expected = draft(|draft| draft.aad = b"eu-1");
    let message = expected.signed_over(&expected.sig_structure());
    let unsigned = Unsigned::new(&hex(BID), &public())
        .unwrap()
        .with_aad(b"eu-1");
    assert_eq!(unsigned.signing_bytes(), expected.sig_structure());
    assert_eq!(unsigned.sign(&secret()).unwrap(), message);

    let parsed = Unverified::parse(&message).unwrap().with_aad(b"eu-1");
    assert_eq!(parsed.signing_bytes(), expected.sig_structure());
    assert_eq!(unsigned.attach(&parsed.signature()), message);
    assert_eq!(parsed.claimed_key(), public().as_bytes());
    assert_eq!(
        (parsed.claimed_version(), parsed.claimed_method()),
        ((0, 7), None)
    );
    assert_eq!(parsed.claimed_document_tag(), Some(0x5448_5203));

    let verified = parsed.verify(&public()).unwrap();
    assert_eq!(verified.document_tag(), Some(0x5448_5203));
    assert_eq!(verified.document_type(), Some(DocumentType::Bid));
    assert_eq!(
        verified.document().unwrap().get(0),
        Some(&0x5448_5203.into())
    );
    assert_eq!((verified.offer(), verified.wind_down()), (None, None));
    assert_eq!(refusal(&message), ("bad-signature", None));
}

#[test]
fn the_outer_shape_is_fixed() {
    let opening = |bytes| refusal(&signed(|draft| draft.opening = hex(bytes)));
    assert_eq!(opening("d1 84"), ("wrong-tag", Some(0)));
    assert_eq!(opening("d812 84"), ("cbor-non-shortest-head", Some(0)));
    assert_eq!(opening("d2 d2 84"), ("wrong-type", Some(1)));
    assert_eq!(opening("d2 83"), ("wrong-length", Some(1)));
    assert_eq!(opening("d2 85"), ("wrong-length", Some(1)));

    let mut message = signed(|_| ());
    message.push(0);
    assert_eq!(refusal(&message), ("cbor-trailing-bytes", Some(121)));
    message[56] = 65;
    assert_eq!(refusal(&message), ("wrong-length", Some(55)));
    assert_eq!(verdict(&message).unwrap_err().path(), Some("signature"));
}

#[test]
fn header_errors_start_with_the_texts_that_thread_users_know() {
    let cases = [
        ("a2 04KEY 10820007", "alg: found nothing"),
        ("a3 0126 04KEY 10820007", "alg: found -7"),
        ("a2 0127 10820007", "kid: found nothing"),
        ("a3 0127 044101 10820007", "kid: found 1 bytes"),
        ("a3 0127 046161 10820007", "kid: found \"a\""),
        ("a2 0127 04KEY", "version: found nothing"),
        ("a3 0127 04KEY 1007", "version: found 7"),
        ("a3 0127 04KEY 1083000700", "version: found [0, 7, 0]"),
        ("a3 0127 04KEY 10820020", "version: found [0, -1]"),
        ("a3 0127 04KEY 108200KEY", "version: found an array"),
    ];
    for (protected, text) in cases {
        let error = verdict(&with_header(protected)).unwrap_err();
        assert!(
            error
                .to_string()
                .starts_with(&format!("cose: missing or invalid {text};")),
            "{error}"
        );
        assert_eq!(
            error.code(),
            format!("invalid-{}", text.split_once(':').unwrap().0)
        );
    }
    assert_eq!(refusal(&with_header("a3 0126 04KEY 10820007")).1, Some(6));
}

#[test]
fn any_minor_version_of_major_0_is_read() {
    let message = with_header("a3 0127 04KEY 10820018ff");
    let verified = Unverified::parse(&message)
        .unwrap()
        .verify_unpinned()
        .unwrap();
    assert_eq!(
        (verified.version(), verified.warnings()),
        ((0, 255), &[][..])
    );
    assert_eq!(
        refusal(&with_header("a3 0127 04KEY 10820100")),
        ("unsupported-version", Some(43))
    );
}

#[test]
fn the_protected_header_is_one_canonical_map() {
    assert_eq!(
        refusal(&with_header("a3 04KEY 0127 10820007")),
        ("cbor-key-order", Some(40))
    );
    assert_eq!(
        refusal(&with_header("a4 0127 0127 04KEY 10820007")).0,
        "cbor-duplicate-key"
    );
    assert_eq!(
        refusal(&with_header("a3 0127 04KEY 10820007 00")).0,
        "cbor-trailing-bytes"
    );
    assert_eq!(refusal(&with_header("80")), ("wrong-type", Some(3)));
    assert_eq!(
        refusal(&with_header("a4 0127 04KEY 10820007 4000")).0,
        "wrong-type"
    );
    for extra in ["1100", "2000", "616100"] {
        assert_eq!(
            warnings(&with_header(&format!("a4 0127 04KEY 10820007 {extra}"))),
            ["unknown-header"]
        );
    }
}

#[test]
fn the_unprotected_header_may_only_repeat_the_kid() {
    let message = |unprotected: &str| signed(|draft| draft.unprotected = hex(unprotected));
    assert_eq!(warnings(&message("a1 04KEY")), ["unprotected-kid"]);
    let other_kid = format!("a1 04 5820{}", "00".repeat(32));
    for unprotected in [&other_kid, "a1 05KEY", "a1 0400", "a2 04KEY 0500"] {
        assert_eq!(
            refusal(&message(unprotected)),
            ("unprotected-header", Some(46))
        );
    }
    assert_eq!(refusal(&message("40")), ("wrong-type", Some(46)));
}

#[test]
fn a_payload_is_a_canonical_map_or_a_method_name() {
    let cases = [
        (hex("80"), "invalid-payload", 0),
        (hex("c1a0"), "invalid-payload", 0),
        (b"thread.".to_vec(), "invalid-payload", 0),
        (b"thread.a\n".to_vec(), "invalid-payload", 0),
        (b"threads".to_vec(), "invalid-payload", 0),
        (hex("a1 00 f93c00"), "cbor-float-not-allowed", 2),
        (hex("a2 0100 0000"), "cbor-key-order", 3),
        (hex("a0 00"), "cbor-trailing-bytes", 1),
    ];
    for (payload, code, offset) in cases {
        let error = Unsigned::new(&payload, &public()).unwrap_err();
        assert_eq!((error.code(), error.offset()), (code, Some(offset)));
        assert_eq!(
            refusal(&signed(|draft| draft.payload = payload)),
            (code, Some(48 + offset))
        );
    }
    let read = signed(|draft| draft.payload = b"thread.a_1.B-c".to_vec());
    assert_eq!(
        Unverified::parse(&read).unwrap().claimed_method(),
        Some("thread.a_1.B-c")
    );
    assert!(warnings(&read).is_empty());
}

#[test]
fn a_map_without_a_known_tag_verifies_with_a_warning() {
    let message = |payload| signed(|draft| draft.payload = hex(payload));
    for payload in ["a0", "a1 01 1a54485203", "a1 00 40"] {
        assert_eq!(warnings(&message(payload)), ["missing-document-tag"]);
    }
    assert_eq!(
        warnings(&message("a1 00 1a54485207")),
        ["unknown-document-tag"]
    );
    let misprint = verdict(&message("a1 00 1a54524002")).unwrap();
    assert!(
        misprint[0]
            .to_string()
            .contains("the Offer tag is 1414025730")
    );
}

#[test]
fn the_depth_limit_is_the_callers() {
    let payload = [hex("a100").repeat(129), hex("00")].concat();
    let deeper = Limits::new().with_max_depth(129);
    assert_eq!(
        Unsigned::new(&payload, &public()).unwrap_err().code(),
        "cbor-too-deep"
    );
    let message = Unsigned::new_with(&payload, &public(), deeper)
        .unwrap()
        .sign(&secret())
        .unwrap();
    assert_eq!(refusal(&message).0, "cbor-too-deep");
    let verified = Unverified::parse_with(&message, deeper)
        .unwrap()
        .verify_unpinned()
        .unwrap();
    assert!(verified.document().is_some());
}

#[test]
fn the_claimed_payload_is_the_one_that_was_signed() {
    let message = signed(|_| ());
    let parsed = Unverified::parse(&message).unwrap();
    assert_eq!(parsed.claimed_payload(), draft(|_| ()).payload);
}

#[test]
fn a_verified_message_gives_what_was_signed() {
    let with_aad = |it: &mut crate::draft::Draft| it.aad = b"eu-1";
    let message = signed(with_aad);
    let parsed = Unverified::parse(&message).unwrap().with_aad(b"eu-1");
    let verified = parsed.verify(&public()).unwrap();
    assert_eq!(verified.signing_bytes(), draft(with_aad).sig_structure());
    assert!(message.ends_with(verified.signature().as_bytes()));
}

#[test]
fn a_warning_has_its_place() {
    let with_payload = |payload| signed(|it| it.payload = hex(payload));
    for (message, path, offset) in [
        (
            signed(|it| it.unprotected = hex("a1 04KEY")),
            "unprotected",
            None,
        ),
        (
            with_header("a4 0127 04KEY 10820007 1100"),
            "protected",
            None,
        ),
        (with_payload("a0"), "document_tag", None),
        (with_payload("a2 001a54485202 0100"), "offer_id", Some(56)),
    ] {
        let warning = &verdict(&message).unwrap()[0];
        assert_eq!((warning.path(), warning.offset()), (Some(path), offset));
    }
}
