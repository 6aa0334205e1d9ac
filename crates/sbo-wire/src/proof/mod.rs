//! `.sboq` proofs: that a node's state holds an object, or that it does not.
//!
//! Nothing signs a proof. It means something only against a state root that you trust, and under
//! the [`Layout`] of that state.

mod layout;
mod parse;
mod trie;

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;
use core::str::FromStr;

use data_encoding::HEXLOWER;

pub use self::layout::Layout;
use self::trie::Step;
use crate::error::{Error, ErrorKind, excerpt};
use crate::{Id, ObjectHash, Path, Trust, Warning, value};

/// How a proof starts, and no message does.
pub const OPENING: &[u8] = b"SBOQ-Version:";

/// The hash of a node's whole state. It displays as 64 hex digits, and parses from them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StateRoot([u8; 32]);

impl From<[u8; 32]> for StateRoot {
    fn from(digest: [u8; 32]) -> Self {
        Self(digest)
    }
}

impl fmt::Display for StateRoot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        HEXLOWER.encode_display(&self.0).fmt(f)
    }
}

impl FromStr for StateRoot {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let mut digest = [0; 32];
        value::hex(text, &mut digest).map(|()| Self(digest))
    }
}

/// A proof whose form is right, and in which nothing has been checked.
#[derive(Clone, Debug)]
pub struct Unverified<'a> {
    path: Path<'a>,
    id: Id<'a>,
    creator: &'a str,
    layout: Layout,
    state_root: StateRoot,
    object_hash: Option<ObjectHash>,
    steps: Vec<Step>,
    steps_span: core::ops::Range<usize>,
    object: Option<crate::Unverified<'a>>,
}

impl<'a> Unverified<'a> {
    /// Names the layout of the state, in place of [`Layout::Path`].
    #[must_use]
    pub fn with_layout(self, layout: Layout) -> Self {
        Self { layout, ..self }
    }

    /// Where the line of steps is in the input.
    pub fn steps_span(&self) -> core::ops::Range<usize> {
        self.steps_span.clone()
    }

    /// The hash that the state is said to hold, or `None` for a proof of absence.
    pub fn claimed_object_hash(&self) -> Option<ObjectHash> {
        self.object_hash
    }

