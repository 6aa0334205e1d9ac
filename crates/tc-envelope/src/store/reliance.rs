//! What stored approvals need of a helper whose chain is not stored yet.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use rusqlite::Connection;

use super::{StoreError, rows};
use crate::chain::Chain;
use crate::error::{Error, ErrorKind};
use crate::ids::{AccountId, Kid, LinkHash};
use crate::limits::Limits;
use crate::link::Link;

/// The stored approvals, by helper. The table is read once, and after that only its new rows.
#[derive(Debug, Default)]
pub(super) struct Reliances {
    by_helper: BTreeMap<AccountId, Vec<Reliance>>,
    last_row: i64,
}

impl Reliances {
    /// Call it under the write lock, and before anything is written.
    pub(super) fn on(
        &mut self,
        db: &Connection,
        helper: AccountId,
    ) -> Result<Vec<Reliance>, StoreError> {
        for (account, seqno, envelope) in rows::approvals_since(db, &mut self.last_row)? {
            // A damaged row is reported to whoever reads its own account.
            if let Some((helper, reliance)) = Reliance::read(&account, seqno, &envelope) {
                self.by_helper.entry(helper).or_default().push(reliance);
            }
        }
        Ok(self.by_helper.get(&helper).cloned().unwrap_or_default())
    }
}

/// Link `seqno` of `account` verifies only if its helper's chain has `device` active at `head`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reliance {
    account: AccountId,
    seqno: u64,
    device: Kid,
    head: LinkHash,
}

impl Reliance {
    fn read(account: &[u8], seqno: i64, envelope: &[u8]) -> Option<(AccountId, Self)> {
        // It may have been stored under a higher limit than the caller's.
        let limits = Limits::new().with_max_depth(usize::MAX);
        let link = Link::parse(envelope, limits).ok()?;
        let reliance = Self {
            account: str::from_utf8(account).ok()?.parse().ok()?,
            seqno: seqno.cast_unsigned(),
            device: link.claimed_kid(),
            head: link.claimed_helper_head()?,
        };
        Some((link.claimed_helper()?, reliance))
    }

    pub(super) fn is_met_by(&self, helper: &Chain) -> bool {
        let seqno = helper.seqno(&self.head);
        seqno.is_some_and(|seqno| helper.device_at(self.device, seqno).is_ok())
    }

    pub(super) fn refusal(self) -> Error {
        Error::from(ErrorKind::ApprovalStranded {
            account: self.account,
            seqno: self.seqno,
            device: self.device,
            head: self.head,
        })
    }
}
