//! Opening a database. It is touched only once it is known to be ours, or nobody's.

use std::path::Path;
use std::time::Duration;

use rusqlite::{ErrorCode, OpenFlags};
use sealwax_files::sqlite::{Connection, Layout, Schema};

use super::Store;
use super::error::{OrStoreError, StoreError};

const RETRY_PAUSE: Duration = Duration::from_millis(10);
const RETRIES: u32 = 500;

const SCHEMA: Schema = Schema {
    application_id: i32::from_be_bytes(*b"BUDS"),
    version: 1,
    tables: TABLES,
    app_table: Some("ucr_headers"),
};

pub(super) const TABLES: &str = "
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
    if path.exists() && SCHEMA.identify(path).or_store_error()? == Layout::App {
        return Err(StoreError::AppDatabase);
    }
    let opened = SCHEMA.open_writable(path, OpenFlags::SQLITE_OPEN_CREATE);
    let (connection, found) = opened
        .or_store_error()?
        .ok_or_else(|| StoreError::database("the file or its folder may not be written"))?;
    match found {
        Layout::App => return Err(StoreError::AppDatabase),
        Layout::Empty => create(&connection)?,
        Layout::Ours => {}
    }
    let setup = "PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON";
    connection.execute_batch(setup).or_store_error()?;
    let layout = Layout::Ours;
    Ok(Store { connection, layout })
}

pub(super) fn for_reading(path: &Path) -> Result<Store, StoreError> {
    // Our own files are opened as a writer opens them, where that is allowed: SQLite then recovers
    // from a crash, lets writers carry on, and removes its side files on closing.
    if SCHEMA.identify(path).or_store_error()? != Layout::App
        && let Some((connection, layout)) = SCHEMA
            .open_writable(path, OpenFlags::empty())
            .or_store_error()?
    {
        let setup = "PRAGMA query_only = ON";
        connection.execute_batch(setup).or_store_error()?;
        return Ok(Store { connection, layout });
    }
    let (connection, layout) = SCHEMA.open_untouched(path).or_store_error()?;
    Ok(Store { connection, layout })
}

fn create(connection: &Connection) -> Result<(), StoreError> {
    // Changing the journal mode does not wait for the busy timeout.
    let mut retries = 0;
    while let Err(error) = connection.pragma_update(None, "journal_mode", "WAL") {
        retries += 1;
        if retries > RETRIES || error.sqlite_error_code() != Some(ErrorCode::DatabaseBusy) {
            return Err(error).or_store_error();
        }
        std::thread::sleep(RETRY_PAUSE);
    }
    if let Some(transaction) = SCHEMA.create(connection).or_store_error()? {
        transaction.commit().or_store_error()?;
    }
    Ok(())
}
