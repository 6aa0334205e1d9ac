//! Looking into a database without changing or creating any file.

use std::boxed::Box;
use std::format;
use std::fs::File;
use std::io::ErrorKind::{InvalidFilename, NotFound};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::string::String;
use std::time::Duration;
use std::vec::Vec;

use rusqlite::config::DbConfig::{
    SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, SQLITE_DBCONFIG_WRITABLE_SCHEMA,
};
use rusqlite::ffi::SQLITE_READONLY_ROLLBACK;
use rusqlite::{Connection, ErrorCode, OpenFlags};

use super::error::{OrStoreError, StoreError};

/// `TCSC` in ASCII.
pub(super) const APPLICATION_ID: i32 = 0x5443_5343;
pub(super) const SCHEMA_VERSION: i32 = 1;
const BUSY_TIMEOUT: Duration = Duration::from_secs(30);
const LOG_HEADER_LEN: usize = 32;

/// Who made a database that is not refused.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    /// Nobody yet, or a writer that was stopped before its first commit.
    Empty,
    Ours,
}

/// A connection that reads what is committed, and changes nothing.
pub(super) fn untouched(path: &Path) -> Result<Connection, StoreError> {
    SideFiles::of(path).map_err(failed)?.access().open(path)
}

/// Without locks, SQLite declines to open a database that has a write-ahead log.
pub(super) fn uses_log(path: &Path) -> bool {
    open(path, "nolock=1", OpenFlags::SQLITE_OPEN_READ_ONLY)
        .and_then(|connection| layout(&connection))
        .is_err_and(|error| is_denied(&error))
}

/// Tells whose a database is without changing or creating any file, which an ordinary connection
/// does as soon as it reads.
pub(super) fn identify(path: &Path) -> Result<Layout, StoreError> {
    let side_files = SideFiles::of(path).map_err(failed)?;
    if !side_files.has_open_journal {
        match side_files.access().open(path).and_then(|it| layout(&it)) {
            // A writer may have moved the side files meanwhile.
            Err(StoreError::Database { .. }) => {}
            verdict => return verdict,
        }
    }
    // The main file may be half written, but a first page that is ours always says so.
    let connection = Access::MainFile.open(path)?;
    connection
        .set_db_config(SQLITE_DBCONFIG_WRITABLE_SCHEMA, true)
        .or_store_error()?;
    let pages = || connection.pragma_query_value(None, "page_count", |row| row.get::<_, i64>(0));
    match layout(&connection) {
        // Rolling back could bring back the tables that another program was dropping.
        Ok(Layout::Empty) if pages().or_store_error()? > 1 => Err(StoreError::ForeignDatabase),
        verdict => verdict,
    }
}

/// What SQLite keeps beside a database.
struct SideFiles {
    /// A transaction is under way or was cut short, so the main file may be half written.
    has_open_journal: bool,
    /// The start of the write-ahead log, one byte past its header.
    log: Option<Vec<u8>>,
    has_log_index: bool,
}

impl SideFiles {
    fn of(path: &Path) -> io::Result<Self> {
        // They lie beside the target of a symbolic link.
        let path = path.canonicalize()?;
        let named = |suffix: &str| {
            let mut name = path.clone().into_os_string();
            name.push(suffix);
            PathBuf::from(name)
        };
        // Only these two may be opened here: closing the others would drop this process's locks.
        let start = |suffix| match File::open(named(suffix)) {
            Ok(file) => {
                let mut start = Vec::new();
                file.take(LOG_HEADER_LEN as u64 + 1)
                    .read_to_end(&mut start)?;
                Ok(Some(start))
            }
            Err(error) if matches!(error.kind(), NotFound | InvalidFilename) => Ok(None),
            Err(error) => Err(error),
        };
        // SQLite deletes what it finds beside an empty file, even to read it.
        let has_pages = path.metadata()?.len() > 1;
        Ok(Self {
            has_open_journal: has_pages
                && matches!(start("-journal")?.as_deref(), Some([1..=255, ..])),
            log: start("-wal")?.filter(|_| has_pages),
            has_log_index: named("-shm").exists(),
        })
    }

    fn access(&self) -> Access {
        match self.log.as_deref() {
            _ if self.has_open_journal => Access::Locked,
            Some([]) if self.has_log_index => Access::Locked,
            // Any other log holds no commit, and SQLite would retry it until it gave up.
            Some(log @ [0x37, 0x7f, 0x06, 0x82 | 0x83, ..]) if log.len() > LOG_HEADER_LEN => {
                if self.has_log_index {
                    Access::Locked
                } else {
                    Access::UnindexedLog
                }
            }
            _ => Access::MainFile,
        }
    }
}

/// The ways to read a database that change and create no file. A plain read-only connection is
/// not one: in WAL mode it creates `-wal` and `-shm` files, and writes to the second.
#[derive(Clone, Copy)]
enum Access {
    Locked,
    UnindexedLog,
    MainFile,
}

impl Access {
    fn open(self, path: &Path) -> Result<Connection, StoreError> {
        // An exclusive connection indexes the log in memory; with this VFS it takes no real lock.
        let exclusive = "PRAGMA locking_mode = EXCLUSIVE";
        let (query, setup) = match self {
            Self::Locked => ("readonly_shm=1", ""),
            Self::UnindexedLog if cfg!(windows) => ("vfs=win32-none", exclusive),
            Self::UnindexedLog => ("vfs=unix-none", exclusive),
            Self::MainFile => ("immutable=1", ""),
        };
        let connection = open(path, query, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
        connection.execute_batch(setup).or_store_error()?;
        Ok(connection)
    }
}

pub(super) fn open(path: &Path, query: &str, flags: OpenFlags) -> Result<Connection, StoreError> {
    // Made absolute and escaped, so that no file name reads as `:memory:` or as URI syntax.
    let path = std::path::absolute(path).map_err(failed)?;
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
    // Closing a database that is not ours must not fold its write-ahead log into it.
    connection
        .set_db_config(SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)
        .or_store_error()?;
    Ok(connection)
}

pub(super) fn layout(connection: &Connection) -> Result<Layout, StoreError> {
    // One statement, so that the three answers describe the same moment.
    let sql = "SELECT application_id, user_version, EXISTS (SELECT 1 FROM sqlite_schema)
               FROM pragma_application_id, pragma_user_version";
    let identity = connection.query_row(sql, [], |row| row.try_into());
    if let Err(error) = &identity
        && error.sqlite_error().map(|it| i32::from(it.extended_code))
            == Some(SQLITE_READONLY_ROLLBACK)
    {
        return Err(failed(
            "a write was cut short, and only a writer can roll its -journal file back; open the database with write access first",
        ));
    }
    match identity.or_store_error()? {
        (APPLICATION_ID, SCHEMA_VERSION, true) => Ok(Layout::Ours),
        (APPLICATION_ID, found, _) if found > SCHEMA_VERSION => Err(StoreError::NewerSchema {
            found,
            supported: SCHEMA_VERSION,
        }),
        (0, 0, false) => Ok(Layout::Empty),
        _ => Err(StoreError::ForeignDatabase),
    }
}

/// Whether SQLite failed for want of the right to write or create a file.
pub(super) fn is_denied(error: &StoreError) -> bool {
    let code = error.sqlite_code();
    matches!(code, Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen))
}

fn failed(cause: impl Into<Box<dyn core::error::Error + Send + Sync>>) -> StoreError {
    let cause = cause.into();
    StoreError::Database { cause }
}