    /// The message inside, if there is one.
    pub fn claimed_object(&self) -> Option<&crate::Unverified<'a>> {
        self.object.as_ref()
    }

    /// The root that the steps lead to, whatever the header says.
    pub fn computed_state_root(&self) -> StateRoot {
        StateRoot(trie::root(&self.steps, self.object_hash))
    }

    /// Checks that the proof leads to `state_root`, and that `trust` allows the signer of any
    /// message inside. If `trust` allows only some keys, a proof that an object exists must hold
    /// its message.
    ///
    /// # Errors
    /// `state-root-mismatch`, `nothing-signed`, and those of [`check_steps`](Self::check_steps) and
    /// [`verify_trusted`](crate::Unverified::verify_trusted).
    pub fn verify(&self, state_root: &StateRoot, trust: &mut Trust) -> Result<Verified<'a>, Error> {
        if self.state_root != *state_root {
            let (found, wanted) = (self.state_root.to_string(), state_root.to_string());
            return Err(
                Error::new(ErrorKind::StateRootMismatch { found, wanted }).in_named("State-Root")
            );
        }
        let warnings = self.check_steps()?;
        let object = match &self.object {
            Some(object) => Some(object.verify_trusted(trust)?),
            // Or cutting the message off would escape the keys.
            None if self.object_hash.is_some() && !trust.allows_anyone() => {
                return Err(Error::new(ErrorKind::NothingSigned));
            }
            None => None,
        };
        Ok(Verified {
            path: self.path,
            id: self.id,
            creator: self.creator_in(self.layout),
            state_root: self.state_root,
            object_hash: self.object_hash,
            object,
            warnings,
        })
    }

    /// Checks the proof against its own state root, so **anyone could have made it**. Only a
    /// message inside it is then worth anything.
    ///
    /// # Errors
    /// As [`verify`](Self::verify), and `nothing-signed` for an absence too, if `trust` allows only
    /// some keys.
    pub fn verify_unpinned(&self, trust: &mut Trust) -> Result<Verified<'a>, Error> {
        let mut verified = self.verify(&self.state_root, trust)?;
        if verified.object.is_none() && !trust.allows_anyone() {
            return Err(Error::new(ErrorKind::NothingSigned));
        }
        verified.warnings.insert(0, Warning::UnpinnedStateRoot);
        Ok(verified)
    }

    /// Checks only that the proof agrees with itself: its steps follow its headers, and lead from
    /// any message to the root that it claims. **This is no verdict**, since anyone can write such a
    /// proof. It gives the warnings that verifying would.
    ///
    /// # Errors
    /// `path-mismatch` or `proof-mismatch`.
    pub fn check_steps(&self) -> Result<Vec<Warning>, Error> {
        self.check_place()?;
        let computed = self.computed_state_root();
        mismatch("the steps lead", computed, self.state_root)
            .map_err(|it| it.in_named("State-Root"))?;
        let Some(object_hash) = self.object_hash else {
            return Ok(Vec::new());
        };
        let Some(object) = &self.object else {
            return Ok([Warning::MayBeFolder].into());
        };
        mismatch(
            "the message hashes",
            object.claimed_object_hash(),
            object_hash,
        )
        .map_err(|it| it.in_named("Object-Hash"))?;

        // A transfer moves an object and keeps its bytes.
        let headers = object.claimed_headers();
        let is_moved = (headers.path(), headers.id()) != (self.path, self.id);
        Ok(Vec::from_iter(is_moved.then(|| Warning::ObjectMoved {
            signed: place(headers.path(), headers.id()),
            held: place(self.path, self.id),
        })))
    }

    /// Checks that the steps are about the object that the headers name.
    fn check_place(&self) -> Result<(), Error> {
        let steps = || format!("steps to {}", trie::in_words(&self.steps));
        let found = match (self.object_hash, self.layout) {
            (None, Layout::Creator) => return Err(Error::new(ErrorKind::AbsenceUnprovable)),
            (None, layout) if trie::stops_before(&self.steps, self.names(layout)) => return Ok(()),
            (None, _) => format!("{} that show no absence", steps()),
            (Some(_), layout) if trie::leads_to(&self.steps, self.names(layout)) => return Ok(()),
            (Some(_), _) => steps(),
        };
        let fits = |layout: &&Layout| trie::leads_to(&self.steps, self.names(**layout));
        Err(Error::new(match Layout::ALL.iter().find(fits) {
            Some(other) => ErrorKind::LayoutMismatch {
                found,
                fits: other.name(),
                wanted: self.layout.name(),
            },
            None => ErrorKind::PathMismatch {
                found,
                wanted: match self.creator_in(self.layout) {
                    Some(creator) => {
                        format!("{} by {:?}", place(self.path, self.id), excerpt(creator))
                    }
                    None => place(self.path, self.id),
                },
            },
        }))
    }

    /// The names from the root down to the object that the headers name.
    fn names(&self, layout: Layout) -> impl Iterator<Item = &str> {
        let folders = self.path.segments().map(Id::as_str);
        folders
            .chain(self.creator_in(layout))
            .chain([self.id.as_str()])
    }

    fn creator_in(&self, layout: Layout) -> Option<&'a str> {
        (layout == Layout::Creator).then_some(self.creator)
    }
}

/// Never cut short, since two places may differ only at their ends.
fn place(path: Path<'_>, id: Id<'_>) -> String {
    format!("{path}{id}")
}

fn mismatch<T: PartialEq + ToString>(what: &'static str, found: T, wanted: T) -> Result<(), Error> {
    if found == wanted {
        return Ok(());
    }
    let (found, wanted) = (found.to_string(), wanted.to_string());
    Err(Error::new(ErrorKind::ProofMismatch {
        what,
        found,
        wanted,
    }))
}

/// What a proof shows. Its `Block` is covered by no hash, and so is not here.
#[derive(Clone, Debug)]
pub struct Verified<'a> {
    path: Path<'a>,
    id: Id<'a>,
    creator: Option<&'a str>,
    state_root: StateRoot,
    object_hash: Option<ObjectHash>,
    object: Option<crate::Verified<'a>>,
    warnings: Vec<Warning>,
}

impl<'a> Verified<'a> {
    /// The collection.
    pub fn path(&self) -> Path<'a> {
        self.path
    }

    /// The object's name in it.
    pub fn id(&self) -> Id<'a> {
        self.id
    }

    /// The creator under which the state keeps the object. Only [`Layout::Creator`] proves one.
    pub fn creator(&self) -> Option<&'a str> {
        self.creator
    }

    /// The state that the proof is about.
    pub fn state_root(&self) -> StateRoot {
        self.state_root
    }

    /// The hash that the state holds there, or `None` if this **proves that it holds nothing**.
    /// Without the message, the hash may be a folder's, and a warning says so.
    pub fn object_hash(&self) -> Option<ObjectHash> {
        self.object_hash
    }

    /// The message with that hash, if the proof holds it. It has warnings of its own. If the
    /// object was moved, its path and id are not the proof's.
    pub fn object(&self) -> Option<&crate::Verified<'a>> {
        self.object.as_ref()
    }

    /// What is unusual about the proof.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
