//! A submission is judged by all the evidence, and leaves nothing behind of what was refused.

use std::collections::BTreeMap;

use tc_envelope::*;

use crate::certificates::signup;
use crate::store::{File, exported};
use crate::support::*;

const ALL: [u8; 3] = [10, 20, 30];

/// Account 20 helps account 10, who helps account 30. Device 21 is stolen.
struct Story {
    bob_early: Account,
    bob: Account,
    ada: Account,
    taken: Account,
    cy: Account,
    /// By a device that the thief added to account 10.
    approval_for_cy: String,
}

fn story() -> Story {
    let (bob_early, mut ada, mut cy) = (Account::new(20), Account::new(10), Account::new(30));
    let mut bob = bob_early.clone();
    bob.add(revoke(21), 20);
    ada.add(policy(1, &[20]), 10);
    cy.add(policy(1, &[10]), 30);
    let mut taken = ada.clone();
    taken.approved_by(&bob_early, 90);
    taken.add(taken.rotation(90), 90);
    taken.add(delegate(91), 90);
    let approval_for_cy = cy.next(cy.approval(&taken, 95), 91);
    Story {
        bob_early,
        bob,
        ada,
        taken,
        cy,
        approval_for_cy,
    }
}

fn copy(account: &Account) -> ChainCopy {
    ChainCopy::new(id(account.n), &[], &account.links)
}

fn import(accounts: &[&Account]) -> Submission {
    let copies = accounts.iter().map(|it| copy(it));
    copies.fold(Submission::import(), Submission::with_chain)
}

/// The codes of the refusals, and then of the cautions.
fn submit(store: &mut Store, submission: &Submission) -> Vec<&'static str> {
    let outcome = store.submit(submission, |_, _| ()).unwrap();
    let cautions: Vec<_> = outcome.cautions().iter().map(|it| it.1.code()).collect();
    let refusals = outcome.into_refusals().into_iter();
    refusals
        .map(|it| it.1.into_cause().code())
        .chain(cautions)
        .collect()
}

fn holding(accounts: &[&Account]) -> (File, Store) {
    let file = File::new();
    let mut store = file.open(&ALL);
    assert!(submit(&mut store, &import(accounts)).is_empty());
    (file, store)
}

#[test]
fn a_missed_head_stops_every_account() {
    let Story {
        bob_early,
        bob,
        ada,
        taken,
        cy,
        ..
    } = story();
    let ((_file, mut store), head) = (holding(&[&ada, &bob_early]), bob.chain.head().unwrap());
    let submission = import(&[&taken, &bob_early, &cy]).with_head(id(20), head);
    assert_eq!(submit(&mut store, &submission), ["chain-truncated"]);

    let imports = BTreeMap::from([
        (id(10), Import::new(&taken.links)),
        (id(20), Import::new(&bob_early.links).with_head(head)),
    ]);
    assert_eq!(
        store
            .import_all(&imports, |_, _| panic!("acknowledged"))
            .len(),
        2
    );
    assert_eq!(store.chain(&id(10)).unwrap(), &ada.chain);
    assert_eq!(store.accounts().unwrap(), [id(10), id(20)]);
}

#[test]
fn a_refused_append_leaves_nothing_in_the_file_or_in_memory() {
    let Story {
        mut bob_early,
        bob,
        ada,
        taken,
        ..
    } = story();
    let (_file, mut store) = holding(&[&ada]);
    bob_early.add(endorse(), 21);
    // The helper's fork is read to judge this one, whose signer is no device.
    let forged = ada.next(ada.approval(&bob_early, 90), 50);
    let append =
        |link: &str| Submission::append(id(10), link.as_bytes()).with_chain(copy(&bob_early));
    assert_eq!(submit(&mut store, &append(&forged)), ["wrong-signer"]);
    assert_eq!(store.accounts().unwrap(), [id(10)]);

    assert!(submit(&mut store, &import(&[&bob])).is_empty());
    let stolen = Submission::append(id(10), taken.links[2].as_bytes());
    assert_eq!(submit(&mut store, &stolen), ["revoked-device"]);
}

