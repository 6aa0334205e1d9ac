//! Links, devices and endorsements.

use serde_json::{Value, json};
use tc_envelope::sig_core::Keyring;
use tc_envelope::*;

use crate::support::*;

/// The next link of account 10, built from raw parts.
fn by_hand(account: &Account, change: impl FnOnce(&mut Value)) -> String {
    let unsigned = account.chain.next_link(delegate(12), &public(10)).unwrap();
    let mut body = serde_json::from_slice(unsigned.signing_bytes()).unwrap();
    change(&mut body);
    seal(body, 10)
}

#[test]
fn links_add_up_to_a_state_that_replay_reaches_too() {
    let mut account = Account::new(10);
    account.add(delegate(12), 10);
    let withdrawn = account.add(endorse(), 11);
    let standing = account.add(endorse(), 11);
    account.add(revoke(11), 10);
    account.add(EndorsementRevocation::new(withdrawn), 12);

    let chain = &account.chain;
    let span = |n| {
        chain
            .device(&kid(n))
            .map(|it| (it.added_at(), it.revoked_at(), it.is_active()))
    };
    assert_eq!(span(11), Some((Some(1), Some(5), false)));
    assert_eq!(span(12), Some((Some(2), None, true)));
    assert_eq!(chain.devices().count(), 2);
    assert_eq!(
        chain.endorsements().collect::<Vec<_>>(),
        [(standing, &endorse())]
    );
    assert_eq!(
        (chain.head().unwrap().seqno(), chain.seqno(&standing)),
        (6, Some(4))
    );
    let mut replayed = empty(10);
    replayed.replay(&account.links, &()).unwrap();
    assert_eq!(&replayed, chain);
}

#[test]
fn cheat_wrong_signer() {
    let mut account = Account::new(10);
    let endorsement = account.add(endorse(), 11);
    for signer in [11, 50] {
        assert_eq!(account.refuses_next(delegate(12), signer), "wrong-signer");
        assert_eq!(account.refuses_next(revoke(11), signer), "wrong-signer");
        assert_eq!(
            account.refuses_next(policy(1, &[20]), signer),
            "wrong-signer"
        );
    }
    for signer in [10, 50] {
        assert_eq!(account.refuses_next(endorse(), signer), "wrong-signer");
        assert_eq!(
            account.refuses_next(EndorsementRevocation::new(endorsement), signer),
            "wrong-signer"
        );
    }
}

#[test]
fn cheat_the_right_kid_with_another_keys_signature() {
    let account = Account::new(10);
    let unsigned = account.chain.next_link(delegate(12), &public(10)).unwrap();
    let forged = seal(
        serde_json::from_slice(unsigned.signing_bytes()).unwrap(),
        11,
    );
    assert_eq!(account.refuses(&forged, &()), "bad-signature");
    assert_eq!(
        code(account.chain.clone().replay([forged], &())),
        "bad-signature"
    );
}

#[test]
fn cheat_revoked_device() {
    let mut account = Account::new(10);
    let endorsement = account.add(endorse(), 11);
    account.add(revoke(11), 10);
    assert_eq!(account.refuses_next(endorse(), 11), "revoked-device");
    assert_eq!(
        account.refuses_next(EndorsementRevocation::new(endorsement), 11),
        "revoked-device"
    );
    assert_eq!(account.refuses_next(revoke(11), 10), "revoked-device");
    assert_eq!(account.refuses_next(delegate(11), 10), "kid-reused");
}

#[test]
fn cheat_stale_prev_hash() {
    let mut account = Account::new(10);
    let stale = account.next(delegate(12), 10);
    account.add(endorse(), 11);
    for link in [&stale, &account.links[0], &account.links[1]] {
        assert_eq!(account.refuses(link, &()), "stale-prev-hash");
    }
    let error = account.chain.append(stale.as_bytes(), &()).unwrap_err();
    assert!(
        matches!(error.kind(), ErrorKind::StalePrevHash { head, .. } if *head == account.chain.head())
    );
    assert_eq!(
        code(empty(10).append(stale.as_bytes(), &())),
        "stale-prev-hash"
    );
}

#[test]
fn cheat_a_link_from_another_account() {
    // Even one with the same root key.
    let mut twin = Chain::new(id(20), &public(10)).unwrap();
    let link = twin.sign_next(delegate(11), &key(10), &()).unwrap();
    assert_eq!(
        code(empty(10).append(link.as_bytes(), &())),
        "wrong-account"
    );
    let account = Account::new(10);
    let link = by_hand(&account, |body| {
        body["signer"]["account_id"] = id(20).to_string().into()
    });
    assert_eq!(account.refuses(&link, &()), "wrong-account");
}

#[test]
fn only_link_one_must_name_the_account() {
    let first = Unsigned::new(delegate(11), None, None, &public(10))
        .unwrap()
        .sign(&key(10));
    assert_eq!(
        code(empty(10).append(first.unwrap().as_bytes(), &())),
        "missing-field"
    );
    let mut account = Account::new(10);
    let second = by_hand(&account, |body| body["signer"]["account_id"] = Value::Null);
    assert_eq!(
        account
            .chain
            .append(second.as_bytes(), &())
            .unwrap()
            .seqno(),
        2
    );
}

