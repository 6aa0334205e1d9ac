//! What a valid chain is warned about, and the rules that only an append must keep.

use serde_json::json;
use tc_envelope::sig_core::{PublicKey, Signer};
use tc_envelope::*;

use crate::support::*;

#[track_caller]
fn found(cautions: Result<Vec<Caution>, Error>) -> Vec<(&'static str, u64)> {
    let cautions = cautions.unwrap();
    cautions.iter().map(|it| (it.code(), it.seqno())).collect()
}

const REVOKED: &str = "helper-device-since-revoked";

#[test]
fn a_rotation_shares_the_doubt_about_its_approval_until_it_is_remembered() {
    let (mut owner, mut helper) = (Account::new(10), Account::new(20));
    owner.add(policy(1, &[20]), 10);
    owner.approved_by(&helper, 90);
    let approved = owner.chain.head();
    assert_eq!(found(owner.chain.cautions(None, &[&helper.chain])), []);
    assert_eq!(
        found(owner.chain.cautions(None, &())),
        [("helper-chain-invalid", 3)]
    );

    helper.add(revoke(21), 20);
    let cautions = |owner: &Account, remembered| {
        let mut accounts = Accounts::new();
        accounts.insert(empty(10), owner.links.clone());
        accounts.insert(empty(20), helper.links.clone());
        let cautions = accounts.cautions(&id(10), remembered);
        assert_eq!(cautions, owner.chain.cautions(remembered, &[&helper.chain]));
        cautions
    };
    assert_eq!(found(cautions(&owner, None)), [(REVOKED, 3)]);
    assert_eq!(found(cautions(&owner, approved)), []);
    owner.add(owner.rotation(90), 90);
    assert_eq!(found(cautions(&owner, approved)), [(REVOKED, 4)]);
    assert_eq!(found(cautions(&owner, owner.chain.head())), []);
    assert_eq!(code(cautions(&owner, helper.chain.head())), "chain-forked");
}

#[test]
fn an_owners_own_device_is_doubted_only_if_it_was_revoked_before_the_rotation() {
    let mut owner = Account::new(10);
    owner.add(policy(1, &[10]), 10);
    owner.approved_by(&owner.clone(), 90);
    let mut robbed = owner.clone();
    owner.add(owner.rotation(90), 90);
    assert_eq!(found(owner.chain.cautions(None, &())), []);
    robbed.add(revoke(11), 10);
    assert_eq!(found(robbed.chain.cautions(None, &())), []);
    robbed.add(robbed.rotation(90), 90);
    assert_eq!(found(robbed.chain.cautions(None, &())), [(REVOKED, 5)]);
}

#[test]
fn a_helpers_broken_tail_hides_no_revocation_before_it_and_a_head_shows_a_cut() {
    let (mut owner, mut helper) = (Account::new(10), Account::new(20));
    owner.add(policy(1, &[20]), 10);
    owner.approved_by(&helper, 90);
    helper.add(revoke(21), 20);
    let seen = helper.chain.head().unwrap();
    helper.links.push("rubbish".into());
    let mut accounts = Accounts::new();
    accounts.insert(empty(10), owner.links.clone());
    accounts.insert(empty(20), helper.links.clone());
    assert_eq!(accounts.check_head(&id(20), &seen), Ok(()));
    assert_eq!(
        found(accounts.cautions(&id(10), None)),
        [(REVOKED, 3), ("helper-chain-invalid", 3)]
    );
    accounts.insert(empty(20), helper.links[..1].to_vec());
    assert_eq!(code(accounts.check_head(&id(20), &seen)), "chain-truncated");
}

