//! Replaying several chains together.

use tc_envelope::*;

use crate::support::*;

fn of(members: &[&Account]) -> Accounts {
    let mut accounts = Accounts::new();
    members
        .iter()
        .for_each(|member| accounts.insert(empty(member.n), member.links.clone()));
    accounts
}

#[test]
fn accounts_that_help_each_other_replay_in_either_order() {
    let (a, b) = mutual_helpers();
    for order in [[&a, &b], [&b, &a]] {
        let mut accounts = of(&[&a, &b]);
        for member in order {
            assert_eq!(accounts.replay(&id(member.n)), Ok(&member.chain));
        }
    }
    assert_eq!(code(of(&[&a]).replay(&id(10))), "unknown-helper-chain");
    assert_eq!(code(of(&[&a]).replay(&id(20))), "unknown-account");
}

#[test]
fn what_a_helper_adds_later_cannot_spoil_a_replay() {
    let (mut owner, mut helper) = (Account::new(10), Account::new(20));
    owner.add(policy(1, &[20]), 10);
    owner.approved_by(&helper, 90);
    helper.links.push("rubbish".into());
    let mut accounts = of(&[&owner, &helper]);
    assert_eq!(accounts.replay(&id(10)), Ok(&owner.chain));
    // An append needs all of the helper's chain, since the rubbish might be hiding a revocation.
    let link = owner.next(owner.approval(&helper, 91), 21);
    for _ in 0..2 {
        let error = accounts.append(&id(10), link.as_bytes()).unwrap_err();
        assert_eq!(
            (error.code(), error.link()),
            ("json-syntax", Some((id(20), 2)))
        );
    }
}

#[test]
fn an_append_sees_a_revocation_after_the_named_head() {
    let (mut owner, mut helper) = (Account::new(10), Account::new(20));
    owner.add(policy(1, &[20]), 10);
    let link = owner.next(owner.approval(&helper, 90), 21);
    assert_eq!(
        of(&[&owner, &helper])
            .append(&id(10), link.as_bytes())
            .unwrap()
            .seqno(),
        3
    );
    helper.add(revoke(21), 20);
    assert_eq!(
        code(of(&[&owner, &helper]).append(&id(10), link.as_bytes())),
        "revoked-device"
    );
}

#[test]
fn a_chain_forged_in_a_helpers_name_fails_under_the_trusted_root() {
    let mut owner = Account::new(10);
    owner.add(policy(1, &[20]), 10);
    let chain = Chain::new(id(20), &public(50)).unwrap();
    let mut forged = Account {
        n: 20,
        chain,
        links: Vec::new(),
    };
    forged.add(delegate(21), 50);
    owner.approved_by(&forged, 90);
    let mut accounts = of(&[&owner, &forged]);
    let error = accounts.replay(&id(10)).unwrap_err();
    assert_eq!(accounts.verified_head(&id(10)).unwrap().seqno(), 2);
    assert_eq!(
        (error.code(), error.link()),
        ("wrong-signer", Some((id(20), 1)))
    );
}

#[test]
fn chains_that_wait_on_each_other_are_refused() {
    let (mut a, mut b) = (Account::new(10), Account::new(20));
    a.add(policy(1, &[20]), 10);
    b.add(policy(1, &[10]), 20);
    let nowhere = LinkHash::from_bytes([0; 32]);
    a.links
        .push(a.next(RecoveryApproval::new(&a.rotation(90), id(20), nowhere), 21));
    let error = of(&[&a, &b]).replay(&id(10)).unwrap_err();
    assert_eq!(
        (error.code(), error.link()),
        ("unknown-helper-head", Some((id(10), 3)))
    );
    b.links
        .push(b.next(RecoveryApproval::new(&b.rotation(90), id(10), nowhere), 11));
    assert_eq!(of(&[&a, &b]).replay(&id(10)), Err(error));
}

#[test]
fn a_long_line_of_helpers_needs_no_deep_stack() {
    let account = |n: u16| AccountId::from_bytes((u128::from(n)).to_be_bytes());
    let (root, device) = (key(1), key(2));
    let mut accounts = Accounts::new();
    let mut helper: Option<Chain> = None;
    for n in 0..300 {
        let mut chain = Chain::new(account(n), &public(1)).unwrap();
        let (start, mut links) = (
            chain.clone(),
            vec![chain.sign_next(delegate(2), &root, &())],
        );
        if let Some(helper) = &helper {
            let policy = RecoveryPolicySet::new(1, [Helper::new(helper.account())]).unwrap();
            links.push(chain.sign_next(policy, &root, &()));
            let rotation = RootRotation::new(chain.policy().unwrap().0, &public(3)).unwrap();
            let head = helper.head().unwrap().hash();
            let approval = RecoveryApproval::new(&rotation, helper.account(), head);
            links.push(chain.sign_next(approval, &device, &[helper]));
        }
        accounts.insert(start, links.into_iter().map(Result::unwrap));
        helper = Some(chain);
    }
    let small = std::thread::Builder::new().stack_size(512 << 10);
    let replayed = small.spawn(move || accounts.replay(&account(299)).ok().cloned());
    assert_eq!(replayed.unwrap().join().unwrap(), helper);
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
