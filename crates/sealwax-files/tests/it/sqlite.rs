//! Opening a database.

use std::fs;
use std::path::Path;

use sealwax_files::sqlite::{Error, Layout, Schema};
use tempfile::tempdir;

const NOTES: Schema = Schema {
    application_id: 7,
    version: 2,
    tables: "CREATE TABLE notes (text)",
    app_table: None,
};
const OURS: &str = "PRAGMA application_id = 7; PRAGMA user_version = 2";

fn execute(path: &Path, sql: &str) {
    let db = rusqlite::Connection::open(path).unwrap();
    db.execute_batch(sql).unwrap();
}

#[test]
fn a_database_is_known_by_its_id_version_and_tables() {
    let shared = Schema {
        app_table: Some("notes"),
        ..NOTES
    };
    let (notes, other) = (NOTES.tables, "CREATE TABLE other (text)");
    for (marks, tables, wanted) in [
        ("", "", ["Ok(Empty)"; 2]),
        (OURS, notes, ["Ok(Ours)"; 2]),
        (OURS, other, ["Ok(Ours)", "Err(Foreign)"]),
        (OURS, "", ["Err(Foreign)"; 2]),
        ("", notes, ["Err(Foreign)", "Ok(App)"]),
        ("PRAGMA application_id = 7", notes, ["Err(Foreign)"; 2]),
        ("PRAGMA application_id = 8", notes, ["Err(Foreign)"; 2]),
        (
            "PRAGMA application_id = 7; PRAGMA user_version = 3",
            "",
            ["Err(NewerSchema { found: 3, supported: 2 })"; 2],
        ),
    ] {
        let folder = tempdir().unwrap();
        let path = folder.path().join("db");
        execute(&path, &format!("{marks}; {tables}"));
        let found = [&NOTES, &shared].map(|schema| format!("{:?}", schema.identify(&path)));
        assert_eq!(found, wanted, "{marks}; {tables}");
    }
}

#[test]
fn only_a_read_without_a_lock_minds_a_change() {
    for (mode, is_locked) in [("DELETE", true), ("WAL", false)] {
        let folder = tempdir().unwrap();
        let path = folder.path().join("db");
        let tables = NOTES.tables;
        execute(
            &path,
            &format!("PRAGMA journal_mode = {mode}; {OURS}; {tables}"),
        );
        let (db, layout) = NOTES.open_read_only(&path).unwrap();
        assert_eq!(layout, Layout::Ours);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
        db.check_unchanged().unwrap();

        execute(&path, "INSERT INTO notes VALUES (zeroblob(9000))");
        let has_failed = matches!(db.check_unchanged(), Err(Error::Failed(_)));
        assert_eq!(has_failed, !is_locked, "{mode}");
    }
}
