//! The keys that are trusted, for every format, and the ways to find one.

use std::collections::{HashMap, HashSet};
use std::sync::OnceLock;

use sig_core::{KeyLookup, PublicKey, Verifier};

use super::entry::Entry;
use crate::finding::{Finding, Result};
use crate::identity::{Format, KeyDigest};

/// The keys that are trusted. Collect it from keys or [entries](Entry), or [read](Self::read) a file.
#[derive(Clone, Debug, Default)]
pub struct Keyring {
    entries: Vec<Entry>,
    pub(super) is_foreign: bool,
    index: Index,
}

/// Positions of entries in sorted order, each built when it is first needed.
#[derive(Clone, Debug, Default)]
struct Index {
    by_id: OnceLock<Vec<usize>>,
    by_key: OnceLock<Vec<usize>>,
    by_digest: [OnceLock<Vec<(KeyDigest, usize)>>; Format::ALL.len()],
}

impl Keyring {
    /// Every key, with what it is trusted for.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// Enrols those of `entries` that are new.
    ///
    /// # Errors
    /// `weak-key` if a new one has small order, and `conflicting-root` if it gives an account a
    /// second first root. Then none is added.
    pub fn add(&mut self, entries: impl IntoIterator<Item = Entry>) -> Result<()> {
        #[expect(clippy::mutable_key_type, reason = "the parsed key is not hashed")]
        let known: HashSet<_> = self.entries.iter().collect();
        let new: Vec<_> = entries
            .into_iter()
            .filter(|it| !known.contains(it))
            .collect();
        weakness(&new).map_or(Ok(()), Err)?;
        check_roots(&self.entries, &new)?;
        self.extend(new);
        Ok(())
    }

    /// Stops trusting `key` for anything, and tells whether it was trusted.
    pub fn remove(&mut self, key: &PublicKey) -> bool {
        self.index = Index::default();
        let removed = self
            .entries
            .extract_if(.., |it| it.raw_key() == key.as_bytes());
        removed.count() > 0
    }

    /// The warning `weak-key`, if any key has small order.
    pub fn warning(&self) -> Option<Finding> {
        weakness(&self.entries)
    }

    /// The keys that may sign in `format` for the Myco device or Buds DID `id`: those bound to it,
    /// and then those that may sign for anyone. With no `id`, only the latter.
    pub fn keys<'k>(
        &'k self,
        format: Format,
        id: Option<&str>,
    ) -> impl Iterator<Item = &'k PublicKey> + use<'k> {
        self.entries_for(format, id).map(Entry::key_in_use)
    }

    /// [`keys`](Self::keys), as the protocol crates take it.
    pub fn lookup(&self, format: Format) -> impl KeyLookup<str> {
        Lookup(self, format)
    }

    pub(crate) fn entries_for<'k>(
        &'k self,
        format: Format,
        id: Option<&str>,
    ) -> impl Iterator<Item = &'k Entry> + use<'k> {
        self.select(format, self.positions_for(id))
    }

    /// [`keys`](Self::keys), each with its rank, starting at the rank `first` and going round.
    pub(crate) fn keys_from<'k>(
        &'k self,
        format: Format,
        id: &str,
        first: usize,
    ) -> impl Iterator<Item = (usize, &'k PublicKey)> + use<'k> {
        let ranked = self.positions_for(Some(id)).enumerate();
        let entries = (ranked.clone().skip(first).chain(ranked.take(first)))
            .map(|(rank, at)| (rank, &self.entries[at]));
        let entries = entries.filter(move |(_, it)| it.may_sign(format));
        entries.map(|(rank, it)| (rank, it.key_in_use()))
    }

    fn positions_for<'k>(
        &'k self,
        id: Option<&str>,
    ) -> impl Iterator<Item = usize> + Clone + use<'k> {
        let bound = id.map_or(&[][..], |id| {
            self.find(&self.index.by_id, Entry::id, Some(id))
        });
        let unbound = self.find(&self.index.by_id, Entry::id, None);
        bound.iter().chain(unbound).copied()
    }

    /// The one key that may sign for anyone in `format`, if there is just one.
    pub(crate) fn only(&self, format: Format) -> Option<&PublicKey> {
        let mut keys = self.keys(format, None);
        keys.next().filter(|_| keys.next().is_none())
    }

    /// The entries for `format` whose key has these bytes.
    pub(crate) fn with_key(
        &self,
        format: Format,
        raw: &[u8],
    ) -> impl Iterator<Item = &Entry> + use<'_> {
        self.select(
            format,
            self.find(&self.index.by_key, Entry::raw_key, raw)
                .iter()
                .copied(),
        )
    }

    /// The entries for `format` whose key it names by this digest.
    pub(crate) fn with_digest(
        &self,
        format: Format,
        digest: KeyDigest,
    ) -> impl Iterator<Item = &Entry> {
        let index = self.index.by_digest[format as usize].get_or_init(|| {
            let digest_of =
                |it: &Entry| (format.identity().key_digest)(it.raw_key().try_into().ok()?);
            let entries = self
                .entries
                .iter()
                .zip(0..)
                .filter(|(it, _)| it.may_sign(format));
            let mut index: Vec<_> = entries
                .filter_map(|(it, at)| Some((digest_of(it)?, at)))
                .collect();
            index.sort_unstable();
            index
        });
        let from = &index[index.partition_point(|(own, _)| *own < digest)..];
        let found = from.iter().take_while(move |(own, _)| *own == digest);
        found.map(|&(_, at)| &self.entries[at])
    }

    /// The positions, in order, of the entries whose `part` is `wanted`.
    fn find<'k, 'w, T: Ord>(
        &'k self,
        index: &'k OnceLock<Vec<usize>>,
        part: fn(&'w Entry) -> T,
        wanted: T,
    ) -> &'k [usize]
    where
        'k: 'w,
    {
        let part = |at: &usize| part(&self.entries[*at]);
        let index = index.get_or_init(|| {
            let mut index = Vec::from_iter(0..self.entries.len());
            index.sort_by_key(part);
            index
        });
        let from = &index[index.partition_point(|at| part(at) < wanted)..];
        &from[..from.partition_point(|at| part(at) == wanted)]
    }

    fn select(
        &self,
        format: Format,
        positions: impl Iterator<Item = usize>,
    ) -> impl Iterator<Item = &Entry> {
        positions
            .map(|at| &self.entries[at])
            .filter(move |it| it.may_sign(format))
    }
}

