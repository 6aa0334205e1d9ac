//! Who may sign each link, and what it changes.
//!
//! `check` reads and may refuse; `commit` writes and cannot fail. That is why a refused link
//! changes nothing, with no copy of the state.

use alloc::collections::BTreeSet;
use core::mem;

use sig_core::KeyCache;

use super::{Approval, Caution, Chain, Device, Directory, check_follows};
use crate::error::{Error, ErrorKind};
use crate::ids::{AccountId, Head, Kid, LinkHash};
use crate::key::NamedKey;
use crate::link::Link;
use crate::payload::{
    DeviceDelegation, Endorsement, Payload, PayloadType, RecoveryApproval, RecoveryPolicySet,
};

/// Whether a link is offered now or was accepted in the past.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Append,
    Replay,
}

impl Mode {
    /// Applies a rule that history may break: an append is refused, and a replay draws `caution`.
    pub(super) fn excuse(
        self,
        verdict: Result<(), Error>,
        caution: Caution,
    ) -> Result<Option<Caution>, Error> {
        match verdict {
            Err(_) if self == Self::Replay => Ok(Some(caution)),
            verdict => verdict.map(|()| None),
        }
    }
}

/// A link that has passed every rule, for the chain that checked it to commit next.
pub(crate) struct Step {
    hash: LinkHash,
    change: Change,
    listed: Option<BTreeSet<Kid>>,
    cautions: [Option<Caution>; 2],
}

enum Change {
    AddDevice(NamedKey),
    RevokeDevice(Kid),
    Endorse(Endorsement),
    RevokeEndorsement(LinkHash),
    SetPolicy(RecoveryPolicySet),
    /// With the furthest head that has been named for its helper.
    Approve(Approval, LinkHash),
    Rotate(NamedKey),
}

impl Chain {
    pub(super) fn check(
        &self,
        link: &Link<'_>,
        mode: Mode,
        directory: &impl Directory,
        cache: Option<&KeyCache>,
    ) -> Result<Step, Error> {
        let checked = self.check_place(link).and_then(|()| {
            let payload = link.index.payload()?;
            let signer = self.authorise(link.claimed_kid(), &payload, mode, directory)?;
            match cache {
                Some(cache) => link.check_signature(&cache.get(&signer.key)),
                None => link.check_signature(&signer.key),
            }?;
            let mut cautions = [None, None];
            Ok(Step {
                hash: link.claimed_hash(),
                listed: self.check_list(link, mode)?,
                change: self.change(payload, signer.kid, mode, directory, &mut cautions)?,
                cautions,
            })
        });
        checked.map_err(|error| self.in_next_link(error))
    }

    /// Whether the link belongs on this chain, after this head.
    fn check_place(&self, link: &Link<'_>) -> Result<(), Error> {
        link.check_exact()?;
        let is_approval = link.index.known_type()? == PayloadType::RecoveryApproval;
        let fault = match link.claimed_account_id() {
            // An approval names the helper's account. Only its `prev_hash` ties it to this one.
            Some(found) if found != self.account && !is_approval => ErrorKind::WrongAccount {
                found,
                wanted: self.account,
            },
            None if self.hashes.is_empty() => ErrorKind::MissingField,
            _ => return check_follows(link.index.prev_hash()?, self.head()),
        };
        Err(Error::from(fault).in_field("signer.account_id"))
    }

    /// The key of `kid`, if that key may sign `payload`.
    fn authorise(
        &self,
        kid: Kid,
        payload: &Payload,
        mode: Mode,
        directory: &impl Directory,
    ) -> Result<NamedKey, Error> {
        if self.hashes.is_empty() && kid != self.root.kid {
            return Err(self.wrong_signer(kid, "the root key, which signs link 1"));
        }
        match payload {
            Payload::DeviceDelegation(_)
            | Payload::DeviceRevocation(_)
            | Payload::RecoveryPolicySet(_) => {
                if kid == self.root.kid {
                    return Ok(self.root);
                }
                Err(self.wrong_signer(kid, "the current root key"))
            }
            Payload::Endorsement(_) | Payload::EndorsementRevocation(_) => {
                self.device_at(kid, self.length())
            }
            Payload::RecoveryApproval(approval) => {
                self.helper_device(kid, approval, mode, directory)
            }
            Payload::RootRotation(rotation) => {
                if kid == rotation.new_root.kid {
                    // No signature verifies under such a key, so no history has one.
                    rotation.new_root.check_strong()?;
                    return Ok(rotation.new_root);
                }
                Err(self.wrong_signer(kid, "the new root key"))
            }
        }
    }

