//! Looking into a database without changing or creating any file.

use std::fs::File;
use std::io::ErrorKind::{InvalidFilename, NotFound};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::vec::Vec;

use rusqlite::OpenFlags;

use super::{Connection, Error};

const LOG_HEADER_LEN: usize = 32;

/// What SQLite keeps beside a database.
pub(super) struct SideFiles {
    /// A transaction is under way or was cut short, so the main file may be half written.
    pub(super) has_open_journal: bool,
    /// The start of the write-ahead log, one byte past its header.
    log: Option<Vec<u8>>,
    has_log_index: bool,
}

impl SideFiles {
    pub(super) fn of(path: &Path) -> io::Result<Self> {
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

    pub(super) fn access(&self) -> Access {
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
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Access {
    /// Under SQLite's locks, with the side files that are there.
    Locked,
    /// The main file and a log that has no `-shm` index, without a lock.
    UnindexedLog,
    /// The main file alone, without a lock.
    MainFile,
}

impl Access {
    pub(super) fn open(self, path: &Path) -> Result<Connection, Error> {
        // An exclusive connection indexes the log in memory; with this VFS it takes no real lock.
        let exclusive = "PRAGMA locking_mode = EXCLUSIVE";
        let (query, setup) = match self {
            Self::Locked => ("readonly_shm=1", ""),
            Self::UnindexedLog if cfg!(windows) => ("vfs=win32-none", exclusive),
            Self::UnindexedLog => ("vfs=unix-none", exclusive),
            Self::MainFile => ("immutable=1", ""),
        };
        let db = Connection::open(path, query, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
        db.execute_batch(setup)?;
        Ok(db)
    }
}
