//! An account's sigchain: the state that its links add up to.

mod account_key;
mod accounts;
mod caution;
mod certified;
mod directory;
mod doubt;
mod prototype;
mod recovery;
mod rules;
mod state;

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::string::String;
use alloc::vec::Vec;

use sig_core::{KeyCache, PublicKey, Signer};

pub use self::account_key::{AccountKey, Role};
pub use self::accounts::Accounts;
pub use self::caution::Caution;
pub use self::directory::Directory;
pub use self::prototype::PrototypeChain;
use self::recovery::Recovery;
pub(crate) use self::rules::Mode;
pub use self::state::{Approval, Device};
#[cfg(feature = "sqlite")]
pub(crate) use self::{accounts::Source, rules::Step};
use crate::error::{Error, ErrorKind};
use crate::ids::{AccountId, Head, Kid, LinkHash};
use crate::json::quoted_or_null;
use crate::key::NamedKey;
use crate::limits::Limits;
use crate::link::Link;
use crate::payload::{Endorsement, Payload, RecoveryPolicySet};
use crate::sign::Unsigned;

/// One account's chain, verified link by link. It does no I/O and reads no clock.
///
/// Adding a link takes logarithmic time, and a refused link changes nothing.
#[derive(Clone, Debug, PartialEq)]
pub struct Chain {
    account: AccountId,
    root: NamedKey,
    /// Every earlier root, after the number of the link that replaced it.
    retired_roots: BTreeMap<u64, NamedKey>,
    retired_at: BTreeMap<Kid, u64>,
    hashes: Vec<LinkHash>,
    seqnos: BTreeMap<LinkHash, u64>,
    devices: BTreeMap<Kid, Device>,
    /// Spares a rotation from visiting the devices that are revoked already.
    active: BTreeSet<Kid>,
    endorsements: BTreeMap<LinkHash, Endorsement>,
    recovery: Recovery,
    /// Link 1's list of certified devices.
    listed: Option<BTreeSet<Kid>>,
    /// What was let pass because it is history.
    cautions: Vec<Caution>,
    pub(crate) limits: Limits,
}

impl Chain {
    /// An empty chain. No link carries the first root key: get it from somewhere you trust.
    ///
    /// # Errors
    ///
    /// `wrong-key-algorithm` unless `root` is an Ed25519 key.
    pub fn new(account: AccountId, root: &PublicKey) -> Result<Self, Error> {
        Ok(Self::empty(account, NamedKey::new(root)?))
    }

    fn empty(account: AccountId, root: NamedKey) -> Self {
        Self {
            account,
            root,
            retired_roots: BTreeMap::new(),
            retired_at: BTreeMap::new(),
            hashes: Vec::new(),
            seqnos: BTreeMap::new(),
            devices: BTreeMap::new(),
            active: BTreeSet::new(),
            endorsements: BTreeMap::new(),
            recovery: Recovery::default(),
            listed: None,
            cautions: Vec::new(),
            limits: Limits::new(),
        }
    }

    /// Replaces the default limits, under which links are read.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Builds the next link, signs it and appends it. Returns the link, as one line of JSON.
    ///
    /// # Errors
    ///
    /// Those of [`append`](Self::append), and `signer-failed`.
    pub fn sign_next(
        &mut self,
        payload: impl Into<Payload>,
        signer: &impl Signer,
        directory: &impl Directory,
    ) -> Result<String, Error> {
        let link = self.next_link(payload, signer.public_key())?.sign(signer)?;
        self.append(link.as_bytes(), directory)?;
        Ok(link)
    }

    /// The link that would follow the head, for `signer` to sign elsewhere. No rule is checked.
    /// If certificates have been admitted, link 1 lists them, so that no other can be added.
    ///
    /// # Errors
    ///
    /// Those of [`Unsigned::new`].
    pub fn next_link(
        &self,
        payload: impl Into<Payload>,
        signer: &PublicKey,
    ) -> Result<Unsigned, Error> {
        let payload = payload.into();
        let account = match &payload {
            Payload::RecoveryApproval(approval) => approval.helper(),
            _ => self.account,
        };
        let prev_hash = self.hashes.last().copied();
        Unsigned::with_member(
            &payload,
            self.list_to_sign(),
            prev_hash,
            Some(account),
            signer,
        )
    }

    /// The link that would follow the head, from JSON as [`Unsigned::from_json`] reads it. Only what
    /// is absent is filled in: `signer`, `payload.prev_hash`, and in link 1 `certificate_kids`, even
    /// if there are none. No rule is checked.
    ///
    /// Input with a null `prev_hash` gives link 1 again, so that it can be offered twice.
    ///
    /// # Errors
    ///
    /// Those of [`Unsigned::from_json`].
    pub fn next_link_from_json(&self, input: &[u8], signer: &PublicKey) -> Result<Unsigned, Error> {
        Unsigned::completed(input, signer, self.limits, Some(self.account), |payload| {
            let prev_hash = payload.get("prev_hash");
            let is_first_again =
                prev_hash.is_some_and(|it| it.node.is_null()) && self.listed.is_some();
            let list = (self.hashes.is_empty() || is_first_again).then(|| self.list());
            let members = list
                .into_iter()
                .chain([("prev_hash", quoted_or_null(self.hashes.last()))]);
            members.filter(|it| payload.get(it.0).is_none()).collect()
        })
    }

