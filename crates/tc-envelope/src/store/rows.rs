//! The SQL, and the checks that a row agrees with itself.

use alloc::borrow::Cow;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use rusqlite::{Params, Row, params};
use sealwax_files::sqlite::Connection;
use sig_core::{Algorithm, PublicKey};

use super::error::{OrStoreError, StoreError};
use crate::certificate::Certificate;
use crate::chain::Directory;
use crate::error::{Error, ErrorKind};
use crate::ids::{AccountId, Head, Kid, LinkHash};
use crate::limits::Limits;
use crate::link::Link;
use crate::payload::PayloadType;

/// A page of links ends with the one that takes it past this many bytes.
const PAGE_SIZE: usize = 1 << 20;

pub(super) struct Event {
    pub(super) seqno: u64,
    pub(super) envelope: String,
    /// The key of a delegation that has no `device_pubkey`.
    pub(super) outside_key: Option<PublicKey>,
}

/// The next few links, up to any damaged row, which is an error once it is the very next.
/// Reading in pages keeps a long replay from holding up writers.
pub(super) fn events_after(
    db: &Connection,
    account: AccountId,
    after: u64,
    limits: Limits,
) -> Result<Vec<Event>, StoreError> {
    let sql = "SELECT seqno, CAST(event_type AS BLOB), canonical_bytes_hash,
                      CAST(envelope_json AS BLOB), device_pubkey
               FROM sigchain_events WHERE account_id = ? AND seqno > ? ORDER BY seqno LIMIT 256";
    let values = params![account.to_string(), after.cast_signed()];
    let mut statement = db.prepare_cached(sql).or_store_error()?;
    let (mut rows, mut size) = (Vec::new(), 0);
    let read = |row: &Row<'_>| Columns::try_from(row);
    for columns in statement.query_map(values, read).or_store_error()? {
        let columns = columns.or_store_error()?;
        size += columns.3.len();
        rows.push(columns);
        if size > PAGE_SIZE {
            break;
        }
    }
    db.check_unchanged().or_store_error()?;
    let mut events = Vec::with_capacity(rows.len());
    for (seqno, columns) in (after + 1..).zip(rows) {
        match event(account, seqno, columns, limits) {
            Ok(event) => events.push(event),
            Err(fault) if events.is_empty() => return Err(fault),
            Err(_) => break,
        }
    }
    Ok(events)
}

/// Text is read as bytes, since damage may leave it no UTF-8.
type Columns = (i64, Vec<u8>, Vec<u8>, Vec<u8>, Option<Vec<u8>>);

fn event(
    account: AccountId,
    seqno: u64,
    (found, event_type, hash, stored, key): Columns,
    limits: Limits,
) -> Result<Event, StoreError> {
    let damaged = |fault| StoreError::DamagedRow {
        account,
        seqno,
        fault,
    };
    if found != seqno.cast_signed() {
        return Err(damaged("is missing"));
    }
    let malformed = || damaged("has no envelope in the stored form");
    let envelope = String::from_utf8(stored).map_err(|_| malformed())?;
    let link = match Link::parse(envelope.as_bytes(), limits) {
        // It may have been stored under a higher limit, which is no damage.
        Err(error) if is_too_deep(&error) => {
            return Err(error.in_link(account, seqno).into());
        }
        parsed => parsed.ok(),
    };
    let link = link.filter(|link| link.body.is_envelope(&link.signature, &envelope));
    let link = link.ok_or_else(malformed)?;
    if event_type != link.claimed_payload_type().as_bytes()
        || hash != link.claimed_hash().as_bytes()
    {
        return Err(damaged("has a type or a hash that is not its envelope's"));
    }
    let key = key.map(|key| PublicKey::from_bytes(Algorithm::Ed25519, &key));
    let outside_key = key
        .transpose()
        .map_err(|_| damaged("has a device_pubkey that is no key"))?;
    if keyless_device(&link).is_some_and(|kid| outside_key.is_none_or(|it| kid.check(&it).is_err()))
    {
        return Err(damaged("lacks the key of the device that it delegates to"));
    }
    drop(link);
    Ok(Event {
        seqno,
        envelope,
        outside_key,
    })
}

