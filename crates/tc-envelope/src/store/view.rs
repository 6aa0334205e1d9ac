//! One reading of the accounts, fed by the rows.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use sealwax_files::sqlite::Connection;

use super::{ChainCopy, StoreError, rows};
use crate::certificate::Certificate;
use crate::chain::{Accounts, Chain, Source};
use crate::error::{Category, Error, ErrorKind};
use crate::ids::{AccountId, Head};

#[derive(Debug, Default)]
pub(super) struct View {
    pub(super) accounts: Accounts,
    /// The accounts whose chains may have links that the rows lack.
    pub(super) may_be_ahead: BTreeSet<AccountId>,
}

impl View {
    /// The chain, verified to its end.
    pub(super) fn chain(
        &mut self,
        db: &Connection,
        account: AccountId,
    ) -> Result<&Chain, StoreError> {
        let (accounts, mut rows) = self.over(db);
        accounts.advance(account, None, &mut rows)?;
        Ok(self.accounts.chain(account)?)
    }

    pub(super) fn over<'a>(&'a mut self, db: &'a Connection) -> (&'a mut Accounts, Rows<'a>) {
        let may_be_ahead = &self.may_be_ahead;
        (&mut self.accounts, Rows { db, may_be_ahead })
    }

    /// Begins an account again. The first copy is read before the rows, and any others after them.
    pub(super) fn begin(&mut self, start: Chain, copies: &[ChainCopy]) {
        let account = start.account();
        self.may_be_ahead.remove(&account);
        let Some((first, others)) = copies.split_first() else {
            return self.accounts.insert(start, Vec::<Vec<u8>>::new());
        };
        self.may_be_ahead.insert(account);
        self.accounts.insert(start, first.links.iter().cloned());
        others.iter().for_each(|copy| self.add_copy(copy));
    }

    pub(super) fn add_copy(&mut self, copy: &ChainCopy) {
        self.may_be_ahead.insert(copy.account);
        self.accounts
            .insert_copy(&copy.account, copy.links.iter().cloned());
    }
}

pub(super) fn is_admitted(chain: &Chain, certificate: &Certificate) -> bool {
    chain
        .device(&certificate.claimed_kid())
        .is_some_and(|device| device.added_at().is_none())
}

/// The database as the source of every account's history.
pub(super) struct Rows<'a> {
    db: &'a Connection,
    may_be_ahead: &'a BTreeSet<AccountId>,
}

impl Rows<'_> {
    /// Detects rows that disagree with the links already verified, or that have been removed.
    fn check_head(&self, chain: &Chain, remembered: Head) -> Result<(), StoreError> {
        let account = chain.account();
        let fault = match rows::last_up_to(self.db, account, remembered.seqno())? {
            Some(stored) if stored == remembered => return Ok(()),
            // Such a chain must still extend the rows.
            None if self.may_be_ahead.contains(&account) => return Ok(()),
            Some(stored) if self.may_be_ahead.contains(&account) => {
                let checked = chain.check_head(&stored);
                return Ok(checked.map_err(|error| error.in_link(account, stored.seqno()))?);
            }
            Some(stored) if stored.seqno() == remembered.seqno() => ErrorKind::ChainForked {
                remembered,
                found: stored.hash(),
            },
            stored => ErrorKind::ChainTruncated {
                remembered,
                links: stored.map_or(0, |head| head.seqno()),
            },
        };
        Err(Error::from(fault).into())
    }
}

impl Source for Rows<'_> {
    type Error = StoreError;

    fn is_verdict(error: &StoreError) -> bool {
        error.is_verdict()
    }

    fn own(error: StoreError) -> StoreError {
        match error {
            StoreError::Refused(error) if error.category() != Category::NotFound => {
                error.counted_as(Category::Internal).into()
            }
            other => other,
        }
    }

    fn refill(&mut self, account: AccountId, accounts: &mut Accounts) -> Result<(), StoreError> {
        let chain = accounts.chain_mut(account)?;
        // Read before the certificates, which are final once there is a link.
        let events = rows::events_after(self.db, account, chain.length(), chain.limits);
        if let Some(head) = chain.head() {
            self.check_head(chain, head)?;
        } else {
            for certificate in rows::certificates(self.db, account)? {
                if !is_admitted(chain, &certificate) {
                    chain.replay_certificate(&certificate)?;
                }
            }
        }
        for event in events? {
            if let Some(key) = &event.outside_key {
                accounts.insert_key(key);
            }
            accounts.queue(account, event.envelope.into_bytes());
        }
        Ok(())
    }
}
