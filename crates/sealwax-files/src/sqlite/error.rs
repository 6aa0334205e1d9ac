//! Why a database could not be used.

use std::boxed::Box;
use std::io;

use rusqlite::ErrorCode;
use rusqlite::ffi::SQLITE_READONLY_ROLLBACK;

/// Why a database could not be used. Each store gives these its own words and codes.
#[derive(Debug)]
pub enum Error {
    /// A later release wrote it.
    NewerSchema {
        /// The version in the file.
        found: i32,
        /// The newest that this release knows.
        supported: i32,
    },
    /// It is another program's, or no database at all.
    Foreign,
    /// It has a `-journal` file to roll back, which only a writer can do.
    WriteCutShort,
    /// SQLite or the file system failed.
    Failed(Box<dyn std::error::Error + Send + Sync>),
}

impl Error {
    /// Whether SQLite failed for want of the right to write or create a file.
    pub(super) fn is_denied(&self) -> bool {
        let Self::Failed(cause) = self else {
            return false;
        };
        let code = cause
            .downcast_ref()
            .and_then(rusqlite::Error::sqlite_error_code);
        matches!(code, Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen))
    }
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error() {
            Some(it) if it.code == ErrorCode::NotADatabase => Self::Foreign,
            Some(it) if i32::from(it.extended_code) == SQLITE_READONLY_ROLLBACK => {
                Self::WriteCutShort
            }
            _ => Self::Failed(error.into()),
        }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::Failed(error.into())
    }
}
