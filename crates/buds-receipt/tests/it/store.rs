use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use buds_receipt::sig_core::{PublicKey, SecretKey, Signer};
use buds_receipt::{Cid, ErrorKind, History, Receipt, Record, Store, StoreError, Stored};
use data_encoding::BASE64;
use rusqlite::{Connection, params};
use tempfile::{TempDir, tempdir};

use crate::support::*;

pub(crate) fn record(receipt: &Receipt) -> Record {
    Record::new(&verified(receipt), 1.5).unwrap()
}

pub(crate) fn scratch() -> (TempDir, PathBuf) {
    let folder = tempdir().unwrap();
    let path = folder.path().join("my buds #1 100%.db");
    (folder, path)
}

pub(crate) fn snapshot(folder: &TempDir) -> BTreeMap<PathBuf, Vec<u8>> {
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .map(|path| (path.clone(), fs::read(path).unwrap()))
        .collect()
}

fn findings(path: &Path) -> Vec<String> {
    let audit = Store::open_read_only(path).unwrap().audit().unwrap();
    audit
        .iter()
        .map(|(row, error)| format!("{row} {}", summary(error)))
        .collect()
}

pub(crate) fn execute(path: &Path, sql: &str) {
    let connection = Connection::open(path).unwrap();
    connection
        .execute_batch(&format!("PRAGMA foreign_keys = OFF; {sql}"))
        .unwrap();
}

#[test]
fn append_extends_only_a_head() {
    let (_folder, path) = scratch();
    let (root, other_root) = (first(1), first(2));
    let second = edit(&root, &root, 3);
    let mut store = Store::open(&path).unwrap();
    let mut append =
        |receipt: &Receipt| store.append(&record(receipt)).map_err(|error| error.code());
    assert_eq!(append(&second), Err("missing-parent"));
    assert_eq!([append(&root), append(&second)], [Ok(Stored::Added); 2]);
    assert_eq!(append(&second), Ok(Stored::AlreadyPresent));
    assert_eq!(
        append(&edit_by("did:x", &second, &root, 4)),
        Err("author-mismatch")
    );
    assert_eq!(append(&edit(&second, &other_root, 4)), Err("root-mismatch"));

    let late = Store::open(&path)
        .unwrap()
        .append(&record(&edit(&root, &root, 5)));
    let Err(StoreError::Refused(error)) = late else {
        panic!("{late:?}")
    };
    assert!(
        matches!(error.kind(), ErrorKind::StaleParent { heads, .. } if *heads == [second.cid()])
    );
    assert_eq!(error.code(), "stale-parent");
    assert_eq!(store.heads(&root.cid()).unwrap(), [second.cid()]);
    assert_eq!(
        Record::new(&verified(&signed(map(jar()))), 0.0)
            .unwrap_err()
            .code(),
        "not-a-version"
    );
}

#[test]
fn import_takes_any_order_and_forks_and_reports_only_what_is_committed() {
    let (_folder, path) = scratch();
    let mut chain = vec![first(0)];
    for label in 0..300 {
        chain.push(edit(chain.last().unwrap(), &chain[0], label));
    }
    let fork = edit(&chain[0], &chain[0], -1);
    let orphan = edit(&first(9), &first(9), 1);
    let all = chain.iter().rev().chain([&fork, &orphan, &fork]);
    let records: Vec<_> = all.map(record).collect();
    let (mut store, observer) = (
        Store::open(&path).unwrap(),
        Connection::open(&path).unwrap(),
    );
    let mut outcomes = BTreeMap::new();
    let report = |index: usize, outcome: Result<Stored, buds_receipt::Error>| {
        let mut lookup = observer
            .prepare("SELECT 1 FROM ucr_headers WHERE cid = ?")
            .unwrap();
        assert_eq!(
            lookup.exists([records[index].version().cid().to_string()]),
            Ok(outcome.is_ok())
        );
        outcomes.insert(index, outcome.map_err(|error| error.code()));
    };
    store.import(&records, report).unwrap();
    let mut expected = vec![Ok(Stored::Added); 302];
    expected.extend([Err("missing-parent"), Ok(Stored::AlreadyPresent)]);
    assert_eq!(outcomes.into_values().collect::<Vec<_>>(), expected);
    assert_eq!(store.heads(&chain[0].cid()).unwrap().len(), 2);
    assert_eq!(findings(&path), [""; 0]);
}

