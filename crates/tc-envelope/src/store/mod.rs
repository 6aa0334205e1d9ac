//! Chains in SQLite, in the `sigchain_events` table.

mod connect;
mod error;
mod rows;

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use std::path::Path;

use rusqlite::{Connection, Transaction, TransactionBehavior};
use sig_core::PublicKey;

use self::error::OrStoreError;
pub use self::error::StoreError;
use crate::certificate::Certificate;
use crate::chain::{Accounts, Chain, Mode, Source};
use crate::error::{Error, ErrorKind};
use crate::ids::{AccountId, Head};
use crate::limits::Limits;
use crate::parse::Unverified;
use crate::payload::Payload;

/// A database of chains that any number of processes can share.
///
/// Nothing in the file is believed, and it holds no first root key: name each one with
/// [`trust`](Self::trust). An account's rows are verified when it is first used. After that only
/// the rows that other writers add are read, so an append does not grow with the chain.
#[derive(Debug)]
pub struct Store {
    connection: Connection,
    /// The first root of each account that lives in this database.
    roots: BTreeMap<AccountId, PublicKey>,
    accounts: Accounts,
    limits: Limits,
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
    /// # Errors
    ///
    /// A missing file, a newer schema, or a database of another program.
    pub fn open_read_only(path: impl AsRef<Path>) -> Result<Self, StoreError> {
        connect::for_reading(path.as_ref()).map(Self::new)
    }

    fn new(connection: Connection) -> Self {
        Self {
            connection,
            roots: BTreeMap::new(),
            accounts: Accounts::new(),
            limits: Limits::new(),
        }
    }

    /// Replaces the default limits, under which links are read, stored ones too. A chain given to
    /// [`insert_helper`](Self::insert_helper) keeps its own.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        for account in self.roots.keys() {
            if let Ok(chain) = self.accounts.chain_mut(*account) {
                chain.limits = limits;
            }
        }
        self
    }

    /// Names the first root key of an account, or of a helper, whose links are kept here.
    ///
    /// # Errors
    ///
    /// `wrong-key-algorithm` unless `root` is an Ed25519 key.
    pub fn trust(&mut self, account: AccountId, root: &PublicKey) -> Result<(), Error> {
        if self.roots.get(&account) != Some(root) {
            let chain = Chain::new(account, root)?.with_limits(self.limits);
            self.accounts.insert(chain, NO_LINKS);
            self.roots.insert(account, *root);
        }
        Ok(())
    }

    /// Supplies a helper whose chain is kept elsewhere, as [`Accounts::insert`] does. It is not
    /// stored. If the database has links of that account, the two must agree, and any later
    /// ones count too.
    pub fn insert_helper(
        &mut self,
        chain: Chain,
        links: impl IntoIterator<Item = impl Into<Vec<u8>>>,
    ) {
        self.roots.remove(&chain.account());
        self.accounts.insert(chain, links);
    }

    /// Offers a key to delegations that have no `device_pubkey`. One that is used is stored
    /// beside its link.
    pub fn insert_key(&mut self, key: &PublicKey) {
        self.accounts.insert_key(key);
    }

    /// The account's chain, verified up to its last stored link.
    ///
    /// # Errors
    ///
    /// `unknown-account` if it is not trusted; the first rule that a stored link breaks; and
    /// `chain-truncated` or `chain-forked` if the head read earlier has gone.
    pub fn chain(&mut self, account: &AccountId) -> Result<&Chain, StoreError> {
        let mut source = Rows {
            db: &self.connection,
            roots: &self.roots,
        };
        self.accounts.advance(*account, None, &mut source)?;
        Ok(self.accounts.chain(*account)?)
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
        self.write(*account, |accounts, source| {
            let chain = accounts.chain_mut(*account)?;
            if is_admitted(chain, certificate) {
                certificate.verify(chain.first_root())?;
                return Ok(());
            }
            chain.admit(certificate)?;
            rows::insert_certificate(source.db, *account, certificate)
        })
    }

    /// Stores a link that is offered now, by the rules of [`Chain::append`]. It is on disk when
    /// this returns. Of two writers that build on one head, exactly one succeeds.
    ///
    /// # Errors
    ///
    /// Those of [`chain`](Self::chain) and of [`Chain::append`]. The loser of a race gets
    /// `stale-prev-hash`, which names the new head.
    pub fn append(&mut self, account: &AccountId, link: &[u8]) -> Result<Head, StoreError> {
        self.write(*account, |accounts, source| {
            let link = accounts.chain(*account)?.parse(link)?;
            source.add(accounts, *account, &link, Mode::Append)
        })
    }

    /// Stores links that were accepted in the past, by the rules of [`Chain::replay`], in one
    /// transaction. Those already stored are skipped, so an import can be run again. Returns how
    /// many were added.
    ///
    /// # Errors
    ///
    /// Those of [`chain`](Self::chain) and of [`Chain::replay`]. The links before a refused one
    /// are stored.
    pub fn import(
        &mut self,
        account: &AccountId,
        links: &[impl AsRef<[u8]>],
    ) -> Result<usize, StoreError> {
        self.write(*account, |accounts, source| {
            let mut added = 0;
            for link in links {
                let chain = accounts.chain(*account)?;
                let link = chain.parse(link.as_ref())?;
                if let Some(seqno) = chain.seqno(&link.claimed_hash())
                    && rows::holds(source.db, *account, seqno, &link)?
                {
                    continue;
                }
                source.add(accounts, *account, &link, Mode::Replay)?;
                added += 1;
            }
            Ok(added)
        })
    }

    /// The accounts that have a row. Nothing is verified.
    ///
    /// # Errors
    ///
    /// When the database fails.
    pub fn accounts(&self) -> Result<Vec<AccountId>, StoreError> {
        rows::accounts(&self.connection)
    }

    /// Visits the account's certificates and then its links, each as one line of JSON. They are
    /// well formed, but no signature or rule is checked.
    ///
    /// # Errors
    ///
    /// `store-damaged-row`, a failure of the database, or the first error of `visit`.
    pub fn export<E: From<StoreError>>(
        &self,
        account: &AccountId,
        mut visit: impl FnMut(&str) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut page = rows::events_after(&self.connection, *account, 0, self.limits)?;
        for certificate in rows::certificates(&self.connection, *account)? {
            visit(&certificate.to_json())?;
        }
        while let Some(last) = page.last().map(|event| event.seqno) {
            page.iter().try_for_each(|event| visit(&event.envelope))?;
            page = rows::events_after(&self.connection, *account, last, self.limits)?;
        }
        Ok(())
    }

    /// Runs `change` on an up-to-date chain under the write lock, and commits what it wrote, even
    /// if it ends in a refusal. `change` keeps the rows and the chain in step.
    fn write<T>(
        &mut self,
        account: AccountId,
        change: impl FnOnce(&mut Accounts, &mut Rows<'_>) -> Result<T, StoreError>,
    ) -> Result<T, StoreError> {
        let root = *self
            .roots
            .get(&account)
            .ok_or(Error::from(ErrorKind::UnknownAccount { account }))?;
        // The long first replay is done before the lock is taken.
        self.chain(&account)?;
        let transaction = Transaction::new(&mut self.connection, TransactionBehavior::Immediate);
        let transaction = transaction.or_store_error()?;
        let mut source = Rows {
            db: &transaction,
            roots: &self.roots,
        };
        self.accounts.advance(account, None, &mut source)?;
        let outcome = match change(&mut self.accounts, &mut source) {
            kept @ (Ok(_) | Err(StoreError::Refused(_))) => {
                transaction.commit().or_store_error().map(|()| kept)
            }
            Err(failure) => Err(failure),
        };
        if outcome.is_err() {
            // The chain may be ahead of the file now, so it is read afresh next time.
            let chain = Chain::new(account, &root)?.with_limits(self.limits);
            self.accounts.insert(chain, NO_LINKS);
        }
        outcome?
    }
}