    fn wrong_signer(&self, kid: Kid, wanted: &'static str) -> Error {
        Error::from(match self.retired_at.get(&kid) {
            Some(&rotated_at) => ErrorKind::RetiredRoot { kid, rotated_at },
            None => ErrorKind::WrongSigner { kid, wanted },
        })
    }

    /// The key of a device that was active once link `seqno` had been added.
    pub(crate) fn device_at(&self, kid: Kid, seqno: u64) -> Result<NamedKey, Error> {
        let added = |device: &&Device| device.added_at.is_none_or(|added_at| added_at <= seqno);
        let Some(device) = self.devices.get(&kid).filter(added) else {
            return Err(self.wrong_signer(kid, "an active device of the signer's account"));
        };
        match device.revoked_at {
            Some(revoked_at) if revoked_at <= seqno => {
                Err(ErrorKind::RevokedDevice { kid, revoked_at }.into())
            }
            _ => Ok(device.key),
        }
    }

    fn helper_device(
        &self,
        kid: Kid,
        approval: &RecoveryApproval,
        mode: Mode,
        directory: &impl Directory,
    ) -> Result<NamedKey, Error> {
        let (helper, head) = (approval.helper(), approval.helper_head());
        let pinned = self
            .recovery
            .pinned_root(approval.rotation().policy_id(), helper)?;
        let chain = self.helper_chain(helper, directory)?;
        let device_at = |seqno| match (pinned, chain.root_at(seqno).kid) {
            (Some(pinned), found) if found != pinned => {
                Err(ErrorKind::HelperRootChanged { found, pinned }.into())
            }
            _ => chain.device_at(kid, seqno),
        };
        // An append checks the named head as well: what is appended must replay.
        let key = device_at(chain.named_head(head)?.seqno())?;
        // On the account's own chain the order of events is known, even in a replay.
        if mode != Mode::Replay || helper == self.account {
            device_at(chain.length())?;
        }
        Ok(key)
    }