#[test]
fn the_audit_finds_each_column_that_disagrees() {
    let root = first(1);
    for (change, expected) in [
        (&*format!("cid = '{VECTOR_1_CID}'"), "hash-mismatch cid"),
        ("did = 'did:x'", "header-mismatch did"),
        ("did = x'00'", "wrong-type did"),
        ("device_id = 'd'", "header-mismatch device_id"),
        ("parent_cid = NULL", "header-mismatch parent_cid"),
        ("root_cid = 'SELF'", "header-mismatch root_cid"),
        ("receipt_type = 't'", "header-mismatch receipt_type"),
        ("signature = 'AA=='", "wrong-length signature"),
        (
            "payload_json = '{\"claimed_time_ms\":3}'",
            "header-mismatch payload_json.claimed_time_ms",
        ),
        ("payload_json = '{'", "json-syntax payload_json"),
        ("raw_cbor = x'a1'", "cbor-truncated raw_cbor"),
        ("raw_cbor = 'text'", "wrong-type raw_cbor"),
    ] {
        let (_folder, path) = scratch();
        let records = [record(&root), record(&edit(&root, &root, 2))];
        Store::open(&path)
            .unwrap()
            .import(&records, |_, _| {})
            .unwrap();
        execute(
            &path,
            &format!("UPDATE ucr_headers SET {change} WHERE rowid = 2"),
        );
        assert_eq!(findings(&path), [format!("2 {expected}")]);
    }
}

#[test]
fn only_the_preimage_is_believed() {
    let (_folder, path) = scratch();
    let root = first(1);
    let mut store = Store::open(&path).unwrap();
    store.append(&record(&root)).unwrap();
    execute(&path, "UPDATE ucr_headers SET did = 'did:x'");
    let mut authors = Vec::new();
    let visit = |row: &buds_receipt::Row| {
        authors.push(row.receipt()?.parse()?.verify(&public())?.did().to_owned());
        Ok::<(), StoreError>(())
    };
    store.for_each_row(visit).unwrap();
    assert_eq!(authors, [DID]);
    let intruder = record(&edit_by("did:x", &root, &root, 2));
    assert_eq!(
        store.append(&intruder).unwrap_err().code(),
        "author-mismatch"
    );
    let swapped = data_encoding::HEXLOWER.encode(first(2).preimage());
    execute(
        &path,
        &format!("UPDATE ucr_headers SET raw_cbor = x'{swapped}'"),
    );
    assert_eq!(
        store.append(&intruder).unwrap_err().code(),
        "store-damaged-row"
    );
}

/// Fills a database as the app does. The third row's percentage is wrong.
pub(crate) fn app_database(path: &Path, journal_mode: &str) -> Connection {
    let app_db = Connection::open(path).unwrap();
    app_db
        .pragma_update(None, "journal_mode", journal_mode)
        .unwrap();
    let schema = "CREATE TABLE grdb_migrations (identifier TEXT NOT NULL PRIMARY KEY);
        CREATE TABLE ucr_headers (cid TEXT NOT NULL PRIMARY KEY, did TEXT NOT NULL, device_id TEXT NOT NULL,
            parent_cid TEXT, root_cid TEXT NOT NULL, receipt_type TEXT NOT NULL, payload_json TEXT NOT NULL,
            signature TEXT NOT NULL, raw_cbor BLOB NOT NULL, received_at REAL NOT NULL)";
    app_db.execute_batch(schema).unwrap();
    for (scaled, decimal, received) in [
        (1989, "19.9", false),
        (29, "0.29", true),
        (2550, "2550", false),
    ] {
        let receipt = signed(map(app(vec![("thc_percent", int(scaled))])));
        let cid = receipt.cid().to_string();
        let root = if received { "SELF" } else { &cid };
        let payload = format!(
            r#"{{"thc_percent":{decimal},"rating":0,"amount_grams":3.5,"product_type":"tincture","effects":["relaxed","creative"],"product_name":"Haze"}}"#
        );
        let signature = BASE64.encode(receipt.signature().as_bytes());
        let row = params![
            cid,
            DID,
            root,
            CREATED,
            payload,
            signature,
            receipt.preimage()
        ];
        let sql = "INSERT INTO ucr_headers VALUES (?, ?, 'PHONE', NULL, ?, ?, ?, ?, ?, 1.7e9)";
        app_db.execute(sql, row).unwrap();
    }
    app_db
}