/// The device of a delegation that has no `device_pubkey`.
fn keyless_device(link: &Link<'_>) -> Option<Kid> {
    if link.claimed_payload_type() != PayloadType::DeviceDelegation.name() {
        return None;
    }
    let payload = link.index.payload_object().ok()?;
    match payload.optional("device_pubkey") {
        Some(_) => None,
        None => payload.get("device_kid")?.parse().ok(),
    }
}

pub(super) fn outside_keys(
    db: &Connection,
    account: AccountId,
) -> Result<Vec<PublicKey>, StoreError> {
    let sql = "SELECT device_pubkey FROM sigchain_events
               WHERE account_id = ? AND device_pubkey IS NOT NULL ORDER BY seqno";
    let keys: Vec<Vec<u8>> = select(db, sql, [account.to_string()], |row| row.get(0))?;
    // One that is no key is reported with its link.
    let keys = keys
        .iter()
        .map(|key| PublicKey::from_bytes(Algorithm::Ed25519, key));
    Ok(keys.flatten().collect())
}

/// The number of the account's last stored link, or 0.
pub(super) fn length(db: &Connection, account: AccountId) -> Result<u64, StoreError> {
    let sql = "SELECT coalesce(max(seqno), 0) FROM sigchain_events WHERE account_id = ?";
    let mut lengths: Vec<i64> = select(db, sql, [account.to_string()], |row| row.get(0))?;
    Ok(lengths.pop().map_or(0, i64::cast_unsigned))
}

/// A number that changes whenever another connection commits.
pub(super) fn data_version(db: &Connection) -> Result<Option<i64>, StoreError> {
    Ok(select(db, "PRAGMA data_version", [], |row| row.get(0))?.pop())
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
    link: &Link<'_>,
) -> Result<bool, StoreError> {
    let sql = "SELECT 1 FROM sigchain_events
               WHERE account_id = ? AND seqno = ? AND envelope_json = ?";
    let values = params![account.to_string(), seqno.cast_signed(), one_line(link)];
    Ok(!select(db, sql, values, |_| Ok(()))?.is_empty())
}

/// Whether the row at `head` has that hash, in its column or as that of its envelope.
pub(super) fn remembers(
    db: &Connection,
    account: AccountId,
    head: Head,
    limits: Limits,
) -> Result<bool, StoreError> {
    let sql = "SELECT canonical_bytes_hash, CAST(envelope_json AS BLOB) FROM sigchain_events
               WHERE account_id = ? AND seqno = ?";
    let values = params![account.to_string(), head.seqno().cast_signed()];
    let rows: Vec<(Vec<u8>, Vec<u8>)> = select(db, sql, values, |row| row.try_into())?;
    Ok(rows.iter().any(|(hash, envelope)| {
        hash == head.hash().as_bytes()
            || Link::parse(envelope, limits).is_ok_and(|link| link.claimed_hash() == head.hash())
    }))
}

pub(super) const INSERT: &str = "INSERT INTO sigchain_events VALUES (?, ?, ?, ?, ?, ?)";
/// The row keeps its place in the table, which says what account came first.
pub(super) const REPLACE: &str = "INSERT INTO sigchain_events VALUES (?1, ?2, ?3, ?4, ?5, ?6)
     ON CONFLICT DO UPDATE
     SET event_type = ?3, canonical_bytes_hash = ?4, envelope_json = ?5, device_pubkey = ?6";

