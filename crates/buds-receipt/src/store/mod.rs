//! Receipts in SQLite, in the `ucr_headers` table of the Buds app.

mod connect;
mod devices;
mod error;
mod find;
mod record;
mod row;
mod rules;

use std::collections::BTreeMap;
use std::path::Path;
use std::vec::Vec;

use rusqlite::{Transaction, TransactionBehavior};
use sealwax_files::sqlite::{Connection, Layout};

pub use self::devices::DeviceKey;
use self::error::OrStoreError;
pub use self::error::StoreError;
pub use self::record::Record;
pub use self::row::Row;
use self::rules::{Forks, insert};
use crate::{Cid, Error, Limits, Receipt, Warning};

/// Enough to spread the cost of a disk flush, and few enough that other writers wait briefly.
/// Groups double up to this size, so that the first records are acknowledged at once.
const MOST_PER_COMMIT: usize = 256;

/// A stored receipt may have been verified under any limits.
const ANY_STORED: Limits = Limits::new().with_max_depth(Limits::DEPTH_CEILING);

/// A database of edit chains. Every stored edit has its parent, and obeys the rules of
/// [`History`](crate::History). Any number of processes can share one.
#[derive(Debug)]
pub struct Store {
    connection: Connection,
    layout: Layout,
}

/// What became of an accepted record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stored {
    /// It was written, or its signature replaced the stored one, and is on disk.
    Added,
    /// The store already had it, signed by a key that the record trusts, and is unchanged.
    AlreadyPresent,
}

