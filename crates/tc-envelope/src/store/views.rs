//! The chains in memory, and how the rows and the other copies feed them.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;
use core::mem;

use sealwax_files::sqlite::Connection;
use sig_core::PublicKey;

use super::view::{View, is_admitted};
use super::{ChainCopy, StoreError, index, rows};
use crate::chain::{Caution, Chain};
use crate::error::{Error, ErrorKind};
use crate::ids::{AccountId, Head, Kid};
use crate::limits::Limits;

/// Two readings of the same accounts, which differ only where there is a copy beside the rows.
/// Each is replayed no further than it is asked for.
#[derive(Debug, Default)]
pub(super) struct Views {
    /// What a later reader will find: the caller's copies count only if there is no stored link.
    pub(super) stored: View,
    /// All that is known: the caller's copies, the rows, and the chains of the current write.
    pub(super) merged: View,
    /// The empty chain of each account that may be written to.
    trusted: BTreeMap<AccountId, Chain>,
    /// Those accounts, by the kid of each first root that has been named for them.
    by_root: BTreeMap<Kid, BTreeSet<AccountId>>,
    supplied: BTreeMap<AccountId, Supplied>,
    submitted: BTreeMap<AccountId, Submitted>,
    pub(super) limits: Limits,
    /// The version of the data in which the supplied accounts were last looked for.
    looked_at: Option<i64>,
    /// Whether a chain has been begun again, so that those who relied on it must be too.
    has_stale_approvals: bool,
    has_tried_indexing: bool,
}

/// The caller's own copies of an account.
#[derive(Debug)]
struct Supplied {
    /// What the first copy's links follow.
    start: Chain,
    copies: Vec<ChainCopy>,
    /// Whether the database has a link of this account, or is about to, once that has been asked.
    is_held: Option<bool>,
}

/// What the current write has of an account.
#[derive(Debug, Default)]
struct Submitted {
    evidence: Vec<ChainCopy>,
    offered: Vec<ChainCopy>,
    is_new: bool,
}

impl Submitted {
    fn copies(&self) -> impl Iterator<Item = &ChainCopy> {
        self.evidence.iter().chain(&self.offered)
    }
}

impl Views {
    pub(super) fn index_once(&mut self, db: &Connection) {
        if !mem::replace(&mut self.has_tried_indexing, true) {
            index::add_if_missing(db);
        }
    }

