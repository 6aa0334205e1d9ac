//! Keys by the name they sign for.

use alloc::{collections::BTreeMap, vec::Vec};
use core::borrow::Borrow;

use crate::{KeyLookup, PublicKey, Verifier};

/// Public keys by name, any number to a name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Keyring<Id>(pub(crate) BTreeMap<Id, Vec<PublicKey>>);

impl<Id: Ord> Keyring<Id> {
    /// A keyring that trusts no one.
    pub const fn new() -> Self {
        Self(BTreeMap::new())
    }

    /// Trusts `key` for `id`, beside the keys that `id` already has.
    pub fn insert(&mut self, id: Id, key: PublicKey) {
        let keys = self.0.entry(id).or_insert_with(|| Vec::with_capacity(1));
        if !keys.contains(&key) {
            keys.push(key);
        }
    }

    /// Stops trusting `key` for `id`, and says whether it was trusted. Other names keep it.
    pub fn remove_key<Q: Ord + ?Sized>(&mut self, id: &Q, key: &PublicKey) -> bool
    where
        Id: Borrow<Q>,
    {
        let Some(keys) = self.0.get_mut(id) else {
            return false;
        };
        let removed = keys.extract_if(.., |held| held == key).count() > 0;
        if keys.is_empty() {
            self.0.remove(id);
        }
        removed
    }

    /// Forgets `id`, and gives the keys that it had.
    pub fn remove<Q: Ord + ?Sized>(&mut self, id: &Q) -> Vec<PublicKey>
    where
        Id: Borrow<Q>,
    {
        self.0.remove(id).unwrap_or_default()
    }

    /// The keys of `id`, in the order they were added.
    pub fn get<Q: Ord + ?Sized>(&self, id: &Q) -> &[PublicKey]
    where
        Id: Borrow<Q>,
    {
        self.0.get(id).map_or(&[], Vec::as_slice)
    }

    /// Every name and key, in order of name.
    pub fn iter(&self) -> impl Iterator<Item = (&Id, &PublicKey)> {
        self.0
            .iter()
            .flat_map(|(id, keys)| keys.iter().map(move |key| (id, key)))
    }
}

impl<Id: Ord> Default for Keyring<Id> {
    fn default() -> Self {
        Self::new()
    }
}

impl<Id: Ord> FromIterator<(Id, PublicKey)> for Keyring<Id> {
    fn from_iter<I: IntoIterator<Item = (Id, PublicKey)>>(entries: I) -> Self {
        let mut keyring = Self::new();
        for (id, key) in entries {
            keyring.insert(id, key);
        }
        keyring
    }
}

impl<Id: Ord + Borrow<Q>, Q: Ord + ?Sized> KeyLookup<Q> for Keyring<Id> {
    fn keys(&self, id: &Q) -> impl Iterator<Item = impl Verifier> {
        self.get(id).iter()
    }
}
