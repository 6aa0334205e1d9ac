//! Chains in SQLite.

use std::fmt::Debug;
use std::fs;
use std::path::PathBuf;

use rusqlite::Connection;
use tc_envelope::*;

use crate::certificates::signup;
use crate::support::*;

pub(crate) struct File(tempfile::TempDir);

impl File {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn holding(account: &Account) -> Self {
        let file = Self::new();
        let added = file
            .open(&[account.n])
            .import(&id(account.n), &account.links)
            .unwrap();
        assert_eq!(added, account.links.len());
        file
    }

    pub(crate) fn path(&self) -> PathBuf {
        self.0.path().join("chains.db")
    }

    pub(crate) fn open(&self, trusted: &[u8]) -> Store {
        let mut store = Store::open(self.path()).unwrap();
        trusted
            .iter()
            .for_each(|&n| store.trust(id(n), &public(n)).unwrap());
        store
    }

    pub(crate) fn run(&self, sql: &str) {
        Connection::open(self.path())
            .unwrap()
            .execute_batch(sql)
            .unwrap();
    }
}

#[track_caller]
pub(crate) fn code<T: Debug>(result: Result<T, StoreError>) -> &'static str {
    result.unwrap_err().code()
}

pub(crate) fn exported(store: &Store, n: u8) -> Vec<String> {
    let mut lines = Vec::new();
    let keep = |line: &str| {
        lines.push(line.to_owned());
        Ok::<(), StoreError>(())
    };
    store.export(&id(n), keep).unwrap();
    lines
}

pub(crate) fn three_links() -> Account {
    let mut account = Account::new(10);
    account.add(endorse(), 11);
    account.add(revoke(11), 10);
    account
}

#[test]
fn the_file_and_the_root_key_are_enough() {
    let mut account = Account {
        n: 10,
        chain: empty(10),
        links: Vec::new(),
    };
    account.chain.admit(&signup(11, 10)).unwrap();
    let keys = sig_core::Keyring::from_iter([(kid(12), public(12))]);
    account.add_with(DeviceDelegation::by_kid(kid(12)), 10, &keys);
    // More than one page of rows.
    (0..260_u16).for_each(|n| _ = account.add(endorse(), 11 + u8::from(n % 2 == 0)));

    let file = File::new();
    let mut store = file.open(&[10]);
    store.admit(&id(10), &signup(11, 10)).unwrap();
    assert_eq!(
        code(store.import(&id(10), &account.links)),
        "unknown-device-key"
    );
    store.insert_key(&public(12));
    store.import(&id(10), &account.links).unwrap();
    store.admit(&id(10), &signup(11, 10)).unwrap();
    assert_eq!(code(store.admit(&id(10), &signup(11, 20))), "bad-signature");
    assert_eq!(
        code(store.admit(&id(10), &signup(12, 10))),
        "late-certificate"
    );

    let mut reader = Store::open_read_only(file.path()).unwrap();
    assert_eq!(reader.accounts().unwrap(), [id(10)]);
    assert_eq!(code(reader.chain(&id(10))), "unknown-account");
    reader.trust(id(10), &public(20)).unwrap();
    assert_eq!(code(reader.chain(&id(10))), "bad-signature");
    reader.trust(id(10), &public(10)).unwrap();
    assert_eq!(reader.chain(&id(10)).unwrap(), &account.chain);
    assert_eq!(
        exported(&reader, 10),
        [vec![signup(11, 10).to_json()], account.links.clone()].concat()
    );
    assert_eq!(
        code(reader.append(&id(10), account.next(endorse(), 11).as_bytes())),
        "store-failed"
    );
}

#[test]
fn the_second_writer_is_told_the_new_head() {
    let account = Account::new(10);
    let file = File::holding(&account);
    let (mut first, mut second) = (file.open(&[10]), file.open(&[10]));
    second.chain(&id(10)).unwrap();
    let won = first
        .append(&id(10), account.next(delegate(12), 10).as_bytes())
        .unwrap();
    let lost = second.append(&id(10), account.next(delegate(13), 10).as_bytes());
    let Err(StoreError::Refused(error)) = lost else {
        panic!("{lost:?}")
    };
    assert!(matches!(error.kind(), ErrorKind::StalePrevHash { head, .. } if *head == Some(won)));
    let retry = second
        .chain(&id(10))
        .unwrap()
        .next_link(delegate(13), &public(10))
        .unwrap();
    assert_eq!(
        second
            .append(&id(10), retry.sign(&key(10)).unwrap().as_bytes())
            .unwrap()
            .seqno(),
        3
    );
}

