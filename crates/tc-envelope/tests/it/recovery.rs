//! Policies, approvals and rotations, and each way to cheat at them.

use serde_json::Value;
use tc_envelope::*;

use crate::support::*;

const NEW: u8 = 90;
const OTHER: u8 = 91;

/// Account 10, which any two of the accounts 20, 30 and 40 can recover.
fn two_of_three() -> (Account, [Account; 3]) {
    let mut owner = Account::new(10);
    owner.add(policy(2, &[20, 30, 40]), 10);
    (owner, [20, 30, 40].map(Account::new))
}

fn recovered() -> (Account, [Account; 3]) {
    let (mut owner, helpers) = two_of_three();
    owner.approved_by(&helpers[0], NEW);
    owner.approved_by(&helpers[1], NEW);
    owner.add(owner.rotation(NEW), NEW);
    (owner, helpers)
}

#[test]
fn a_rotation_revokes_every_device_and_keeps_the_rest() {
    let (mut owner, [a, b, dissenter]) = two_of_three();
    owner.add(delegate(12), 10);
    owner.add(delegate(13), 10);
    owner.add(revoke(13), 10);
    owner.add(endorse(), 11);
    assert_eq!(
        owner.refuses_next(owner.rotation(NEW), NEW),
        "too-few-approvals"
    );
    owner.approved_by(&dissenter, OTHER);
    owner.approved_by(&a, NEW);
    owner.approved_by(&b, NEW);
    let approval = owner.chain.approvals().next().unwrap();
    assert_eq!(
        (
            approval.seqno(),
            approval.helper(),
            approval.device(),
            approval.new_root()
        ),
        (8, id(20), kid(21), kid(NEW))
    );
    for signer in [10, 11, 21] {
        assert_eq!(
            owner.refuses_next(owner.rotation(NEW), signer),
            "wrong-signer"
        );
    }
    owner.add(owner.rotation(NEW), NEW);

    let chain = &owner.chain;
    assert_eq!(
        (chain.root(), chain.first_root()),
        (&public(NEW), &public(10))
    );
    let revoked_at = [11, 12, 13].map(|n| chain.device(&kid(n)).unwrap().revoked_at());
    assert_eq!(revoked_at, [Some(10), Some(10), Some(5)]);
    assert_eq!(
        (chain.approvals().count(), chain.approval_history().count()),
        (0, 3)
    );
    assert_eq!(
        (
            chain.endorsements().count(),
            chain.policy().unwrap().1.threshold()
        ),
        (1, 2)
    );
    assert_eq!(owner.refuses_next(endorse(), 11), "revoked-device");
    owner.add(delegate(14), NEW);
    owner.add(endorse(), 14);
}

#[test]
fn cheat_one_helper_counted_twice() {
    let (mut owner, [mut helper, ..]) = two_of_three();
    owner.approved_by(&helper, NEW);
    helper.add(delegate(22), 20);
    for device in [21, 22] {
        let link = owner.next(owner.approval(&helper, NEW), device);
        assert_eq!(owner.refuses(&link, &[&helper.chain]), "duplicate-approval");
    }
    // Changing one's mind and back again is allowed, and is still one approval.
    owner.approved_by(&helper, OTHER);
    owner.approved_by(&helper, NEW);
    assert_eq!(
        owner.refuses_next(owner.rotation(NEW), NEW),
        "too-few-approvals"
    );
    assert_eq!(
        code(RecoveryPolicySet::new(2, [Helper::new(id(20)); 2])),
        "duplicate-helper"
    );
}

#[test]
fn cheat_approvals_for_another_key() {
    let (mut owner, [a, b, _]) = two_of_three();
    owner.approved_by(&a, NEW);
    owner.approved_by(&b, NEW);
    assert_eq!(
        owner.refuses_next(owner.rotation(OTHER), OTHER),
        "approvals-for-another-key"
    );
    owner.approved_by(&b, OTHER);
    assert_eq!(
        owner.refuses_next(owner.rotation(NEW), NEW),
        "approvals-for-another-key"
    );
}

