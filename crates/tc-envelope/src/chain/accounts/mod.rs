//! Several chains, replayed in the order that their approvals need.

mod copies;

use alloc::collections::{BTreeMap, BTreeSet, VecDeque};
use alloc::string::ToString;
use alloc::vec::Vec;
use core::fmt;

use sig_core::{KeyCache, PublicKey};

use super::doubt::Faults;
use super::rules::Step;
use super::{Approval, Caution, Chain, Directory, Mode};
use crate::error::{Error, ErrorKind};
use crate::ids::{AccountId, Head, Kid, LinkHash};
use crate::link::Link;

/// The chains of an account and its helpers, who may help each other in turn.
///
/// When two accounts have approved each other's recovery, neither chain can be replayed whole
/// before the other. This replays a helper's history just as far as an approval needs it, so
/// whatever a helper adds later cannot spoil the chain that they helped.
#[derive(Default)]
pub struct Accounts {
    known: Known,
    /// Links not yet verified.
    backlog: BTreeMap<AccountId, Links>,
    /// Further copies of each chain, which are read in turn once its backlog and source end.
    copies: BTreeMap<AccountId, VecDeque<Links>>,
    /// For a chain that could not go on, the link at the far end of its line of helpers that was
    /// not reached. That is tried first next time, so the line is not walked again for each member.
    blocked: BTreeMap<AccountId, Need>,
    cache: KeyCache,
    #[cfg(test)]
    links_checked: usize,
}

type Links = VecDeque<Vec<u8>>;

/// A helper's link that a chain waits for.
#[derive(Clone)]
struct Need {
    helper: AccountId,
    head: LinkHash,
    /// What stands if the link is never found.
    refusal: Error,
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
    type Error: From<Error> + fmt::Display;

    /// Whether a chain is at fault, and not the place where it is kept.
    fn is_verdict(error: &Self::Error) -> bool;

    /// Marks a fault in the history that came from here.
    fn own(error: Self::Error) -> Self::Error {
        error
    }

    /// Queues some more of the links of `account`, or none if there are no more.
    fn refill(&mut self, account: AccountId, accounts: &mut Accounts) -> Result<(), Self::Error>;
}

impl Source for () {
    type Error = Error;