#[test]
fn evidence_refuses_for_one_write_and_bears_nothing_out() {
    let Story {
        bob_early,
        bob,
        ada,
        taken,
        ..
    } = story();
    let stolen = || Submission::append(id(10), taken.links[2].as_bytes());
    let (_file, mut store) = holding(&[&ada]);
    assert_eq!(
        submit(&mut store, &stolen().with_evidence(copy(&bob_early))),
        ["unknown-helper-head"]
    );
    assert!(submit(&mut store, &import(&[&bob_early])).is_empty());
    assert_eq!(
        submit(&mut store, &stolen().with_evidence(copy(&bob))),
        ["revoked-device"]
    );
    assert!(submit(&mut store, &stolen()).is_empty());
}

#[test]
fn a_caution_is_inherited_by_every_reader() {
    let Story {
        bob,
        taken,
        mut cy,
        approval_for_cy,
        ..
    } = story();
    let (_file, mut store) = holding(&[&cy, &bob]);
    let append = Submission::append(id(30), approval_for_cy.as_bytes()).with_chain(copy(&taken));
    let wanted = [
        "helper-device-since-revoked",
        "helper-root-doubtful",
        "helper-chain-unconfirmed",
    ];
    assert_eq!(submit(&mut store, &append), wanted);

    // A further account, helped by a device that comes after the second doubtful rotation.
    cy.chain
        .append(approval_for_cy.as_bytes(), &[&taken.chain])
        .unwrap();
    cy.links.push(approval_for_cy);
    cy.add(cy.rotation(95), 95);
    cy.add(delegate(96), 95);
    let mut dee = Account::new(40);
    dee.add(policy(1, &[30]), 40);
    dee.add_with(dee.approval(&cy, 97), 96, &[&cy.chain]);
    let mut accounts = Accounts::new();
    for account in [&bob, &taken, &cy, &dee] {
        accounts.insert(empty(account.n), account.links.clone());
    }
    let inherited = accounts.cautions(&id(40), None).unwrap();
    assert_eq!(
        Vec::from_iter(inherited.iter().map(Caution::code)),
        ["helper-root-doubtful"]
    );
    let helpers = [&cy.chain, &taken.chain, &bob.chain];
    assert_eq!(dee.chain.cautions(None, &helpers).unwrap(), inherited);
    assert_eq!(dee.chain.cautions(dee.chain.head(), &helpers).unwrap(), []);
    let unrevoked = [&cy.chain, &taken.chain, &story().bob_early.chain];
    assert_eq!(dee.chain.cautions(None, &unrevoked).unwrap(), []);
}

#[test]
fn a_policy_keeps_the_longest_copy_of_its_helper_and_of_those_who_approved_for_them() {
    let Story {
        bob,
        bob_early,
        ada,
        taken,
        cy,
        ..
    } = story();
    let (_file, mut store) = holding(&[&Account::new(30)]);
    for account in [&bob_early, &bob, &taken, &ada] {
        store.insert_copy(copy(account)).unwrap();
    }
    store.append(&id(30), cy.links[1].as_bytes()).unwrap();
    assert_eq!(
        (exported(&store, 10), exported(&store, 20)),
        (taken.links, bob.links)
    );
    assert_eq!(store.first_account().unwrap(), Some(id(30)));
    assert_eq!(store.helpers(&id(30)).unwrap(), [id(10), id(20)].into());
}

#[test]
fn a_revocation_that_is_stored_between_two_transactions_counts() {
    let Story {
        bob_early,
        bob,
        ada,
        taken,
        ..
    } = story();
    let (file, mut store) = holding(&[&ada, &bob_early]);
    let mut acknowledged = Vec::new();
    let outcome = store.submit(&import(&[&taken]), |_, link| {
        file.open(&ALL).import(&id(20), &bob.links).unwrap();
        acknowledged.push(link.head().seqno());
    });
    let (_, refusal) = outcome.unwrap().into_refusals().remove(0);
    assert_eq!(refusal.into_cause().code(), "revoked-device");
    assert_eq!(acknowledged, [1, 2]);
    assert_eq!(store.chain(&id(10)).unwrap(), &ada.chain);
}

#[test]
fn accounts_that_approved_for_each_other_in_turn_are_extended_together() {
    let (mut a, mut b) = (Account::new(10), Account::new(20));
    a.add(policy(1, &[20]), 10);
    b.add(policy(1, &[10]), 20);
    let (_file, mut store) = holding(&[&a, &b]);
    for new_root in [90, 91, 92] {
        a.approved_by(&b, new_root);
        b.approved_by(&a, new_root);
    }
    assert!(submit(&mut store, &import(&[&a, &b])).is_empty());
    assert_eq!(
        (exported(&store, 10), exported(&store, 20)),
        (a.links, b.links)
    );
}