    /// Appends a link that is offered now: an approval's device must still be active.
    ///
    /// # Errors
    ///
    /// The first rule that the link breaks. `stale-prev-hash` names the head to build on.
    pub fn append(&mut self, link: &[u8], directory: &impl Directory) -> Result<Head, Error> {
        let link = self.parse(link)?;
        let step = self.check(&link, Mode::Append, directory, None)?;
        Ok(self.commit(step))
    }

    /// Adds links that were accepted in the past. An approval's device must have been active at
    /// the head that it names, so a later revocation does not undo history. What an append would
    /// refuse is reported by [`cautions`](Self::cautions).
    ///
    /// For accounts that help each other, use [`Accounts`].
    ///
    /// # Errors
    ///
    /// The first rule broken, with [`Error::link`]. The links before that one stay.
    pub fn replay(
        &mut self,
        links: impl IntoIterator<Item = impl AsRef<[u8]>>,
        directory: &impl Directory,
    ) -> Result<(), Error> {
        let cache = KeyCache::default();
        for link in links {
            let link = self.parse(link.as_ref())?;
            let step = self.check(&link, Mode::Replay, directory, Some(&cache))?;
            self.commit(step);
        }
        Ok(())
    }

    /// Checks that this chain still holds a head seen earlier.
    ///
    /// # Errors
    ///
    /// `chain-truncated` if it is shorter, `chain-forked` if it has another link there.
    pub fn check_head(&self, remembered: &Head) -> Result<(), Error> {
        check_head(&self.hashes, *remembered)
    }

    /// The account.
    pub fn account(&self) -> AccountId {
        self.account
    }

    /// The last link, if there is one.
    pub fn head(&self) -> Option<Head> {
        Some(Head::new(self.length(), *self.hashes.last()?))
    }

    /// The number of the link with this hash.
    pub fn seqno(&self, hash: &LinkHash) -> Option<u64> {
        self.seqnos.get(hash).copied()
    }

    /// The current root key.
    pub fn root(&self) -> &PublicKey {
        &self.root.key
    }

    /// The kid of the current root key.
    pub fn root_kid(&self) -> Kid {
        self.root.kid
    }

    /// The root key that the chain began with.
    pub fn first_root(&self) -> &PublicKey {
        &self.root_at(0).key
    }

    /// The device with this kid, active or revoked.
    pub fn device(&self, kid: &Kid) -> Option<&Device> {
        self.devices.get(kid)
    }

    /// Every device, active or revoked, in the order of their kids' bytes.
    pub fn devices(&self) -> impl Iterator<Item = &Device> {
        self.devices.values()
    }

    /// The endorsements that stand, each after its id.
    pub fn endorsements(&self) -> impl Iterator<Item = (LinkHash, &Endorsement)> {
        self.endorsements
            .iter()
            .map(|(id, endorsement)| (*id, endorsement))
    }

    /// The current recovery policy, after its id.
    pub fn policy(&self) -> Option<(LinkHash, &RecoveryPolicySet)> {
        self.recovery.policy()
    }

    /// The approvals that count toward the next rotation: at most one for each helper.
    pub fn approvals(&self) -> impl Iterator<Item = &Approval> {
        self.recovery.pending()
    }

    /// Every approval on the chain in order, used, replaced and pending alike.
    pub fn approval_history(&self) -> impl Iterator<Item = &Approval> {
        self.recovery.history()
    }

    /// The same account before its certificates and its first link.
    #[cfg(feature = "sqlite")]
    pub(crate) fn emptied(&self) -> Self {
        Self::empty(self.account, *self.root_at(0)).with_limits(self.limits)
    }

    /// The rotation that counted `approval`, if one has.
    pub(crate) fn counted_at(&self, approval: &Approval) -> Option<u64> {
        self.recovery.counted_at(approval.seqno)
    }

    pub(crate) fn length(&self) -> u64 {
        self.hashes.len() as u64
    }

    pub(crate) fn parse<'a>(&self, link: &'a [u8]) -> Result<Link<'a>, Error> {
        Link::parse(link, self.limits).map_err(|error| self.in_next_link(error))
    }

    fn in_next_link(&self, error: Error) -> Error {
        error.in_link(self.account, self.length() + 1)
    }

    /// The root as it was once link `seqno` had been added.
    fn root_at(&self, seqno: u64) -> &NamedKey {
        self.retired_roots
            .range(seqno + 1..)
            .next()
            .map_or(&self.root, |(_, root)| root)
    }
}

fn check_head(hashes: &[LinkHash], remembered: Head) -> Result<(), Error> {
    let index = usize::try_from(remembered.seqno().wrapping_sub(1));
    match index.ok().and_then(|index| hashes.get(index)) {
        Some(&found) if found == remembered.hash() => Ok(()),
        Some(&found) => Err(ErrorKind::ChainForked { remembered, found }.into()),
        None => Err(ErrorKind::ChainTruncated {
            remembered,
            links: hashes.len() as u64,
        }
        .into()),
    }
}

/// Fails unless a link with this `prev_hash` follows `head`.
pub(crate) fn check_follows(found: Option<LinkHash>, head: Option<Head>) -> Result<(), Error> {
    if found == head.map(|head| head.hash()) {
        return Ok(());
    }
    Err(Error::from(ErrorKind::StalePrevHash { found, head }).in_field("payload.prev_hash"))
}
