//! Replacing a lost root key with the help of other accounts.

use alloc::collections::BTreeSet;
use alloc::string::ToString;
use alloc::vec::Vec;
use alloc::{format, vec};

use sig_core::PublicKey;

use super::{Members, key_of};
use crate::error::{Error, ErrorKind};
use crate::ids::{AccountId, Kid, LinkHash};
use crate::json::{self, Field, Object, quoted};
use crate::key::NamedKey;

/// An account that may approve a recovery.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Helper {
    account_id: AccountId,
    root_kid: Option<Kid>,
}

impl Helper {
    /// This account, whatever its root.
    pub fn new(account_id: AccountId) -> Self {
        Self {
            account_id,
            root_kid: None,
        }
    }

    /// This account, only while it has this root. The policy itself then says whose chain counts.
    pub fn pinned(account_id: AccountId, root_kid: Kid) -> Self {
        Self {
            account_id,
            root_kid: Some(root_kid),
        }
    }

    /// The helper's account.
    pub fn account_id(&self) -> AccountId {
        self.account_id
    }

    /// The root that the helper must have.
    pub fn root_kid(&self) -> Option<Kid> {
        self.root_kid
    }

    fn read(item: Field<'_, '_>) -> Result<Self, Error> {
        let helper = item.object("payload.helpers")?;
        Ok(Self {
            account_id: helper.required("helper_account_id")?.parse()?,
            root_kid: helper
                .optional("helper_root_kid")
                .map(Field::parse)
                .transpose()?,
        })
    }
}

/// Says how many of which helpers can replace the root. It replaces any earlier policy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RecoveryPolicySet {
    threshold: usize,
    helpers: Vec<Helper>,
}

impl RecoveryPolicySet {
    pub(super) const NAMES: &[&str] = &["threshold", "helpers", "prev_hash"];

    /// A policy under which `threshold` of `helpers` must approve.
    ///
    /// # Errors
    ///
    /// `duplicate-helper`, or `out-of-range` unless `threshold` is from 1 to their number.
    pub fn new(threshold: usize, helpers: impl IntoIterator<Item = Helper>) -> Result<Self, Error> {
        let helpers: Vec<_> = helpers.into_iter().collect();
        let mut seen = BTreeSet::new();
        if let Some(helper) = helpers
            .iter()
            .map(Helper::account_id)
            .find(|id| !seen.insert(*id))
        {
            let error = Error::from(ErrorKind::DuplicateHelper { helper });
            return Err(error.in_field("payload.helpers"));
        }
        if !(1..=helpers.len()).contains(&threshold) {
            return Err(bad_threshold(&threshold.to_string()));
        }
        Ok(Self { threshold, helpers })
    }

    /// How many helpers must approve the same key.
    pub fn threshold(&self) -> usize {
        self.threshold
    }

    /// The helpers, in their signed order.
    pub fn helpers(&self) -> &[Helper] {
        &self.helpers
    }

    pub(super) fn read(payload: Object<'_, '_>) -> Result<Self, Error> {
        let threshold = threshold_of(payload.required("threshold")?.number()?)?;
        let helpers = payload.required("helpers")?.items()?.map(Helper::read);
        Self::new(threshold, helpers.collect::<Result<Vec<_>, _>>()?)
    }

    pub(super) fn members(&self) -> Members {
        let helpers = self.helpers.iter().map(|helper| {
            let pin = helper.root_kid.map(|kid| ("helper_root_kid", quoted(kid)));
            json::object(
                [("helper_account_id", quoted(helper.account_id))]
                    .into_iter()
                    .chain(pin),
            )
        });
        vec![
            ("threshold", self.threshold.to_string()),
            ("helpers", json::array(helpers)),
        ]
    }
}

/// A whole double prints with no fraction, however the input spelt it.
pub(crate) fn threshold_of(number: f64) -> Result<usize, Error> {
    let whole = format!("{number}").parse();
    whole.map_err(|_| bad_threshold(&format!("{number:?}")))
}

fn bad_threshold(found: &str) -> Error {
    let wanted = "a whole number from 1 to the number of helpers";
    Error::from(ErrorKind::out_of_range(found, wanted)).in_field("payload.threshold")
}

/// A helper's consent to a rotation. It goes on the chain of the account being recovered.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RecoveryApproval {
    rotation: RootRotation,
    helper: AccountId,
    helper_head: LinkHash,
}

impl RecoveryApproval {
    pub(super) const NAMES: &[&str] = &[
        "policy_id",
        "new_root_kid",
        "new_root_pubkey",
        "helper_head",
        "prev_hash",
    ];

    /// Approves `rotation` for the account `helper`, whose own chain ends at `helper_head`.
    pub fn new(rotation: &RootRotation, helper: AccountId, helper_head: LinkHash) -> Self {
        Self {
            rotation: rotation.clone(),
            helper,
            helper_head,
        }
    }

    /// The rotation that is approved.
    pub fn rotation(&self) -> &RootRotation {
        &self.rotation
    }

    /// The helper's account, which is the envelope's `signer.account_id`.
    pub fn helper(&self) -> AccountId {
        self.helper
    }

    /// The link of the helper's chain at which the signing device was active.
    pub fn helper_head(&self) -> LinkHash {
        self.helper_head
    }

    pub(super) fn read(payload: Object<'_, '_>, signer: Object<'_, '_>) -> Result<Self, Error> {
        Ok(Self {
            rotation: RootRotation::read(payload)?,
            helper: signer.required("account_id")?.parse()?,
            helper_head: payload.required("helper_head")?.parse()?,
        })
    }

    pub(super) fn members(&self) -> Members {
        let mut members = self.rotation.members();
        members.push(("helper_head", quoted(self.helper_head)));
        members
    }
}

/// Makes an approved key the root. It revokes every device and uses up the approvals.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RootRotation {
    policy_id: LinkHash,
    pub(crate) new_root: NamedKey,
}

impl RootRotation {
    pub(super) const NAMES: &[&str] =
        &["policy_id", "new_root_kid", "new_root_pubkey", "prev_hash"];

    /// Rotates to `new_root` under the policy that the link with the hash `policy_id` set.
    ///
    /// # Errors
    ///
    /// `wrong-key-algorithm` unless it is an Ed25519 key.
    pub fn new(policy_id: LinkHash, new_root: &PublicKey) -> Result<Self, Error> {
        Ok(Self {
            policy_id,
            new_root: NamedKey::new(new_root)?,
        })
    }

    /// The hash of the policy's link.
    pub fn policy_id(&self) -> LinkHash {
        self.policy_id
    }

    /// The new root's kid.
    pub fn new_root_kid(&self) -> Kid {
        self.new_root.kid
    }

    /// The new root.
    pub fn new_root_pubkey(&self) -> &PublicKey {
        &self.new_root.key
    }

    pub(super) fn read(payload: Object<'_, '_>) -> Result<Self, Error> {
        let policy_id = payload.required("policy_id")?.parse()?;
        let kid = payload.required("new_root_kid")?.parse()?;
        Ok(Self {
            policy_id,
            new_root: key_of(kid, payload.required("new_root_pubkey")?)?,
        })
    }

    pub(super) fn members(&self) -> Members {
        vec![
            ("policy_id", quoted(self.policy_id)),
            ("new_root_kid", quoted(self.new_root.kid)),
            ("new_root_pubkey", quoted(self.new_root.base64url())),
        ]
    }
}
