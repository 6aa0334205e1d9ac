//! From a kid to its account.

use rusqlite::Connection;
use tc_envelope::*;

use crate::certificates::signup;
use crate::store::{File, code};
use crate::support::*;

/// Leaves what the first release wrote.
const UNINDEX: &str = "DROP INDEX sigchain_devices; DROP INDEX sigchain_roots;
    DROP INDEX sigchain_helpers; DROP TABLE sigchain_certificate_kids;
    DROP TRIGGER sigchain_certificate_added; DROP TRIGGER sigchain_certificate_changed";

fn holding(accounts: &[&Account]) -> (File, Store) {
    let file = File::new();
    let mut store = file.open(&[10, 20, 30]);
    for account in accounts {
        store.import(&id(account.n), &account.links).unwrap();
    }
    (file, store)
}

fn found(store: &mut Store, key: u8) -> Vec<(AccountId, Role, Option<u64>)> {
    let keys = store.account_keys(&kid(key)).unwrap();
    assert!(keys.iter().all(|it| *it.key() == public(key)));
    keys.iter()
        .map(|it| (it.account(), it.role(), it.ended_at()))
        .collect()
}

/// The account that a request by `key` is taken to be from.
fn authenticate(store: &mut Store, by: u8, named: Option<u8>) -> Result<AccountId, StoreError> {
    let headers = request::Unsigned::new("GET", "/", b"", 0, "n")?.sign(&key(by))?;
    let request = request::Unverified::parse("GET", "/", b"", headers.iter())?;
    let signer = store.signer(&request.claimed_kid(), named.map(id))?;
    Ok(request
        .verify_account_key(&signer)
        .map(|_| signer.account())?)
}

#[test]
fn every_kind_of_key_is_found_with_or_without_the_indexes() {
    let mut account = Account::unlisted(10);
    let keys = sig_core::Keyring::from_iter([(kid(12), public(12))]);
    account.add_with(DeviceDelegation::by_kid(kid(12)), 10, &keys);
    account.add(revoke(12), 10);
    let helper = Account::new(20);
    account.add(policy(1, &[20]), 10);
    account.approved_by(&helper, 15);
    account.add(account.rotation(15), 15);
    account.add(delegate(16), 15);
    let (file, mut store) = holding(&[&helper]);
    store.insert_key(&public(12));
    store.admit(&id(10), &signup(11, 10)).unwrap();
    store.import(&id(10), &account.links).unwrap();

    let check = |mut store: Store| {
        store.trust(id(10), &public(10)).unwrap();
        store.trust(id(20), &public(20)).unwrap();
        for (key, role, ended_at, verdict) in [
            (10, Role::Root, Some(6), Err("retired-root")),
            (11, Role::Device, Some(6), Err("revoked-device")),
            (12, Role::Device, Some(3), Err("revoked-device")),
            (15, Role::Root, None, Err("wrong-signer")),
            (16, Role::Device, None, Ok(id(10))),
        ] {
            assert_eq!(found(&mut store, key), [(id(10), role, ended_at)]);
            assert_eq!(
                authenticate(&mut store, key, None).map_err(|it| it.code()),
                verdict
            );
        }
        assert_eq!(found(&mut store, 99), []);
    };
    check(store);
    file.run(UNINDEX);
    let before = std::fs::read(file.path()).unwrap();
    check(Store::open_read_only(file.path()).unwrap());
    assert!(std::fs::read(file.path()).unwrap() == before);
    check(file.open(&[]));
    let sql = "SELECT kid, user_version FROM sigchain_certificate_kids, pragma_user_version";
    let db = Connection::open(file.path()).unwrap();
    let row: (String, i32) = db.query_row(sql, [], |row| row.try_into()).unwrap();
    assert_eq!(row, (kid(11).to_string(), 1));
}

