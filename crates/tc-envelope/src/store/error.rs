//! Why a database could not be used.

use alloc::boxed::Box;
use alloc::string::ToString;

use rusqlite::ErrorCode;
use sealwax_files::sqlite;

use crate::error::{Category, Error, ErrorKind};
use crate::ids::AccountId;

/// Why a [`Store`](crate::Store) could not do what was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// A link or a certificate, offered or stored, breaks a rule.
    #[error(transparent)]
    Refused(#[from] Error),
    /// A later release wrote the database.
    #[error("found a database of schema version {found}; wanted at most {supported}")]
    #[non_exhaustive]
    NewerSchema {
        /// The version in the file.
        found: i32,
        /// The newest that this release knows.
        supported: i32,
    },
    /// The file is not a database of sigchains.
    #[error("the file is not a database of TinyCongress sigchains")]
    ForeignDatabase,
    /// A row is missing, or its columns disagree with its envelope.
    #[error("link {seqno} of account {account}: its row {fault}")]
    #[non_exhaustive]
    DamagedRow {
        /// The account.
        account: AccountId,
        /// The link's number.
        seqno: u64,
        /// What is wrong.
        fault: &'static str,
    },
    /// SQLite or the file system failed.
    #[error("the database failed: {cause}")]
    #[non_exhaustive]
    Database {
        /// What they reported.
        cause: Box<dyn core::error::Error + Send + Sync>,
    },
}

impl StoreError {
    /// The stable kebab-case code.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Refused(error) => error.code(),
            Self::NewerSchema { .. } => "store-newer-schema",
            Self::ForeignDatabase => "store-foreign-database",
            Self::DamagedRow { .. } => "store-damaged-row",
            Self::Database { .. } => "store-failed",
        }
    }

    /// The class of the fault, which gives an HTTP status. A stored chain that does not verify is
    /// `Internal`, whatever its code.
    pub fn category(&self) -> Category {
        match self {
            Self::Refused(error) => error.category(),
            Self::Database { .. } if self.sqlite_code() == Some(ErrorCode::DatabaseBusy) => {
                Category::Unavailable
            }
            Self::Database { .. }
            | Self::NewerSchema { .. }
            | Self::ForeignDatabase
            | Self::DamagedRow { .. } => Category::Internal,
        }
    }

    fn sqlite_code(&self) -> Option<ErrorCode> {
        let Self::Database { cause } = self else {
            return None;
        };
        cause.downcast_ref::<rusqlite::Error>()?.sqlite_error_code()
    }

    /// The rule that is broken, if one is.
    pub(super) fn kind(&self) -> Option<&ErrorKind> {
        match self {
            Self::Refused(error) => Some(error.kind()),
            _ => None,
        }
    }

    /// The same fault for another account to report. A database's own error is kept as text.
    pub(super) fn again(&self) -> Self {
        match *self {
            Self::Refused(ref error) => Self::Refused(error.clone()),
            Self::NewerSchema { found, supported } => Self::NewerSchema { found, supported },
            Self::ForeignDatabase => Self::ForeignDatabase,
            Self::DamagedRow {
                account,
                seqno,
                fault,
            } => Self::DamagedRow {
                account,
                seqno,
                fault,
            },
            Self::Database { ref cause } => Self::Database {
                cause: cause.to_string().into(),
            },
        }
    }

    /// Whether a chain is at fault, and not the database that holds it.
    pub fn is_verdict(&self) -> bool {
        matches!(self, Self::Refused(_) | Self::DamagedRow { .. })
    }

    /// The account and the number of the link that is refused or damaged, if it is one.
    pub fn link(&self) -> Option<(AccountId, u64)> {
        match *self {
            Self::Refused(ref error) => error.link(),
            Self::DamagedRow { account, seqno, .. } => Some((account, seqno)),
            _ => None,
        }
    }
}

/// Parts a verdict on a chain, which is given, from a failure of the database, which is passed on.
pub(super) fn verdict<T>(
    result: Result<T, StoreError>,
) -> Result<Result<T, StoreError>, StoreError> {
    match result {
        Err(failure) if !failure.is_verdict() => Err(failure),
        verdict => Ok(verdict),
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
                         open the database with write access first";
