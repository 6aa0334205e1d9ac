//! Edit chains, assembled from verified receipts that arrive in any order.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use crate::error::{Error, ErrorKind, excerpt};
use crate::parse::Envelope;
use crate::{Cid, Dialect, Verified};

/// Every edit chain that a set of receipts forms.
///
/// A chain is a tree: its root is a first version, and each edit names its parent and that root
/// and has the same author. What is reported depends only on which receipts were inserted, never
/// on their order.
#[derive(Clone, Debug, Default)]
pub struct History {
    entries: BTreeMap<Cid, Entry>,
    /// Parent and child of every edit, whether or not the parent has arrived.
    edits: BTreeSet<(Cid, Cid)>,
    /// Each chain's root, paired with each of its heads.
    heads: BTreeSet<(Cid, Cid)>,
}

/// What a receipt says about its place in a chain.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Version {
    cid: Cid,
    parent: Option<Cid>,
    root: Cid,
    did: String,
    receipt_type: String,
}

/// Where [`History::insert`] put a receipt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Placement {
    /// It is a first version, or an edit whose every link back to the root holds.
    Linked,
    /// One of its ancestors has not arrived. It is judged when that one does.
    Waiting,
    /// It had been inserted before.
    Duplicate,
}

#[derive(Clone, Debug)]
struct Entry {
    version: Version,
    state: State,
}

#[derive(Clone, Debug)]
enum State {
    Linked,
    Waiting,
    Refused(Error),
}

impl History {
    /// No receipts yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a receipt, and judges the edits that were waiting for it.
    ///
    /// # Errors
    /// `author-mismatch`, `root-mismatch` or `refused-parent` if the receipt cannot follow its
    /// parent; it is then listed by [`problems`](Self::problems) and is part of no chain.
    /// `not-a-version` for a jar receipt, which is not kept.
    pub fn insert(&mut self, receipt: &Verified<'_>) -> Result<Placement, Error> {
        let version = Version::new(receipt.envelope(), receipt.cid())?;
        let cid = version.cid;
        if let Some(known) = self.entries.get(&cid) {
            return known.state.placement().and(Ok(Placement::Duplicate));
        }
        self.edits
            .extend(version.parent.map(|parent| (parent, cid)));
        let state = self.judge(&version);
        let placement = state.placement();
        self.entries.insert(cid, Entry { version, state });
        if placement != Ok(Placement::Waiting) {
            self.settle(cid);
        }
        placement
    }

    /// The version with this CID, if it is linked to its root.
    pub fn get(&self, cid: &Cid) -> Option<&Version> {
        let entry = self.entries.get(cid)?;
        matches!(entry.state, State::Linked).then_some(&entry.version)
    }

    /// The first version of each chain.
    pub fn roots(&self) -> impl Iterator<Item = &Version> {
        let versions = self.entries.values().map(|entry| &entry.version);
        versions.filter(|version| version.parent.is_none())
    }