#[test]
fn an_import_keeps_the_good_links_and_can_be_run_again() {
    let (account, file) = (three_links(), File::new());
    let mut store = file.open(&[10]);
    let spoilt = [
        &account.links[0],
        &account.links[1].replace("books", "cooks"),
        &account.links[2],
    ];
    assert_eq!(code(store.import(&id(10), &spoilt)), "bad-signature");
    assert_eq!(exported(&file.open(&[]), 10), account.links[..1]);
    let spaced: Vec<_> = account
        .links
        .iter()
        .map(|link| link.replace(',', ",\n"))
        .collect();
    assert_eq!(store.import(&id(10), &spaced).unwrap(), 2);
    assert_eq!(store.import(&id(10), &account.links).unwrap(), 0);
    assert_eq!(exported(&store, 10), account.links);
    // A stored link with another signature is not passed over as already there.
    let body = Unverified::parse(account.links[0].as_bytes())
        .unwrap()
        .signing_bytes()
        .to_vec();
    let forged = seal(serde_json::from_slice(&body).unwrap(), 50);
    assert_eq!(code(store.import(&id(10), &[forged])), "stale-prev-hash");
}

#[test]
fn helpers_come_from_the_same_file_or_from_outside() {
    let (a, b) = mutual_helpers();
    let file = File::new();
    let mut store = file.open(&[10]);
    assert_eq!(
        code(store.import(&id(10), &a.links)),
        "unknown-helper-chain"
    );
    store.insert_helper(empty(20), b.links.clone());
    store.import(&id(10), &a.links).unwrap();
    assert_eq!(
        code(store.append(&id(20), b.next(endorse(), 21).as_bytes())),
        "unknown-account"
    );
    file.open(&[10, 20]).import(&id(20), &b.links).unwrap();
    assert_eq!(file.open(&[10, 20]).chain(&id(10)).unwrap(), &a.chain);
    assert_eq!(
        code(file.open(&[10]).chain(&id(10))),
        "unknown-helper-chain"
    );

    // Another writer revokes the helper's device, which the copy from outside does not show.
    let approval = a.next(a.approval(&b, 92), 21);
    file.open(&[10, 20])
        .append(&id(20), b.next(revoke(21), 20).as_bytes())
        .unwrap();
    assert_eq!(
        code(store.append(&id(10), approval.as_bytes())),
        "revoked-device"
    );
    assert_eq!(code(store.import(&id(10), &[approval])), "revoked-device");
}

#[test]
fn a_fork_from_outside_cannot_hide_a_stored_revocation() {
    let (mut owner, mut helper) = (Account::new(10), Account::new(20));
    owner.add(policy(1, &[20]), 10);
    let mut fork = helper.clone();
    helper.add(revoke(21), 20);
    let file = File::holding(&helper);
    file.open(&[10]).import(&id(10), &owner.links).unwrap();
    // Shorter than the stored chain, as long, and longer.
    for wanted in ["revoked-device", "chain-forked", "chain-forked"] {
        let mut store = file.open(&[10]);
        store.insert_helper(empty(20), fork.links.clone());
        let approval = owner.next(owner.approval(&fork, 90), 21);
        assert_eq!(code(store.append(&id(10), approval.as_bytes())), wanted);
        fork.add(endorse(), 21);
    }
}

#[test]
fn a_changed_row_is_found() {
    let account = three_links();
    let respell =
        |from: &str, to: &str| format!("envelope_json = replace(envelope_json, '{from}', '{to}')");
    let signature = |n: usize| account.links[n].rsplit('"').nth(1).unwrap();
    for (change, wanted) in [
        ("event_type = 'RootRotation'".into(), "store-damaged-row"),
        (
            "canonical_bytes_hash = zeroblob(32)".into(),
            "store-damaged-row",
        ),
        ("device_pubkey = x'00'".into(), "store-damaged-row"),
        ("seqno = 9".into(), "store-damaged-row"),
        (respell("books", "cooks"), "store-damaged-row"),
        (respell(",", ",\n"), "store-damaged-row"),
        (respell(signature(1), signature(0)), "bad-signature"),
    ] {
        let file = File::holding(&account);
        file.run(&format!(
            "UPDATE sigchain_events SET {change} WHERE seqno = 2"
        ));
        assert_eq!(code(file.open(&[10]).chain(&id(10))), wanted, "{change}");
    }
}

#[test]
fn an_open_store_notices_that_every_link_has_gone() {
    let file = File::holding(&three_links());
    let mut store = file.open(&[10]);
    store.chain(&id(10)).unwrap();
    file.run("DELETE FROM sigchain_events");
    assert_eq!(code(store.chain(&id(10))), "chain-truncated");
}

#[test]
fn an_open_store_notices_that_its_head_has_gone() {
    let account = three_links();
    let file = File::holding(&account);
    let mut store = file.open(&[10]);
    store.chain(&id(10)).unwrap();
    file.run("DELETE FROM sigchain_events WHERE seqno > 1");
    assert_eq!(
        code(store.append(&id(10), account.next(delegate(12), 10).as_bytes())),
        "chain-truncated"
    );
    let mut fork = Account::new(10);
    fork.add(delegate(12), 10);
    fork.add(delegate(13), 10);
    file.open(&[10]).import(&id(10), &fork.links).unwrap();
    assert_eq!(code(store.chain(&id(10))), "chain-forked");
}