const NO_LINKS: [Vec<u8>; 0] = [];

fn is_admitted(chain: &Chain, certificate: &Certificate) -> bool {
    chain
        .device(&certificate.claimed_kid())
        .is_some_and(|device| device.added_at().is_none())
}

/// The database as the source of every account's history.
struct Rows<'a> {
    db: &'a Connection,
    roots: &'a BTreeMap<AccountId, PublicKey>,
}

impl Rows<'_> {
    fn add(
        &mut self,
        accounts: &mut Accounts,
        account: AccountId,
        link: &Unverified<'_>,
        mode: Mode,
    ) -> Result<Head, StoreError> {
        let head = accounts.push(account, link, mode, self)?;
        let outside_key = match link.claimed_payload() {
            Ok(Payload::DeviceDelegation(delegation)) if delegation.device_pubkey().is_none() => {
                accounts
                    .chain(account)?
                    .device(&delegation.device_kid())
                    .map(|device| device.key())
            }
            _ => None,
        };
        rows::insert_event(self.db, account, head, link, outside_key)?;
        Ok(head)
    }

    /// Detects rows that disagree with the links already verified, or that have been removed.
    fn check_head(&self, chain: &Chain, remembered: Head) -> Result<(), StoreError> {
        let account = chain.account();
        let fault = match rows::last_up_to(self.db, account, remembered.seqno())? {
            Some(stored) if stored == remembered => return Ok(()),
            // A helper's chain that is kept elsewhere may be longer, but must extend the copy here.
            stored if !self.roots.contains_key(&account) => {
                return Ok(stored.iter().try_for_each(|head| chain.check_head(head))?);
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

    fn refill(&mut self, account: AccountId, accounts: &mut Accounts) -> Result<(), StoreError> {
        let chain = accounts.chain_mut(account)?;
        // Read before the certificates, which are final once there is a link.
        let events = rows::events_after(self.db, account, chain.length(), chain.limits)?;
        if let Some(head) = chain.head() {
            self.check_head(chain, head)?;
        } else {
            for certificate in rows::certificates(self.db, account)? {
                if !is_admitted(chain, &certificate) {
                    chain.admit(&certificate)?;
                }
            }
        }
        for event in events {
            event
                .outside_key
                .iter()
                .for_each(|key| accounts.insert_key(key));
            accounts.queue(account, event.envelope.into_bytes());
        }
        Ok(())
    }
}
