//! `.sboq` proofs: that a node's state holds an object, or that it does not.
//!
//! Nothing signs a proof. It means something only against a state root that you trust.

mod parse;
mod trie;

use alloc::format;
use alloc::string::ToString;
use alloc::vec::Vec;
use core::fmt;
use core::str::FromStr;

use data_encoding::HEXLOWER;

use self::trie::Step;
use crate::error::{Error, ErrorKind};
use crate::{Action, Id, ObjectHash, Path, Trust, Warning, value};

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
    state_root: StateRoot,
    object_hash: Option<ObjectHash>,
    steps: Vec<Step>,
    steps_span: core::ops::Range<usize>,
    object: Option<crate::Unverified<'a>>,
}

impl<'a> Unverified<'a> {
    /// Where the line of steps is in the input.
    pub fn steps_span(&self) -> core::ops::Range<usize> {
        self.steps_span.clone()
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
    /// message inside.
    ///
    /// # Errors
    /// `state-root-mismatch`, `path-mismatch`, `proof-mismatch`, and those of
    /// [`verify_trusted`](crate::Unverified::verify_trusted).
    pub fn verify(&self, state_root: &StateRoot, trust: &mut Trust) -> Result<Verified<'a>, Error> {
        if self.state_root != *state_root {
            let (found, wanted) = (self.state_root.to_string(), state_root.to_string());
            return Err(
                Error::new(ErrorKind::StateRootMismatch { found, wanted }).in_named("State-Root")
            );
        }
        let warnings = self.check_place()?;
        mismatch(
            "the steps lead",
            self.computed_state_root(),
            self.state_root,
        )
        .map_err(|it| it.in_named("State-Root"))?;
        let object = self
            .object
            .as_ref()
            .zip(self.object_hash)
            .map(|(object, wanted)| {
                mismatch("the message hashes", object.claimed_object_hash(), wanted)
                    .map_err(|it| it.in_named("Object-Hash"))?;
                object.verify_trusted(trust)
            });
        Ok(Verified {
            path: self.path,
            id: self.id,
            state_root: self.state_root,
            object_hash: self.object_hash,
            object: object.transpose()?,
            warnings,
        })
    }

    /// Checks the proof against its own state root, so **anyone could have made it**. Only a
    /// message inside it is then worth anything.
    ///
    /// # Errors
    /// As [`verify`](Self::verify), and `nothing-signed` if `trust` allows only some keys and the
    /// proof holds no message.
    pub fn verify_unpinned(&self, trust: &mut Trust) -> Result<Verified<'a>, Error> {
        let mut verified = self.verify(&self.state_root, trust)?;
        if verified.object.is_none() && !trust.allows_anyone() {
            return Err(Error::new(ErrorKind::NothingSigned));
        }
        verified.warnings.push(Warning::UnpinnedStateRoot);
        Ok(verified)
    }

    /// Checks that the steps, and the message, are about the object that the headers name.
    fn check_place(&self) -> Result<Vec<Warning>, Error> {
        let refuse = |found| {
            let wanted = format!("{}{}", self.path, self.id);
            Err(Error::new(ErrorKind::PathMismatch { found, wanted }))
        };
        if let Some(headers) = self.object.as_ref().map(crate::Unverified::claimed_headers) {
            let own = (headers.path(), headers.id());
            let moved = (
                headers.new_path().unwrap_or(own.0),
                headers.new_id().unwrap_or(own.1),
            );
            let place = (self.path, self.id);
            if own != place && !(headers.action() == Action::Transfer && moved == place) {
                return refuse(format!("a message about {}{}", own.0, own.1));
            }
        }
        let folders = || self.path.segments().map(Id::as_str);
        let wanted = || folders().chain([self.id.as_str()]);
        let older = folders().chain([self.creator, self.id.as_str()]);
        match self.object_hash {
            Some(_) if trie::leads_to(&self.steps, wanted()) => Ok(Vec::new()),
            // Without the message, the creator could be passed off as the last part of the path.
            Some(_) if self.object.is_some() && trie::leads_to(&self.steps, older) => {
                Ok([Warning::CreatorSegment].into())
            }
            None if trie::stops_before(&self.steps, wanted()) => Ok(Vec::new()),
            Some(_) => refuse(format!("steps to {}", trie::in_words(&self.steps))),
            None => refuse(format!(
                "steps to {} that show no absence",
                trie::in_words(&self.steps)
            )),
        }
    }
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

/// What a proof shows. Its `Creator` and `Block` are covered by no hash, and so are not here.
#[derive(Clone, Debug)]
pub struct Verified<'a> {
    path: Path<'a>,
    id: Id<'a>,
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

    /// The state that the proof is about.
    pub fn state_root(&self) -> StateRoot {
        self.state_root
    }

    /// The hash that the state holds there, or `None` if this **proves that it holds nothing**.
    /// Without the message, the hash may be that of a collection's contents.
    pub fn object_hash(&self) -> Option<ObjectHash> {
        self.object_hash
    }

    /// The message with that hash, if the proof holds it. It has warnings of its own.
    pub fn object(&self) -> Option<&crate::Verified<'a>> {
        self.object.as_ref()
    }

    /// What is unusual about the proof.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
