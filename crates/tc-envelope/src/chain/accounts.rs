//! Several chains, replayed in the order that their approvals need.

use alloc::collections::{BTreeMap, BTreeSet, VecDeque};
use alloc::vec;
use alloc::vec::Vec;
use core::fmt;

use sig_core::{KeyCache, PublicKey};

use super::{Chain, Directory, Mode};
use crate::error::{Error, ErrorKind};
use crate::ids::{AccountId, Head, Kid, LinkHash};
use crate::parse::Unverified;
use crate::payload::PayloadType;

/// The chains of an account and its helpers, who may help each other in turn.
///
/// When two accounts have approved each other's recovery, neither chain can be replayed whole
/// before the other. This replays a helper's history just as far as an approval needs it, so
/// whatever a helper adds later cannot spoil the chain that they helped.
#[derive(Default)]
pub struct Accounts {
    known: Known,
    /// Links not yet verified.
    backlog: BTreeMap<AccountId, VecDeque<Vec<u8>>>,
    cache: KeyCache,
}

/// Private, because a chain in here may be replayed only in part.
#[derive(Default)]
struct Known {
    chains: BTreeMap<AccountId, Chain>,
    keys: BTreeMap<Kid, PublicKey>,
}

impl Directory for Known {
    fn helper_chain(&self, account: &AccountId) -> Option<&Chain> {
        self.chains.get(account)
    }

    fn key(&self, kid: &Kid) -> Option<PublicKey> {
        self.keys.get(kid).copied()
    }
}

/// Where an account's history goes on once its backlog is empty.
pub(crate) trait Source {
    type Error: From<Error>;

    /// Queues some more of the links of `account`, or none if there are no more.
    fn refill(&mut self, account: AccountId, accounts: &mut Accounts) -> Result<(), Self::Error>;
}

impl Source for () {
    type Error = Error;

    fn refill(&mut self, _: AccountId, _: &mut Accounts) -> Result<(), Error> {
        Ok(())
    }
}

impl Accounts {
    /// No accounts.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an account, in place of any with its id: a chain begun from a root key that you trust
    /// to be that account's, and the links that follow, which are verified when they are needed.
    pub fn insert(&mut self, chain: Chain, links: impl IntoIterator<Item = impl Into<Vec<u8>>>) {
        self.backlog
            .insert(chain.account, links.into_iter().map(Into::into).collect());
        self.known.chains.insert(chain.account, chain);
    }

    /// Offers a key to delegations that have no `device_pubkey`. Only Ed25519 keys are kept.
    pub fn insert_key(&mut self, key: &PublicKey) {
        self.known
            .keys
            .extend(Kid::of(key).ok().map(|kid| (kid, *key)));
    }

    /// Replays all the links of `account`, as [`Chain::replay`] does, and returns its chain.
    ///
    /// # Errors
    ///
    /// `unknown-account`, or the first rule broken. [`Error::link`] says on whose chain.
    pub fn replay(&mut self, account: &AccountId) -> Result<&Chain, Error> {
        self.advance(*account, None, &mut ())?;
        self.chain(*account)
    }

    /// Appends a link that is offered now, as [`Chain::append`] does, having replayed the
    /// account and, for an approval, all of the helper's chain.
    ///
    /// # Errors
    ///
    /// Those of [`replay`](Self::replay) and of [`Chain::append`].
    pub fn append(&mut self, account: &AccountId, link: &[u8]) -> Result<Head, Error> {
        let link = self.replay(account)?.parse(link)?;
        self.push(*account, &link, Mode::Append, &mut ())
    }

    /// The last link of `account` that has been verified so far. After a refusal on a helper's
    /// chain, this says how far the account's own got.
    pub fn verified_head(&self, account: &AccountId) -> Option<Head> {
        self.known.chains.get(account)?.head()
    }

