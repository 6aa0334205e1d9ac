//! Opening an SQLite database. It is touched only once it is known to be ours, or nobody's.

mod connection;
mod error;
mod peek;

use std::path::Path;

use rusqlite::config::DbConfig::{
    SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, SQLITE_DBCONFIG_WRITABLE_SCHEMA,
};
use rusqlite::{MAIN_DB, OpenFlags, Transaction, TransactionBehavior};

pub use self::connection::Connection;
use self::connection::FileState;
pub use self::error::Error;
use self::peek::{Access, SideFiles};

/// What marks a database as ours. Each call that opens a file refuses a newer or a foreign one.
#[derive(Debug)]
pub struct Schema {
    /// SQLite's `application_id`.
    pub application_id: i32,
    /// SQLite's `user_version`.
    pub version: i32,
    /// The SQL that makes the tables.
    pub tables: &'static str,
    /// A table of ours that an app, which sets no application id, has in its own databases too.
    pub app_table: Option<&'static str>,
}

/// Who made a database that is not refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// Nobody yet, or a writer that was stopped before its first commit.
    Empty,
    /// We did.
    Ours,
    /// The app that has [`Schema::app_table`].
    App,
}

#[expect(clippy::missing_errors_doc, reason = "any call can give any `Error`")]
impl Schema {
    /// Tells whose a database is without changing or creating any file, which an ordinary
    /// connection does as soon as it reads.
    pub fn identify(&self, path: &Path) -> Result<Layout, Error> {
        let side_files = SideFiles::of(path)?;
        if !side_files.has_open_journal {
            match side_files
                .access()
                .open(path)
                .and_then(|it| self.layout(&it))
            {
                // A writer may have moved the side files meanwhile.
                Err(Error::Failed(_) | Error::WriteCutShort) => {}
                verdict => return verdict,
            }
        }
        // The main file may be half written, but a first page that is ours always says so.
        let db = Access::MainFile.open(path)?;
        db.set_db_config(SQLITE_DBCONFIG_WRITABLE_SCHEMA, true)?;
        let pages = || db.pragma_query_value(None, "page_count", |row| row.get::<_, i64>(0));
        match self.layout(&db)? {
            // Rolling back could bring back the tables that another program was dropping.
            Layout::Empty if pages()? > 1 => Err(Error::Foreign),
            layout => Ok(layout),
        }
    }

    /// Opens a database as a writer, unless it or its side files may not be written. SQLite then
    /// recovers it from a crash, so [`identify`](Self::identify) it first. `flags` may ask to
    /// create the file.
    pub fn open_writable(
        &self,
        path: &Path,
        flags: OpenFlags,
    ) -> Result<Option<(Connection, Layout)>, Error> {
        let db = Connection::open(path, "", flags | OpenFlags::SQLITE_OPEN_READ_WRITE)?;
        // The first read would leave side files as read-only as this one, and they block later writes.
        if db.is_readonly(MAIN_DB)? {
            return Ok(None);
        }
        let layout = match self.layout(&db) {
            Err(error) if error.is_denied() => return Ok(None),
            found => found?,
        };
        db.set_db_config(SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, layout == Layout::App)?;
        Ok(Some((db, layout)))
    }

    /// Opens a database for reading, and leaves every file as it is. That can mean taking no lock:
    /// call [`Connection::check_unchanged`] after each read.
    pub fn open_untouched(&self, path: &Path) -> Result<(Connection, Layout), Error> {
        let open = || {
            let before = FileState::of(path)?;
            let access = SideFiles::of(path)?.access();
            let mut db = access.open(path)?;
            db.unlocked = (access != Access::Locked).then_some(before);
            self.with_layout(db)
        };
        // A writer that opens or closes the database moves the side files that this goes by.
        open().or_else(|_| open())
    }

    /// As [`open_untouched`](Self::open_untouched), but a database with no write-ahead log is read
    /// under SQLite's locks, for which it needs no side file.
    pub fn open_read_only(&self, path: &Path) -> Result<(Connection, Layout), Error> {
        let open = |query| {
            self.with_layout(Connection::open(
                path,
                query,
                OpenFlags::SQLITE_OPEN_READ_ONLY,
            )?)
        };
        // Without locks, SQLite declines to open a database that has a write-ahead log.
        match open("nolock=1") {
            Err(error) if error.is_denied() => self.open_untouched(path),
            _ => open(""),
        }
    }

    /// Makes the tables in an empty database, within a transaction that the caller commits. Gives
    /// none if another process has made them while this one waited.
    pub fn create<'a>(&self, db: &'a Connection) -> Result<Option<Transaction<'a>>, Error> {
        let transaction = Transaction::new_unchecked(db, TransactionBehavior::Immediate)?;
        if self.layout(db)? != Layout::Empty {
            return Ok(None);
        }
        db.execute_batch(self.tables)?;
        db.pragma_update(None, "application_id", self.application_id)?;
        db.pragma_update(None, "user_version", self.version)?;
        Ok(Some(transaction))
    }

    fn with_layout(&self, db: Connection) -> Result<(Connection, Layout), Error> {
        self.layout(&db).map(|layout| (db, layout))
    }

    fn layout(&self, db: &Connection) -> Result<Layout, Error> {
        // One statement, so that all four answers describe the same moment.
        let sql = "SELECT application_id, user_version,
                       EXISTS (SELECT 1 FROM sqlite_schema),
                       EXISTS (SELECT 1 FROM sqlite_schema WHERE type = 'table' AND name = ?)
                   FROM pragma_application_id, pragma_user_version";
        let (id, version, has_tables, has_app_table): (i32, i32, bool, bool) =
            db.query_row(sql, [self.app_table], |row| row.try_into())?;
        let has_our_id = id == self.application_id;
        let has_our_tables = has_app_table || (has_tables && self.app_table.is_none());
        match (id, version) {
            _ if has_our_id && version > self.version => Err(Error::NewerSchema {
                found: version,
                supported: self.version,
            }),
            _ if has_our_id && version == self.version && has_our_tables => Ok(Layout::Ours),
            (0, _) if has_app_table => Ok(Layout::App),
            (0, 0) if !has_tables => Ok(Layout::Empty),
            _ => Err(Error::Foreign),
        }
    }
}
