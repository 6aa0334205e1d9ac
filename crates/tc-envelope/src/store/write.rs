//! The one way in which a link or a certificate gets into the database: gather all the evidence,
//! judge each link, plan what stands, and only then store.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;
use core::mem;

use rusqlite::{Transaction, TransactionBehavior};
use sealwax_files::sqlite::Connection;

use super::error::{OrStoreError, verdict};
use super::gather::{Offer, gather};
use super::plan::{Plan, Planned};
use super::submission::{Kind, Outcome, Submission};
use super::views::Views;
use super::{Status, Store, StoreError, Stored, index, rows};
use crate::chain::Chain;
use crate::error::Error;
use crate::ids::AccountId;

/// Transactions double up to this many links, so that the first is soon acknowledged.
const LARGEST_BATCH: usize = 256;

/// One write. However it ends, it leaves nothing in memory that is not in the file.
pub(super) struct Writer<'a> {
    pub(super) db: &'a Connection,
    pub(super) views: &'a mut Views,
    /// Whether a link that is stored already is present, and not stale.
    pub(super) may_repeat: bool,
    /// The accounts whose chains in memory are ahead of what is committed.
    ahead: BTreeSet<AccountId>,
}

/// What a write has done, for finding its cautions.
pub(super) struct Written {
    pub(super) offers: Vec<Offer>,
    /// The accounts of which something was acknowledged or stored.
    pub(super) accounts: BTreeSet<AccountId>,
    pub(super) outcome: Outcome,
}

impl Store {
    /// Judges a submission by all that is known, stores what stands, and gives each link to
    /// `acknowledge` once it is on disk. Every other call that writes is a short form of this one.
    ///
    /// The evidence is the database, the caller's [copies](Self::insert_copy), and the chains and
    /// heads in the submission. A revocation in any of them counts against each link that is judged
    /// as an append. A damaged row is restored if the submission has the link that it held.
    ///
    /// Other writers wait while it is judged.
    ///
    /// # Errors
    ///
    /// Only when the database fails. A refusal is in the [`Outcome`].
    pub fn submit(
        &mut self,
        submission: &Submission,
        acknowledge: impl FnMut(AccountId, Stored),
    ) -> Result<Outcome, StoreError> {
        let mut writer = self.writer(submission)?;
        let mut written = writer.write(submission, acknowledge)?;
        written.outcome.cautions = writer.cautions(&written, submission)?;
        Ok(written.outcome)
    }

    /// For the calls that cannot give cautions, whose cost grows with the chain.
    pub(super) fn submit_without_cautions(
        &mut self,
        submission: &Submission,
        acknowledge: impl FnMut(AccountId, Stored),
    ) -> Result<Outcome, StoreError> {
        Ok(self
            .writer(submission)?
            .write(submission, acknowledge)?
            .outcome)
    }

    fn writer(&mut self, submission: &Submission) -> Result<Writer<'_>, StoreError> {
        // The long first replay is done before the lock is taken. A fault is met again under it.
        for part in &submission.parts {
            _ = verdict(self.stored_chain(&part.copy.account))?;
        }
        Ok(Writer {
            db: &self.connection,
            views: &mut self.views,
            may_repeat: !matches!(
                submission.kind,
                Kind::Append {
                    may_repeat: false,
                    ..
                }
            ),
            ahead: BTreeSet::new(),
        })
    }
}