    /// Adds one link to an account that has been replayed to its end.
    pub(crate) fn push<S: Source>(
        &mut self,
        account: AccountId,
        link: &Unverified<'_>,
        mode: Mode,
        source: &mut S,
    ) -> Result<Head, S::Error> {
        let is_approval = link.known_type() == Ok(PayloadType::RecoveryApproval);
        let helper = link
            .claimed_account_id()
            .filter(|id| self.known.chains.contains_key(id));
        if let Some(helper) = helper.filter(|_| is_approval) {
            let until = match mode {
                Mode::Append => Some(None),
                Mode::Replay => link.claimed_helper_head().map(Some),
            };
            if let Some(until) = until {
                self.advance(helper, until, source)?;
            }
        }
        Ok(self.step(account, link, mode)?)
    }

    /// Replays `account` until it holds the link `until`, or to its end.
    ///
    /// The chains that wait on a helper form an explicit stack, so a long line of helpers cannot
    /// overflow the real one. Hashes cannot refer to each other in a circle, so a chain that waits
    /// on one that is itself waiting has been given a head that does not exist.
    pub(crate) fn advance<S: Source>(
        &mut self,
        account: AccountId,
        until: Option<LinkHash>,
        source: &mut S,
    ) -> Result<(), S::Error> {
        // Each goal but the first has the refusal that stands if its head is never found.
        let mut goals = vec![(account, until, None::<Error>)];
        let mut waiting = BTreeSet::from([account]);
        while let Some((account, until, refusal)) = goals.pop() {
            let chain = self.chain(account)?;
            if until.is_some_and(|head| chain.seqno(&head).is_some()) {
                waiting.remove(&account);
                continue;
            }
            let Some(link) = self.next_link(account, source)? else {
                return refusal.map_or(Ok(()), |error| Err(error.into()));
            };
            let parsed = self.chain(account)?.parse(&link);
            let Err(error) = parsed.and_then(|link| self.step(account, &link, Mode::Replay)) else {
                goals.push((account, until, refusal));
                continue;
            };
            self.backlog.entry(account).or_default().push_front(link);
            let &ErrorKind::UnknownHelperHead { helper, head } = error.kind() else {
                return Err(error.into());
            };
            if !waiting.insert(helper) {
                return Err(refusal.unwrap_or(error).into());
            }
            goals.extend([(account, until, refusal), (helper, Some(head), Some(error))]);
        }
        Ok(())
    }

    fn next_link<S: Source>(
        &mut self,
        account: AccountId,
        source: &mut S,
    ) -> Result<Option<Vec<u8>>, S::Error> {
        if self.backlog.get(&account).is_none_or(VecDeque::is_empty) {
            source.refill(account, self)?;
        }
        Ok(self.backlog.get_mut(&account).and_then(VecDeque::pop_front))
    }

    fn step(
        &mut self,
        account: AccountId,
        link: &Unverified<'_>,
        mode: Mode,
    ) -> Result<Head, Error> {
        let chain = self
            .known
            .chains
            .get(&account)
            .ok_or(ErrorKind::UnknownAccount { account })?;
        let step = chain.check(link, mode, &self.known, Some(&mut self.cache))?;
        Ok(self.chain_mut(account)?.commit(step))
    }

    /// The chain as far as it has been replayed.
    pub(crate) fn chain(&self, account: AccountId) -> Result<&Chain, Error> {
        Ok(self
            .known
            .chains
            .get(&account)
            .ok_or(ErrorKind::UnknownAccount { account })?)
    }

    pub(crate) fn chain_mut(&mut self, account: AccountId) -> Result<&mut Chain, Error> {
        Ok(self
            .known
            .chains
            .get_mut(&account)
            .ok_or(ErrorKind::UnknownAccount { account })?)
    }

    #[cfg(feature = "sqlite")]
    pub(crate) fn queue(&mut self, account: AccountId, link: Vec<u8>) {
        self.backlog.entry(account).or_default().push_back(link);
    }
}

impl fmt::Debug for Accounts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.known.chains.keys()).finish()
    }
}
