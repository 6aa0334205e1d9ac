//! From a kid to its account.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use super::{Store, StoreError, index};
use crate::chain::AccountKey;
use crate::error::{Error, ErrorKind};
use crate::ids::{AccountId, Kid};

impl Store {
    /// The key that a request by `kid` is to be checked against, with
    /// [`verify_account_key`](crate::request::Unverified::verify_account_key). It may be revoked.
    ///
    /// Anyone can delegate to another's public key. So give `account` if the request names one in
    /// what it signs, such as its path: then no other account is read. Without it, exactly one
    /// trusted account must have or have had the key.
    ///
    /// # Errors
    ///
    /// `unknown-signer`, `ambiguous-signer`, and those of [`chain`](Self::chain) for an account
    /// that may be the signer's.
    pub fn signer(
        &mut self,
        kid: &Kid,
        account: Option<AccountId>,
    ) -> Result<AccountKey, StoreError> {
        let (kid, leads) = match account {
            Some(account) => (*kid, BTreeSet::from([account])),
            None => (*kid, self.leads(kid)?),
        };
        let mut found = self.borne_out(kid, leads);
        match (found.next().transpose()?, found.next().transpose()?) {
            (Some(key), None) => Ok(key),
            (Some(_), Some(_)) => Err(Error::from(ErrorKind::AmbiguousSigner { kid }).into()),
            (None, _) => Err(Error::from(ErrorKind::UnknownSigner { kid }).into()),
        }
    }

    /// The key in every trusted account that has or had it, as a root or a device, in the order of
    /// their ids. An index says which accounts to verify, and only their chains are believed.
    ///
    /// # Errors
    ///
    /// Those of [`chain`](Self::chain), for an account whose rows name the key.
    pub fn account_keys(&mut self, kid: &Kid) -> Result<Vec<AccountKey>, StoreError> {
        let leads = self.leads(kid)?;
        self.borne_out(*kid, leads).collect()
    }

    fn leads(&mut self, kid: &Kid) -> Result<BTreeSet<AccountId>, StoreError> {
        self.views.index_once(&self.connection);
        let stored = index::accounts_naming(&self.connection, *kid)?;
        Ok(self.views.rooted_at(kid).chain(stored).collect())
    }

    fn borne_out(
        &mut self,
        kid: Kid,
        leads: BTreeSet<AccountId>,
    ) -> impl Iterator<Item = Result<AccountKey, StoreError>> {
        leads.into_iter().filter_map(move |account| {
            let chain = self
                .views
                .is_trusted(account)
                .then(|| self.chain(&account))?;
            chain.map(|chain| chain.account_key(&kid)).transpose()
        })
    }
}