#[test]
fn cheat_approvals_under_an_older_policy() {
    let (mut owner, [a, b, c]) = two_of_three();
    owner.approved_by(&a, NEW);
    owner.approved_by(&b, NEW);
    let (old_rotation, old_approval) = (owner.rotation(NEW), owner.approval(&c, NEW));
    owner.add(policy(2, &[20, 30, 40]), 10);
    assert_eq!(owner.refuses_next(owner.rotation(NEW), NEW), "stale-policy");
    assert_eq!(
        owner.refuses(&owner.next(old_approval, 41), &[&c.chain]),
        "stale-policy"
    );
    owner.approved_by(&a, NEW);
    assert_eq!(owner.refuses_next(owner.rotation(NEW), NEW), "stale-policy");
    owner.approved_by(&b, NEW);
    assert_eq!(owner.refuses_next(old_rotation, NEW), "stale-policy");
    owner.add(owner.rotation(NEW), NEW);
}

#[test]
fn a_lapse_is_blamed_only_if_its_approvals_would_have_been_enough() {
    let (mut owner, [a, ..]) = two_of_three();
    owner.approved_by(&a, NEW);
    owner.add(policy(2, &[20, 30]), 10);
    assert_eq!(
        owner.refuses_next(owner.rotation(NEW), NEW),
        "too-few-approvals"
    );
    owner.approved_by(&a, NEW);
    assert_eq!(
        owner.refuses_next(owner.rotation(NEW), NEW),
        "too-few-approvals"
    );
}

#[test]
fn cheat_approvals_used_again() {
    let (mut owner, [a, b, _]) = recovered();
    assert_eq!(
        owner.refuses_next(owner.rotation(NEW), NEW),
        "approvals-used"
    );
    owner.approved_by(&a, OTHER);
    owner.approved_by(&b, OTHER);
    owner.add(owner.rotation(OTHER), OTHER);
    assert_eq!(
        owner.refuses_next(owner.rotation(NEW), NEW),
        "approvals-used"
    );
}

#[test]
fn cheat_the_old_root_after_rotation() {
    let (owner, [helper, ..]) = recovered();
    assert_eq!(owner.refuses_next(delegate(12), 10), "retired-root");
    assert_eq!(owner.refuses_next(policy(1, &[50]), 10), "retired-root");
    assert_eq!(owner.refuses_next(delegate(10), NEW), "kid-reused");
    for used in [10, 11, NEW] {
        let link = owner.next(owner.approval(&helper, used), 21);
        assert_eq!(owner.refuses(&link, &[&helper.chain]), "kid-reused");
    }
}

#[test]
fn a_key_that_became_a_device_after_its_approval_cannot_be_the_root() {
    let (mut owner, [a, b, _]) = two_of_three();
    owner.approved_by(&a, NEW);
    owner.approved_by(&b, NEW);
    owner.add(delegate(NEW), 10);
    assert_eq!(owner.refuses_next(owner.rotation(NEW), NEW), "kid-reused");
}

#[test]
fn only_a_listed_helpers_device_approves() {
    let (mut owner, [a, b, _]) = two_of_three();
    let stranger = Account::new(50);
    let chains = [&a.chain, &b.chain, &stranger.chain];
    let refusal =
        |helper, signer| owner.refuses(&owner.next(owner.approval(helper, NEW), signer), &chains);
    assert_eq!(refusal(&stranger, 51), "not-a-helper");
    for signer in [20, 31, 11] {
        assert_eq!(refusal(&a, signer), "wrong-signer");
    }
    assert_eq!(
        owner.refuses_next(owner.approval(&a, NEW), 21),
        "unknown-helper-chain"
    );
    assert_eq!(stranger.refuses_next(owner.rotation(NEW), NEW), "no-policy");
    assert_eq!(
        stranger.refuses_next(owner.approval(&a, NEW), 21),
        "no-policy"
    );

    let unsigned = owner
        .chain
        .next_link(owner.approval(&a, NEW), &public(21))
        .unwrap();
    let mut nameless: Value = serde_json::from_slice(unsigned.signing_bytes()).unwrap();
    assert_eq!(
        owner.refuses(&seal(nameless.clone(), 50), &chains),
        "bad-signature"
    );
    nameless["signer"]["account_id"] = Value::Null;
    assert_eq!(owner.refuses(&seal(nameless, 21), &chains), "wrong-type");

    owner.add(policy(1, &[30]), 10);
    assert_eq!(
        owner.refuses(&owner.next(owner.approval(&a, NEW), 21), &chains),
        "not-a-helper"
    );
}

