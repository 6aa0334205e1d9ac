//! Several copies of one chain, which count together.

use alloc::vec::Vec;

use super::Accounts;
use crate::chain::Chain;
use crate::error::Error;
use crate::ids::{AccountId, Head};
use crate::link::Link;

impl Accounts {
    /// Adds another copy of the links of an account that has been [inserted](Self::insert).
    ///
    /// The chain goes as far as its longest copy, so a revocation in any of them counts. If two
    /// copies differ, reading it to its end fails with `chain-forked`.
    pub fn insert_copy(
        &mut self,
        account: &AccountId,
        links: impl IntoIterator<Item = impl Into<Vec<u8>>>,
    ) {
        self.blocked.clear();
        let copy = links.into_iter().map(Into::into).collect();
        self.copies.entry(*account).or_default().push_back(copy);
    }

    /// Takes back the last copy, unless the chain may already have links from it.
    #[cfg(feature = "sqlite")]
    pub(crate) fn withdraw_copy(&mut self, account: AccountId) -> bool {
        let copies = self.copies.get_mut(&account);
        copies.and_then(|it| it.pop_back()).is_some()
    }

    /// Fills an empty backlog from the next copy that has a link which the chain lacks.
    pub(super) fn refill_from_copies(&mut self, account: AccountId) -> Result<(), Error> {
        let chain = self.known.chains.get(&account);
        let (Some(chain), Some(copies)) = (chain, self.copies.get_mut(&account)) else {
            return Ok(());
        };
        let backlog = self.backlog.entry(account).or_default();
        while backlog.is_empty()
            && let Some(copy) = copies.front_mut()
        {
            // A link that cannot be read is refused when its turn comes.
            while let Some(Ok(link)) = copy.front().map(|link| chain.parse(link)) {
                if chain.seqno(&link.claimed_hash()).is_none() {
                    check_no_rival(chain, &link)?;
                    break;
                }
                drop(link);
                copy.pop_front();
            }
            *backlog = copies.pop_front().unwrap_or_default();
        }
        Ok(())
    }
}

/// Fails if `chain` has another link in the place that `link` claims.
fn check_no_rival(chain: &Chain, link: &Link<'_>) -> Result<(), Error> {
    let parent = link.index.prev_hash().ok();
    let parent = parent.and_then(|hash| hash.map_or(Some(0), |hash| chain.seqno(&hash)));
    match parent.filter(|&parent| parent < chain.length()) {
        Some(parent) => chain
            .check_head(&Head::new(parent + 1, link.claimed_hash()))
            .map_err(|error| error.in_link(chain.account, parent + 1)),
        None => Ok(()),
    }
}
