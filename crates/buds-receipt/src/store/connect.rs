//! Opening a database: telling whose it is before anything is written to it.

use std::format;
use std::path::{Path, PathBuf};
use std::string::String;
use std::time::Duration;

use rusqlite::config::DbConfig;
use rusqlite::{Connection, ErrorCode, OpenFlags, TransactionBehavior};

use super::error::{OrStoreError, StoreError};

/// `BUDS` in ASCII.
const APPLICATION_ID: i32 = 0x4255_4453;
const SCHEMA_VERSION: i32 = 1;
const BUSY_TIMEOUT: Duration = Duration::from_secs(30);
const RETRY_PAUSE: Duration = Duration::from_millis(10);
const RETRIES: u32 = 500;

const SCHEMA: &str = "
    CREATE TABLE ucr_headers (
        cid TEXT NOT NULL PRIMARY KEY,
        did TEXT NOT NULL,
        device_id TEXT,
        parent_cid TEXT REFERENCES ucr_headers (cid) ON DELETE SET NULL,
        root_cid TEXT NOT NULL,
        receipt_type TEXT NOT NULL,
        signature TEXT NOT NULL,
        raw_cbor BLOB NOT NULL,
        payload_json TEXT NOT NULL,
        received_at REAL NOT NULL
    );
    CREATE INDEX idx_ucr_headers_did ON ucr_headers (did);
    CREATE INDEX idx_ucr_headers_type ON ucr_headers (receipt_type);
    CREATE INDEX idx_ucr_headers_received ON ucr_headers (received_at DESC);
    CREATE INDEX idx_ucr_headers_parent ON ucr_headers (parent_cid);
    CREATE INDEX idx_ucr_headers_root ON ucr_headers (root_cid);
";

/// Who made a database.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    /// Nobody yet, or a writer that was stopped before its first commit.
    Empty,
    Ours,
    /// The Buds app: a `ucr_headers` table, and no application id.
    App,
}

pub(super) fn for_writing(path: &Path) -> Result<Connection, StoreError> {
    // A file that is missing, or that another writer is changing, is judged below under a lock.
    match peek(path) {
        Ok((_, Layout::App)) => return Err(StoreError::AppDatabase),
        Ok(_) | Err(StoreError::Database { .. }) => {}
        Err(refusal) => return Err(refusal),
    }
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_CREATE;
    let mut connection = open(path, "", flags)?;
    match layout(&connection)? {
        Layout::App => return Err(StoreError::AppDatabase),
        Layout::Empty => create(&mut connection)?,
        Layout::Ours => {}
    }
    connection
        .execute_batch("PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON")
        .or_store_error()?;
    Ok(connection)
}

pub(super) fn for_reading(path: &Path) -> Result<(Connection, Layout), StoreError> {
    // A writer that opens or closes the database moves the side files that `peek` goes by.
    let (connection, found) = peek(path).or_else(|_| peek(path))?;
    if found == Layout::App {
        return Ok((connection, found));
    }
    drop(connection);
    // Our own files are read under SQLite's locks, so that writers can carry on. Asking for
    // write access, which SQLite drops if it is denied, lets it remove its side files on closing.
    let connection = open(path, "", OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    connection
        .execute_batch("PRAGMA query_only = ON")
        .or_store_error()?;
    let found = layout(&connection)?;
    Ok((connection, found))
}

/// Opens a database without changing or creating any file. A plain read-only connection is not
/// enough: in WAL mode it creates `-wal` and `-shm` files, and writes to the second.
fn peek(path: &Path) -> Result<(Connection, Layout), StoreError> {
    // SQLite keeps the side files beside the target of a symbolic link.
    let real_path = path.canonicalize().map_err(StoreError::database)?;
    let has = |suffix: &str| {
        let mut name = real_path.clone().into_os_string();
        name.push(suffix);
        PathBuf::from(name).exists()
    };
    let (query, setup) = match (has("-wal"), has("-shm"), has("-journal")) {
        (true, true, _) => ("readonly_shm=1", ""),
        // An exclusive connection indexes the log in memory; this one takes no real lock.
        (true, false, _) if cfg!(windows) => ("vfs=win32-none", "PRAGMA locking_mode = EXCLUSIVE"),
        (true, false, _) => ("vfs=unix-none", "PRAGMA locking_mode = EXCLUSIVE"),
        (false, _, true) => ("", ""),
        (false, _, false) => ("immutable=1", ""),
    };
    let connection = open(path, query, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
    connection
        .set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)
        .and_then(|_| connection.execute_batch(setup))
        .or_store_error()?;
    let found = layout(&connection)?;
    Ok((connection, found))
}

fn open(path: &Path, query: &str, flags: OpenFlags) -> Result<Connection, StoreError> {
    // Made absolute and escaped, so that no file name reads as `:memory:` or as URI syntax.
    let path = std::path::absolute(path).map_err(StoreError::database)?;
    let mut uri = String::from("file:");
    for &byte in path.as_os_str().as_encoded_bytes() {
        if byte.is_ascii_alphanumeric() {
            uri.push(byte.into());
        } else {
            uri.push_str(&format!("%{byte:02x}"));
        }
    }
    let flags = flags | OpenFlags::SQLITE_OPEN_URI | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let connection =
        Connection::open_with_flags(format!("{uri}?{query}"), flags).or_store_error()?;
    connection.busy_timeout(BUSY_TIMEOUT).or_store_error()?;
    Ok(connection)
}

fn layout(connection: &Connection) -> Result<Layout, StoreError> {
    // One statement, so that all four answers describe the same moment.
    let sql = "SELECT application_id, user_version,
                   EXISTS (SELECT 1 FROM sqlite_schema),
                   EXISTS (SELECT 1 FROM sqlite_schema WHERE type = 'table' AND name = 'ucr_headers')
               FROM pragma_application_id, pragma_user_version";
    let identity: (i32, i32, bool, bool) = connection
        .query_row(sql, [], |row| row.try_into())
        .or_store_error()?;
    match identity {
        (APPLICATION_ID, found, ..) if found > SCHEMA_VERSION => Err(StoreError::NewerSchema {
            found,
            supported: SCHEMA_VERSION,
        }),
        (APPLICATION_ID, SCHEMA_VERSION, _, true) => Ok(Layout::Ours),
        (0, _, _, true) => Ok(Layout::App),
        (0, 0, false, _) => Ok(Layout::Empty),
        _ => Err(StoreError::ForeignDatabase),
    }
}

fn create(connection: &mut Connection) -> Result<(), StoreError> {
    // Changing the journal mode does not wait for the busy timeout.
    let mut retries = 0;
    while let Err(error) = connection.pragma_update(None, "journal_mode", "WAL") {
        retries += 1;
        if retries > RETRIES || error.sqlite_error_code() != Some(ErrorCode::DatabaseBusy) {
            return Err(error).or_store_error();
        }
        std::thread::sleep(RETRY_PAUSE);
    }
    let transaction = connection
        .transaction_with_behavior(TransactionBehavior::Immediate)
        .or_store_error()?;
    // Another process may have created it while this one waited.
    if layout(&transaction)? == Layout::Empty {
        transaction
            .execute_batch(SCHEMA)
            .and_then(|()| transaction.pragma_update(None, "application_id", APPLICATION_ID))
            .and_then(|()| transaction.pragma_update(None, "user_version", SCHEMA_VERSION))
            .or_store_error()?;
    }
    transaction.commit().or_store_error()
}