/// A store that stays open keeps chains in memory, where a refused write might leave a trace.
#[test]
fn an_open_store_answers_as_a_fresh_one_does() {
    let Story {
        bob_early,
        bob,
        ada,
        taken,
        cy,
        approval_for_cy,
    } = story();
    let mut fork = bob_early.clone();
    fork.add(endorse(), 21);
    let append = |n, link: &String| Submission::append(id(n), link.as_bytes());
    let on_fork = ada.next(ada.approval(&fork, 90), 21);
    let submissions = [
        import(&[&ada]),
        import(&[&cy]),
        import(&[&bob]),
        import(&[&taken, &bob_early]),
        import(&[&taken, &fork]),
        import(&[&taken, &bob]),
        import(&[&taken]).with_evidence(copy(&bob)),
        import(&[&taken, &bob_early]).with_head(id(20), bob.chain.head().unwrap()),
        append(10, &taken.links[2]),
        append(10, &taken.links[2]).with_chain(copy(&bob_early)),
        append(10, &taken.links[2]).with_chain(copy(&bob)),
        append(10, &on_fork).with_chain(copy(&fork)),
        append(10, &taken.links[3]),
        append(30, &approval_for_cy).with_chain(copy(&taken)),
    ];
    let mut random = fastrand::Rng::with_seed(20);
    for _ in 0..25 {
        let (kept, fresh) = (File::new(), File::new());
        let own = random
            .choice([None, None, Some(&bob), Some(&bob_early)])
            .unwrap();
        let open = |file: &File| {
            let mut store = file.open(&ALL);
            own.into_iter()
                .for_each(|it| store.insert_copy(copy(it)).unwrap());
            store
        };
        let mut store = open(&kept);
        for _ in 0..8 {
            let (submission, mut other) = (random.choice(&submissions).unwrap(), open(&fresh));
            assert_eq!(
                submit(&mut store, submission),
                submit(&mut other, submission)
            );
            for n in ALL {
                assert_eq!(store.chain(&id(n)).ok(), open(&fresh).chain(&id(n)).ok());
            }
        }
    }
}

#[test]
fn a_certificate_that_was_left_out_holds_back_no_revocation() {
    let mut bob = Account::unlisted(20);
    bob.add(delegate(22), 20);
    let (_file, mut store) = holding(&[&bob]);
    bob.add(revoke(22), 20);
    let real = ChainCopy::new(id(20), &[signup(21, 20)], &bob.links);
    assert_eq!(
        submit(&mut store, &Submission::import().with_chain(real)),
        ["late-certificate"]
    );
    assert_eq!(exported(&store, 20), bob.links);
}

#[test]
fn nobody_adds_a_certificate_to_the_callers_copy() {
    let (mut bob, Story { mut ada, .. }) = (Account::unlisted(20), story());
    let (_file, mut store) = holding(&[&ada]);
    let certificates = [signup(21, 20), signup(25, 20)];
    store
        .insert_copy(ChainCopy::new(id(20), &certificates[..1], &bob.links))
        .unwrap();
    bob.chain = empty(20);
    certificates
        .iter()
        .for_each(|it| bob.chain.admit(it).unwrap());
    bob.chain.replay(&bob.links, &()).unwrap();
    ada.add_with(ada.approval(&bob, 90), 25, &[&bob.chain]);
    let database = import(&[&ada]).with_chain(ChainCopy::new(id(20), &certificates, &bob.links));
    assert_eq!(
        submit(&mut store, &database),
        ["wrong-signer", "disputed-certificate"]
    );
    assert_eq!(store.accounts().unwrap(), [id(10)]);
}

#[test]
fn a_rotation_is_not_stored_beside_a_refused_copy_of_its_helper() {
    let Story {
        mut bob_early,
        bob,
        taken,
        ..
    } = story();
    let file = File::new();
    let mut store = file.open(&ALL);
    store.import(&id(20), &bob.links).unwrap();
    store.import(&id(10), &taken.links[..3]).unwrap();
    bob_early.add(endorse(), 21);
    let codes = submit(&mut store, &import(&[&taken, &bob_early]));
    assert_eq!(codes[..2], ["helper-refused", "stale-prev-hash"]);
    assert_eq!(exported(&store, 10), taken.links[..3]);
}
