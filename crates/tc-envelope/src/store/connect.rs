//! Opening a database. It is touched only once it is known to be ours, or nobody's.

use std::path::Path;

use rusqlite::OpenFlags;
use sealwax_files::sqlite::{Connection, Layout, Schema};

use super::error::{OrStoreError, StoreError};
use super::index;

const SCHEMA: Schema = Schema {
    application_id: i32::from_be_bytes(*b"TCSC"),
    version: 1,
    tables: TABLES,
    app_table: None,
};

const TABLES: &str = "
    CREATE TABLE sigchain_events (
        account_id TEXT NOT NULL,
        seqno INTEGER NOT NULL CHECK (seqno > 0),
        event_type TEXT NOT NULL,
        canonical_bytes_hash BLOB NOT NULL,
        envelope_json TEXT NOT NULL,
        device_pubkey BLOB,
        PRIMARY KEY (account_id, seqno)
    ) STRICT;
    CREATE TABLE sigchain_certificates (
        account_id TEXT NOT NULL,
        pubkey TEXT NOT NULL,
        certificate TEXT NOT NULL,
        timestamp INTEGER,
        PRIMARY KEY (account_id, pubkey)
    ) STRICT;
";

pub(super) fn for_writing(path: &Path) -> Result<Connection, StoreError> {
    if path.exists() {
        SCHEMA.identify(path).or_store_error()?;
    }
    let (connection, found) = connect(path, OpenFlags::SQLITE_OPEN_CREATE)?;
    // With a rollback journal, a commit is durable only once the journal's removal is.
    connection
        .execute_batch("PRAGMA synchronous = EXTRA")
        .or_store_error()?;
    if found == Layout::Empty {
        create(&connection)?;
    }
    Ok(connection)
}

pub(super) fn for_reading(path: &Path) -> Result<Connection, StoreError> {
    SCHEMA.identify(path).or_store_error()?;
    let (mut connection, found) = connect(path, OpenFlags::empty())?;
    if found == Layout::Empty {
        connection = rusqlite::Connection::open_in_memory()
            .or_store_error()?
            .into();
        create(&connection)?;
    }
    connection
        .execute_batch("PRAGMA query_only = ON")
        .or_store_error()?;
    Ok(connection)
}

/// Even a reader asks for write access: without it, a killed writer's journal could not be rolled
/// back. We use no write-ahead log, but if an owner turns one on, a read may then hold no lock.
fn connect(path: &Path, flags: OpenFlags) -> Result<(Connection, Layout), StoreError> {
    match SCHEMA.open_writable(path, flags).or_store_error()? {
        Some(opened) => Ok(opened),
        None => SCHEMA.open_read_only(path).or_store_error(),
    }
}

fn create(connection: &Connection) -> Result<(), StoreError> {
    if let Some(transaction) = SCHEMA.create(connection).or_store_error()? {
        index::create(connection)?;
        transaction.commit().or_store_error()?;
    }
    Ok(())
}