#[test]
fn a_key_that_another_account_claims_is_never_taken_for_theirs() {
    let (mut owner, mut thief) = (Account::new(20), Account::new(10));
    thief.add(delegate(21), 10);
    thief.add(delegate(20), 10);
    let (_file, mut store) = holding(&[&thief, &owner]);
    let both = [10, 20].map(|n| (id(n), Role::Device, None));
    assert_eq!(found(&mut store, 21), both);
    assert_eq!(authenticate(&mut store, 21, Some(20)).unwrap(), id(20));
    for named in [30, 99] {
        assert_eq!(
            code(authenticate(&mut store, 21, Some(named))),
            "unknown-signer"
        );
    }
    assert_eq!(code(authenticate(&mut store, 21, None)), "ambiguous-signer");
    // Nor does the thief get the owner's root, or a device that the owner has given up.
    assert_eq!(code(authenticate(&mut store, 20, None)), "ambiguous-signer");
    owner.add(revoke(21), 20);
    store.import(&id(20), &owner.links).unwrap();
    assert_eq!(code(authenticate(&mut store, 21, None)), "ambiguous-signer");
    assert_eq!(
        code(authenticate(&mut store, 21, Some(20))),
        "revoked-device"
    );
}

#[test]
fn the_file_is_not_believed_and_other_accounts_are_not_read() {
    let mut thief = Account::new(20);
    thief.add(delegate(11), 20);
    let (file, _) = holding(&[&Account::new(10), &thief, &Account::new(30)]);
    assert_eq!(
        authenticate(&mut file.open(&[10]), 11, None).unwrap(),
        id(10)
    );

    let (account, key) = (id(30), kid(99));
    let pubkey = base64url(public(99).as_bytes());
    file.run(&format!(
        "INSERT INTO sigchain_certificate_kids VALUES ('{account}', '{pubkey}', '{key}');
         UPDATE sigchain_events SET envelope_json = envelope_json || '!' WHERE seqno = 2"
    ));
    let mut store = file.open(&[10, 20, 30]);
    assert_eq!(code(authenticate(&mut store, 99, None)), "unknown-signer");
    assert_eq!(authenticate(&mut store, 31, None).unwrap(), id(30));
    assert_eq!(authenticate(&mut store, 11, Some(10)).unwrap(), id(10));
    // The chain that cannot be read might be the owner's.
    assert_eq!(
        code(authenticate(&mut store, 11, None)),
        "store-damaged-row"
    );
}

#[test]
fn a_certificate_from_a_writer_that_knows_no_index_is_found() {
    let (file, mut store) = holding(&[]);
    assert_eq!(found(&mut store, 11), []);
    let it = signup(11, 10);
    let (account, key, signature) = (id(10), it.pubkey_text(), it.signature_text());
    file.run(&format!(
        "INSERT INTO sigchain_certificates VALUES ('{account}', '{key}', '{signature}', NULL)"
    ));
    assert_eq!(found(&mut store, 11), [(id(10), Role::Device, None)]);
}

#[test]
fn a_fault_in_what_is_stored_is_the_services_own() {
    let account = Account::new(10);
    let (file, mut store) = holding(&[&account]);
    let mut status = |n, link: &str| {
        let error = store.offer(&id(n), link.as_bytes()).unwrap_err();
        (error.code(), error.category().http_status())
    };
    let forged = account.next(endorse(), 11).replace("books", "boots");
    assert_eq!(status(10, &forged), ("bad-signature", 401));
    assert_eq!(status(10, "{}"), ("missing-field", 400));
    assert_eq!(
        status(10, &account.next(delegate(12), 11)),
        ("wrong-signer", 403)
    );
    assert_eq!(status(99, &forged), ("unknown-account", 404));
    assert_eq!(
        status(10, &account.next(delegate(11), 10)),
        ("kid-reused", 409)
    );
    assert_eq!(
        status(10, &account.next(revoke(12), 10)),
        ("unknown-device", 422)
    );

    let mut store = file.open(&[]);
    assert_eq!(
        store.chain(&id(10)).unwrap_err().category(),
        Category::NotFound
    );
    store.trust(id(10), &public(20)).unwrap();
    let error = store.signer(&kid(11), None).unwrap_err();
    assert_eq!(
        (error.code(), error.category()),
        ("wrong-signer", Category::Internal)
    );
}
