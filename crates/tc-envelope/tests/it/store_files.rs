//! What opening a store does to the files in its folder.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use rusqlite::Connection;
use tc_envelope::Store;
use tempfile::{TempDir, tempdir};

use crate::support::{Account, id, public};

fn scratch() -> (TempDir, PathBuf) {
    let folder = tempdir().unwrap();
    let path = folder.path().join("my chains #1 100%.db");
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

fn execute(path: &Path, sql: &str) {
    Connection::open(path).unwrap().execute_batch(sql).unwrap();
}

fn add_account(path: &Path, n: u8) {
    let mut store = Store::open(path).unwrap();
    store.trust(id(n), &public(n)).unwrap();
    store.import(&id(n), &Account::new(n).links).unwrap();
}

fn create(path: &Path) {
    add_account(path, 10);
}

fn extend(path: &Path) {
    add_account(path, 20);
}

fn count(path: &Path) -> usize {
    Store::open_read_only(path)
        .unwrap()
        .accounts()
        .unwrap()
        .len()
}

fn beside(path: &Path, suffix: &str) -> PathBuf {
    format!("{}{suffix}", path.display()).into()
}

/// Runs `sql`, and copies the files as a crash at that point would leave them.
fn crashed(path: &Path, sql: &str, suffixes: &[&str]) -> (TempDir, PathBuf) {
    let connection = Connection::open(path).unwrap();
    connection.execute_batch(sql).unwrap();
    let (folder, copy) = scratch();
    for suffix in [""].iter().chain(suffixes) {
        fs::copy(beside(path, suffix), beside(&copy, suffix)).unwrap();
    }
    (folder, copy)
}

/// Outgrows the cache, so that uncommitted pages reach the disk.
const SPILL: &str = "PRAGMA cache_size = 1; CREATE TABLE filler AS SELECT zeroblob(200000)";

/// The database that `sql` makes, in every journal mode and with every set of side files.
fn every_state(prepare: fn(&Path), sql: &str) -> Vec<(TempDir, PathBuf)> {
    let unfinished = format!("BEGIN; {SPILL}");
    let mut states = Vec::new();
    for (mode, then, suffixes) in [
        ("DELETE", "", &[][..]),
        ("PERSIST", "", &["-journal"]),
        ("TRUNCATE", "", &["-journal"]),
        ("DELETE", &unfinished, &["-journal"]),
        ("WAL", "", &["-wal"]),
        ("WAL", "", &["-wal", "-shm"]),
        ("WAL", &unfinished, &["-wal", "-shm"]),
    ] {
        let (_live, path) = scratch();
        prepare(&path);
        let sql = format!("PRAGMA journal_mode = {mode}; {sql}; {then}");
        states.push(crashed(&path, &sql, suffixes));
    }
    // All is in the main file, and the side files hold no commit.
    let header = [
        &[0x37, 0x7f, 0x06, 0x82, 0, 0x2d, 0xe2, 0x18, 0, 0, 0x10, 0][..],
        &[7; 20],
    ]
    .concat();
    for side_files in [
        &[][..],
        &[("-journal", &[][..])],
        &[("-wal", &[]), ("-shm", &[])],
        &[("-wal", &header), ("-shm", &[0; 32768])],
        &[("-wal", &[7; 100]), ("-shm", &[0; 32768])],
    ] {
        let (folder, path) = scratch();
        prepare(&path);
        execute(&path, &format!("PRAGMA journal_mode = WAL; {sql}"));
        for (suffix, content) in side_files {
            fs::write(beside(&path, suffix), content).unwrap();
        }
        states.push((folder, path));
    }
    states
}

#[track_caller]
fn assert_refused_untouched((folder, path): &(TempDir, PathBuf), code: &str) {
    let before = snapshot(folder);
    assert_eq!(Store::open(path).unwrap_err().code(), code);
    assert_eq!(Store::open_read_only(path).unwrap_err().code(), code);
    assert!(snapshot(folder) == before, "{:?}", before.keys());
}

#[test]
fn a_newer_or_foreign_file_is_refused_untouched() {
    for state in every_state(create, "PRAGMA user_version = 2") {
        assert_refused_untouched(&state, "store-newer-schema");
    }
    for sql in [
        "CREATE TABLE notes (text)",
        "PRAGMA application_id = 7; CREATE TABLE sigchain_events (id)",
    ] {
        for state in every_state(|_| {}, sql) {
            assert_refused_untouched(&state, "store-foreign-database");
        }
    }
    let text = scratch();
    fs::write(&text.1, "not a database").unwrap();
    assert_refused_untouched(&text, "store-foreign-database");
}

#[test]
fn a_foreign_file_that_looks_empty_until_rolled_back_is_refused_untouched() {
    let (_live, path) = scratch();
    let sql = format!("CREATE TABLE notes (text); BEGIN; {SPILL}");
    let state = crashed(&path, &sql, &["-journal"]);
    execute(&path, "DROP TABLE notes");
    fs::copy(&path, &state.1).unwrap();
    assert_refused_untouched(&state, "store-foreign-database");
}

#[test]
#[cfg(unix)]
fn a_read_without_a_lock_fails_once_the_file_has_changed() {
    let (_folder, path) = scratch();
    create(&path);
    execute(&path, "PRAGMA journal_mode = WAL");
    // SQLite follows no link here, so even root cannot make the log, as in a read-only folder.
    let log = beside(&path, "-wal");
    std::os::unix::fs::symlink("nowhere", &log).unwrap();
    let mut store = Store::open_read_only(&path).unwrap();
    fs::remove_file(log).unwrap();
    store.trust(id(10), &public(10)).unwrap();
    let head = store.chain(&id(10)).unwrap().head().unwrap();
    let kid = tc_envelope::Kid::of(&public(10)).unwrap();
    let mut read_in_every_way = || {
        [
            store.accounts().map(drop),
            store.chain(&id(10)).map(drop),
            store.stored_chain(&id(10)).map(drop),
            store.cautions(&id(10), Some(head)).map(drop),
            store.signer(&kid, None).map(drop),
            store.check_rows(&id(10)).map(drop),
            store.outside_keys(&id(10)).map(drop),
            store.export(&id(10), |_| Ok(())),
        ]
    };
    read_in_every_way().into_iter().for_each(Result::unwrap);

    execute(&path, SPILL);
    for answer in read_in_every_way() {
        let error = answer.unwrap_err();
        assert_eq!(error.code(), "store-failed");
        assert!(error.to_string().contains("without a lock"), "{error}");
    }
}

#[test]
fn our_own_file_is_recovered_from_any_crash() {
    for (_folder, path) in every_state(create, "PRAGMA user_version = 1") {
        assert_eq!(count(&path), 1);
        extend(&path);
        assert_eq!(count(&path), 2);
    }
    // The crash came in the midst of deleting every row.
    let (_live, path) = scratch();
    create(&path);
    let sql = format!("PRAGMA journal_mode = DELETE; BEGIN; DELETE FROM sigchain_events; {SPILL}");
    let (folder, copy) = crashed(&path, &sql, &["-journal"]);
    assert_eq!((count(&copy), snapshot(&folder).len()), (1, 1));
}

#[test]
#[cfg(unix)]
fn what_may_not_be_written_is_read_and_can_be_written_later() {
    let reader = std::thread::spawn(|| {
        // Modes bind root only without its capabilities, which each thread has for itself.
        #[cfg(target_os = "linux")]
        {
            use rustix::thread::{CapabilitySet, CapabilitySets, set_capabilities};
            let none = CapabilitySet::empty();
            let sets = CapabilitySets {
                effective: none,
                permitted: none,
                inheritable: none,
            };
            set_capabilities(None, sets).unwrap();
        }
        read_what_may_not_be_written();
    });
    reader.join().unwrap();
}

#[cfg(unix)]
fn read_what_may_not_be_written() {
    use std::os::unix::fs::PermissionsExt;
    let set_mode = |path: &Path, mode| fs::set_permissions(path, PermissionsExt::from_mode(mode));
    for (file_mode, folder_mode) in [(0o444, 0o555), (0o444, 0o755), (0o644, 0o555)] {
        for (folder, path) in every_state(create, "PRAGMA user_version = 1") {
            let before = snapshot(&folder);
            // Only a writer can roll a journal back.
            let journal = before.get(&beside(&path, "-journal"));
            let is_hot = journal.is_some_and(|it| it.starts_with(&[0xd9]));
            before
                .keys()
                .for_each(|file| set_mode(file, file_mode).unwrap());
            set_mode(folder.path(), folder_mode).unwrap();
            let is_bound = fs::File::options().write(true).open(&path).is_err();
            assert_eq!(is_bound, file_mode == 0o444, "modes do not bind this user");
            match is_hot {
                false => assert_eq!(count(&path), 1),
                true => assert!(Store::open_read_only(&path).is_err() || !is_bound),
            }
            let after = snapshot(&folder);
            assert!(
                after.keys().all(|file| before.contains_key(file)),
                "{:?}",
                after.keys()
            );
            assert!(after == before || !is_bound, "{:?}", before.keys());
            set_mode(folder.path(), 0o755).unwrap();
            after.keys().for_each(|file| set_mode(file, 0o644).unwrap());
            extend(&path);
            assert_eq!(count(&path), 2);
        }
    }
}
