//! Finding the rows that mention a key or a helper. What is found is only a lead.
//!
//! SQLite itself keeps all of this up to date, whichever release writes, and a file without it is
//! merely slower to search. So it is no part of the schema's version.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use rusqlite::{Transaction, TransactionBehavior, params};
use sealwax_files::sqlite::Connection;

use super::error::{OrStoreError, StoreError};
use super::rows::{execute, select};
use crate::base64url;
use crate::ids::{AccountId, Kid};

/// An index of the links of one type, by a member of fixed length.
struct ByMember {
    name: &'static str,
    event_type: &'static str,
    parent: &'static str,
    member: &'static str,
    length: usize,
}

const DEVICES: ByMember = ByMember {
    name: "sigchain_devices",
    event_type: "DeviceDelegation",
    parent: "payload",
    member: "device_kid",
    length: 22,
};
const ROOTS: ByMember = ByMember {
    name: "sigchain_roots",
    event_type: "RootRotation",
    member: "new_root_kid",
    ..DEVICES
};
const HELPERS: ByMember = ByMember {
    name: "sigchain_helpers",
    event_type: "RecoveryApproval",
    parent: "signer",
    member: "account_id",
    length: 36,
};

impl ByMember {
    /// SQLite uses an index only for this very expression, so it must never change. Text that is
    /// damaged, or too deep for SQLite, is searched for the member. A UUID may have either case.
    fn value(&self) -> String {
        let Self {
            parent,
            member,
            length,
            ..
        } = self;
        let skip = member.len() + 4;
        format!(
            "CASE WHEN json_valid(envelope_json) THEN json_extract(envelope_json, '$.{parent}.{member}')
             ELSE substr(envelope_json, instr(envelope_json, '\"{member}\":\"') + {skip}, {length})
             END COLLATE NOCASE"
        )
    }

    fn create(&self) -> String {
        let (name, event_type, value) = (self.name, self.event_type, self.value());
        format!(
            "CREATE INDEX IF NOT EXISTS {name} ON sigchain_events ({value}) WHERE event_type = '{event_type}';"
        )
    }

    fn select(&self, columns: &str) -> String {
        let (event_type, value) = (self.event_type, self.value());
        format!(
            "SELECT {columns} FROM sigchain_events WHERE event_type = '{event_type}' AND {value} = ?1"
        )
    }
}

/// SQL cannot derive a kid, so a trigger leaves it null for [`fill_in_kids`].
const CERTIFICATE_KIDS: &str = "
    DROP TABLE IF EXISTS sigchain_certificate_kids;
    CREATE TABLE sigchain_certificate_kids (account_id TEXT, pubkey TEXT, kid TEXT) STRICT;
    CREATE INDEX sigchain_certified ON sigchain_certificate_kids (kid);
    INSERT INTO sigchain_certificate_kids SELECT account_id, pubkey, NULL FROM sigchain_certificates;
    CREATE TRIGGER IF NOT EXISTS sigchain_certificate_added AFTER INSERT ON sigchain_certificates
    BEGIN INSERT INTO sigchain_certificate_kids VALUES (new.account_id, new.pubkey, NULL); END;
    CREATE TRIGGER IF NOT EXISTS sigchain_certificate_changed AFTER UPDATE ON sigchain_certificates
    BEGIN INSERT INTO sigchain_certificate_kids VALUES (new.account_id, new.pubkey, NULL); END;
";

fn is_complete(db: &Connection) -> Result<bool, StoreError> {
    let sql = "SELECT count(*) = 6 FROM sqlite_schema WHERE name IN (
               'sigchain_devices', 'sigchain_roots', 'sigchain_helpers', 'sigchain_certified',
               'sigchain_certificate_added', 'sigchain_certificate_changed')";
    Ok(select(db, sql, [], |row| row.get::<_, bool>(0))? == [true])
}

/// Call it within a transaction.
pub(super) fn create(db: &Connection) -> Result<(), StoreError> {
    let sql = [DEVICES, ROOTS, HELPERS].map(|it| it.create()).concat() + CERTIFICATE_KIDS;
    db.execute_batch(&sql).or_store_error()?;
    fill_in_kids(db)
}

