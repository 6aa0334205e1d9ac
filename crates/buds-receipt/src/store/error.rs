//! Why a database could not be used.

use std::boxed::Box;

use sealwax_files::sqlite;

use crate::{Cid, Error};

/// Why a [`Store`](crate::Store) could not do what was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// The receipt breaks a rule of its chain.
    #[error(transparent)]
    Refused(#[from] Error),
    /// A later release wrote the database.
    #[error("the database has schema version {found}, wanted at most {supported}")]
    #[non_exhaustive]
    NewerSchema {
        /// The version in the file.
        found: i32,
        /// The newest that this release knows.
        supported: i32,
    },
    /// The file is not a database of Buds receipts.
    #[error("the file is not a database of Buds receipts")]
    ForeignDatabase,
    /// The database is the Buds app's, which is only ever read.
    #[error("the database belongs to the Buds app, so it can be read but not written")]
    AppDatabase,
    /// A row that was asked for, or that a write depends on, does not hold the receipt it is filed under.
    #[error("the row of {cid} does not hold that receipt; audit the database")]
    #[non_exhaustive]
    DamagedRow {
        /// The row's `cid` column.
        cid: Cid,
    },
    /// SQLite or the file system failed.
    #[error("the database failed: {cause}")]
    #[non_exhaustive]
    Database {
        /// What they reported.
        cause: Box<dyn std::error::Error + Send + Sync>,
    },
}

impl StoreError {
    /// A stable, kebab-case name for this error.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Refused(error) => error.code(),
            Self::NewerSchema { .. } => "store-newer-schema",
            Self::ForeignDatabase => "store-foreign-database",
            Self::AppDatabase => "store-app-database",
            Self::DamagedRow { .. } => "store-damaged-row",
            Self::Database { .. } => "store-failed",
        }
    }

    pub(super) fn database(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        let cause = cause.into();
        Self::Database { cause }
    }
}

/// Stands in for `From`, which would put rusqlite and `sealwax-files` in the public API.
pub(super) trait OrStoreError<T> {
    fn or_store_error(self) -> Result<T, StoreError>;
}

impl<T, E: Into<sqlite::Error>> OrStoreError<T> for Result<T, E> {
    fn or_store_error(self) -> Result<T, StoreError> {
        self.map_err(|error| match error.into() {
            sqlite::Error::NewerSchema { found, supported } => {
                StoreError::NewerSchema { found, supported }
            }
            sqlite::Error::Foreign => StoreError::ForeignDatabase,
            sqlite::Error::WriteCutShort => StoreError::Database {
                cause: CUT_SHORT.into(),
            },
            sqlite::Error::Failed(cause) => StoreError::Database { cause },
        })
    }
}

const CUT_SHORT: &str = "a write was cut short, and only a writer can roll its -journal file back; \
                         let the program that owns the database open it first";