#[test]
fn what_only_warns_in_an_envelope_cannot_enter_a_chain() {
    let account = Account::new(10);
    let refusal = |change: fn(&mut Value)| account.refuses(&by_hand(&account, change), &());
    assert_eq!(
        refusal(|body| body["payload_type"] = "Vote".into()),
        "unknown-payload-type"
    );
    assert_eq!(
        refusal(|body| body["payload"]["n"] = u64::MAX.into()),
        "json-unsafe-integer"
    );
    assert_eq!(refusal(|body| body["payload"] = json!({})), "missing-field");
    assert_eq!(account.refuses("{", &()), "json-truncated");
}

#[test]
fn targets_must_exist_and_keys_must_be_new() {
    let mut account = Account::new(10);
    assert_eq!(account.refuses_next(revoke(12), 10), "unknown-device");
    assert_eq!(account.refuses_next(delegate(11), 10), "kid-reused");
    assert_eq!(account.refuses_next(delegate(10), 10), "kid-reused");
    let not_one = EndorsementRevocation::new(account.head());
    assert_eq!(account.refuses_next(not_one, 11), "unknown-endorsement");
    let withdrawal = EndorsementRevocation::new(account.add(endorse(), 11));
    account.add(withdrawal.clone(), 11);
    assert_eq!(account.refuses_next(withdrawal, 11), "unknown-endorsement");
}

#[test]
fn a_key_from_the_keyring_must_derive_to_the_kid() {
    let mut account = Account::new(10);
    let link = account.next(DeviceDelegation::by_kid(kid(12)), 10);
    let ring = |n| Keyring::from_iter([(kid(12), public(n))]);
    assert_eq!(account.refuses(&link, &()), "unknown-device-key");
    assert_eq!(account.refuses(&link, &ring(13)), "key-mismatch");
    account.add_with(DeviceDelegation::by_kid(kid(12)), 10, &(&(), &ring(12)));
    account.add(endorse(), 12);
}

#[test]
fn a_remembered_head_shows_a_fork_or_a_truncation() {
    let mut account = Account::new(10);
    let mut fork = account.clone();
    account.add(revoke(11), 10);
    let remembered = account.chain.head().unwrap();
    assert_eq!(account.chain.check_head(&remembered), Ok(()));
    assert_eq!(code(fork.chain.check_head(&remembered)), "chain-truncated");
    fork.add(endorse(), 11);
    assert_eq!(code(fork.chain.check_head(&remembered)), "chain-forked");
    fork.add(endorse(), 11);
    assert_eq!(code(fork.chain.check_head(&remembered)), "chain-forked");
    account.add(delegate(12), 10);
    assert_eq!(account.chain.check_head(&remembered), Ok(()));
    assert_eq!(
        code(format!("0:{}", remembered.hash()).parse::<Head>()),
        "out-of-range"
    );
}

#[test]
fn a_long_replay_checks_every_signature() {
    // Long enough for the cache to prepare the device's key.
    let mut account = Account::new(10);
    (0..150).for_each(|_| _ = account.add(endorse(), 11));
    let forged = account.next(endorse(), 11).replace("books", "cooks");
    let mut chain = empty(10);
    let error = chain
        .replay(account.links.iter().chain([&forged]), &())
        .unwrap_err();
    assert_eq!(
        (error.code(), error.link()),
        ("bad-signature", Some((id(10), 152)))
    );
    assert_eq!(chain, account.chain);
}

#[test]
fn the_next_link_from_json_gets_what_it_lacks_and_nothing_else() {
    use serde_json::{Value, json};
    let signed = |chain: &Chain, input: &str| {
        let link = chain.next_link_from_json(input.as_bytes(), &public(10));
        link.unwrap().signing_bytes().to_vec()
    };
    let wanted = |payload, n| canonical(&body("T", payload, id(n).to_string().into(), 10));
    let bare = r#" { "payload_type": "T", "payload": { } } "#;
    let first = json!({"certificate_kids": [], "prev_hash": null});
    assert_eq!(signed(&empty(10), bare), wanted(first, 10));

    let mut listed = empty(10);
    listed.admit(&crate::certificates::signup(12, 10)).unwrap();
    listed.sign_next(delegate(11), &key(10), &()).unwrap();
    let again = r#"{"payload_type":"T","payload":{"z":1,"prev_hash":null,"a":{}}}"#;
    let kids = [kid(12).to_string()];
    let first = json!({"a": {}, "certificate_kids": kids, "prev_hash": null, "z": 1});
    assert_eq!(signed(&listed, again), wanted(first, 10));
    let unlisted = json!({"a": {}, "prev_hash": null, "z": 1});
    assert_eq!(signed(&Account::new(10).chain, again), wanted(unlisted, 10));

    let head = listed.head().unwrap().hash().to_string();
    let helper: Value = id(20).to_string().into();
    let named = json!({"payload_type": "T", "payload": {"q": 1}, "signer": {"account_id": helper}});
    let next = json!({"prev_hash": head, "q": 1});
    assert_eq!(signed(&listed, &named.to_string()), wanted(next, 20));

    let faulty = r#"{"payload":{},"payload_type":"T","extra":1}"#;
    let error = listed.next_link_from_json(faulty.as_bytes(), &public(10));
    assert_eq!(error.unwrap_err().offset(), faulty.find("\"extra"));
}
