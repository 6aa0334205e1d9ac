//! An open database.

use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::string::String;
use std::time::{Duration, SystemTime};
use std::{format, io};

use rusqlite::OpenFlags;
use rusqlite::config::DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE;

use super::Error;

const BUSY_TIMEOUT: Duration = Duration::from_secs(30);

/// A connection of rusqlite's that knows whether its reads hold a lock.
#[derive(Debug)]
pub struct Connection {
    inner: rusqlite::Connection,
    /// The file as it was before it was opened, if it is read without a lock.
    pub(super) unlocked: Option<FileState>,
}

impl Connection {
    /// Every file is opened here. `query` holds the parameters of SQLite's URI.
    pub(super) fn open(path: &Path, query: &str, flags: OpenFlags) -> Result<Self, Error> {
        // Made absolute and escaped, so that no file name reads as `:memory:` or as URI syntax.
        let mut uri = String::from("file:");
        for &byte in std::path::absolute(path)?.as_os_str().as_encoded_bytes() {
            if byte.is_ascii_alphanumeric() {
                uri.push(byte.into());
            } else {
                uri.push_str(&format!("%{byte:02x}"));
            }
        }
        let flags = flags | OpenFlags::SQLITE_OPEN_URI | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let db = rusqlite::Connection::open_with_flags(format!("{uri}?{query}"), flags)?;
        db.busy_timeout(BUSY_TIMEOUT)?;
        // Closing a database that is not ours must not fold its write-ahead log into it.
        db.set_db_config(SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)?;
        Ok(db.into())
    }

    /// Call it after a read, and before the answer is believed.
    ///
    /// # Errors
    /// If the read held no lock and the file has changed, since the answer may then mix two states.
    pub fn check_unchanged(&self) -> Result<(), Error> {
        match &self.unlocked {
            Some(before) if FileState::of(&before.path).is_ok_and(|now| now != *before) => {
                let cause = "another process changed the file while it was read without a lock; read it again";
                Err(Error::Failed(cause.into()))
            }
            _ => Ok(()),
        }
    }
}

impl From<rusqlite::Connection> for Connection {
    fn from(inner: rusqlite::Connection) -> Self {
        Self {
            inner,
            unlocked: None,
        }
    }
}

impl Deref for Connection {
    type Target = rusqlite::Connection;

    fn deref(&self) -> &Self::Target {
        &self.inner
    }
}

/// What shows that a file has been written to.
#[derive(Debug, PartialEq)]
pub(super) struct FileState {
    path: PathBuf,
    length: u64,
    modified: Option<SystemTime>,
}

impl FileState {
    pub(super) fn of(path: &Path) -> io::Result<Self> {
        let metadata = path.metadata()?;
        Ok(Self {
            path: path.canonicalize()?,
            length: metadata.len(),
            modified: metadata.modified().ok(),
        })
    }
}