impl Store {
    /// Opens a store, creating it if there is no file.
    ///
    /// # Errors
    /// A file with a newer schema, of the Buds app or of another program is refused unchanged.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, StoreError> {
        connect::for_writing(path.as_ref())
    }

    /// Opens a store, or a database of the Buds app, for reading.
    ///
    /// For the app's, and for a store that may not be written, no file is changed or created. That
    /// can mean taking no lock; reads then fail once another process has changed the file.
    ///
    /// # Errors
    /// A missing file, a newer schema, or a database of another program.
    pub fn open_read_only(path: impl AsRef<Path>) -> Result<Self, StoreError> {
        connect::for_reading(path.as_ref())
    }

    /// Stores a first version, or an edit of a version that nothing has edited yet. Of two
    /// writers that edit the same head, exactly one succeeds.
    ///
    /// # Errors
    /// [`StoreError::Refused`] with `stale-parent`, which names the heads to edit instead, or
    /// with `missing-parent`, `author-mismatch`, `root-mismatch` or `signature-conflict`. Nothing
    /// is changed.
    pub fn append(&mut self, record: &Record) -> Result<Stored, StoreError> {
        let transaction = self.begin()?;
        let stored = insert(&transaction, record, Forks::Refuse)?;
        transaction.commit().or_store_error()?;
        Ok(stored)
    }

    /// Stores records that come in any order, forks included.
    ///
    /// They are committed in groups, parents first. `report` gets the index and the outcome of
    /// each record once its group is on disk; a refused record does not stop the others.
    ///
    /// # Errors
    /// When the database fails. What was reported before that stays stored.
    pub fn import(
        &mut self,
        records: &[Record],
        mut report: impl FnMut(usize, Result<Stored, Error>),
    ) -> Result<(), StoreError> {
        let ordered = parents_first(records);
        let (mut rest, mut size) = (ordered.as_slice(), 1);
        while !rest.is_empty() {
            let group;
            (group, rest) = rest.split_at(size.min(rest.len()));
            size = MOST_PER_COMMIT.min(size * 2);
            let transaction = self.begin()?;
            let mut outcomes = Vec::with_capacity(group.len());
            for &(index, record) in group {
                match insert(&transaction, record, Forks::Allow) {
                    Ok(stored) => outcomes.push((index, Ok(stored))),
                    Err(StoreError::Refused(error)) => outcomes.push((index, Err(error))),
                    Err(failure) => return Err(failure),
                }
            }
            transaction.commit().or_store_error()?;
            for (index, outcome) in outcomes {
                report(index, outcome);
            }
        }
        Ok(())
    }

    /// What to know before storing `records`, each warning with its record's index:
    /// `untrusted-parent` for a new edit of a stored version that no key which it trusts signed.
    ///
    /// # Errors
    /// When the database fails.
    pub fn warnings(&self, records: &[Record]) -> Result<Vec<(usize, Warning)>, StoreError> {
        self.read(|db| rules::warnings(db, records))
    }

    /// The receipt with this CID, **unverified**: its bytes have that CID, but whoever can write the
    /// file chose them and the signature. [Parse](Receipt::parse) and verify it to read it.
    ///
    /// # Errors
    /// `store-damaged-row` if the row holds other bytes or no signature, or when the database fails.
    pub fn get(&self, cid: &Cid) -> Result<Option<Receipt>, StoreError> {
        self.read(|db| find::receipt(db, *cid))
    }

    /// Every stored version of the chain that `cid` is a version of, parents before their edits
    /// and forks included; none if `cid` is not stored. They are **unverified**, as from
    /// [`get`](Self::get): verify each, and let a [`History`](crate::History) judge the links.
    ///
    /// The app's database has no index of roots, so there it searches the author's rows.
    ///
    /// # Errors
    /// As for [`get`](Self::get), for any row of the chain; `not-a-version` for a jar receipt.
    pub fn chain(&self, cid: &Cid) -> Result<Vec<Receipt>, StoreError> {
        self.read(|db| find::chain(db, self.layout, *cid))
    }

    /// The versions in the chain of `root` that nothing has edited, going by the columns.
    ///
    /// # Errors
    /// When the database fails.
    pub fn heads(&self, root: &Cid) -> Result<Vec<Cid>, StoreError> {
        self.read(|db| rules::heads(db, root))
    }

    /// Visits every row, oldest first, as the table stood when the call began.
    ///
    /// # Errors
    /// When the database fails, or the first error of `visit`.
    pub fn for_each_row<E: From<StoreError>>(
        &self,
        mut visit: impl FnMut(&Row) -> Result<(), E>,
    ) -> Result<(), E> {
        self.read(|db| {
            let mut statement = db.prepare(row::SELECT).or_store_error()?;
            let mut rows = statement.query([]).or_store_error()?;
            while let Some(row) = rows.next().or_store_error()? {
                visit(&Row::read(row).or_store_error()?)?;
            }
            Ok(())
        })
    }

    /// The [`Row::audit`] findings of the whole table, each with its row's number.
    ///
    /// # Errors
    /// When the database fails.
    pub fn audit(&self) -> Result<Vec<(i64, Error)>, StoreError> {
        let mut findings = Vec::new();
        self.for_each_row(|row| {
            findings.extend(row.audit().into_iter().map(|error| (row.number(), error)));
            Ok::<(), StoreError>(())
        })?;
        Ok(findings)
    }

    fn read<T: Default, E: From<StoreError>>(
        &self,
        query: impl FnOnce(&Connection) -> Result<T, E>,
    ) -> Result<T, E> {
        let answer = match self.layout {
            Layout::Empty => Ok(T::default()),
            Layout::Ours | Layout::App => query(&self.connection),
        };
        self.connection.check_unchanged().or_store_error()?;
        answer
    }

    fn begin(&mut self) -> Result<Transaction<'_>, StoreError> {
        Transaction::new_unchecked(&self.connection, TransactionBehavior::Immediate)
            .or_store_error()
    }
}

/// Keeps the given order, except that a record's ancestors are moved in front of it.
fn parents_first(records: &[Record]) -> Vec<(usize, &Record)> {
    let mut unplaced: BTreeMap<Cid, Vec<(usize, &Record)>> = BTreeMap::new();
    for (index, record) in records.iter().enumerate().rev() {
        let copies = unplaced.entry(record.version.cid()).or_default();
        copies.push((index, record));
    }
    let mut ordered = Vec::with_capacity(records.len());
    for record in records {
        let mut lineage = Vec::new();
        let mut next = Some(record.version.cid());
        while let Some(copies) = next.and_then(|cid| unplaced.remove(&cid)) {
            next = copies.first().and_then(|(_, copy)| copy.version.parent());
            lineage.extend(copies);
        }
        ordered.extend(lineage.into_iter().rev());
    }
    ordered
}