/// Writes a row with [`INSERT`] or [`REPLACE`]. `keys` has any key that a delegation leaves out.
pub(super) fn write_event(
    db: &Connection,
    sql: &str,
    account: AccountId,
    head: Head,
    link: &Link<'_>,
    keys: &impl Directory,
) -> Result<(), StoreError> {
    let outside_key = keyless_device(link).map(|kid| {
        let unknown = || Error::from(ErrorKind::UnknownDeviceKey { kid });
        keys.key(&kid)
            .ok_or_else(|| unknown().in_link(account, head.seqno()))
    });
    let (hash, outside_key) = (head.hash(), outside_key.transpose()?);
    let values = params![
        account.to_string(),
        head.seqno().cast_signed(),
        link.claimed_payload_type(),
        hash.as_bytes(),
        one_line(link),
        outside_key.as_ref().map(PublicKey::as_bytes),
    ];
    execute(db, sql, values)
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

pub(super) const INSERT_CERTIFICATE: &str = "INSERT INTO sigchain_certificates VALUES (?, ?, ?, ?)";
/// Rewrites a row that still has the certificate's key or its signature.
pub(super) const RESTORE_CERTIFICATE: &str =
    "UPDATE sigchain_certificates SET pubkey = ?2, certificate = ?3, timestamp = ?4
     WHERE account_id = ?1 AND (pubkey = ?2 OR certificate = ?3)";

/// Writes a row with [`INSERT_CERTIFICATE`] or [`RESTORE_CERTIFICATE`].
pub(super) fn write_certificate(
    db: &Connection,
    sql: &str,
    account: AccountId,
    certificate: &Certificate,
) -> Result<(), StoreError> {
    let values = params![
        account.to_string(),
        certificate.pubkey_text(),
        certificate.signature_text(),
        certificate.claimed_timestamp(),
    ];
    execute(db, sql, values)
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

/// The account whose link was stored first, unless that row is damaged.
pub(super) fn first_account(db: &Connection) -> Result<Option<AccountId>, StoreError> {
    let sql = "SELECT account_id FROM sigchain_events ORDER BY rowid LIMIT 1";
    let mut first: Vec<String> = select(db, sql, [], |row| row.get(0))?;
    Ok(first.pop().and_then(|text| text.parse().ok()))
}

/// The helpers that any policy of the account lists. Nothing is verified.
pub(super) fn listed_helpers(
    db: &Connection,
    account: AccountId,
    limits: Limits,
) -> Result<Vec<AccountId>, StoreError> {
    let sql = "SELECT CAST(envelope_json AS BLOB) FROM sigchain_events
               WHERE account_id = ? AND event_type = 'RecoveryPolicySet'";
    let policies: Vec<Vec<u8>> = select(db, sql, [account.to_string()], |row| row.get(0))?;
    let policies = policies.iter().flat_map(|text| Link::parse(text, limits));
    Ok(policies
        .flat_map(|it| it.claimed_policy_helpers())
        .collect())
}

fn one_line<'a>(link: &'a Link<'_>) -> Cow<'a, str> {
    match str::from_utf8(&link.input) {
        Ok(text) if link.body.is_envelope(&link.signature, text) => text.into(),
        _ => link.body.envelope(&link.signature).into(),
    }
}

pub(super) fn select<T>(
    db: &Connection,
    sql: &str,
    values: impl Params,
    read: impl FnMut(&Row<'_>) -> rusqlite::Result<T>,
) -> Result<Vec<T>, StoreError> {
    let mut statement = db.prepare_cached(sql).or_store_error()?;
    let rows = statement
        .query_map(values, read)
        .and_then(Iterator::collect);
    db.check_unchanged().or_store_error()?;
    rows.or_store_error()
}

pub(super) fn execute(db: &Connection, sql: &str, values: impl Params) -> Result<(), StoreError> {
    let changed = db
        .prepare_cached(sql)
        .and_then(|mut statement| statement.execute(values));
    changed.map(drop).or_store_error()
}

fn is_too_deep(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Json(error)
        if matches!(error.kind(), canon_json::ErrorKind::TooDeep { .. }))
}