    /// The versions in the chain of `root` that nothing has edited. Several mean a fork.
    pub fn heads(&self, root: &Cid) -> impl Iterator<Item = &Version> + use<'_> {
        cids_paired_with(&self.heads, *root).filter_map(|head| self.get(head))
    }

    /// The accepted edits of a version.
    pub fn children(&self, parent: &Cid) -> impl Iterator<Item = &Version> + use<'_> {
        cids_paired_with(&self.edits, *parent).filter_map(|child| self.get(child))
    }

    /// The versions in the chain of `root` that were edited more than once.
    pub fn forks(&self, root: &Cid) -> impl Iterator<Item = &Version> + use<'_> {
        self.walk(root)
            .filter(|version| self.children(&version.cid).nth(1).is_some())
    }

    /// A version and all that descends from it, depth first, parents before their edits.
    pub fn walk(&self, start: &Cid) -> impl Iterator<Item = &Version> + use<'_> {
        let mut stack: Vec<&Version> = self.get(start).into_iter().collect();
        core::iter::from_fn(move || {
            let version = stack.pop()?;
            let children = cids_paired_with(&self.edits, version.cid).rev();
            stack.extend(children.filter_map(|child| self.get(child)));
            Some(version)
        })
    }

    /// The parents that some edit names and that have not arrived, each once.
    pub fn missing_parents(&self) -> impl Iterator<Item = Cid> {
        let mut previous = None;
        let parents = self.edits.iter().map(|&(parent, _)| parent);
        parents
            .filter(move |&parent| previous.replace(parent) != Some(parent))
            .filter(|parent| !self.entries.contains_key(parent))
    }

    /// Each receipt that is part of no chain, and why: it was refused, or it is still waiting
    /// (`missing-parent`).
    pub fn problems(&self) -> impl Iterator<Item = (&Version, Error)> {
        self.entries
            .values()
            .filter_map(|Entry { version, state }| {
                let error = match state {
                    State::Linked => return None,
                    State::Refused(error) => error.clone(),
                    State::Waiting => {
                        let parent = version.parent?;
                        ErrorKind::MissingParent { parent }.into()
                    }
                };
                Some((version, error))
            })
    }

    fn judge(&self, version: &Version) -> State {
        let Some(parent) = version.parent else {
            return State::Linked;
        };
        let Some(entry) = self.entries.get(&parent) else {
            return State::Waiting;
        };
        match entry.state {
            State::Waiting => State::Waiting,
            State::Refused(_) => State::Refused(ErrorKind::RefusedParent { parent }.into()),
            State::Linked => match version.check_follows(&entry.version) {
                Ok(()) => State::Linked,
                Err(error) => State::Refused(error),
            },
        }
    }

    /// Passes a verdict down to the waiting descendants. Each receipt is settled only once, so
    /// the total work is linear, and there is no recursion for a long chain to overflow.
    fn settle(&mut self, start: Cid) {
        let mut pending = vec![start];
        while let Some(cid) = pending.pop() {
            let state = self.entries.get(&cid).map(|e| self.judge(&e.version));
            let (Some(state), Some(entry)) = (state, self.entries.get_mut(&cid)) else {
                continue;
            };
            if matches!(state, State::Linked) {
                let Version { root, parent, .. } = entry.version;
                if let Some(parent) = parent {
                    self.heads.remove(&(root, parent));
                }
                self.heads.insert((root, cid));
            }
            entry.state = state;
            pending.extend(cids_paired_with(&self.edits, cid));
        }
    }
}

fn cids_paired_with(
    pairs: &BTreeSet<(Cid, Cid)>,
    first: Cid,
) -> impl DoubleEndedIterator<Item = &Cid> {
    let [low, high] = Cid::BOUNDS;
    pairs
        .range((first, low)..(first, high))
        .map(|(_, second)| second)
}

impl State {
    fn placement(&self) -> Result<Placement, Error> {
        match self {
            Self::Linked => Ok(Placement::Linked),
            Self::Waiting => Ok(Placement::Waiting),
            Self::Refused(error) => Err(error.clone()),
        }
    }
}

impl Version {
    pub(crate) fn new(envelope: &Envelope<'_>, cid: Cid) -> Result<Self, Error> {
        if envelope.dialect == Dialect::Jar {
            return Err(ErrorKind::NotAVersion.into());
        }
        Ok(Self {
            cid,
            parent: envelope.parent,
            root: envelope.root.unwrap_or(cid),
            did: envelope.did.into(),
            receipt_type: envelope.receipt_type.into(),
        })
    }

    /// The receipt's CID.
    pub fn cid(&self) -> Cid {
        self.cid
    }

    /// The version that this one edits.
    pub fn parent(&self) -> Option<Cid> {
        self.parent
    }

    /// The first version, which is its own root.
    pub fn root(&self) -> Cid {
        self.root
    }

    /// The author.
    pub fn did(&self) -> &str {
        &self.did
    }

    /// The receipt's type.
    pub fn receipt_type(&self) -> &str {
        &self.receipt_type
    }

    /// The rules of one link, shared by the history and the store.
    pub(crate) fn check_follows(&self, parent: &Self) -> Result<(), Error> {
        if self.did != parent.did {
            let (found, wanted) = (excerpt(&self.did), excerpt(&parent.did));
            return Err(Error::from(ErrorKind::AuthorMismatch { found, wanted }).under("did"));
        }
        if self.root != parent.root {
            let (found, wanted) = (self.root, parent.root);
            return Err(Error::from(ErrorKind::RootMismatch { found, wanted }).under("rootCID"));
        }
        Ok(())
    }
}
