//! The chains in memory, and how the rows and the supplied helpers feed them.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;

use sealwax_files::sqlite::Connection;
use sig_core::PublicKey;

use super::{StoreError, index, rows};
use crate::certificate::Certificate;
use crate::chain::{Accounts, Caution, Chain, Source, helpers_of};
use crate::error::{Category, Error, ErrorKind};
use crate::ids::{AccountId, Head, Kid};
use crate::limits::Limits;

/// Two readings of the same accounts, which differ only once a helper is supplied. Each is
/// replayed no further than it is asked for.
#[derive(Debug, Default)]
pub(super) struct Views {
    /// What a later reader will find: a supplied helper counts only if it has no stored link.
    pub(super) stored: View,
    /// All that is known: each supplied helper, and then any later links that are stored.
    pub(super) merged: View,
    /// The empty chain of each account that lives in this database.
    trusted: BTreeMap<AccountId, Chain>,
    /// Those accounts, by the kid of each first root that has been named for them.
    by_root: BTreeMap<Kid, BTreeSet<AccountId>>,
    supplied: BTreeMap<AccountId, Supplied>,
    pub(super) limits: Limits,
    /// The version of the data in which the supplied helpers were last looked for.
    looked_at: Option<i64>,
    /// Whether a chain has been begun again, on which other chains may have relied.
    is_shaken: bool,
    has_tried_indexing: bool,
}

#[derive(Debug)]
struct Supplied {
    chain: Chain,
    links: Vec<Vec<u8>>,
    /// Whether the database has a link of this account, once that has been asked.
    is_held: Option<bool>,
}

impl Views {
    pub(super) fn index_once(&mut self, db: &Connection) {
        if !core::mem::replace(&mut self.has_tried_indexing, true) {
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

    pub(super) fn supply(&mut self, chain: Chain, links: Vec<Vec<u8>>) {
        let (account, is_held) = (chain.account(), None);
        self.remove(account);
        let supplied = Supplied {
            chain,
            links,
            is_held,
        };
        self.supplied.insert(account, supplied);
        self.looked_at = None;
    }

    fn remove(&mut self, account: AccountId) {
        self.is_shaken |=
            self.trusted.remove(&account).is_some() || self.supplied.remove(&account).is_some();
    }

    pub(super) fn insert_key(&mut self, key: &PublicKey) {
        self.stored.accounts.insert_key(key);
        self.merged.accounts.insert_key(key);
    }

    pub(super) fn is_trusted(&self, account: AccountId) -> bool {
        self.trusted.contains_key(&account)
    }

    /// The empty chain of an account that lives in this database.
    pub(super) fn start_of(&self, account: AccountId) -> Option<Chain> {
        self.trusted.get(&account).cloned()
    }

    pub(super) fn rooted_at(&self, kid: &Kid) -> impl Iterator<Item = AccountId> {
        self.by_root.get(kid).into_iter().flatten().copied()
    }

    /// Whether the two views can differ.
    pub(super) fn has_supplied(&self) -> bool {
        !self.supplied.is_empty()
    }

    pub(super) fn widest(&mut self) -> &mut View {
        match self.supplied.is_empty() {
            true => &mut self.stored,
            false => &mut self.merged,
        }
    }

    /// Has the account read afresh, since what is in memory may not be what is in the file.
    pub(super) fn forget(&mut self, account: AccountId) {
        self.begin(account);
        self.is_shaken = true;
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
        if core::mem::take(&mut self.is_shaken) {
            let was_helped = |account: &AccountId| {
                [&self.stored, &self.merged].iter().any(|view| {
                    let chain = view.accounts.chain(*account);
                    chain.is_ok_and(|chain| chain.approval_history().next().is_some())
                })
            };
            let accounts = self.trusted.keys().chain(self.supplied.keys());
            for account in accounts.copied().filter(was_helped).collect::<Vec<_>>() {
                self.begin(account);
            }
        }
        Ok(())
    }

    fn look_for_supplied(&mut self, db: &Connection) -> Result<(), StoreError> {
        for account in self.supplied.keys().copied().collect::<Vec<_>>() {
            let is_held = rows::has_begun(db, account)?;
            let supplied = self.supplied.get_mut(&account);
            let was_held = supplied.and_then(|it| it.is_held.replace(is_held));
            if was_held != Some(is_held) {
                self.is_shaken |= was_held.is_some();
                self.begin(account);
                for key in rows::outside_keys(db, account)? {
                    self.insert_key(&key);
                }
            }
        }
        Ok(())
    }

    fn begin(&mut self, account: AccountId) {
        if let Some(start) = self.trusted.get(&account) {
            self.stored.begin_here(start.clone());
            self.merged.begin_here(start.clone());
        } else if let Some(supplied) = self.supplied.get(&account) {
            self.merged.begin_elsewhere(supplied);
            match supplied.is_held {
                Some(true) => self.stored.begin_here(supplied.chain.emptied()),
                _ => self.stored.begin_elsewhere(supplied),
            }
        }
    }

    pub(super) fn cautions(
        &mut self,
        db: &Connection,
        account: AccountId,
        remembered: Option<Head>,
    ) -> Result<Vec<Caution>, StoreError> {
        // Stored links are not judged by a copy of their own account, nor spoilt by a helper's.
        let is_merged = !self.supplied.is_empty();
        let from_merged = is_merged
            && !self.supplied.contains_key(&account)
            && self.merged.chain(db, account).is_ok();
        let helpers = helpers_of(match from_merged {
            true => self.merged.chain(db, account)?,
            false => self.stored.chain(db, account)?,
        });
        let (accounts, mut rows) = self.widest().over(db);
        let faults = accounts.finish(helpers, &mut rows)?;
        let [subject, helpers] = [from_merged, is_merged].map(|is_merged| match is_merged {
            true => &self.merged.accounts,
            false => &self.stored.accounts,
        });
        let chain = subject.chain(account)?;
        Ok(chain.cautions_given(remembered, helpers.directory(), faults)?)
    }
}

#[derive(Debug, Default)]
pub(super) struct View {
    pub(super) accounts: Accounts,
    /// The accounts whose chains start from a supplied copy, and not from the rows.
    elsewhere: BTreeSet<AccountId>,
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
        let elsewhere = &self.elsewhere;
        (&mut self.accounts, Rows { db, elsewhere })
    }

    fn begin_here(&mut self, start: Chain) {
        self.elsewhere.remove(&start.account());
        self.accounts.insert(start, Vec::<Vec<u8>>::new());
    }

    fn begin_elsewhere(&mut self, Supplied { chain, links, .. }: &Supplied) {
        self.elsewhere.insert(chain.account());
        self.accounts.insert(chain.clone(), links.clone());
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
    elsewhere: &'a BTreeSet<AccountId>,
}

impl Rows<'_> {
    /// Detects rows that disagree with the links already verified, or that have been removed.
    fn check_head(&self, chain: &Chain, remembered: Head) -> Result<(), StoreError> {
        let account = chain.account();
        let fault = match rows::last_up_to(self.db, account, remembered.seqno())? {
            Some(stored) if stored == remembered => return Ok(()),
            // A helper's chain that is kept elsewhere may be longer, but must extend the copy here.
            None if self.elsewhere.contains(&account) => return Ok(()),
            Some(stored) if self.elsewhere.contains(&account) => {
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