/// Trusts the keys as they are. [`Keyring::add`] is for keys that will be stored.
impl<T: Into<Entry>> Extend<T> for Keyring {
    fn extend<I: IntoIterator<Item = T>>(&mut self, entries: I) {
        self.index = Index::default();
        self.entries.extend(entries.into_iter().map(T::into));
    }
}

impl<T: Into<Entry>> FromIterator<T> for Keyring {
    fn from_iter<I: IntoIterator<Item = T>>(entries: I) -> Self {
        let mut entries: Vec<_> = entries.into_iter().map(T::into).collect();
        entries.shrink_to_fit();
        Self {
            entries,
            ..Self::default()
        }
    }
}

impl IntoIterator for Keyring {
    type Item = Entry;
    type IntoIter = std::vec::IntoIter<Entry>;

    fn into_iter(self) -> Self::IntoIter {
        self.entries.into_iter()
    }
}

struct Lookup<'a>(&'a Keyring, Format);

impl KeyLookup<str> for Lookup<'_> {
    fn keys(&self, id: &str) -> impl Iterator<Item = impl Verifier> {
        self.0.keys(self.1, Some(id))
    }
}

fn check_roots(known: &[Entry], new: &[Entry]) -> Result<()> {
    let account = |entry: &Entry| (entry.format()?.identity().rooted_account)(entry.id()?);
    let mut roots: HashMap<_, _> = known
        .iter()
        .filter_map(|it| Some((account(it)?, it)))
        .collect();
    for (account, entry) in new.iter().filter_map(|it| Some((account(it)?, it))) {
        let first = roots.entry(account.clone()).or_insert(entry);
        if first.raw_key() != entry.raw_key() {
            let (first, second) = (first.key(), entry.key());
            let message = format!(
                "account {account} has the first root key {first}, and cannot also have {second}; \
                 whoever holds a first root can write the whole account, so ask its owner which is right"
            );
            return Err(Finding::new("conflicting-root", message));
        }
    }
    Ok(())
}

fn weakness(entries: &[Entry]) -> Option<Finding> {
    let mut weak = entries.iter().filter(|entry| entry.0.key.is_weak);
    let key = weak.next()?.key();
    let message = format!(
        "the key {key} has small order, so it verifies nothing here and anyone can sign for it elsewhere"
    );
    Some(match (Finding::new("weak-key", message), weak.count()) {
        (finding, 0) => finding,
        (finding, others) => finding.adding(format_args!("so do {others} more")),
    })
}