#[test]
fn an_app_database_is_audited_and_left_as_it_was() {
    let assert_audited = |folder: &TempDir, path: &Path| {
        let before = snapshot(folder);
        assert_eq!(
            findings(path),
            ["3 header-mismatch payload_json.thc_percent"]
        );
        assert_eq!(Store::open(path).unwrap_err().code(), "store-app-database");
        assert!(snapshot(folder) == before, "{:?}", before.keys());
    };
    for journal_mode in ["DELETE", "PERSIST", "WAL"] {
        let (folder, path) = scratch();
        drop(app_database(&path, journal_mode));
        assert_audited(&folder, &path);
    }
    // Copies taken from a running app, whose rows are still in the log.
    let (_live_folder, live) = scratch();
    let _running = app_database(&live, "WAL");
    for suffixes in [&["", "-wal"][..], &["", "-wal", "-shm"]] {
        let (folder, path) = scratch();
        for suffix in suffixes {
            let name = |path: &Path| format!("{}{suffix}", path.display());
            fs::copy(name(&live), name(&path)).unwrap();
        }
        assert_audited(&folder, &path);
    }
}

#[test]
fn an_app_receipt_is_stored_with_unscaled_decimals() {
    let (_folder, path) = scratch();
    Store::open(&path)
        .unwrap()
        .append(&record(&signed(map(app(vec![])))))
        .unwrap();
    let sql = "SELECT payload_json ->> 'thc_percent', root_cid = cid, received_at FROM ucr_headers";
    let row = Connection::open(&path)
        .unwrap()
        .query_row(sql, [], |row| row.try_into());
    assert_eq!(row, Ok((19.89, true, 1.5)));
    assert_eq!(findings(&path), [""; 0]);
}

fn record_by(key: &SecretKey, receipt: &Receipt) -> Record {
    let resigned = Receipt::new(
        receipt.preimage().into(),
        &key.sign(receipt.preimage()).unwrap(),
    );
    Record::new(
        &resigned.parse().unwrap().verify(key.public_key()).unwrap(),
        1.5,
    )
    .unwrap()
}

/// The stored receipts that one of `keys` signed.
fn history(path: &Path, keys: &[PublicKey]) -> (History, Vec<Cid>) {
    let (mut history, mut cids) = (History::new(), Vec::new());
    let visit = |row: &buds_receipt::Row| {
        let receipt = row.receipt()?;
        if let Some(verified) = keys
            .iter()
            .find_map(|key| receipt.parse().ok()?.verify(key).ok())
        {
            history.insert(&verified)?;
            cids.push(verified.cid());
        }
        Ok::<(), StoreError>(())
    };
    Store::open_read_only(path)
        .unwrap()
        .for_each_row(visit)
        .unwrap();
    (history, cids)
}

#[test]
fn a_receipt_is_present_only_under_a_trusted_signature() {
    let (_folder, path) = scratch();
    let (root, other) = (first(1), SecretKey::ed25519(&[0x22; 32]));
    let mut store = Store::open(&path).unwrap();
    let mut append = |record: Record| store.append(&record).map_err(|error| error.code());
    assert_eq!(append(record_by(&other, &root)), Ok(Stored::Added));
    assert_eq!(append(record(&root)), Err("signature-conflict"));
    let trusting = record(&root).with_trusted_keys(&[other_public()]);
    assert_eq!(
        append(trusting.replacing_signature()),
        Ok(Stored::AlreadyPresent)
    );
    assert_eq!(history(&path, &[other_public()]).1, [root.cid()]);
    assert_eq!(
        append(record(&root).replacing_signature()),
        Ok(Stored::Added)
    );
    assert_eq!(history(&path, &[public()]).1, [root.cid()]);

    execute(&path, "UPDATE ucr_headers SET signature = x'00'");
    assert_eq!(append(record(&root)), Err("signature-conflict"));
    assert_eq!(
        append(record(&root).replacing_signature()),
        Ok(Stored::Added)
    );
    assert_eq!(findings(&path), [""; 0]);
}