    pub(super) fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
        for (account, start) in &mut self.trusted {
            start.limits = limits;
            for view in [&mut self.stored, &mut self.merged] {
                if let Ok(chain) = view.accounts.chain_mut(*account) {
                    chain.limits = limits;
                }
            }
        }
    }

    pub(super) fn trust(&mut self, account: AccountId, root: &PublicKey) -> Result<(), Error> {
        if self.trusted.get(&account).map(Chain::root) != Some(root) {
            let start = Chain::new(account, root)?.with_limits(self.limits);
            self.remove(account);
            self.by_root
                .entry(Kid::of(root)?)
                .or_default()
                .insert(account);
            self.trusted.insert(account, start);
            self.begin(account);
        }
        Ok(())
    }

    /// Replaces all that is known of an account with one copy, which is kept elsewhere.
    pub(super) fn supply(&mut self, start: Chain, copy: ChainCopy) {
        self.remove(copy.account);
        self.supply_more(start, copy);
    }

    /// Adds a copy of a trusted account.
    pub(super) fn add_copy(&mut self, copy: ChainCopy) -> Result<(), Error> {
        let account = copy.account;
        let start = self.trusted.get(&account).cloned();
        let mut start = start.ok_or(ErrorKind::UnknownAccount { account })?;
        (copy.certificates.iter()).try_for_each(|it| start.replay_certificate(it))?;
        self.has_stale_approvals = true;
        self.supply_more(start, copy);
        Ok(())
    }

    fn supply_more(&mut self, start: Chain, copy: ChainCopy) {
        let supplied = self.supplied.entry(copy.account).or_insert(Supplied {
            start,
            copies: Vec::new(),
            is_held: None,
        });
        supplied.copies.push(copy);
        (supplied.is_held, self.looked_at) = (None, None);
    }

    fn remove(&mut self, account: AccountId) {
        self.has_stale_approvals |= self.trusted.remove(&account).is_some();
        self.has_stale_approvals |= self.supplied.remove(&account).is_some();
    }

    /// Puts the chains of a write in view, until [`end_write`](Self::end_write).
    pub(super) fn begin_write(
        &mut self,
        db: &Connection,
        evidence: Vec<ChainCopy>,
        offered: Vec<ChainCopy>,
    ) -> Result<(), StoreError> {
        for copy in evidence {
            self.submitted
                .entry(copy.account)
                .or_default()
                .evidence
                .push(copy);
        }
        for copy in offered {
            self.submitted
                .entry(copy.account)
                .or_default()
                .offered
                .push(copy);
        }
        let is_known = |it: &_| self.trusted.contains_key(it) || self.supplied.contains_key(it);
        self.submitted.retain(|account, _| is_known(account));
        for (account, submitted) in &mut self.submitted {
            submitted.is_new = rows::length(db, *account)? == 0;
            if self.supplied.contains_key(account) {
                self.looked_at = None;
            }
        }
        for account in Vec::from_iter(self.submitted.keys().copied()) {
            self.show_submitted(account);
        }
        self.refresh(db)
    }

    /// Takes the chains of a write out of view, and all that was read from them.
    pub(super) fn end_write(&mut self) {
        let mut was_read = false;
        for (account, submitted) in mem::take(&mut self.submitted) {
            let merged = &mut self.merged.accounts;
            if submitted.is_new || !submitted.copies().all(|_| merged.withdraw_copy(account)) {
                was_read |= merged.verified_head(&account).is_some();
                self.begin_merged(account);
            }
            match self.supplied.contains_key(&account) {
                true => self.looked_at = None,
                false => _ = self.merged.may_be_ahead.remove(&account),
            }
        }
        if was_read {
            for account in self.merged.accounts.helped() {
                self.begin_merged(account);
            }
        }
    }

    pub(super) fn insert_key(&mut self, key: &PublicKey) {
        self.stored.accounts.insert_key(key);
        self.merged.accounts.insert_key(key);
    }

    pub(super) fn is_trusted(&self, account: AccountId) -> bool {
        self.trusted.contains_key(&account)
    }

    pub(super) fn is_supplied(&self, account: AccountId) -> bool {
        self.supplied.contains_key(&account)
    }

    /// Whether the current write has links to store for the account.
    pub(super) fn is_offered(&self, account: AccountId) -> bool {
        let submitted = self.submitted.get(&account);
        submitted.is_some_and(|it| !it.offered.is_empty()) && self.is_trusted(account)
    }

    /// Whether more is known of the account than its rows and what is offered.
    pub(super) fn has_other_copy(&self, account: AccountId) -> bool {
        let submitted = self.submitted.get(&account);
        self.is_supplied(account) || submitted.is_some_and(|it| !it.evidence.is_empty())
    }

    /// Whether the caller has the account's chain, and no such certificate before it.
    pub(super) fn lacks_certificate(&self, account: AccountId, device: Kid) -> bool {
        let copies = self
            .supplied
            .get(&account)
            .into_iter()
            .flat_map(|it| &it.copies);
        let mut certificates = copies.flat_map(|copy| copy.certificates.iter());
        self.supplied_length(account) > 0 && certificates.all(|it| it.claimed_kid() != device)
    }

    /// How many links the caller's own copies of an account claim.
    pub(super) fn supplied_length(&self, account: AccountId) -> u64 {
        self.supplied.get(&account).map_or(0, |supplied| {
            let longest = supplied.copies.iter().map(|it| it.links.len()).max();
            supplied.start.length() + longest.unwrap_or(0) as u64
        })
    }

    /// The longest of the caller's copies of an account that may be written to.
    pub(super) fn longest_copy(&self, account: AccountId) -> Option<&ChainCopy> {
        let supplied = self
            .supplied
            .get(&account)
            .filter(|_| self.is_trusted(account))?;
        supplied
            .copies
            .iter()
            .rev()
            .max_by_key(|copy| copy.links.len())
    }

    pub(super) fn rooted_at(&self, kid: &Kid) -> impl Iterator<Item = AccountId> {
        self.by_root.get(kid).into_iter().flatten().copied()
    }

    pub(super) fn has_supplied(&self) -> bool {
        !self.supplied.is_empty()
    }

    fn views_differ(&self) -> bool {
        self.has_supplied() || !self.submitted.is_empty()
    }

    /// The view that has all the evidence. While they agree, only one need be replayed.
    pub(super) fn best_informed(&mut self) -> &mut View {
        match self.views_differ() {
            true => &mut self.merged,
            false => &mut self.stored,
        }
    }

    /// Has the account read afresh, since what is in memory may not be what is in the file.
    pub(super) fn forget(&mut self, account: AccountId) {
        self.begin(account);
        self.has_stale_approvals = true;
    }

    /// Takes in changes to the helpers: those supplied, and those that another writer has stored.
    pub(super) fn refresh(&mut self, db: &Connection) -> Result<(), StoreError> {
        if !self.supplied.is_empty() {
            let version = rows::data_version(db)?;
            if self.looked_at != version {
                self.look_for_supplied(db)?;
                self.looked_at = version;
            }
        }
        if mem::take(&mut self.has_stale_approvals) {
            let helped = [&self.stored, &self.merged].map(|view| view.accounts.helped());
            for account in BTreeSet::from_iter(helped.concat()) {
                self.begin(account);
            }
        }
        Ok(())
    }

    fn look_for_supplied(&mut self, db: &Connection) -> Result<(), StoreError> {
        for account in self.supplied.keys().copied().collect::<Vec<_>>() {
            let is_held = self.is_offered(account) || rows::length(db, account)? > 0;
            let supplied = self.supplied.get_mut(&account);
            let was_held = supplied.and_then(|it| it.is_held.replace(is_held));
            if was_held != Some(is_held) {
                self.has_stale_approvals |= was_held.is_some();
                self.begin(account);
                for key in rows::outside_keys(db, account)? {
                    self.insert_key(&key);
                }
            }
        }
        Ok(())
    }

    fn begin(&mut self, account: AccountId) {
        match (self.supplied.get(&account), self.trusted.get(&account)) {
            (Some(it), _) if it.is_held == Some(true) => self.stored.begin(it.start.emptied(), &[]),
            (Some(it), _) => self.stored.begin(it.start.clone(), &it.copies),
            (None, Some(start)) => self.stored.begin(start.clone(), &[]),
            (None, None) => {}
        }
        self.begin_merged(account);
    }

    pub(super) fn begin_merged(&mut self, account: AccountId) {
        match (self.supplied.get(&account), self.trusted.get(&account)) {
            (Some(it), _) => self.merged.begin(it.start.clone(), &it.copies),
            (None, Some(start)) => self.merged.begin(start.clone(), &[]),
            (None, None) => {}
        }
        self.show_submitted(account);
    }

    fn show_submitted(&mut self, account: AccountId) {
        let Some(submitted) = self.submitted.get(&account) else {
            return;
        };
        // Anyone who once saw a certificate can add it, so the caller's own copy decides.
        let may_certify = submitted.is_new && self.supplied_length(account) == 0;
        for copy in submitted.copies() {
            if let Ok(chain) = self.merged.accounts.chain_mut(account) {
                for certificate in copy.certificates.iter() {
                    // A bad one is refused where it is offered, and any link that needs it fails.
                    if may_certify && !is_admitted(chain, certificate) {
                        _ = chain.replay_certificate(certificate);
                    }
                }
            }
            self.merged.add_copy(copy);
        }
    }

    pub(super) fn cautions(
        &mut self,
        db: &Connection,
        account: AccountId,
        remembered: Option<Head>,
    ) -> Result<Vec<Caution>, StoreError> {
        // Stored links are not judged by a copy of their own account, nor spoilt by a helper's.
        let has_copy = self.is_supplied(account) || self.submitted.contains_key(&account);
        let is_merged = self.views_differ();
        let from_merged = is_merged && !has_copy && self.merged.chain(db, account).is_ok();
        let chain = match from_merged {
            true => self.merged.chain(db, account)?,
            false => self.stored.chain(db, account)?,
        };
        let approvals = chain.approvals_by_others().cloned().collect();
        let (accounts, mut rows) = self.best_informed().over(db);
        let faults = accounts.read_helpers(approvals, &mut rows)?;
        let [subject, helpers] = [from_merged, is_merged].map(|is_merged| match is_merged {
            true => &self.merged.accounts,
            false => &self.stored.accounts,
        });
        let chain = subject.chain(account)?;
        Ok(chain.cautions_given(remembered, helpers.directory(), &faults)?)
    }
}
