//! Receipts in SQLite, in the `ucr_headers` table of the Buds app.

mod connect;
mod error;
mod row;

use std::collections::BTreeMap;
use std::path::Path;
use std::string::{String, ToString};
use std::vec::Vec;

use data_encoding::BASE64;
use rusqlite::{Connection, OptionalExtension, Transaction, TransactionBehavior, params};

use self::connect::Layout;
use self::error::OrStoreError;
pub use self::error::StoreError;
pub use self::row::Row;
use crate::error::{Error, ErrorKind};
use crate::parse::Envelope;
use crate::{Cid, Limits, Verified, Version, json};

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

/// A verified receipt, ready to be stored.
#[derive(Clone, Debug)]
pub struct Record {
    version: Version,
    device_id: Option<String>,
    signature: String,
    raw_cbor: Vec<u8>,
    payload_json: String,
    received_at: f64,
}

/// What became of an accepted record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stored {
    /// It was written, and is on disk.
    Added,
    /// The store already had it, and is unchanged.
    AlreadyPresent,
}

#[derive(Clone, Copy, PartialEq)]
enum Forks {
    Allow,
    Refuse,
}

impl Record {
    /// `received_at` is the local time, in Unix seconds. It is not signed.
    ///
    /// # Errors
    /// `not-a-version` for a jar receipt, which has no place in this table.
    pub fn new(receipt: &Verified<'_>, received_at: f64) -> Result<Self, Error> {
        Ok(Self {
            version: Version::new(receipt.envelope(), receipt.cid())?,
            device_id: receipt.device_id().map(String::from),
            signature: BASE64.encode(receipt.signature().as_bytes()),
            raw_cbor: receipt.preimage().to_vec(),
            payload_json: json::payload_column(receipt.envelope()),
            received_at,
        })
    }

    /// The receipt's place in its chain.
    pub fn version(&self) -> &Version {
        &self.version
    }
}

impl Store {
    /// Opens a store, creating it if there is no file.
    ///
    /// # Errors
    /// A file with a newer schema, of the Buds app or of another program is refused unchanged.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, StoreError> {
        let connection = connect::for_writing(path.as_ref())?;
        let layout = Layout::Ours;
        Ok(Self { connection, layout })
    }

    /// Opens a store, or a database of the Buds app, for reading. For the app's, no file is
    /// changed or created and no writer is held up, so the app should be idle meanwhile.
    ///
    /// # Errors
    /// A missing file, a newer schema, or a database of another program.
    pub fn open_read_only(path: impl AsRef<Path>) -> Result<Self, StoreError> {
        let (connection, layout) = connect::for_reading(path.as_ref())?;
        Ok(Self { connection, layout })
    }

    /// Stores a first version, or an edit of a version that nothing has edited yet. Of two
    /// writers that edit the same head, exactly one succeeds.
    ///
    /// # Errors
    /// [`StoreError::Refused`] with `stale-parent`, which names the heads to edit instead, or
    /// with `missing-parent`, `author-mismatch` or `root-mismatch`. Nothing is changed.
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

    /// The versions in the chain of `root` that nothing has edited, going by the columns.
    ///
    /// # Errors
    /// When the database fails.
    pub fn heads(&self, root: &Cid) -> Result<Vec<Cid>, StoreError> {
        match self.layout {
            Layout::Empty => Ok(Vec::new()),
            Layout::Ours | Layout::App => heads(&self.connection, root),
        }
    }

    /// Visits every row, oldest first, as the table stood when the call began.
    ///
    /// # Errors
    /// When the database fails, or the first error of `visit`.
    pub fn for_each_row<E: From<StoreError>>(
        &self,
        mut visit: impl FnMut(&Row) -> Result<(), E>,
    ) -> Result<(), E> {
        if self.layout == Layout::Empty {
            return Ok(());
        }
        let mut statement = self.connection.prepare(row::SELECT).or_store_error()?;
        let mut rows = statement.query([]).or_store_error()?;
        while let Some(row) = rows.next().or_store_error()? {
            visit(&Row::read(row).or_store_error()?)?;
        }
        Ok(())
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

    fn begin(&mut self) -> Result<Transaction<'_>, StoreError> {
        self.connection
            .transaction_with_behavior(TransactionBehavior::Immediate)
            .or_store_error()
    }
}

fn insert(db: &Connection, record: &Record, forks: Forks) -> Result<Stored, StoreError> {
    let version = &record.version;
    if load(db, version.cid())?.is_some() {
        return Ok(Stored::AlreadyPresent);
    }
    if let Some(parent) = version.parent() {
        let missing = || Error::from(ErrorKind::MissingParent { parent });
        version.check_follows(&load(db, parent)?.ok_or_else(missing)?)?;
        if forks == Forks::Refuse && is_edited(db, parent)? {
            let heads = heads(db, &version.root())?;
            return Err(Error::from(ErrorKind::StaleParent { parent, heads }).into());
        }
    }
    let values = params![
        version.cid().to_string(),
        version.did(),
        record.device_id,
        version.parent().map(|parent| parent.to_string()),
        version.root().to_string(),
        version.receipt_type(),
        record.signature,
        record.raw_cbor,
        record.payload_json,
        record.received_at,
    ];
    db.prepare_cached("INSERT INTO ucr_headers VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)")
        .and_then(|mut statement| statement.execute(values))
        .or_store_error()?;
    Ok(Stored::Added)
}

/// Reads a stored version from its preimage, since the other columns are not signed.
fn load(db: &Connection, cid: Cid) -> Result<Option<Version>, StoreError> {
    let preimage: Option<Vec<u8>> = db
        .prepare_cached("SELECT raw_cbor FROM ucr_headers WHERE cid = ?")
        .and_then(|mut statement| statement.query_row([cid.to_string()], |row| row.get(0)))
        .optional()
        .or_store_error()?;
    let Some(preimage) = preimage else {
        return Ok(None);
    };
    Envelope::parse(&preimage, ANY_STORED)
        .and_then(|envelope| Version::new(&envelope, Cid::of_preimage(&preimage)))
        .ok()
        .filter(|version| version.cid() == cid)
        .ok_or(StoreError::DamagedRow { cid })
        .map(Some)
}

fn is_edited(db: &Connection, cid: Cid) -> Result<bool, StoreError> {
    db.prepare_cached("SELECT 1 FROM ucr_headers WHERE parent_cid = ?")
        .and_then(|mut statement| statement.exists([cid.to_string()]))
        .or_store_error()
}

fn heads(db: &Connection, root: &Cid) -> Result<Vec<Cid>, StoreError> {
    let sql = "SELECT cid FROM ucr_headers AS version
               WHERE (root_cid = ?1 OR (cid = ?1 AND root_cid = 'SELF'))
                 AND NOT EXISTS (SELECT 1 FROM ucr_headers WHERE parent_cid = version.cid)
               ORDER BY cid";
    let mut statement = db.prepare_cached(sql).or_store_error()?;
    let texts = statement
        .query_map([root.to_string()], |row| row.get::<_, String>(0))
        .or_store_error()?;
    texts
        .map(|text| text.or_store_error()?.parse().map_err(StoreError::database))
        .collect()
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
