//! Opening a database. It is touched only once it is known to be ours, or nobody's.

use std::path::Path;

use rusqlite::config::DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE;
use rusqlite::{Connection, MAIN_DB, OpenFlags, TransactionBehavior};

use super::error::{OrStoreError, StoreError};
use super::index;
use super::peek::{
    self, APPLICATION_ID, Layout, SCHEMA_VERSION, identify, is_denied, layout, open, uses_log,
};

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
    if path.exists() {
        identify(path)?;
    }
    let (mut connection, found) = connect(path, OpenFlags::SQLITE_OPEN_CREATE)?;
    // With a rollback journal, a commit is durable only once the journal's removal is.
    connection
        .execute_batch("PRAGMA synchronous = EXTRA")
        .or_store_error()?;
    if found == Layout::Empty {
        create(&mut connection)?;
    }
    Ok(connection)
}

pub(super) fn for_reading(path: &Path) -> Result<Connection, StoreError> {
    identify(path)?;
    let (mut connection, found) = connect(path, OpenFlags::empty())?;
    if found == Layout::Empty {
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
fn connect(path: &Path, flags: OpenFlags) -> Result<(Connection, Layout), StoreError> {
    let connection = open(path, "", flags | OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    // We use no write-ahead log, but an owner may turn one on. Reading then needs side files, and
    // those of a read-only file are read-only too, and block later writes.
    if !(connection.is_readonly(MAIN_DB).or_store_error()? && uses_log(path)) {
        match layout(&connection) {
            Err(error) if is_denied(&error) && uses_log(path) => {}
            found => {
                let found = found?;
                connection
                    .set_db_config(SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, false)
                    .or_store_error()?;
                return Ok((connection, found));
            }
        }
    }
    let connection = peek::untouched(path)?;
    layout(&connection).map(|found| (connection, found))
}

fn create(connection: &mut Connection) -> Result<(), StoreError> {
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate);
    let transaction = transaction.or_store_error()?;
    // Another process may have created it while this one waited.
    if layout(&transaction)? == Layout::Empty {
        transaction
            .execute_batch(SCHEMA)
            .and_then(|()| transaction.pragma_update(None, "application_id", APPLICATION_ID))
            .and_then(|()| transaction.pragma_update(None, "user_version", SCHEMA_VERSION))
            .or_store_error()?;
        index::create(&transaction)?;
    }
    transaction.commit().or_store_error()
}
