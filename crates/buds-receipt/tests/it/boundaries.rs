//! What mutation testing showed that no other test pins down.

use buds_receipt::sig_core::{Algorithm, Keyring, PublicKey, SecretKey, Signer};
use buds_receipt::{History, Receipt, Warning};

use crate::support::*;

fn secp256k1() -> SecretKey {
    SecretKey::from_bytes(Algorithm::Secp256k1, &[1; 32]).unwrap()
}

fn offset_of(part: &[u8], whole: &[u8]) -> Option<usize> {
    let offset = whole.windows(part.len()).position(|it| it == part);
    assert!(offset.is_some());
    offset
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
fn a_parent_that_only_one_edit_names_is_missing_too() {
    let (lost, mut history) = (first(1), History::new());
    let orphan = edit(&lost, &lost, 2);
    drop(history.insert(&verified(&orphan)));
    assert_eq!(history.missing_parents().collect::<Vec<_>>(), [lost.cid()]);
}

#[test]
fn a_null_in_an_embedded_payload_is_placed_in_the_whole_preimage() {
    let preimage = map(app(vec![("rating", NULL.into())]));
    let offset = offset_of(&NULL, &preimage);
    let error = signed(preimage).parse().unwrap_err();
    assert_eq!((error.code(), error.offset()), ("null-value", offset));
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

#[cfg(feature = "json")]
#[test]
fn a_header_may_reorder_only_an_array_of_texts_that_was_signed_sorted() {
    for (items, copy, reordered) in [
        ([text("b"), text("a")], r#"["b","a"]"#, r#"["a","b"]"#),
        ([int(1), text("a")], r#"[1,"a"]"#, r#"["a",1]"#),
    ] {
        let receipt = signed(session(vec![("effects", array(&items))]));
        let json = receipt.to_json().unwrap();
        assert_eq!(Receipt::from_json(json.as_bytes()), Ok(receipt));
        let error = Receipt::from_json(json.replace(copy, reordered).as_bytes()).unwrap_err();
        assert_eq!(error.code(), "header-mismatch");
    }
}

#[cfg(feature = "json")]
#[test]
fn a_header_may_say_null_for_no_blobs() {
    let json = first(1).to_json().unwrap();
    let json = json.replace(r#""blobs":[]"#, r#""blobs":null"#);
    assert!(json.contains(r#""blobs":null"#));
    assert_eq!(Receipt::from_json(json.as_bytes()), Ok(first(1)));
}

#[cfg(feature = "json")]
#[test]
fn a_header_gives_at_most_32_warnings() {
    let members: String = (0..33).map(|n| format!(r#""extra{n}":0,"#)).collect();
    let json = signed(session(vec![])).to_json().unwrap();
    let json = json.replacen('{', &format!("{{{members}"), 1);
    let receipt = Receipt::from_json(json.as_bytes()).unwrap();
    assert_eq!(verified(&receipt).warnings().len(), 32);
}
