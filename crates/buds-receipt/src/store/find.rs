//! Finding receipts by CID. The columns only say where to look; the signed bytes decide.

use std::collections::BTreeSet;
use std::string::{String, ToString};
use std::vec::Vec;

use rusqlite::{Connection, OptionalExtension};
use sealwax_files::sqlite::Layout;
use sig_core::Signature;

use super::ANY_STORED;
use super::error::{OrStoreError, StoreError};
use crate::parse::Envelope;
use crate::{Cid, Receipt, Version, json};

const BY_CID: &str = "SELECT raw_cbor, signature FROM ucr_headers WHERE cid = ?";
const BY_ROOT: &str = "SELECT cid FROM ucr_headers WHERE root_cid = ? ORDER BY rowid";
/// The app indexes authors but not roots, and a chain has one author.
const BY_AUTHOR: &str = "SELECT cid FROM ucr_headers WHERE root_cid = ? AND did = ? ORDER BY rowid";

/// The preimage, and the signature unless its column is damaged.
type SignedColumns = (Vec<u8>, Option<Signature>);

/// The row of `cid`, which must hold bytes that have that CID.
pub(super) fn signed_columns(
    db: &Connection,
    cid: Cid,
) -> Result<Option<SignedColumns>, StoreError> {
    let read = |row: &rusqlite::Row<'_>| {
        let signature = row.get_ref(1)?.as_str().ok();
        let signature = signature.and_then(|text| json::read_signature(text).ok());
        let preimage = row.get_ref(0)?.as_blob().ok();
        let preimage = preimage.filter(|bytes| Cid::of_preimage(bytes) == cid);
        Ok(preimage.map(|bytes| (bytes.to_vec(), signature)))
    };
    db.prepare_cached(BY_CID)
        .and_then(|mut statement| statement.query_row([cid.to_string()], read))
        .optional()
        .or_store_error()?
        .map(|columns| columns.ok_or(StoreError::DamagedRow { cid }))
        .transpose()
}

pub(super) fn receipt(db: &Connection, cid: Cid) -> Result<Option<Receipt>, StoreError> {
    let Some((preimage, signature)) = signed_columns(db, cid)? else {
        return Ok(None);
    };
    let signature = signature.ok_or(StoreError::DamagedRow { cid })?;
    Ok(Some(Receipt::new(preimage, &signature)))
}

pub(super) fn chain(db: &Connection, layout: Layout, cid: Cid) -> Result<Vec<Receipt>, StoreError> {
    let Some((asked, _)) = version(db, cid)? else {
        return Ok(Vec::new());
    };
    let (root, filed) = (asked.root(), filed_under_root(db, layout, &asked)?);
    let (mut chain, mut seen) = (Vec::new(), BTreeSet::new());
    // Signed parents are followed too, so no ancestor is lost to a wrong `root_cid` column.
    for &start in [root].iter().chain(&filed).chain([&cid]) {
        let (mut lineage, mut next) = (Vec::new(), Some(start));
        while let Some(cid) = next.take().filter(|&cid| seen.insert(cid)) {
            match version(db, cid)? {
                Some((version, receipt)) if version.root() == root => {
                    next = version.parent();
                    lineage.push(receipt);
                }
                Some(_) if cid == start && cid != root => {
                    return Err(StoreError::DamagedRow { cid });
                }
                // A parent that is absent, or of another chain, is for `History` to report.
                _ => {}
            }
        }
        chain.extend(lineage.into_iter().rev());
    }
    Ok(chain)
}

fn version(db: &Connection, cid: Cid) -> Result<Option<(Version, Receipt)>, StoreError> {
    let Some(receipt) = receipt(db, cid)? else {
        return Ok(None);
    };
    let envelope =
        Envelope::parse(receipt.preimage(), ANY_STORED).or(Err(StoreError::DamagedRow { cid }))?;
    Ok(Some((Version::new(&envelope, cid)?, receipt)))
}

fn filed_under_root(
    db: &Connection,
    layout: Layout,
    version: &Version,
) -> Result<Vec<Cid>, StoreError> {
    let root = version.root().to_string();
    let (sql, values): (_, &[&str]) = match layout {
        Layout::App => (BY_AUTHOR, &[&root, version.did()]),
        Layout::Ours | Layout::Empty => (BY_ROOT, &[&root]),
    };
    let mut statement = db.prepare_cached(sql).or_store_error()?;
    let texts = statement
        .query_map(rusqlite::params_from_iter(values), |row| {
            row.get::<_, String>(0)
        })
        .or_store_error()?;
    texts
        .map(|text| text.or_store_error()?.parse().map_err(StoreError::database))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_query_scans_the_table() {
        let uses = |db: &Connection, sql: &str, column: &str| {
            let mut plan = db
                .prepare(&std::format!("EXPLAIN QUERY PLAN {sql}"))
                .unwrap();
            let step: String = plan.raw_query().next().unwrap().unwrap().get(3).unwrap();
            assert!(
                step.starts_with("SEARCH") && step.ends_with(column),
                "{step}"
            );
        };
        let db = Connection::open_in_memory().unwrap();
        db.execute_batch(crate::store::connect::TABLES).unwrap();
        uses(&db, BY_CID, "(cid=?)");
        uses(&db, BY_ROOT, "(root_cid=?)");
        let as_the_app = "DROP INDEX idx_ucr_headers_root; DROP INDEX idx_ucr_headers_parent";
        db.execute_batch(as_the_app).unwrap();
        uses(&db, BY_AUTHOR, "(did=?)");
    }
}