impl<'a> Writer<'a> {
    fn write(
        &mut self,
        submission: &Submission,
        mut acknowledge: impl FnMut(AccountId, Stored),
    ) -> Result<Written, StoreError> {
        let mut transaction = self.lock()?;
        let offers = gather(self.db, self.views, submission)?;
        let cases = self.judge(&offers)?;
        let mut plan = self.plan(cases, submission)?;

        let mut size = match submission.kind {
            Kind::Import { in_batches: true } => 1,
            _ => usize::MAX,
        };
        let (mut done, mut accounts) = (0, BTreeSet::new());
        // With nothing to store, the transaction is dropped, which undoes any restored row.
        while done < plan.links.len() || !plan.certificates.is_empty() {
            let end = done
                .saturating_add(size)
                .max(plan.inseparable)
                .min(plan.links.len());
            accounts.extend(plan.certificates.iter().map(|(account, _)| *account));
            self.store_certificates(&mut plan)?;
            let batch = plan.links.get(done..end).unwrap_or_default();
            self.store_links(batch, submission.appended_to())?;
            let version = rows::data_version(self.db)?;
            accounts.extend(batch.iter().map(|link| link.account));
            // A row that was tried and taken back must leave no mark on the file.
            let has_news = !self.ahead.is_disjoint(&accounts);
            match has_news {
                true => transaction.commit(),
                false => transaction.rollback(),
            }
            .or_store_error()?;
            for link in batch {
                acknowledge(link.account, link.stored);
            }
            if end == plan.links.len() {
                // Not before, so that a refusal leaves the file as it was.
                if has_news {
                    self.views.index_once(self.db);
                }
                self.settle(&plan.whole);
                break;
            }
            (done, size) = (end, (size * 2).min(LARGEST_BATCH));
            transaction = self.lock()?;
            if rows::data_version(self.db)? != version {
                // Another writer may have added evidence. Nobody gets in between a second time.
                self.settle(&BTreeSet::new());
                self.views.refresh(self.db)?;
                let cases = self.judge(&offers)?;
                (plan, size) = (self.plan(cases, submission)?, usize::MAX);
            }
        }
        let outcome = plan.outcome;
        Ok(Written {
            offers,
            accounts,
            outcome,
        })
    }

    fn lock(&mut self) -> Result<Transaction<'a>, StoreError> {
        let transaction = Transaction::new_unchecked(self.db, TransactionBehavior::Immediate);
        let transaction = transaction.or_store_error()?;
        self.views.refresh(self.db)?;
        Ok(transaction)
    }

    fn store_certificates(&self, plan: &mut Plan<'_>) -> Result<(), StoreError> {
        if plan.certificates.is_empty() {
            return Ok(());
        }
        for (account, certificate) in mem::take(&mut plan.certificates) {
            rows::write_certificate(self.db, rows::INSERT_CERTIFICATE, account, certificate)?;
        }
        index::fill_in_kids(self.db)
    }

    /// The rows of `first` go first, so that it comes before its helpers in a new database.
    fn store_links(
        &self,
        links: &[Planned<'_>],
        first: Option<AccountId>,
    ) -> Result<(), StoreError> {
        let mut new: Vec<_> = links
            .iter()
            .filter(|it| it.stored.status() == Status::Added)
            .collect();
        new.sort_by_key(|link| Some(link.account) != first);
        for &Planned {
            account,
            stored,
            text,
        } in new
        {
            let link = self.chain(account)?.parse(text)?;
            let keys = self.views.stored.accounts.directory();
            rows::write_event(self.db, rows::INSERT, account, stored.head(), &link, keys)?;
        }
        Ok(())
    }

    /// The chain in memory: the stored links, and then those that have passed.
    pub(super) fn chain(&self, account: AccountId) -> Result<&Chain, Error> {
        self.views.stored.accounts.chain(account)
    }

    /// Notes that the account's chain in memory has what is not committed.
    pub(super) fn runs_ahead(&mut self, account: AccountId) {
        if self.ahead.insert(account) {
            self.views.stored.may_be_ahead.insert(account);
        }
    }

    /// Has each chain that ran ahead read afresh, unless it has been `committed` whole.
    pub(super) fn settle(&mut self, committed: &BTreeSet<AccountId>) {
        for account in mem::take(&mut self.ahead) {
            match committed.contains(&account) {
                true => _ = self.views.stored.may_be_ahead.remove(&account),
                false => self.views.forget(account),
            }
        }
    }
}

impl Drop for Writer<'_> {
    fn drop(&mut self) {
        self.settle(&BTreeSet::new());
        self.views.end_write();
    }
}