/// Indexes a file that an earlier release made. One that is read-only, full or partly corrupt
/// serves without.
pub(super) fn add_if_missing(db: &Connection) {
    let add = || {
        let transaction = Transaction::new_unchecked(db, TransactionBehavior::Immediate);
        let transaction = transaction.or_store_error()?;
        create(db)?;
        transaction.commit().or_store_error()
    };
    if matches!(is_complete(db), Ok(false)) {
        _ = add();
    }
}

pub(super) fn fill_in_kids(db: &Connection) -> Result<(), StoreError> {
    if !is_complete(db)? {
        return Ok(());
    }
    let sql = "SELECT rowid, CAST(pubkey AS BLOB) FROM sigchain_certificate_kids WHERE kid IS NULL";
    let rows: Vec<(i64, Vec<u8>)> = select(db, sql, [], |row| row.try_into())?;
    rows.into_iter().try_for_each(|(row, pubkey)| {
        let kid = kid_of(&pubkey).map_or(String::new(), |kid| kid.to_string());
        let sql = "UPDATE sigchain_certificate_kids SET kid = ? WHERE rowid = ?";
        execute(db, sql, params![kid, row])
    })
}

fn kid_of(pubkey: &[u8]) -> Option<Kid> {
    let key = base64url::decode(str::from_utf8(pubkey).ok()?).ok()?;
    Some(Kid::derive(&key))
}

const CERTIFIED: &str = "sigchain_certificate_kids WHERE kid = ?1 OR kid IS NULL";
const ACCOUNT: &str = "CAST(account_id AS BLOB)";

/// The accounts whose rows say that they have or had this key.
pub(super) fn accounts_naming(db: &Connection, kid: Kid) -> Result<Vec<AccountId>, StoreError> {
    let text = kid.to_string();
    let sql = [DEVICES, ROOTS]
        .map(|it| it.select(ACCOUNT))
        .join(" UNION ALL ");
    let mut found: Vec<Vec<u8>> = select(db, &sql, [&text], |row| row.get(0))?;
    let from = match is_complete(db)? {
        true => CERTIFIED,
        false => "sigchain_certificates WHERE ?1 IS NOT NULL",
    };
    let sql = format!("SELECT {ACCOUNT}, CAST(pubkey AS BLOB) FROM {from}");
    let certified: Vec<(Vec<u8>, Vec<u8>)> = select(db, &sql, [&text], |row| row.try_into())?;
    let certified = certified
        .into_iter()
        .filter(|it| kid_of(&it.1) == Some(kid));
    found.extend(certified.map(|(account, _)| account));
    let parse = |account: &Vec<u8>| str::from_utf8(account).ok()?.parse().ok();
    Ok(found.iter().filter_map(parse).collect())
}

/// An account, a link's number and an envelope.
type ApprovalColumns = (Vec<u8>, i64, Vec<u8>);

/// What `read` makes of each approval whose row says that it is by `helper`.
pub(super) fn approvals_by<T>(
    db: &Connection,
    helper: AccountId,
    read: impl Fn(ApprovalColumns) -> T,
) -> Result<Vec<T>, StoreError> {
    let sql = HELPERS.select(&format!("{ACCOUNT}, seqno, CAST(envelope_json AS BLOB)"));
    select(db, &sql, [helper.to_string()], |row| {
        row.try_into().map(&read)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_search_uses_its_index() {
        let folder = tempfile::tempdir().unwrap();
        let db = crate::Store::open(folder.path().join("db"))
            .unwrap()
            .connection;
        let searches = [DEVICES, ROOTS, HELPERS].map(|it| (it.name, it.select("*")));
        let certified = ("sigchain_certified", format!("SELECT * FROM {CERTIFIED}"));
        for (name, sql) in searches.into_iter().chain([certified]) {
            let sql = format!("EXPLAIN QUERY PLAN {sql}");
            let plan: Vec<String> = select(&db, &sql, [""], |row| row.get(3)).unwrap();
            let plan = plan.concat();
            assert!(plan.contains(name) && !plan.contains("SCAN"), "{plan}");
        }
    }
}
