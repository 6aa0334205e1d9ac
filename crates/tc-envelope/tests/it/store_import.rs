//! What a store may write, whichever call brings it, and how it restores a damaged row.

use std::collections::BTreeMap;

use tc_envelope::*;

use crate::certificates::signup;
use crate::store::{File, code, exported, three_links};
use crate::support::*;

/// What was acknowledged, and how the import ended.
fn import(
    store: &mut Store,
    n: u8,
    import: &Import<'_, String>,
) -> (Vec<Status>, Result<(), ImportError>) {
    let mut statuses = Vec::new();
    let outcome = store.import_with(&id(n), import, |link| statuses.push(link.status()));
    (statuses, outcome)
}

#[track_caller]
fn refusal(store: &mut Store, n: u8, links: &Import<'_, String>) -> &'static str {
    import(store, n, links).1.unwrap_err().into_cause().code()
}

/// A file with `helper` and with account 10, whom account 20 can recover.
fn helped_by(helper: &Account) -> (File, Account) {
    let (file, mut owner) = (File::new(), Account::new(10));
    owner.add(policy(1, &[20]), 10);
    let mut store = file.open(&[10, 20]);
    store.import(&id(10), &owner.links).unwrap();
    store.import(&id(20), &helper.links).unwrap();
    (file, owner)
}

/// Every call that can write `link` refuses it with `wanted`, and writes nothing.
#[track_caller]
fn no_call_takes(store: &mut Store, link: String, wanted: &str) {
    let (before, links) = (exported(store, 10), [link]);
    assert_eq!(code(store.append(&id(10), links[0].as_bytes())), wanted);
    assert_eq!(code(store.offer(&id(10), links[0].as_bytes())), wanted);
    assert_eq!(code(store.import(&id(10), &links)), wanted);
    assert_eq!(
        refusal(store, 10, &Import::new(&links).as_history()),
        wanted
    );
    assert_eq!(exported(store, 10), before);
}

#[test]
fn links_that_extend_an_account_are_appends_unless_they_are_history() {
    let early = Account::new(20);
    let mut helper = early.clone();
    helper.add(revoke(21), 20);
    let (file, mut owner) = helped_by(&helper);
    owner.approved_by(&early, 90);
    owner.add(owner.rotation(90), 90);

    let mut store = file.open(&[10, 20]);
    assert_eq!(code(store.import(&id(10), &owner.links)), "revoked-device");
    let stop = import(&mut store, 10, &Import::new(&owner.links))
        .1
        .unwrap_err();
    assert_eq!((stop.index(), stop.passes_as_history()), (Some(2), true));
    let (statuses, _) = import(&mut store, 10, &Import::new(&owner.links).as_history());
    assert_eq!(
        statuses,
        [
            Status::Present,
            Status::Present,
            Status::Added,
            Status::Added
        ]
    );
    let cautions = store.cautions(&id(10), None).unwrap();
    assert_eq!(cautions[0].code(), "helper-device-since-revoked");

    // An account that is new to the store is history, in however many transactions it comes.
    let file = File::holding(&helper);
    let (statuses, _) = import(&mut file.open(&[10, 20]), 10, &Import::new(&owner.links));
    assert_eq!(statuses, [Status::Added; 4]);
}

#[test]
fn a_helper_who_waits_on_the_imports_later_links_is_still_read_to_the_end() {
    let (a, mut b) = mutual_helpers();
    b.add(revoke(21), 20);
    let file = File::new();
    let mut store = file.open(&[10]);
    store.import(&id(10), &a.links[..2]).unwrap();
    store.insert_helper(empty(20), b.links.clone());
    assert_eq!(
        code(store.append(&id(10), a.links[2].as_bytes())),
        "unknown-helper-head"
    );
    let stop = import(&mut store, 10, &Import::new(&a.links))
        .1
        .unwrap_err();
    assert_eq!((stop.index(), stop.passes_as_history()), (Some(2), true));
    assert_eq!(stop.into_cause().code(), "revoked-device");
    assert_eq!(exported(&store, 10), a.links[..2]);
}

#[test]
fn accounts_that_help_each_other_are_imported_together_and_acknowledged_once() {
    let (mut a, mut b) = (Account::new(10), Account::new(20));
    a.add(policy(1, &[20]), 10);
    b.add(policy(1, &[10]), 20);
    a.approved_by(&b, 90);
    b.approved_by(&a, 90);
    b.add(revoke(21), 20);
    a.add(a.rotation(90), 90);
    let run = |stored: usize, is_history: bool| {
        let (file, mut imports) = (File::new(), BTreeMap::new());
        let mut store = file.open(&[10, 20]);
        for account in [&a, &b] {
            store
                .import(&id(account.n), &account.links[..stored])
                .unwrap();
            let import = Import::new(&account.links);
            imports.insert(
                id(account.n),
                if is_history {
                    import.as_history()
                } else {
                    import
                },
            );
        }
        let mut seqnos = BTreeMap::<_, Vec<_>>::new();
        let stops = store.import_all(&imports, |account, link| {
            seqnos.entry(account).or_default().push(link.head().seqno())
        });
        for n in [10, 20] {
            let length = file
                .open(&[10, 20])
                .chain(&id(n))
                .unwrap()
                .head()
                .unwrap()
                .seqno();
            let (stored, acknowledged) = (Vec::from_iter(1..=length), &seqnos[&id(n)]);
            assert!(stored.starts_with(acknowledged));
            assert!(stops.contains_key(&id(n)) || stored == *acknowledged);
        }
        let stop = stops
            .into_iter()
            .next()
            .map(|(account, it)| (account, it.index(), it.into_cause().code()));
        (exported(&store, 10).len(), stop)
    };
    assert_eq!(run(0, false), (4, None));
    assert_eq!(run(2, true), (4, None));
    // The revocation is the helper's last link, which cannot be stored before the approvals.
    assert_eq!(
        run(2, false),
        (2, Some((id(10), Some(2), "revoked-device")))
    );
}

#[test]
fn accounts_that_wait_on_each_other_are_imported_in_rounds() {
    let ((a, b), file) = (mutual_helpers(), File::new());
    let imports = BTreeMap::from([&a, &b].map(|it| (id(it.n), Import::new(&it.links))));
    let mut store = file.open(&[10, 20]);
    assert!(store.import_all(&imports, |_, _| ()).is_empty());
    assert_eq!(
        (exported(&store, 10), exported(&store, 20)),
        (a.links, b.links)
    );
}

#[test]
fn a_stop_names_its_certificate_and_offers_history_only_where_that_helps() {
    let (account, file, certificates) = (three_links(), File::new(), [signup(14, 20)]);
    let mut store = file.open(&[10]);
    let certified = Import::new(&account.links).with_certificates(&certificates);
    let stop = import(&mut store, 10, &certified).1.unwrap_err();
    assert_eq!((stop.certificate(), stop.index()), (Some(kid(14)), None));

    store.import(&id(10), &account.links).unwrap();
    let links = [account.next(endorse(), 50)];
    let stop = import(&mut store, 10, &Import::new(&links)).1.unwrap_err();
    assert_eq!((stop.index(), stop.passes_as_history()), (Some(0), false));
}

#[test]
fn nothing_is_written_on_what_only_a_copy_of_a_stored_helper_has() {
    let start = Account::new(20);
    let (mut helper, mut fork) = (start.clone(), start.clone());
    helper.add(endorse(), 21);
    fork.add(delegate(22), 20);
    let (file, owner) = helped_by(&helper);
    let mut store = file.open(&[10]);

    store.insert_helper(empty(20), fork.links.clone());
    no_call_takes(
        &mut store,
        owner.next(owner.approval(&fork, 90), 22),
        "chain-forked",
    );
    no_call_takes(
        &mut store,
        owner.next(owner.approval(&start, 90), 21),
        "chain-forked",
    );

    let mut certified = empty(20);
    certified.admit(&signup(25, 20)).unwrap();
    store.insert_helper(certified, helper.links.clone());
    no_call_takes(
        &mut store,
        owner.next(owner.approval(&helper, 90), 25),
        "helper-not-stored",
    );

    let mut longer = helper.clone();
    longer.add(delegate(22), 20);
    let approval = owner.next(owner.approval(&longer, 90), 22);
    store.insert_helper(longer.chain.clone(), Vec::<String>::new());
    no_call_takes(&mut store, approval.clone(), "helper-not-stored");
    assert_eq!(store.chain(&id(20)).unwrap(), &longer.chain);
    assert_eq!(store.stored_chain(&id(20)).unwrap(), &helper.chain);
    file.open(&[20]).import(&id(20), &longer.links).unwrap();
    store.append(&id(10), approval.as_bytes()).unwrap();
}

#[test]
fn a_bad_copy_of_a_stored_helper_is_a_caution_on_links_that_do_not_need_it() {
    let helper = Account::new(20);
    let (file, mut owner) = helped_by(&helper);
    owner.approved_by(&helper, 90);
    file.open(&[10, 20]).import(&id(10), &owner.links).unwrap();
    let mut store = file.open(&[10]);
    store.insert_helper(empty(20), ["rubbish"]);
    store
        .append(&id(10), owner.next(endorse(), 11).as_bytes())
        .unwrap();
    let cautions = store.cautions(&id(10), None).unwrap();
    assert_eq!(cautions[0].code(), "helper-chain-invalid");
}

#[test]
fn a_chain_is_judged_again_when_its_helper_is_replaced() {
    let helper = Account::new(20);
    let (file, mut owner) = helped_by(&helper);
    owner.approved_by(&helper, 90);
    let mut store = file.open(&[10, 20]);
    store.import(&id(10), &owner.links).unwrap();
    store.trust(id(20), &public(50)).unwrap();
    store.chain(&id(10)).unwrap_err();

    store.insert_helper(empty(20), helper.links.clone());
    assert_eq!(store.chain(&id(10)).unwrap(), &owner.chain);
    let stranger = Chain::new(id(20), &public(50)).unwrap();
    store.insert_helper(stranger, helper.links.clone());
    store.chain(&id(10)).unwrap_err();
    assert_eq!(
        code(store.import(&id(20), &helper.links)),
        "unknown-account"
    );
}

#[test]
fn a_helper_whom_another_writer_stores_is_held_from_then_on() {
    let (mut owner, short) = (Account::new(10), Account::new(20));
    owner.add(policy(1, &[20]), 10);
    let mut longer = short.clone();
    longer.add(delegate(22), 20);
    let file = File::holding(&owner);
    let mut store = file.open(&[10]);
    store.insert_helper(empty(20), longer.links.clone());
    assert_eq!(store.stored_chain(&id(20)).unwrap(), &longer.chain);
    file.open(&[20]).import(&id(20), &short.links).unwrap();
    no_call_takes(
        &mut store,
        owner.next(owner.approval(&longer, 90), 22),
        "helper-not-stored",
    );
}

#[test]
fn a_helper_who_arrives_later_must_bear_out_the_stored_approvals() {
    let (mut owner, mut helper) = (Account::new(10), Account::unlisted(20));
    let mut fork = helper.clone();
    fork.add(delegate(23), 20);
    helper.add(delegate(22), 20);
    owner.add(policy(1, &[20]), 10);
    owner.approved_by(&helper, 90);
    let file = File::new();
    let mut store = file.open(&[10]);
    store.insert_helper(helper.chain.clone(), Vec::<String>::new());
    store.import(&id(10), &owner.links).unwrap();

    store.trust(id(20), &public(20)).unwrap();
    let certificates = [signup(21, 20)];
    let certified = |links| Import::new(links).with_certificates(&certificates);
    for lacking in [
        certified(&fork.links),
        certified(&helper.links[..1]),
        Import::new(&helper.links),
    ] {
        assert_eq!(refusal(&mut store, 20, &lacking), "approval-stranded");
    }
    assert_eq!(
        code(store.append(&id(20), helper.links[0].as_bytes())),
        "approval-stranded"
    );
    assert_eq!(store.accounts().unwrap(), [id(10)]);
    import(&mut store, 20, &certified(&helper.links)).1.unwrap();
    assert_eq!(file.open(&[10, 20]).chain(&id(10)).unwrap(), &owner.chain);
}

#[test]
fn a_refused_import_leaves_no_certificate_to_block_the_good_file() {
    let mut account = Account::new(10);
    account.add(endorse(), 11);
    account.add(delegate(12), 10);
    let file = File::new();
    let mut store = file.open(&[10]);
    // They clash with link 1, with link 3, and with the root.
    for (certificates, wanted) in [
        (vec![signup(11, 10)], "kid-reused"),
        (vec![signup(12, 10)], "kid-reused"),
        (vec![signup(13, 10), signup(14, 20)], "bad-signature"),
    ] {
        let links = Import::new(&account.links).with_certificates(&certificates);
        let (statuses, outcome) = import(&mut store, 10, &links);
        assert_eq!(
            (statuses, outcome.unwrap_err().into_cause().code()),
            (vec![], wanted)
        );
        assert_eq!(store.accounts().unwrap(), []);
    }
    assert_eq!(store.import(&id(10), &account.links).unwrap(), 3);
    assert_eq!(store.chain(&id(10)).unwrap(), &account.chain);
}

#[test]
fn link_one_waits_for_the_certificates_that_it_lists() {
    let mut chain = empty(10);
    chain.admit(&signup(11, 10)).unwrap();
    let link = chain.sign_next(delegate(12), &key(10), &()).unwrap();
    let file = File::new();
    let mut store = file.open(&[10]);
    no_call_takes(&mut store, link.clone(), "missing-certificate");
    store.admit(&id(10), &signup(11, 10)).unwrap();
    store.append(&id(10), link.as_bytes()).unwrap();
}

#[test]
fn a_certificate_of_small_order_enters_only_as_history() {
    let (file, certificates) = (File::new(), [crate::cautions::weak().1]);
    let mut store = file.open(&[10]);
    assert_eq!(code(store.admit(&id(10), &certificates[0])), "weak-key");
    import(
        &mut store,
        10,
        &Import::new(&[]).with_certificates(&certificates),
    )
    .1
    .unwrap();
    assert_eq!(
        file.open(&[10]).cautions(&id(10), None).unwrap()[0].code(),
        "weak-key"
    );
}

#[test]
fn an_import_that_misses_the_remembered_head_stores_nothing() {
    let (account, file) = (three_links(), File::new());
    let (mut store, head) = (file.open(&[10]), account.chain.head().unwrap());
    let cut = Import::new(&account.links[..2]).with_head(head);
    assert_eq!(refusal(&mut store, 10, &cut), "chain-truncated");
    assert_eq!(store.accounts().unwrap(), []);
    import(&mut store, 10, &Import::new(&account.links).with_head(head))
        .1
        .unwrap();
}

#[test]
fn an_offer_tells_a_repeated_link_from_a_stale_one() {
    let (account, file) = (three_links(), File::new());
    let mut store = file.open(&[10]);
    for wanted in [Status::Added, Status::Present] {
        for (seqno, link) in (1..).zip(&account.links) {
            let stored = store.offer(&id(10), link.as_bytes()).unwrap();
            assert_eq!((stored.head().seqno(), stored.status()), (seqno, wanted));
        }
    }
    let stale = Account::new(10).next(delegate(12), 10);
    assert_eq!(
        code(store.offer(&id(10), stale.as_bytes())),
        "stale-prev-hash"
    );
}

#[test]
fn a_damaged_row_spares_the_links_before_it_and_is_restored() {
    let mut account = Account::new(10);
    let keys = sig_core::Keyring::from_iter([(kid(12), public(12))]);
    account.add_with(DeviceDelegation::by_kid(kid(12)), 10, &keys);
    account.add(endorse(), 12);
    account.add(endorse(), 11);
    let signature = |n: usize| account.links[n].rsplit('"').nth(1).unwrap();
    let resigned = format!(
        "envelope_json = replace(envelope_json, '{}', '{}')",
        signature(1),
        signature(0)
    );
    let update = |change: &str, rows: &str| {
        format!("UPDATE sigchain_events SET {change} WHERE seqno IN ({rows})")
    };
    for (damage, rows) in [
        (update("event_type = 'x'", "2"), 1),
        (update("device_pubkey = NULL", "2"), 1),
        (update(&resigned, "2"), 1),
        (update("canonical_bytes_hash = x'00'", "2, 4"), 2),
        (update("envelope_json = CAST(x'ff' AS TEXT)", "2, 3, 4"), 3),
        (
            "DELETE FROM sigchain_events WHERE seqno IN (2, 3)".into(),
            2,
        ),
    ] {
        let file = File::new();
        let open = || {
            let mut store = file.open(&[10]);
            store.insert_key(&public(12));
            store
        };
        open().import(&id(10), &account.links).unwrap();
        file.run(&damage);
        let mut store = open();
        assert_eq!(
            store.chain(&id(10)).unwrap_err().link(),
            Some((id(10), 2)),
            "{damage}"
        );
        store
            .check_head(&id(10), &Account::new(10).chain.head().unwrap())
            .unwrap();

        let (statuses, outcome) = import(&mut store, 10, &Import::new(&account.links));
        outcome.unwrap();
        let restored = statuses
            .iter()
            .filter(|it| **it == Status::Restored)
            .count();
        assert_eq!((statuses.len(), restored), (4, rows), "{damage}");
        assert_eq!(file.open(&[10]).chain(&id(10)).unwrap(), &account.chain);
        assert_eq!(store.outside_keys(&id(10)).unwrap(), [public(12)]);
    }
}

#[test]
fn a_damaged_certificate_is_restored() {
    let (account, file, certificates) = (Account::unlisted(10), File::new(), [signup(11, 10)]);
    let copy = Import::new(&account.links).with_certificates(&certificates);
    import(&mut file.open(&[10]), 10, &copy).1.unwrap();
    for change in ["timestamp = 1", "pubkey = 'x'", "certificate = 'x'"] {
        file.run(&format!("UPDATE sigchain_certificates SET {change}"));
        file.open(&[10]).chain(&id(10)).unwrap_err();
        import(&mut file.open(&[10]), 10, &copy).1.unwrap();
        assert_eq!(file.open(&[10]).chain(&id(10)).unwrap(), &account.chain);
    }
}

#[test]
fn damage_is_no_way_in_for_a_fork_or_another_root() {
    let account = three_links();
    for seqno in [2, 3] {
        let mut fork = Account::new(10);
        if seqno == 3 {
            fork.add(endorse(), 11);
        }
        (12..15).for_each(|device| _ = fork.add(delegate(device), 10));
        let file = File::holding(&account);
        file.run(&format!(
            "UPDATE sigchain_events SET envelope_json = '' WHERE seqno = {seqno}"
        ));
        let mut store = file.open(&[10]);
        assert_eq!(
            refusal(&mut store, 10, &Import::new(&fork.links).as_history()),
            "store-damaged-row"
        );
        store.import(&id(10), &account.links).unwrap();
        assert_eq!(exported(&store, 10), account.links);
    }

    let (account, file) = (Account::unlisted(10), File::new());
    file.open(&[10]).admit(&id(10), &signup(11, 10)).unwrap();
    file.open(&[10]).import(&id(10), &account.links).unwrap();
    let mut store = file.open(&[]);
    let before = exported(&store, 10);
    store.trust(id(10), &public(50)).unwrap();
    let forged = Chain::new(id(10), &public(50))
        .unwrap()
        .sign_next(delegate(12), &key(50), &());
    let (links, certificates) = ([forged.unwrap()], [signup(11, 50)]);
    let copy = Import::new(&links).with_certificates(&certificates);
    assert_eq!(refusal(&mut store, 10, &copy), "bad-signature");
    assert_eq!(exported(&store, 10), before);
}
