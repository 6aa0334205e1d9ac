//! Chains in SQLite, in the `sigchain_events` table.

mod cautions;
mod connect;
mod error;
mod gather;
mod import;
mod index;
mod judge;
mod lookup;
mod plan;
mod reliance;
mod restore;
mod rows;
mod submission;
mod view;
mod views;
mod write;

use alloc::collections::BTreeSet;
use alloc::vec::Vec;
use std::path::Path;

use sealwax_files::sqlite::Connection;
use sig_core::PublicKey;

pub use self::error::StoreError;
pub use self::import::{Import, ImportError, Status, Stored};
pub use self::submission::{ChainCopy, Outcome, Submission};
use self::views::Views;
use crate::certificate::Certificate;
use crate::chain::{Caution, Chain, check_follows};
use crate::error::{Error, ErrorKind};
use crate::ids::{AccountId, Head};
use crate::limits::Limits;
use crate::link::Link;

/// A database of chains that any number of processes can share.
///
/// Nothing in the file is believed, and it holds no first root key: name each one with
/// [`trust`](Self::trust). An account's rows are verified when it is first used. After that only
/// the rows that other writers add are read, so an append does not grow with the chain.
///
/// Whatever it acknowledges verifies afterwards from the file alone, given the roots and the
/// chains of any helpers that have no link in it. A write that would break that is refused.
///
/// Every write is judged by [`submit`](Self::submit), which also gives its cautions.
#[derive(Debug)]
pub struct Store {
    connection: Connection,
    views: Views,
}