#[test]
fn an_edit_of_what_another_key_signed_draws_a_warning() {
    let (_folder, path) = scratch();
    let (root, other) = (first(1), SecretKey::ed25519(&[0x22; 32]));
    let next = record(&edit(&root, &root, 2));
    let mut store = Store::open(&path).unwrap();
    store.append(&record_by(&other, &root)).unwrap();
    let warned = |records: &[Record]| -> Vec<_> {
        let warnings = store.warnings(records).unwrap();
        warnings
            .iter()
            .map(|(index, it)| (*index, it.code()))
            .collect()
    };
    assert_eq!(
        warned(&[record(&root), next.clone()]),
        [(1, "untrusted-parent")]
    );
    assert_eq!(
        warned(&[next.clone(), record(&root).replacing_signature()]),
        []
    );
    assert_eq!(warned(&[next.with_trusted_keys(&[other_public()])]), []);
    assert_eq!(warned(&[record_by(&other, &edit(&root, &root, 2))]), []);
}

#[test]
fn whatever_is_acknowledged_verifies_from_the_store_alone() {
    let keys = [1, 2, 3].map(|seed| SecretKey::ed25519(&[seed; 32]));
    let everyone = keys.each_ref().map(|key| *key.public_key());
    let mut outcomes_seen = std::collections::BTreeSet::new();
    for seed in 0..12 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut receipts = vec![first(0), first(1)];
        for label in 0..8 {
            let parent = &receipts[random.usize(..receipts.len())];
            let root = &receipts[usize::from(random.u8(..5) == 0)];
            let did = if random.u8(..8) == 0 { "did:x" } else { DID };
            receipts.push(edit_by(did, parent, root, label));
        }
        let (_folder, path) = scratch();
        let mut store = Store::open(&path).unwrap();
        let mut acknowledged = BTreeMap::<Vec<usize>, Vec<Cid>>::new();
        for _ in 0..20 {
            // The signer, and now and then a second key that the caller trusts.
            let trusted: Vec<_> = (0..random.usize(1..3)).map(|_| random.usize(..3)).collect();
            let records: Vec<_> = (0..random.usize(1..5))
                .map(|_| record_by(&keys[trusted[0]], &receipts[random.usize(..receipts.len())]))
                .map(|record| record.with_trusted_keys(trusted[1..].iter().map(|&n| &everyone[n])))
                .collect();
            let mut note = |index: usize, outcome: Result<Stored, &str>| {
                outcomes_seen.insert(format!("{outcome:?}"));
                let cids = acknowledged.entry(trusted.clone()).or_default();
                cids.extend(outcome.map(|_| records[index].version().cid()));
            };
            match &records[..] {
                [only] => note(0, store.append(only).map_err(|error| error.code())),
                all => store
                    .import(all, |n, it| note(n, it.map_err(|e| e.code())))
                    .unwrap(),
            }
        }
        let (whole, _) = history(&path, &everyone);
        assert_eq!(whole.problems().count(), 0, "seed {seed}");
        for (trusted, cids) in acknowledged {
            let trusted: Vec<_> = trusted.iter().map(|&n| everyone[n]).collect();
            let (_, verified) = history(&path, &trusted);
            assert!(cids.iter().all(|cid| verified.contains(cid)), "seed {seed}");
        }
        assert_eq!(findings(&path), [""; 0]);
    }
    for outcome in [
        "Added",
        "AlreadyPresent",
        "signature-conflict",
        "missing-parent",
        "root-mismatch",
    ] {
        assert!(
            outcomes_seen.iter().any(|seen| seen.contains(outcome)),
            "{outcome}"
        );
    }
}
