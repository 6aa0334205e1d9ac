//! What may be written. Every call that brings a receipt goes through [`insert`].

use std::collections::BTreeSet;
use std::string::{String, ToString};
use std::vec::Vec;

use data_encoding::BASE64;
use rusqlite::Connection;
use sig_core::Signature;

use super::error::{OrStoreError, StoreError};
use super::{ANY_STORED, Record, Stored, find};
use crate::error::{Error, ErrorKind};
use crate::parse::Envelope;
use crate::{Cid, Version, Warning, json};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Forks {
    Allow,
    Refuse,
}

pub(super) fn insert(db: &Connection, record: &Record, forks: Forks) -> Result<Stored, StoreError> {
    let version = &record.version;
    if let Some(copy) = load(db, version.cid())? {
        return reconcile(db, record, &copy);
    }
    if let Some(parent) = version.parent() {
        let missing = || Error::from(ErrorKind::MissingParent { parent });
        version.check_follows(&load(db, parent)?.ok_or_else(missing)?.version)?;
        let edits = "SELECT 1 FROM ucr_headers WHERE parent_cid = ?";
        if forks == Forks::Refuse && exists(db, edits, parent)? {
            let heads = heads(db, &version.root())?;
            return Err(Error::from(ErrorKind::StaleParent { parent, heads }).into());
        }
    }
    write_row(db, record, &Envelope::parse(&record.raw_cbor, ANY_STORED)?).or_store_error()?;
    Ok(Stored::Added)
}

fn write_row(db: &Connection, record: &Record, envelope: &Envelope<'_>) -> rusqlite::Result<()> {
    let version = &record.version;
    let mut row =
        db.prepare_cached("INSERT INTO ucr_headers VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)")?;
    // One at a time: SQLite copies each, and the payload's JSON is gone before it builds the row.
    row.raw_bind_parameter(9, json::payload_column(envelope))?;
    row.raw_bind_parameter(1, version.cid().to_string())?;
    row.raw_bind_parameter(2, version.did())?;
    row.raw_bind_parameter(3, &record.device_id)?;
    row.raw_bind_parameter(4, version.parent().map(|parent| parent.to_string()))?;
    row.raw_bind_parameter(5, version.root().to_string())?;
    row.raw_bind_parameter(6, version.receipt_type())?;
    row.raw_bind_parameter(7, BASE64.encode(record.signature.as_bytes()))?;
    row.raw_bind_parameter(8, &record.raw_cbor)?;
    row.raw_bind_parameter(10, record.received_at)?;
    row.raw_execute().map(drop)
}

/// A CID does not cover the signature, so the stored copy may be one that the caller would refuse.
fn reconcile(db: &Connection, record: &Record, copy: &StoredCopy) -> Result<Stored, StoreError> {
    let cid = copy.version.cid();
    if copy.is_trusted_by(record) {
        return Ok(Stored::AlreadyPresent);
    }
    if !record.replaces_signature {
        return Err(Error::from(ErrorKind::SignatureConflict { cid }).into());
    }
    let values = [BASE64.encode(record.signature.as_bytes()), cid.to_string()];
    db.execute("UPDATE ucr_headers SET signature = ? WHERE cid = ?", values)
        .or_store_error()?;
    Ok(Stored::Added)
}

pub(super) fn warnings(
    db: &Connection,
    records: &[Record],
) -> Result<Vec<(usize, Warning)>, StoreError> {
    let replacing = records.iter().filter(|record| record.replaces_signature);
    let replaced: BTreeSet<_> = replacing.map(|record| record.version.cid()).collect();
    // A damaged parent is for `insert` to report, after the records that come before its edit.
    let load_undamaged = |cid| match load(db, cid) {
        Err(StoreError::DamagedRow { .. }) => Ok(None),
        loaded => loaded,
    };
    let mut warnings = Vec::new();
    for (index, record) in records.iter().enumerate() {
        if let Some(parent) = record.version.parent()
            && !replaced.contains(&parent)
            && !exists(
                db,
                "SELECT 1 FROM ucr_headers WHERE cid = ?",
                record.version.cid(),
            )?
            && let Some(held) = load_undamaged(parent)?
            && record.version.check_follows(&held.version).is_ok()
            && !held.is_trusted_by(record)
        {
            warnings.push((index, Warning::UntrustedParent { parent }));
        }
    }
    Ok(warnings)
}

/// A stored receipt.
struct StoredCopy {
    version: Version,
    preimage: Vec<u8>,
    /// `None` if the column is damaged.
    signature: Option<Signature>,
}

impl StoredCopy {
    fn is_trusted_by(&self, record: &Record) -> bool {
        self.signature
            .is_some_and(|signature| record.trusts(&self.preimage, &signature))
    }
}

/// Reads a stored version from its preimage, since the other columns are not signed.
fn load(db: &Connection, cid: Cid) -> Result<Option<StoredCopy>, StoreError> {
    let Some((preimage, signature)) = find::signed_columns(db, cid)? else {
        return Ok(None);
    };
    let version = Envelope::parse(&preimage, ANY_STORED)
        .and_then(|envelope| Version::new(&envelope, cid))
        .or(Err(StoreError::DamagedRow { cid }))?;
    Ok(Some(StoredCopy {
        version,
        preimage,
        signature,
    }))
}

fn exists(db: &Connection, query: &str, cid: Cid) -> Result<bool, StoreError> {
    db.prepare_cached(query)
        .and_then(|mut statement| statement.exists([cid.to_string()]))
        .or_store_error()
}

pub(super) fn heads(db: &Connection, root: &Cid) -> Result<Vec<Cid>, StoreError> {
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
