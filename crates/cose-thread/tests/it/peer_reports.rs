//! Inputs that users of other COSE libraries have reported.

use cose_thread::Unverified;

use crate::draft::{draft, hex, refusal, signed, verdict};

#[test]
fn a_padded_header_is_refused_and_never_rewritten() {
    let padded_alg = signed(|draft| draft.protected = hex("a3 013807 04KEY 10820007"));
    assert_eq!(refusal(&padded_alg), ("cbor-non-shortest-head", Some(6)));

    let mut padded_length = signed(|_| ());
    padded_length.splice(2..4, hex("59002a"));
    assert_eq!(refusal(&padded_length), ("cbor-non-shortest-head", Some(2)));
}

#[test]
fn an_empty_protected_header_lacks_its_algorithm() {
    for protected in ["", "a0"] {
        assert_eq!(
            refusal(&signed(|draft| draft.protected = hex(protected))).0,
            "invalid-alg"
        );
    }
}

#[test]
fn crit_is_refused_wherever_it_is() {
    let unprotected = signed(|draft| draft.unprotected = hex("a1 02 81 01"));
    assert_eq!(refusal(&unprotected).0, "unprotected-header");
    for protected in ["a2 0127 028180", "a4 0127 028110 04KEY 10820007"] {
        assert_eq!(
            refusal(&signed(|draft| draft.protected = hex(protected))).0,
            "critical-header"
        );
    }
}

#[test]
fn a_detached_payload_is_not_an_empty_one() {
    let mut message = signed(|draft| draft.payload.clear());
    assert_eq!(refusal(&message).0, "invalid-payload");
    message[47] = 0xf6;
    assert_eq!(refusal(&message), ("detached-payload", Some(47)));
}

#[test]
fn an_untagged_message_is_told_the_expected_form() {
    let error = verdict(&signed(|draft| draft.opening = hex("84"))).unwrap_err();
    assert_eq!(
        error.to_string(),
        "cose: decode: found an array; wanted tag 18 (COSE_Sign1) (at byte 0)"
    );
}

#[test]
fn a_small_order_key_signs_nothing() {
    let identity = format!("01{}", "00".repeat(31));
    let header = hex(&format!("a3 0127 045820{identity} 10820007"));
    let mut message = draft(|draft| draft.protected = header).signed_over(b"");
    message.splice(
        message.len() - 64..,
        hex(&format!("{identity}{}", "00".repeat(32))),
    );
    let error = Unverified::parse(&message)
        .unwrap()
        .verify_unpinned()
        .unwrap_err();
    assert_eq!(error.code(), "bad-signature");
}
