//! Opening a database. It is touched only once it is known to be ours, or nobody's.

use std::path::Path;
use std::time::Duration;

use rusqlite::config::DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE;
use rusqlite::{Connection, ErrorCode, MAIN_DB, OpenFlags, TransactionBehavior};

use super::Store;
use super::error::{OrStoreError, StoreError};
use super::peek::{self, APPLICATION_ID, Layout, SCHEMA_VERSION, layout};

const RETRY_PAUSE: Duration = Duration::from_millis(10);
const RETRIES: u32 = 500;

pub(super) const SCHEMA: &str = "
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

pub(super) fn for_writing(path: &Path) -> Result<Store, StoreError> {
    if path.exists() && peek::identify(path)? == Layout::App {
        return Err(StoreError::AppDatabase);
    }
    let mut store = locked(path, OpenFlags::SQLITE_OPEN_CREATE)?
        .ok_or_else(|| StoreError::database("the file or its folder may not be written"))?;
    match store.layout {
        Layout::App => return Err(StoreError::AppDatabase),
        Layout::Empty => create(&mut store.connection)?,
        Layout::Ours => {}
    }
    store.layout = Layout::Ours;
    let setup = "PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON";
    store.connection.execute_batch(setup).or_store_error()?;
    Ok(store)
}

pub(super) fn for_reading(path: &Path) -> Result<Store, StoreError> {
    // Our own files are opened as a writer opens them, where that is allowed: SQLite then recovers
    // from a crash, lets writers carry on, and removes its side files on closing.
    if peek::identify(path)? != Layout::App
        && let Some(store) = locked(path, OpenFlags::empty())?
    {
        store
            .connection
            .execute_batch("PRAGMA query_only = ON")
            .or_store_error()?;
        return Ok(store);
    }
    // A writer that opens or closes the database moves the side files that this goes by.
    peek::read(path).or_else(|_| peek::read(path))
}

/// Opens a database under SQLite's locks, unless it or its side files may not be written.
fn locked(path: &Path, flags: OpenFlags) -> Result<Option<Store>, StoreError> {
    let connection = peek::open(path, "", flags | OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    // The first read would leave side files as read-only as this one, and they block later writes.
    if connection.is_readonly(MAIN_DB).or_store_error()? {
        return Ok(None);
    }
    let layout = match layout(&connection) {
        Err(error) if is_denied(&error) => return Ok(None),
        found => found?,
    };
    connection
        .set_db_config(SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, layout == Layout::App)
        .or_store_error()?;
    Ok(Some(Store {
        connection,
        layout,
        unlocked: None,
    }))
}

/// Whether SQLite failed for want of the right to write or create a file.
fn is_denied(error: &StoreError) -> bool {
    let StoreError::Database { cause } = error else {
        return false;
    };
    let code = cause
        .downcast_ref()
        .and_then(rusqlite::Error::sqlite_error_code);
    matches!(code, Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen))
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
