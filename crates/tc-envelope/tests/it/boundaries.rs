//! What mutation testing showed that no other test pins down.

use serde_json::json;
use tc_envelope::*;

use crate::support::*;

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

#[test]
fn only_a_login_certificate_claims_a_time() {
    let claimed = |unsigned: UnsignedCertificate| {
        let text = unsigned.sign(&key(10)).unwrap().to_json();
        let certificate = Certificate::from_json(text.as_bytes()).unwrap();
        certificate.claimed_timestamp()
    };
    let login = UnsignedCertificate::login(&public(11), 1000).unwrap();
    let signup = UnsignedCertificate::signup(&public(11)).unwrap();
    assert_eq!((claimed(login), claimed(signup)), (Some(1000), None));
}

#[test]
fn accounts_find_a_key_that_a_delegation_leaves_out() {
    let account = Account::new(10);
    let link = account.next(DeviceDelegation::by_kid(kid(12)), 10);
    let mut accounts = Accounts::new();
    accounts.insert(empty(10), account.links);
    accounts.insert_key(&public(13));
    let refused = accounts.append(&id(10), link.as_bytes());
    assert_eq!(code(refused), "unknown-device-key");
    accounts.insert_key(&public(12));
    let head = accounts.append(&id(10), link.as_bytes()).unwrap();
    assert_eq!(head.seqno(), 2);
}

#[test]
fn a_pair_of_directories_asks_the_first_and_then_the_second() {
    let (old, other) = (Account::new(20), Account::new(30));
    let mut new = old.clone();
    new.add(revoke(21), 20);
    let pair = (&[&new.chain], &[&old.chain, &other.chain]);
    assert_eq!(pair.helper_chain(&id(20)), Some(&new.chain));
    assert_eq!(pair.helper_chain(&id(30)), Some(&other.chain));
    assert_eq!(pair.helper_chain(&id(40)), None);
}