    fn helper_chain<'a>(
        &'a self,
        helper: AccountId,
        directory: &'a impl Directory,
    ) -> Result<&'a Self, Error> {
        if helper == self.account {
            return Ok(self);
        }
        match directory.helper_chain(&helper) {
            Some(chain) if chain.account == helper => Ok(chain),
            Some(&Self { account: found, .. }) => {
                Err(ErrorKind::WrongHelperChain { helper, found }.into())
            }
            None => Err(ErrorKind::UnknownHelperChain { helper }.into()),
        }
    }

    /// The link of this chain, a helper's, that an approval names.
    fn named_head(&self, head: LinkHash) -> Result<Head, Error> {
        let helper = self.account;
        let seqno = self.seqno(&head);
        let seqno = seqno.ok_or(ErrorKind::UnknownHelperHead { helper, head })?;
        Ok(Head::new(seqno, head))
    }

    /// What an authorised payload changes, if the state allows it.
    fn change(
        &self,
        payload: Payload,
        signer: Kid,
        mode: Mode,
        directory: &impl Directory,
        [weak_key, moved_back]: &mut [Option<Caution>; 2],
    ) -> Result<Change, Error> {
        let seqno = self.length() + 1;
        let check_strong = |key: NamedKey| {
            let kid = key.kid;
            mode.excuse(key.check_strong(), Caution::WeakKey { seqno, kid })
        };
        Ok(match payload {
            Payload::DeviceDelegation(delegation) => {
                self.check_unused(delegation.device_kid())?;
                let key = delegated_key(&delegation, directory)?;
                *weak_key = check_strong(key)?;
                Change::AddDevice(key)
            }
            Payload::DeviceRevocation(revocation) => {
                let kid = revocation.device_kid();
                if !self.devices.contains_key(&kid) {
                    return Err(ErrorKind::UnknownDevice { kid }.into());
                }
                Change::RevokeDevice(self.device_at(kid, self.length())?.kid)
            }
            Payload::Endorsement(endorsement) => Change::Endorse(endorsement),
            Payload::EndorsementRevocation(revocation) => {
                let id = revocation.endorsement_id();
                if !self.endorsements.contains_key(&id) {
                    return Err(ErrorKind::UnknownEndorsement { id }.into());
                }
                Change::RevokeEndorsement(id)
            }
            Payload::RecoveryPolicySet(policy) => Change::SetPolicy(policy),
            Payload::RecoveryApproval(approval) => {
                let (helper, new_root) = (approval.helper(), approval.rotation().new_root_kid());
                self.check_unused(new_root)?;
                self.recovery.check_approval(helper, new_root)?;
                *weak_key = check_strong(approval.rotation().new_root)?;
                let chain = self.helper_chain(helper, directory)?;
                let found = chain.named_head(approval.helper_head())?;
                let earlier = self.recovery.furthest_head(helper);
                let earlier = earlier.map_or(Ok(found), |head| chain.named_head(head))?;
                let (furthest, verdict) = if found.seqno() < earlier.seqno() {
                    let fault = ErrorKind::HelperHeadMovedBack { found, earlier };
                    (
                        earlier,
                        Err(Error::from(fault).in_field("payload.helper_head")),
                    )
                } else {
                    (found, Ok(()))
                };
                *moved_back =
                    mode.excuse(verdict, Caution::HelperHeadMovedBack { seqno, helper })?;
                let approval = Approval {
                    seqno,
                    helper,
                    device: signer,
                    new_root,
                };
                Change::Approve(approval, furthest.hash())
            }
            Payload::RootRotation(rotation) => {
                self.recovery
                    .check_rotation(rotation.policy_id(), rotation.new_root.kid)?;
                self.check_unused(rotation.new_root.kid)?;
                Change::Rotate(rotation.new_root)
            }
        })
    }

    /// A kid has one role in an account, once.
    pub(super) fn check_unused(&self, kid: Kid) -> Result<(), Error> {
        if kid == self.root.kid
            || self.retired_at.contains_key(&kid)
            || self.devices.contains_key(&kid)
        {
            return Err(ErrorKind::KidReused { kid }.into());
        }
        Ok(())
    }

    pub(crate) fn commit(&mut self, step: Step) -> Head {
        let Step { hash, change, .. } = step;
        self.listed = self.listed.take().or(step.listed);
        self.cautions.extend(step.cautions.into_iter().flatten());
        self.hashes.push(hash);
        let seqno = self.length();
        self.seqnos.insert(hash, seqno);
        match change {
            Change::AddDevice(key) => self.add_device(key, Some(seqno)),
            Change::RevokeDevice(kid) => self.revoke_device(kid, seqno),
            Change::Endorse(endorsement) => drop(self.endorsements.insert(hash, endorsement)),
            Change::RevokeEndorsement(id) => drop(self.endorsements.remove(&id)),
            Change::SetPolicy(policy) => self.recovery.set_policy(hash, policy),
            Change::Approve(approval, head) => self.recovery.approve(approval, head),
            Change::Rotate(new_root) => {
                let old_root = mem::replace(&mut self.root, new_root);
                self.retired_roots.insert(seqno, old_root);
                self.retired_at.insert(old_root.kid, seqno);
                for kid in mem::take(&mut self.active) {
                    self.revoke_device(kid, seqno);
                }
                self.recovery.use_up(new_root.kid, seqno);
            }
        }
        Head::new(seqno, hash)
    }

    pub(super) fn add_device(&mut self, key: NamedKey, added_at: Option<u64>) {
        self.devices.insert(
            key.kid,
            Device {
                key,
                added_at,
                revoked_at: None,
            },
        );
        self.active.insert(key.kid);
    }

    fn revoke_device(&mut self, kid: Kid, seqno: u64) {
        self.active.remove(&kid);
        if let Some(device) = self.devices.get_mut(&kid) {
            device.revoked_at = Some(seqno);
        }
    }
}

fn delegated_key(
    delegation: &DeviceDelegation,
    directory: &impl Directory,
) -> Result<NamedKey, Error> {
    let kid = delegation.device_kid();
    let key = delegation
        .device_pubkey()
        .copied()
        .or_else(|| directory.key(&kid));
    let key = key.ok_or_else(|| {
        Error::from(ErrorKind::UnknownDeviceKey { kid }).in_field("payload.device_pubkey")
    })?;
    kid.check(&key)?;
    Ok(NamedKey { kid, key })
}
