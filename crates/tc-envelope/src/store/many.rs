//! Importing accounts that may have helped each other.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;

use super::import::{Batches, Import, ImportError, Stored};
use super::{Store, StoreError, rows};
use crate::ids::AccountId;
use crate::link::Link;

type Helpers = BTreeMap<AccountId, BTreeSet<AccountId>>;

impl Store {
    /// [`import_with`](Self::import_with) for several accounts, such as those of another database,
    /// in an order that puts helpers first. One account's refusal does not stop the others.
    ///
    /// Each link is acknowledged once. A revocation anywhere in `imports` counts against every link
    /// that is judged as an append. Gives each account that stopped, and why.
    #[must_use = "an account may have been refused"]
    pub fn import_all<L: AsRef<[u8]>>(
        &mut self,
        imports: &BTreeMap<AccountId, Import<'_, L>>,
        mut acknowledge: impl FnMut(AccountId, Stored),
    ) -> BTreeMap<AccountId, ImportError> {
        let limits = self.views.limits;
        let helper_of = |link: &L| Link::parse(link.as_ref(), limits).ok()?.claimed_helper();
        let helpers: Helpers = (imports.iter())
            .map(|(account, import)| {
                (
                    *account,
                    import.links.iter().filter_map(helper_of).collect(),
                )
            })
            .collect();
        // Decided before any round, in which a part of a new account may come to be stored.
        let is_new = |account: &&AccountId| {
            matches!(rows::has_begun(&self.connection, **account), Ok(false))
        };
        let new: BTreeSet<_> = imports.keys().filter(is_new).copied().collect();

        let order = helpers_first(&helpers, imports.keys().copied(), |_| true);
        let mut unfinished = BTreeSet::from_iter(imports.keys().copied());
        let (mut reached, mut stopped) = (BTreeMap::new(), BTreeMap::new());
        // Accounts that help each other get a little further in each round.
        let mut has_advanced = true;
        while core::mem::take(&mut has_advanced) {
            for &account in &order {
                let Some(import) = imports
                    .get(&account)
                    .filter(|_| unfinished.contains(&account))
                else {
                    continue;
                };
                let import = Import {
                    is_history: import.is_history || new.contains(&account),
                    ..*import
                };
                let mut ahead = Vec::new();
                if !import.is_history {
                    ahead = helpers_first(&helpers, [account], |it| unfinished.contains(it));
                    ahead.retain(|helper| *helper != account);
                }
                let last = reached.entry(account).or_insert(0);
                let outcome = self.supplying(&ahead, imports, |store| {
                    store.run_import(account, &import, Batches::Growing, |stored| {
                        if stored.head().seqno() > *last {
                            (*last, has_advanced) = (stored.head().seqno(), true);
                            acknowledge(account, stored);
                        }
                    })
                });
                match outcome {
                    Ok(()) => _ = (unfinished.remove(&account), stopped.remove(&account)),
                    Err(error) => _ = stopped.insert(account, error),
                }
            }
        }
        stopped
    }

    /// Runs `work` with the whole of these helpers' imports in view, as if each were supplied.
    fn supplying<L: AsRef<[u8]>>(
        &mut self,
        helpers: &[AccountId],
        imports: &BTreeMap<AccountId, Import<'_, L>>,
        work: impl FnOnce(&mut Self) -> Result<(), ImportError>,
    ) -> Result<(), ImportError> {
        let mut supplied = Vec::new();
        for helper in helpers {
            if let Some((mut chain, import)) = self.views.start_of(*helper).zip(imports.get(helper))
            {
                import
                    .certificates
                    .iter()
                    .try_for_each(|it| chain.replay_certificate(it))?;
                supplied.push((chain, import.links));
            }
        }
        for (chain, links) in &supplied {
            self.insert_helper(chain.clone(), links.iter().map(AsRef::as_ref));
        }
        let outcome = work(self);
        for (chain, _) in supplied {
            self.trust(chain.account(), chain.first_root())
                .map_err(StoreError::from)?;
        }
        outcome
    }
}

/// `accounts`, each after those of its helpers, and of theirs, that `counts` allows.
fn helpers_first(
    helpers: &Helpers,
    accounts: impl IntoIterator<Item = AccountId>,
    counts: impl Fn(&AccountId) -> bool,
) -> Vec<AccountId> {
    let (mut order, mut seen) = (Vec::new(), BTreeSet::new());
    let mut stack: Vec<_> = accounts
        .into_iter()
        .map(|account| (account, false))
        .collect();
    stack.reverse();
    while let Some((account, has_helpers_placed)) = stack.pop() {
        if has_helpers_placed {
            order.push(account);
        } else if seen.insert(account) {
            stack.push((account, true));
            let own = helpers
                .get(&account)
                .into_iter()
                .flatten()
                .filter(|it| counts(it));
            stack.extend(own.map(|helper| (*helper, false)));
        }
    }
    order
}
