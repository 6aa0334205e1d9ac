//! The recovery policy and the count of approvals under it.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;
use core::mem;

use super::Approval;
use crate::error::{Error, ErrorKind};
use crate::ids::{AccountId, Kid, LinkHash};
use crate::payload::RecoveryPolicySet;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Recovery {
    policy: Option<(LinkHash, RecoveryPolicySet)>,
    /// The policy's helpers, each with the root that it pins.
    helpers: BTreeMap<AccountId, Option<Kid>>,
    /// Keyed by helper, so that none can count twice.
    pending: BTreeMap<AccountId, Approval>,
    /// Why a key last lost approvals, and the helpers who have not given theirs again. It only
    /// chooses among refusals.
    lapsed: BTreeMap<Kid, (Lapse, BTreeSet<AccountId>)>,
    history: Vec<Approval>,
    /// The link of each approval that a rotation counted, and that rotation's.
    counted_at: BTreeMap<u64, u64>,
    /// The furthest head that has been named for each helper, under any policy.
    furthest_heads: BTreeMap<AccountId, LinkHash>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Lapse {
    UnderPolicy(LinkHash),
    UsedAt(u64),
}

impl Recovery {
    pub(super) fn policy(&self) -> Option<(LinkHash, &RecoveryPolicySet)> {
        self.policy.as_ref().map(|(id, policy)| (*id, policy))
    }

    pub(super) fn pending(&self) -> impl Iterator<Item = &Approval> {
        self.pending.values()
    }

    pub(super) fn history(&self) -> impl Iterator<Item = &Approval> {
        self.history.iter()
    }

    pub(super) fn counted_at(&self, approval: u64) -> Option<u64> {
        self.counted_at.get(&approval).copied()
    }

    pub(super) fn furthest_head(&self, helper: AccountId) -> Option<LinkHash> {
        self.furthest_heads.get(&helper).copied()
    }

    /// The current policy, if it is the one named.
    fn named(&self, found: LinkHash) -> Result<&RecoveryPolicySet, Error> {
        match self.policy() {
            Some((current, policy)) if current == found => Ok(policy),
            Some((current, _)) => Err(ErrorKind::StalePolicy { found, current }.into()),
            None => Err(ErrorKind::NoPolicy.into()),
        }
    }

    /// The root that the named policy pins for a helper that it lists.
    pub(super) fn pinned_root(
        &self,
        policy_id: LinkHash,
        account: AccountId,
    ) -> Result<Option<Kid>, Error> {
        self.named(policy_id)?;
        Ok(*self
            .helpers
            .get(&account)
            .ok_or(ErrorKind::NotAHelper { account })?)
    }

    pub(super) fn check_approval(&self, helper: AccountId, new_root: Kid) -> Result<(), Error> {
        match self.pending.get(&helper) {
            Some(earlier) if earlier.new_root == new_root => {
                Err(ErrorKind::DuplicateApproval { helper }.into())
            }
            _ => Ok(()),
        }
    }

    pub(super) fn check_rotation(&self, policy_id: LinkHash, new_root: Kid) -> Result<(), Error> {
        let threshold = self.named(policy_id)?.threshold();
        let found = self
            .pending()
            .filter(|approval| approval.new_root == new_root)
            .count();
        if found >= threshold {
            return Ok(());
        }
        // A lapse is the cause only if the approvals that it took would have been enough.
        let lapsed = self.lapsed.get(&new_root);
        let lapsed = lapsed.filter(|(_, helpers)| found + helpers.len() >= threshold);
        Err(Error::from(match lapsed.map(|(why, _)| why) {
            Some(&Lapse::UsedAt(rotated_at)) => ErrorKind::ApprovalsUsed { rotated_at },
            Some(&Lapse::UnderPolicy(found)) => ErrorKind::StalePolicy {
                found,
                current: policy_id,
            },
            None if self.pending.len() >= threshold => {
                ErrorKind::ApprovalsForAnotherKey { found, threshold }
            }
            None => ErrorKind::TooFewApprovals { found, threshold },
        }))
    }

    pub(super) fn set_policy(&mut self, id: LinkHash, policy: RecoveryPolicySet) {
        let helpers = policy.helpers().iter();
        self.helpers = helpers
            .map(|helper| (helper.account_id(), helper.root_kid()))
            .collect();
        if let Some((old, _)) = self.policy.replace((id, policy)) {
            self.lapse(Lapse::UnderPolicy(old));
        }
    }

    /// A helper's approval replaces their earlier one, so a mistake cannot strand the account.
    pub(super) fn approve(&mut self, approval: Approval, furthest_head: LinkHash) {
        if let Some((_, helpers)) = self.lapsed.get_mut(&approval.new_root) {
            helpers.remove(&approval.helper);
        }
        self.furthest_heads.insert(approval.helper, furthest_head);
        self.history.push(approval.clone());
        self.pending.insert(approval.helper, approval);
    }

    pub(super) fn use_up(&mut self, new_root: Kid, rotated_at: u64) {
        let counted = self.pending.values().filter(|it| it.new_root == new_root);
        self.counted_at
            .extend(counted.map(|approval| (approval.seqno, rotated_at)));
        self.lapse(Lapse::UsedAt(rotated_at));
    }

    fn lapse(&mut self, why: Lapse) {
        for (helper, approval) in mem::take(&mut self.pending) {
            let lapsed = self.lapsed.entry(approval.new_root);
            let (latest, helpers) = lapsed.or_insert((why, BTreeSet::new()));
            *latest = why;
            helpers.insert(helper);
        }
    }
}
