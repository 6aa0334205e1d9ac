//! Opening a database: telling whose it is before anything is written to it.

use core::time::Duration;
use std::path::Path;

use rusqlite::config::DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE;
use rusqlite::{Connection, OpenFlags, TransactionBehavior};

use super::error::{OrStoreError, StoreError};

/// `TCSC` in ASCII.
const APPLICATION_ID: i32 = 0x5443_5343;
const SCHEMA_VERSION: i32 = 1;
const BUSY_TIMEOUT: Duration = Duration::from_secs(30);

const SCHEMA: &str = "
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
    let mut connection = open(path, OpenFlags::SQLITE_OPEN_CREATE)?;
    let has_schema = identify(&connection)?;
    // With a rollback journal, a commit is durable only once the journal's removal is.
    connection
        .execute_batch("PRAGMA synchronous = EXTRA")
        .or_store_error()?;
    if !has_schema {
        create(&mut connection)?;
    }
    Ok(connection)
}

pub(super) fn for_reading(path: &Path) -> Result<Connection, StoreError> {
    let mut connection = open(path, OpenFlags::empty())?;
    if !identify(&connection)? {
        // A writer was stopped before its first commit, which leaves a store with no rows.
        connection = Connection::open_in_memory().or_store_error()?;
        create(&mut connection)?;
    }
    connection
        .execute_batch("PRAGMA query_only = ON")
        .or_store_error()?;
    Ok(connection)
}

/// Even a reader asks for write access, which SQLite drops if it is denied: without it, a killed
/// writer's journal could not be rolled back.
fn open(path: &Path, flags: OpenFlags) -> Result<Connection, StoreError> {
    // Made absolute, so that no file name reads as `:memory:` or as a URI.
    let path = std::path::absolute(path).map_err(|error| StoreError::Database {
        cause: error.into(),
    })?;
    let flags = flags | OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let connection = Connection::open_with_flags(path, flags).or_store_error()?;
    connection.busy_timeout(BUSY_TIMEOUT).or_store_error()?;
    // Closing a refused database must not fold its write-ahead log into it.
    connection
        .set_db_config(SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)
        .or_store_error()?;
    Ok(connection)
}

/// Whether the database has our schema. If not, it is empty.
fn identify(connection: &Connection) -> Result<bool, StoreError> {
    // One statement, so that the three answers describe the same moment.
    let sql = "SELECT application_id, user_version, EXISTS (SELECT 1 FROM sqlite_schema)
               FROM pragma_application_id, pragma_user_version";
    match connection
        .query_row(sql, [], |row| row.try_into())
        .or_store_error()?
    {
        (APPLICATION_ID, SCHEMA_VERSION, true) => Ok(true),
        (APPLICATION_ID, found, _) if found > SCHEMA_VERSION => Err(StoreError::NewerSchema {
            found,
            supported: SCHEMA_VERSION,
        }),
        (0, 0, false) => Ok(false),
        _ => Err(StoreError::ForeignDatabase),
    }
}

fn create(connection: &mut Connection) -> Result<(), StoreError> {
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate);
    let transaction = transaction.or_store_error()?;
    // Another process may have created it while this one waited.
    if !identify(&transaction)? {
        transaction
            .execute_batch(SCHEMA)
            .and_then(|()| transaction.pragma_update(None, "application_id", APPLICATION_ID))
            .and_then(|()| transaction.pragma_update(None, "user_version", SCHEMA_VERSION))
            .or_store_error()?;
    }
    transaction.commit().or_store_error()
}
