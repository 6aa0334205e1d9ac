//! What stored approvals need of a helper whose chain is not stored yet.

use alloc::vec::Vec;

use sealwax_files::sqlite::Connection;

use super::{StoreError, index};
use crate::chain::Chain;
use crate::error::{Error, ErrorKind};
use crate::ids::{AccountId, Kid, LinkHash};
use crate::limits::Limits;
use crate::link::Link;

/// What the stored approvals by `helper` need.
pub(super) fn on(db: &Connection, helper: AccountId) -> Result<Vec<Reliance>, StoreError> {
    let read = index::approvals_by(db, helper, |(account, seqno, envelope)| {
        Reliance::read(&account, seqno, &envelope)
    })?;
    // A damaged row is reported to whoever reads its own account.
    let read = read.into_iter().flatten().filter(|it| it.0 == helper);
    Ok(read.map(|(_, reliance)| reliance).collect())
}

/// Link `seqno` of `account` verifies only if its helper's chain has `device` active at `head`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reliance {
    pub(super) account: AccountId,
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

    /// The number of the link of `helper` that the approval needs.
    pub(super) fn met_at(&self, helper: &Chain) -> Result<u64, Error> {
        let stranded = ErrorKind::ApprovalStranded {
            account: self.account,
            seqno: self.seqno,
            device: self.device,
            head: self.head,
        };
        let seqno = helper.seqno(&self.head);
        let seqno = seqno.filter(|&seqno| helper.device_at(self.device, seqno).is_ok());
        Ok(seqno.ok_or(stranded)?)
    }
}