impl Store {
    /// Opens a store, creating it if there is no file.
    ///
    /// # Errors
    ///
    /// A file with a newer schema, or of another program, is refused unchanged.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, StoreError> {
        connect::for_writing(path.as_ref()).map(Self::new)
    }

    /// Opens a store for reading. All that it may write is the undoing of a transaction that a
    /// killed writer left half done.
    ///
    /// If the owner has turned on a write-ahead log, a store that may not be written can be read
    /// without a lock; reads then fail once another process has changed the file.
    ///
    /// # Errors
    ///
    /// A missing file, a newer schema, or a database of another program.
    pub fn open_read_only(path: impl AsRef<Path>) -> Result<Self, StoreError> {
        connect::for_reading(path.as_ref()).map(Self::new)
    }

    fn new(connection: Connection) -> Self {
        Self {
            connection,
            views: Views::default(),
        }
    }

    /// Replaces the default limits, under which links are read, stored ones too. A chain given to
    /// [`insert_helper`](Self::insert_helper) keeps its own.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.views.set_limits(limits);
        self
    }

    /// Names the first root key of an account, or of a helper, whose links are kept here.
    ///
    /// # Errors
    ///
    /// `wrong-key-algorithm` unless `root` is an Ed25519 key.
    pub fn trust(&mut self, account: AccountId, root: &PublicKey) -> Result<(), Error> {
        self.views.trust(account, root)
    }

    /// Supplies a helper whose chain is kept elsewhere, as [`Accounts::insert`] does. It is not
    /// stored. If the database has links of that account, the two must agree, and a revocation in
    /// either counts; but nothing is written that relies on what only this copy has.
    ///
    /// [`Accounts::insert`]: crate::Accounts::insert
    pub fn insert_helper(
        &mut self,
        chain: Chain,
        links: impl IntoIterator<Item = impl Into<Vec<u8>>>,
    ) {
        let copy = ChainCopy::new(chain.account(), &[], links.into_iter().map(Into::into));
        self.views.supply(chain, copy);
    }

    /// Adds your own copy of a trusted account's chain to the evidence. Unlike
    /// [`insert_helper`](Self::insert_helper), it takes any number of copies, and the account can
    /// still be written to. A revocation in any copy counts, and no link is stored that differs
    /// from one.
    ///
    /// The longest copy is stored when an appended policy lists the account as a helper, directly or not, or when
    /// the database holds a part of it and an approval needs more.
    ///
    /// # Errors
    ///
    /// `unknown-account` if it is not trusted, and those of [`Chain::replay_certificate`].
    pub fn insert_copy(&mut self, copy: ChainCopy) -> Result<(), Error> {
        self.views.add_copy(copy)
    }

    /// Offers a key to delegations that have no `device_pubkey`. One that is used is stored
    /// beside its link.
    pub fn insert_key(&mut self, key: &PublicKey) {
        self.views.insert_key(key);
    }

    /// The account's chain, verified up to its last stored link.
    ///
    /// # Errors
    ///
    /// `unknown-account` if it is not trusted; the first rule that a stored link breaks; and
    /// `chain-truncated` or `chain-forked` if the head read earlier has gone.
    pub fn chain(&mut self, account: &AccountId) -> Result<&Chain, StoreError> {
        self.views.refresh(&self.connection)?;
        self.views.best_informed().chain(&self.connection, *account)
    }

    /// As [`chain`](Self::chain), but a supplied helper counts only if the database has no link
    /// of that account. This is the chain that a write builds on.
    ///
    /// # Errors
    ///
    /// As [`chain`](Self::chain).
    pub fn stored_chain(&mut self, account: &AccountId) -> Result<&Chain, StoreError> {
        self.views.refresh(&self.connection)?;
        self.views.stored.chain(&self.connection, *account)
    }

    /// Checks that the chain of an account, or of a helper, still holds a head seen earlier.
    ///
    /// # Errors
    ///
    /// Those of [`chain`](Self::chain), up to that head, and of [`Chain::check_head`].
    pub fn check_head(&mut self, account: &AccountId, remembered: &Head) -> Result<(), StoreError> {
        self.views.refresh(&self.connection)?;
        let (accounts, mut rows) = self.views.best_informed().over(&self.connection);
        accounts.reach(*account, *remembered, &mut rows)
    }

    /// The [`Chain::cautions`] of the account's stored links, given the whole of its helpers'
    /// chains. Ask after storing a rotation: its approvals may be by devices revoked since.
    ///
    /// # Errors
    ///
    /// Those of [`chain`](Self::chain) and of [`Chain::check_head`].
    pub fn cautions(
        &mut self,
        account: &AccountId,
        remembered: Option<Head>,
    ) -> Result<Vec<Caution>, StoreError> {
        self.views.refresh(&self.connection)?;
        self.views.cautions(&self.connection, *account, remembered)
    }

    /// Stores a certificate that [`Chain::admit`] accepts. Admitting a device again does nothing.
    ///
    /// # Errors
    ///
    /// Those of [`chain`](Self::chain) and of [`Chain::admit`].
    pub fn admit(
        &mut self,
        account: &AccountId,
        certificate: &Certificate,
    ) -> Result<(), StoreError> {
        let copy = ChainCopy::new(*account, core::slice::from_ref(certificate), [[0; 0]; 0]);
        self.submit_one(&Submission::of_new(copy, true), drop)
            .map_err(ImportError::into_cause)
    }

    /// Stores a link that is offered now, by the rules of [`Chain::append`]. It is on disk when
    /// this returns. Of two writers that build on one head, exactly one succeeds.
    ///
    /// # Errors
    ///
    /// Those of [`chain`](Self::chain) and of [`Chain::append`]. The loser of a race gets
    /// `stale-prev-hash`, which names the new head. So does a link that is stored already, which
    /// [`offer`](Self::offer) tells apart. `helper-not-stored`, `approval-stranded` and
    /// `missing-certificate` refuse what the database alone could not bear out.
    pub fn append(&mut self, account: &AccountId, link: &[u8]) -> Result<Head, StoreError> {
        Ok(self.store_link(*account, link, false)?.head())
    }

    /// As [`append`](Self::append), but a link that is stored already is [`Status::Present`], so
    /// whoever missed the answer can send it again.
    ///
    /// # Errors
    ///
    /// As [`append`](Self::append).
    pub fn offer(&mut self, account: &AccountId, link: &[u8]) -> Result<Stored, StoreError> {
        self.store_link(*account, link, true)
    }

    fn store_link(
        &mut self,
        account: AccountId,
        link: &[u8],
        may_repeat: bool,
    ) -> Result<Stored, StoreError> {
        let submission = Submission::of_new(ChainCopy::new(account, &[], [link]), may_repeat);
        let mut stored = None;
        self.submit_one(&submission, |link| stored = Some(link))
            .map_err(ImportError::into_cause)?;
        // A link that is not refused is acknowledged.
        Ok(stored.ok_or(Error::from(ErrorKind::UnknownAccount { account }))?)
    }

    /// The accounts that have a row. Nothing is verified.
    ///
    /// # Errors
    ///
    /// When the database fails.
    pub fn accounts(&self) -> Result<Vec<AccountId>, StoreError> {
        rows::accounts(&self.connection)
    }

    /// The account whose link was stored first. Nothing is verified.
    ///
    /// # Errors
    ///
    /// When the database fails.
    pub fn first_account(&self) -> Result<Option<AccountId>, StoreError> {
        rows::first_account(&self.connection)
    }

    /// The other accounts that any stored policy of `account` lists, and those that theirs list in
    /// turn. Nothing is verified.
    ///
    /// # Errors
    ///
    /// When the database fails.
    pub fn helpers(&self, account: &AccountId) -> Result<BTreeSet<AccountId>, StoreError> {
        let (mut helpers, mut unread) = (BTreeSet::new(), Vec::from([*account]));
        while let Some(helped) = unread.pop() {
            let listed = rows::listed_helpers(&self.connection, helped, self.views.limits)?;
            unread.extend(
                listed
                    .into_iter()
                    .filter(|it| it != account && helpers.insert(*it)),
            );
        }
        Ok(helpers)
    }

    /// Visits the account's certificates and then its links, each as one line of JSON. They are
    /// well formed, but no signature or rule is checked.
    ///
    /// # Errors
    ///
    /// `store-damaged-row` once the links before it have been visited, a failure of the database,
    /// or the first error of `visit`.
    pub fn export<E: From<StoreError>>(
        &self,
        account: &AccountId,
        mut visit: impl FnMut(&str) -> Result<(), E>,
    ) -> Result<(), E> {
        let after =
            |seqno| rows::events_after(&self.connection, *account, seqno, self.views.limits);
        // Read before the certificates, which are final once there is a link.
        let first_page = after(0);
        for certificate in rows::certificates(&self.connection, *account)? {
            visit(&certificate.to_json())?;
        }
        let mut page = first_page?;
        while let Some(last) = page.last().map(|event| event.seqno) {
            page.iter().try_for_each(|event| visit(&event.envelope))?;
            page = after(last)?;
        }
        Ok(())
    }

    /// Checks what needs no key: that each of the account's rows agrees with itself, and that each
    /// link names the hash of the one before. Gives the last link. No signature or rule is checked.
    ///
    /// # Errors
    ///
    /// Those of [`export`](Self::export), and `stale-prev-hash`.
    pub fn check_rows(&self, account: &AccountId) -> Result<Option<Head>, StoreError> {
        rows::certificates(&self.connection, *account)?;
        let (limits, mut head) = (self.views.limits, None::<Head>);
        loop {
            let length = head.map_or(0, |head| head.seqno());
            let page = rows::events_after(&self.connection, *account, length, limits)?;
            if page.is_empty() {
                return Ok(head);
            }
            for event in page {
                let link = Link::parse(event.envelope.as_bytes(), limits)?;
                let follows = link
                    .index
                    .prev_hash()
                    .and_then(|found| check_follows(found, head));
                follows.map_err(|error| error.in_link(*account, event.seqno))?;
                head = Some(Head::new(event.seqno, link.claimed_hash()));
            }
        }
    }

    /// The keys that are stored beside the account's delegations with no `device_pubkey`. Whoever
    /// reads an [`export`](Self::export) needs them too.
    ///
    /// # Errors
    ///
    /// When the database fails.
    pub fn outside_keys(&self, account: &AccountId) -> Result<Vec<PublicKey>, StoreError> {
        rows::outside_keys(&self.connection, *account)
    }
}
