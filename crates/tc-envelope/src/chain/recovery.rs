//! The recovery policy and the count of approvals under it.

use alloc::collections::BTreeMap;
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
    /// Why the approvals that a key once had count no longer. It only chooses among refusals.
    lapsed: BTreeMap<Kid, Lapse>,
    history: Vec<Approval>,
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
        Err(Error::from(match self.lapsed.get(&new_root) {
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
    pub(super) fn approve(&mut self, approval: Approval) {
        self.history.push(approval.clone());
        self.pending.insert(approval.helper, approval);
    }

    pub(super) fn use_up(&mut self, rotated_at: u64) {
        self.lapse(Lapse::UsedAt(rotated_at));
    }

    fn lapse(&mut self, why: Lapse) {
        let pending = mem::take(&mut self.pending).into_values();
        self.lapsed
            .extend(pending.map(|approval| (approval.new_root, why)));
    }
}
