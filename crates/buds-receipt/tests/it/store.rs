use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use buds_receipt::{ErrorKind, Receipt, Record, Store, StoreError, Stored};
use data_encoding::BASE64;
use rusqlite::{Connection, params};
use tempfile::{TempDir, tempdir};

use crate::support::*;

fn record(receipt: &Receipt) -> Record {
    Record::new(&verified(receipt), 1.5).unwrap()
}

fn scratch() -> (TempDir, PathBuf) {
    let folder = tempdir().unwrap();
    let path = folder.path().join("my buds #1 100%.db");
    (folder, path)
}

fn snapshot(folder: &TempDir) -> BTreeMap<PathBuf, Vec<u8>> {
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

fn execute(path: &Path, sql: &str) {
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
fn app_database(path: &Path, journal_mode: &str) -> Connection {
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

#[test]
fn a_newer_or_foreign_file_is_refused_untouched() {
    let newer = |path: &Path| {
        drop(Store::open(path).unwrap());
        execute(path, "PRAGMA user_version = 2");
    };
    let cases: [(fn(&Path), _); 4] = [
        (newer, "store-newer-schema"),
        (
            |path| execute(path, "CREATE TABLE notes (text)"),
            "store-foreign-database",
        ),
        (
            |path| {
                execute(
                    path,
                    "PRAGMA application_id = 7; CREATE TABLE ucr_headers (cid)",
                )
            },
            "store-foreign-database",
        ),
        (
            |path| fs::write(path, "not a database").unwrap(),
            "store-foreign-database",
        ),
    ];
    for (make, code) in cases {
        let (folder, path) = scratch();
        make(&path);
        let before = snapshot(&folder);
        assert_eq!(Store::open(&path).unwrap_err().code(), code);
        assert_eq!(Store::open_read_only(&path).unwrap_err().code(), code);
        assert!(snapshot(&folder) == before, "{code}");
    }
}

#[test]
fn reading_creates_and_writes_nothing() {
    let (folder, path) = scratch();
    assert_eq!(
        Store::open_read_only(&path).unwrap_err().code(),
        "store-failed"
    );
    assert!(snapshot(&folder).is_empty());
    drop(Store::open(&path).unwrap());
    let before = snapshot(&folder);
    let written = Store::open_read_only(&path)
        .unwrap()
        .append(&record(&first(1)));
    assert_eq!(written.unwrap_err().code(), "store-failed");
    assert!(snapshot(&folder) == before);
}