#[test]
fn the_head_named_for_a_helper_never_moves_back() {
    let (mut owner, early) = (Account::new(10), Account::new(20));
    let (mut late, mut fork) = (early.clone(), early.clone());
    late.add(delegate(22), 20);
    fork.add(delegate(23), 20);
    owner.add(policy(1, &[20]), 10);
    owner.approved_by(&late, 90);
    // A new policy does not start the count again, and nor does a step back in history.
    owner.add(policy(1, &[20, 30]), 10);
    for new_root in [91, 92] {
        let link = owner.next(owner.approval(&early, new_root), 21);
        assert_eq!(
            owner.refuses(&link, &[&late.chain]),
            "helper-head-moved-back"
        );
        owner.chain.replay([&link], &[&late.chain]).unwrap();
        owner.links.push(link);
    }
    let sideways = owner.next(owner.approval(&fork, 93), 21);
    assert_eq!(
        owner.refuses(&sideways, &[&fork.chain]),
        "unknown-helper-head"
    );
    owner.approved_by(&late, 93);
    assert_eq!(
        found(owner.chain.cautions(None, &[&late.chain])),
        [("helper-head-moved-back", 5), ("helper-head-moved-back", 6)]
    );
}

#[test]
fn a_certificate_without_a_list_is_doubted_in_its_own_chain_and_in_those_it_helps() {
    let (mut owner, helper) = (Account::new(10), Account::unlisted(20));
    assert_eq!(
        found(helper.chain.cautions(None, &())),
        [("certificates-not-listed", 1)]
    );
    owner.add(policy(1, &[20]), 10);
    owner.approved_by(&helper, 90);
    assert_eq!(
        found(owner.chain.cautions(None, &[&helper.chain])),
        [("certificates-not-listed", 3)]
    );
}

/// The neutral point, and its certificate by the root of account 10.
pub(crate) fn weak() -> (PublicKey, Certificate) {
    let bytes = std::array::from_fn(|index| u8::from(index == 0));
    let signature = base64url(key(10).sign(&bytes).unwrap().as_bytes());
    let certificate = Certificate::parse(&base64url(bytes), &signature, None);
    (PublicKey::ed25519(&bytes).unwrap(), certificate.unwrap())
}

#[test]
fn a_key_of_small_order_is_not_certified_but_an_old_certificate_loads() {
    let (weak, certificate) = weak();
    assert_eq!(code(UnsignedCertificate::signup(&weak)), "weak-key");
    assert_eq!(code(UnsignedCertificate::login(&weak, 5)), "weak-key");
    let mut chain = empty(10);
    assert_eq!(code(chain.admit(&certificate)), "weak-key");
    assert_eq!(chain, empty(10));
    chain.replay_certificate(&certificate).unwrap();
    assert_eq!(found(chain.cautions(None, &())), [("weak-key", 0)]);
}

#[test]
fn a_key_of_small_order_gets_no_role_but_an_old_link_replays() {
    let (weak, mut owner) = (weak().0, Account::new(10));
    owner.add(policy(1, &[10]), 10);
    let rotation = RootRotation::new(owner.head(), &weak).unwrap();
    let payloads: [Payload; 3] = [
        DeviceDelegation::new(&weak).unwrap().into(),
        RecoveryApproval::new(&rotation, id(10), owner.head()).into(),
        rotation.into(),
    ];
    for payload in payloads {
        assert_eq!(
            code(owner.chain.next_link(payload, &public(10))),
            "weak-key"
        );
    }

    let (kid, head) = (Kid::of(&weak).unwrap(), owner.head().to_string());
    let keys = sig_core::Keyring::from_iter([(kid, weak)]);
    let (kid, pubkey) = (kid.to_string(), base64url(weak.as_bytes()));
    let approval = json!({"policy_id": head, "helper_head": head, "new_root_kid": kid, "new_root_pubkey": pubkey});
    for (payload_type, mut payload, signer) in [
        (
            "DeviceDelegation",
            json!({"device_kid": kid, "device_pubkey": pubkey}),
            10,
        ),
        ("DeviceDelegation", json!({"device_kid": kid}), 10),
        ("RecoveryApproval", approval, 11),
    ] {
        payload["prev_hash"] = head.clone().into();
        let link = seal(
            body(payload_type, payload, id(10).to_string().into(), signer),
            signer,
        );
        assert_eq!(owner.refuses(&link, &keys), "weak-key");
        let mut chain = owner.chain.clone();
        chain.replay([link], &keys).unwrap();
        assert_eq!(found(chain.cautions(None, &())), [("weak-key", 3)]);
    }
}
