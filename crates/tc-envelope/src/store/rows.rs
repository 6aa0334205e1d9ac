//! The SQL, and the checks that a row agrees with itself.

use alloc::string::{String, ToString};
use alloc::vec::Vec;

use rusqlite::{Connection, Params, Row, params};
use sig_core::{Algorithm, PublicKey};

use super::error::{OrStoreError, StoreError};
use crate::certificate::Certificate;
use crate::ids::{AccountId, Head, LinkHash};
use crate::limits::Limits;
use crate::parse::Unverified;

pub(super) struct Event {
    pub(super) seqno: u64,
    pub(super) envelope: String,
    /// The key of a delegation that has no `device_pubkey`.
    pub(super) outside_key: Option<PublicKey>,
}

/// The next few links. Reading in pages keeps a long replay from holding up writers.
pub(super) fn events_after(
    db: &Connection,
    account: AccountId,
    after: u64,
    limits: Limits,
) -> Result<Vec<Event>, StoreError> {
    let sql = "SELECT seqno, event_type, canonical_bytes_hash, envelope_json, device_pubkey
               FROM sigchain_events WHERE account_id = ? AND seqno > ? ORDER BY seqno LIMIT 256";
    type Columns = (i64, String, Vec<u8>, String, Option<Vec<u8>>);
    let rows: Vec<Columns> = select(
        db,
        sql,
        params![account.to_string(), after.cast_signed()],
        |row| row.try_into(),
    )?;
    let mut events = Vec::with_capacity(rows.len());
    for (seqno, (found, event_type, hash, envelope, key)) in (after + 1..).zip(rows) {
        let damaged = |fault| StoreError::DamagedRow {
            account,
            seqno,
            fault,
        };
        if found != seqno.cast_signed() {
            return Err(damaged("is missing"));
        }
        let link = match Unverified::parse_with(envelope.as_bytes(), limits) {
            // It may have been stored under a higher limit, which is no damage.
            Err(error) if error.code() == "json-too-deep" => {
                return Err(error.in_link(account, seqno).into());
            }
            parsed => parsed.ok(),
        };
        let link = link.filter(|link| one_line(link) == envelope);
        let link = link.ok_or(damaged("has no envelope in the stored form"))?;
        if event_type != link.claimed_payload_type() || hash != link.claimed_hash().as_bytes() {
            return Err(damaged("has a type or a hash that is not its envelope's"));
        }
        let key = key
            .map(|key| PublicKey::from_bytes(Algorithm::Ed25519, &key))
            .transpose();
        let outside_key = key.map_err(|_| damaged("has a device_pubkey that is no key"))?;
        events.push(Event {
            seqno,
            envelope,
            outside_key,
        });
    }
    Ok(events)
}

/// The last link whose number is at most `seqno`.
pub(super) fn last_up_to(
    db: &Connection,
    account: AccountId,
    seqno: u64,
) -> Result<Option<Head>, StoreError> {
    let sql = "SELECT seqno, canonical_bytes_hash FROM sigchain_events
               WHERE account_id = ? AND seqno <= ? ORDER BY seqno DESC LIMIT 1";
    let mut heads = select(
        db,
        sql,
        params![account.to_string(), seqno.cast_signed()],
        |row| {
            Ok(Head::new(
                row.get::<_, i64>(0)?.cast_unsigned(),
                LinkHash::from_bytes(row.get(1)?),
            ))
        },
    )?;
    Ok(heads.pop())
}

/// Whether link `seqno` is this one, signature and all.
pub(super) fn holds(
    db: &Connection,
    account: AccountId,
    seqno: u64,
    link: &Unverified<'_>,
) -> Result<bool, StoreError> {
    let sql = "SELECT 1 FROM sigchain_events
               WHERE account_id = ? AND seqno = ? AND envelope_json = ?";
    let values = params![account.to_string(), seqno.cast_signed(), one_line(link)];
    db.prepare_cached(sql)
        .and_then(|mut statement| statement.exists(values))
        .or_store_error()
}

pub(super) fn insert_event(
    db: &Connection,
    account: AccountId,
    head: Head,
    link: &Unverified<'_>,
    outside_key: Option<&PublicKey>,
) -> Result<(), StoreError> {
    let hash = head.hash();
    let values = params![
        account.to_string(),
        head.seqno().cast_signed(),
        link.claimed_payload_type(),
        hash.as_bytes(),
        one_line(link),
        outside_key.map(PublicKey::as_bytes),
    ];
    execute(
        db,
        "INSERT INTO sigchain_events VALUES (?, ?, ?, ?, ?, ?)",
        values,
    )
}

pub(super) fn certificates(
    db: &Connection,
    account: AccountId,
) -> Result<Vec<Certificate>, StoreError> {
    let sql = "SELECT pubkey, certificate, timestamp FROM sigchain_certificates
               WHERE account_id = ? ORDER BY rowid";
    let rows: Vec<(String, String, _)> =
        select(db, sql, [account.to_string()], |row| row.try_into())?;
    let parsed = rows
        .iter()
        .map(|(key, signature, time)| Certificate::parse(key, signature, *time));
    Ok(parsed.collect::<Result<_, _>>()?)
}

pub(super) fn insert_certificate(
    db: &Connection,
    account: AccountId,
    certificate: &Certificate,
) -> Result<(), StoreError> {
    let values = params![
        account.to_string(),
        certificate.pubkey_text(),
        certificate.signature_text(),
        certificate.claimed_timestamp(),
    ];
    execute(
        db,
        "INSERT INTO sigchain_certificates VALUES (?, ?, ?, ?)",
        values,
    )
}

pub(super) fn accounts(db: &Connection) -> Result<Vec<AccountId>, StoreError> {
    let sql = "SELECT account_id FROM sigchain_events
               UNION SELECT account_id FROM sigchain_certificates ORDER BY 1";
    let parse = |text: String| {
        let account: AccountId = text.parse()?;
        // Rows under another spelling would be passed over by every query.
        if account.to_string() != text {
            let fault = "has an account_id that is not in lower case";
            return Err(StoreError::DamagedRow {
                account,
                seqno: 1,
                fault,
            });
        }
        Ok(account)
    };
    select(db, sql, [], |row| row.get(0))?
        .into_iter()
        .map(parse)
        .collect()
}

fn one_line(link: &Unverified<'_>) -> String {
    link.claims.body.envelope(&link.claims.signature)
}

fn select<T>(
    db: &Connection,
    sql: &str,
    values: impl Params,
    read: impl FnMut(&Row<'_>) -> rusqlite::Result<T>,
) -> Result<Vec<T>, StoreError> {
    let mut statement = db.prepare_cached(sql).or_store_error()?;
    statement
        .query_map(values, read)
        .and_then(Iterator::collect)
        .or_store_error()
}

fn execute(db: &Connection, sql: &str, values: impl Params) -> Result<(), StoreError> {
    let changed = db
        .prepare_cached(sql)
        .and_then(|mut statement| statement.execute(values));
    changed.map(drop).or_store_error()
}