    fn is_verdict(_: &Error) -> bool {
        true
    }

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
        self.blocked.clear();
        self.copies.remove(&chain.account);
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
        let step = self.vet(*account, &link, Mode::Append, &mut ())?;
        Ok(self.chain_mut(*account)?.commit(step))
    }

    /// Checks that the chain of `account`, or of a helper, still holds a head seen earlier. It is
    /// replayed that far.
    ///
    /// # Errors
    ///
    /// Those of [`replay`](Self::replay) and of [`Chain::check_head`].
    pub fn check_head(&mut self, account: &AccountId, remembered: &Head) -> Result<(), Error> {
        self.reach(*account, *remembered, &mut ())
    }

    /// Replays the account and the whole of its helpers' chains, and gives its
    /// [`Chain::cautions`].
    ///
    /// # Errors
    ///
    /// Those of [`replay`](Self::replay) and of [`Chain::check_head`].
    pub fn cautions(
        &mut self,
        account: &AccountId,
        remembered: Option<Head>,
    ) -> Result<Vec<Caution>, Error> {
        let approvals = self
            .replay(account)?
            .approvals_by_others()
            .cloned()
            .collect();
        let faults = self.read_helpers(approvals, &mut ())?;
        self.chain(*account)?
            .cautions_given(remembered, self.directory(), &faults)
    }

    /// The last link of `account` that has been verified so far. After a refusal on a helper's
    /// chain, this says how far the account's own got.
    pub fn verified_head(&self, account: &AccountId) -> Option<Head> {
        self.known.chains.get(account)?.head()
    }

    /// Checks the link that would follow, having replayed as much of its helper as `mode` needs.
    pub(crate) fn vet<S: Source>(
        &mut self,
        account: AccountId,
        link: &Link<'_>,
        mode: Mode,
        source: &mut S,
    ) -> Result<Step, S::Error> {
        let helper = link.claimed_helper();
        if let Some(helper) = helper.filter(|id| self.known.chains.contains_key(id)) {
            let until = match mode {
                Mode::Append => Some(None),
                Mode::Replay => link.claimed_helper_head().map(Some),
            };
            if let Some(until) = until {
                self.advance(helper, until, source)?;
            }
        }
        Ok(self.check(account, link, mode)?)
    }

    /// Replays `account` as far as a head that it must hold.
    pub(crate) fn reach<S: Source>(
        &mut self,
        account: AccountId,
        remembered: Head,
        source: &mut S,
    ) -> Result<(), S::Error> {
        self.advance(account, Some(remembered.hash()), source)?;
        Ok(self.chain(account)?.check_head(&remembered)?)
    }

    /// Replays to its end each chain on which the cautions about `approvals` depend: that of their
    /// helpers, and of whoever helped those to their roots. Says why some stop short.
    pub(crate) fn read_helpers<S: Source>(
        &mut self,
        mut approvals: Vec<Approval>,
        source: &mut S,
    ) -> Result<Faults, S::Error> {
        let (mut faults, mut read, mut followed) =
            (Faults::new(), BTreeSet::new(), BTreeSet::new());
        while let Some(approval) = approvals.pop() {
            let helper = approval.helper;
            if read.insert(helper) {
                match self.advance(helper, None, source) {
                    Err(fault) if S::is_verdict(&fault) => {
                        faults.insert(helper, fault.to_string());
                    }
                    advanced => advanced?,
                }
            }
            if let Ok(chain) = self.chain(helper)
                && chain.added_after_rotation(approval.device).is_some()
                && followed.insert(helper)
            {
                approvals.extend(chain.counted_approvals().map(|(it, _)| it.clone()));
            }
        }
        Ok(faults)
    }

    /// Replays `account` until it holds the link `until`, or to its end.
    pub(crate) fn advance<S: Source>(
        &mut self,
        account: AccountId,
        until: Option<LinkHash>,
        source: &mut S,
    ) -> Result<(), S::Error> {
        let mut needs = Vec::new();
        let outcome = self.work_through(account, until, &mut needs, source);
        if let Some(unmet) = needs.pop() {
            let waiting = needs.iter().map(|need| need.helper).chain([account]);
            self.blocked.extend(waiting.map(|id| (id, unmet.clone())));
        }
        outcome.map_err(S::own)
    }

    /// The chains that wait on a helper form an explicit stack, `needs`, so a long line of helpers
    /// cannot overflow the real one. Hashes cannot refer to each other in a circle, so a chain that
    /// waits on one that is itself waiting has been given a head that does not exist.
    fn work_through<S: Source>(
        &mut self,
        subject: AccountId,
        until: Option<LinkHash>,
        needs: &mut Vec<Need>,
        source: &mut S,
    ) -> Result<(), S::Error> {
        let mut waiting = BTreeSet::from([subject]);
        loop {
            let (account, until) = match needs.last() {
                Some(need) => (need.helper, Some(need.head)),
                None => (subject, until),
            };
            if until.is_some_and(|head| self.has_link(account, head)) {
                waiting.remove(&account);
                match needs.pop() {
                    Some(_) => continue,
                    None => return Ok(()),
                }
            }
            let blocked = self.blocked.get(&account);
            let need = match blocked.filter(|need| !self.has_link(need.helper, need.head)) {
                Some(need) => need.clone(),
                None => match self.replay_next(account, source)? {
                    Progress::Added => continue,
                    Progress::Needs(need) => need,
                    Progress::Ended => {
                        return needs
                            .last()
                            .map_or(Ok(()), |it| Err(it.refusal.clone().into()));
                    }
                },
            };
            if !waiting.insert(need.helper) {
                return Err(needs.last().unwrap_or(&need).refusal.clone().into());
            }
            needs.push(need);
        }
    }

    fn replay_next<S: Source>(
        &mut self,
        account: AccountId,
        source: &mut S,
    ) -> Result<Progress, S::Error> {
        self.chain(account)?;
        if self.backlog.get(&account).is_none_or(VecDeque::is_empty) {
            source.refill(account, self)?;
            self.refill_from_copies(account)?;
        }
        let Some(link) = self.backlog.get_mut(&account).and_then(VecDeque::pop_front) else {
            return Ok(Progress::Ended);
        };
        let parsed = self.chain(account)?.parse(&link);
        let refusal = match parsed.and_then(|link| self.check(account, &link, Mode::Replay)) {
            Ok(step) => {
                self.chain_mut(account)?.commit(step);
                return Ok(Progress::Added);
            }
            Err(refusal) => refusal,
        };
        self.backlog.entry(account).or_default().push_front(link);
        match *refusal.kind() {
            ErrorKind::UnknownHelperHead { helper, head } => Ok(Progress::Needs(Need {
                helper,
                head,
                refusal,
            })),
            _ => Err(refusal.into()),
        }
    }

    fn check(&mut self, account: AccountId, link: &Link<'_>, mode: Mode) -> Result<Step, Error> {
        #[cfg(test)]
        (self.links_checked += 1);
        let chain = self.known.chains.get(&account);
        let chain = chain.ok_or(ErrorKind::UnknownAccount { account })?;
        chain.check(link, mode, &self.known, Some(&self.cache))
    }

    /// Checks the link that would follow `chain`, which is not in here, by the helpers that are.
    #[cfg(feature = "sqlite")]
    pub(crate) fn check_for(
        &self,
        chain: &Chain,
        link: &Link<'_>,
        mode: Mode,
    ) -> Result<(), Error> {
        chain
            .check(link, mode, &self.known, Some(&self.cache))
            .map(drop)
    }

    fn has_link(&self, account: AccountId, hash: LinkHash) -> bool {
        let chain = self.known.chains.get(&account);
        chain.is_some_and(|chain| chain.seqno(&hash).is_some())
    }

    /// The chains as far as they have been replayed, and the keys.
    pub(crate) fn directory(&self) -> &impl Directory {
        &self.known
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

    /// The accounts whose chains, as far as they have been replayed, rely on another.
    #[cfg(feature = "sqlite")]
    pub(crate) fn helped(&self) -> Vec<AccountId> {
        let chains = self.known.chains.values();
        let helped = chains.filter(|chain| chain.approvals_by_others().next().is_some());
        helped.map(Chain::account).collect()
    }

    #[cfg(feature = "sqlite")]
    pub(crate) fn queue(&mut self, account: AccountId, link: Vec<u8>) {
        self.backlog.entry(account).or_default().push_back(link);
    }

    /// Drops the queued links of `account`, so that they are fetched again.
    #[cfg(feature = "sqlite")]
    pub(crate) fn unqueue(&mut self, account: AccountId) {
        self.blocked.clear();
        self.backlog.remove(&account);
    }
}

enum Progress {
    Added,
    Needs(Need),
    Ended,
}

impl fmt::Debug for Accounts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.known.chains.keys()).finish()
    }
}

#[cfg(test)]
mod tests;