#[test]
fn a_chain_supplied_under_the_wrong_account_is_refused() {
    struct Misfiled(Chain);
    impl Directory for Misfiled {
        fn helper_chain(&self, _: &AccountId) -> Option<&Chain> {
            Some(&self.0)
        }
    }
    let (owner, stranger) = (two_of_three().0, Account::new(50));
    let link = owner.next(
        RecoveryApproval::new(&owner.rotation(NEW), id(20), stranger.head()),
        51,
    );
    assert_eq!(
        owner.refuses(&link, &Misfiled(stranger.chain)),
        "wrong-helper-chain"
    );
}

#[test]
fn the_device_is_active_now_on_append_and_at_the_named_head_on_replay() {
    let (owner, [mut helper, ..]) = two_of_three();
    let before = helper.clone();
    helper.add(revoke(21), 20);
    let revoked = helper.clone();
    helper.add(delegate(22), 20);
    let chains = [&helper.chain];
    let link = |at: &Account, device| owner.next(owner.approval(at, NEW), device);
    let replay = |link: &str| owner.chain.clone().replay([link], &chains);

    assert_eq!(owner.refuses(&link(&before, 21), &chains), "revoked-device");
    assert_eq!(replay(&link(&before, 21)), Ok(()));
    assert_eq!(code(replay(&link(&revoked, 21))), "revoked-device");
    // Active now, but not at the head that it names: it could never be replayed.
    assert_eq!(owner.refuses(&link(&revoked, 22), &chains), "wrong-signer");
    assert_eq!(code(replay(&link(&revoked, 22))), "wrong-signer");
    assert_eq!(replay(&link(&helper, 22)), Ok(()));
    assert_eq!(
        owner.refuses(&link(&helper, 22), &[&revoked.chain]),
        "unknown-helper-head"
    );
}

#[test]
fn a_pinned_root_must_still_be_the_helpers() {
    let (rotated, _) = recovered();
    let mut after = rotated.clone();
    after.add(delegate(12), NEW);
    let before = Account::new(10);
    let chains = [&after.chain];
    for (pin, good, good_device, bad, bad_device) in [
        (10, &before, 11, &after, 12),
        (NEW, &after, 12, &before, 11),
    ] {
        let mut owner = Account::new(60);
        owner.add(
            RecoveryPolicySet::new(1, [Helper::pinned(id(10), kid(pin))]).unwrap(),
            60,
        );
        let link = |at, device| owner.next(owner.approval(at, OTHER), device);
        let replay = |link: String| owner.chain.clone().replay([link], &chains);
        assert_eq!(replay(link(good, good_device)), Ok(()));
        assert_eq!(code(replay(link(bad, bad_device))), "helper-root-changed");
        // At the rotation itself the root is already the new one.
        let at_rotation = if pin == NEW {
            "revoked-device"
        } else {
            "helper-root-changed"
        };
        assert_eq!(code(replay(link(&rotated, 11))), at_rotation);
    }
}

#[test]
fn the_owner_may_be_a_helper_and_no_other_copy_of_the_chain_counts() {
    let mut owner = Account::new(10);
    owner.add(policy(1, &[10]), 10);
    let stale = owner.clone();
    let mut revoked = owner.clone();
    revoked.add(revoke(11), 10);
    let link = revoked.next(revoked.approval(&stale, NEW), 11);
    assert_eq!(revoked.refuses(&link, &[&stale.chain]), "revoked-device");
    // Here the order of events is known, so naming an old head does not help a replay either.
    assert_eq!(code(revoked.chain.replay([link], &())), "revoked-device");
    owner.add(owner.approval(&stale, NEW), 11);
    owner.add(owner.rotation(NEW), NEW);
}