#[test]
fn an_append_does_not_read_the_chain_again() {
    let account = three_links();
    let file = File::holding(&account);
    let mut store = file.open(&[10]);
    store.chain(&id(10)).unwrap();
    file.run("UPDATE sigchain_events SET envelope_json = 'unreadable'");
    assert_eq!(
        code(store.append(&id(10), account.links[0].as_bytes())),
        "stale-prev-hash"
    );
    store
        .append(&id(10), account.next(delegate(12), 10).as_bytes())
        .unwrap();
}

#[test]
fn a_failed_write_leaves_neither_the_file_nor_the_chain_ahead() {
    let account = three_links();
    let file = File::holding(&Account::new(10));
    file.run(
        "CREATE TRIGGER full BEFORE INSERT ON sigchain_events WHEN new.seqno = 3
         BEGIN SELECT raise(ABORT, 'disk full'); END",
    );
    let mut store = file.open(&[10]);
    assert_eq!(code(store.import(&id(10), &account.links)), "store-failed");
    assert_eq!(store.chain(&id(10)).unwrap(), &Account::new(10).chain);
    file.run("DROP TRIGGER full");
    assert_eq!(store.import(&id(10), &account.links).unwrap(), 2);
}

#[test]
fn a_newer_or_foreign_file_is_refused_untouched() {
    let (newer, foreign, text) = (File::holding(&three_links()), File::new(), File::new());
    newer.run("PRAGMA user_version = 2");
    foreign.run("PRAGMA journal_mode = WAL; CREATE TABLE other (a)");
    fs::write(
        text.path(),
        "not a database, though long enough to have its header",
    )
    .unwrap();
    for (file, wanted) in [
        (newer, "store-newer-schema"),
        (foreign, "store-foreign-database"),
        (text, "store-foreign-database"),
    ] {
        let before = fs::read(file.path()).unwrap();
        assert_eq!(code(Store::open(file.path())), wanted);
        assert_eq!(code(Store::open_read_only(file.path())), wanted);
        assert_eq!(fs::read(file.path()).unwrap(), before);
    }
}

#[test]
fn reading_creates_nothing() {
    let file = File::new();
    assert_eq!(code(Store::open_read_only(file.path())), "store-failed");
    assert!(!file.path().exists());
    fs::write(file.path(), "").unwrap();
    assert_eq!(
        Store::open_read_only(file.path())
            .unwrap()
            .accounts()
            .unwrap(),
        []
    );
    assert_eq!(fs::read(file.path()).unwrap(), b"");
}

/// The stored form spells this double as an integer above 2^53, which a chain must still take.
#[test]
fn a_large_double_is_read_back() {
    let payload = r#"{"device_kid":"KID","n":1.2345678901234567e19,"prev_hash":null}"#;
    let draft = format!(
        r#"{{"payload_type":"DeviceDelegation","payload":{},"signer":{{"account_id":"{}"}}}}"#,
        payload.replace("KID", &kid(11).to_string()),
        id(10)
    );
    let unsigned = Unsigned::from_json(draft.as_bytes(), &public(10)).unwrap();
    let link = unsigned.sign(&key(10)).unwrap();
    assert!(link.contains(r#""n":1234567890123456"#), "{link}");

    let file = File::new();
    let mut store = file.open(&[10]);
    store.insert_key(&public(11));
    let head = store.append(&id(10), link.as_bytes()).unwrap();
    assert_eq!(file.open(&[10]).chain(&id(10)).unwrap().head(), Some(head));
}

#[test]
fn the_depth_limit_is_the_callers() {
    let deeper = Limits::new().with_max_depth(129);
    let draft = format!(
        r#"{{"payload_type":"RecoveryPolicySet","signer":{{"account_id":"{0}"}},"payload":{{
            "threshold":1,"helpers":[{{"helper_account_id":"{0}"}}],"prev_hash":null,"deep":{1}{2}}}}}"#,
        id(10),
        "[".repeat(127),
        "]".repeat(127),
    );
    let unsigned = Unsigned::from_json_with(draft.as_bytes(), &public(10), deeper).unwrap();
    let link = unsigned.sign(&key(10)).unwrap().into_bytes();

    let refusal = empty(10).append(&link, &()).unwrap_err();
    assert_eq!(refusal.code(), "json-too-deep");
    let head = empty(10).with_limits(deeper).append(&link, &()).unwrap();
    let mut prototype = PrototypeChain::new(&public(10)).unwrap();
    assert_eq!(
        prototype.push(&link, &()).unwrap_err().code(),
        "json-too-deep"
    );
    assert_eq!(prototype.with_limits(deeper).push(&link, &()), Ok(head));

    let file = File::new();
    assert_eq!(
        code(file.open(&[10]).append(&id(10), &link)),
        "json-too-deep"
    );
    let mut store = file.open(&[10]).with_limits(deeper);
    assert_eq!(store.append(&id(10), &link).unwrap(), head);
    assert_eq!(exported(&store, 10).len(), 1);

    assert_eq!(code(file.open(&[10]).chain(&id(10))), "json-too-deep");
    let mut store = file.open(&[]).with_limits(deeper);
    store.trust(id(10), &public(10)).unwrap();
    assert_eq!(store.chain(&id(10)).unwrap().head(), Some(head));
}
