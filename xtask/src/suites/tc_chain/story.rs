//! Chains put together as text, without the library and without any rule.

use serde_json::{Value, json};

use crate::suites::support::{Case, ed25519, hex};
use crate::suites::tc::draft::{Draft, account, kid, pubkey};

/// The links of account `n`, whose first root is the test key `n`.
#[derive(Clone)]
pub(super) struct Story {
    pub(super) n: u8,
    pub(super) links: Vec<String>,
    hashes: Vec<String>,
    pub(super) policy: Option<String>,
    helpers: Vec<Value>,
}

impl Story {
    pub(super) fn empty(n: u8) -> Self {
        Self {
            n,
            links: Vec::new(),
            hashes: Vec::new(),
            policy: None,
            helpers: Vec::new(),
        }
    }

    /// With one link, which delegates to the test key `n + 1`.
    pub(super) fn new(n: u8) -> Self {
        Self::empty(n).delegate(n + 1, n)
    }

    /// The last link's hash.
    pub(super) fn head(&self) -> Option<&str> {
        self.hashes.last().map(String::as_str)
    }

    pub(super) fn remembered(&self) -> String {
        format!("{}:{}", self.links.len(), self.head().unwrap_or_default())
    }

    /// The next link, unless `payload` has a `prev_hash` of its own.
    pub(super) fn draft(
        &self,
        payload_type: &str,
        mut payload: Value,
        account: Value,
        signer: u8,
    ) -> Draft {
        if payload.get("prev_hash").is_none() {
            payload["prev_hash"] = self.head().into();
        }
        Draft::new(payload_type, payload, account, signer)
    }

    pub(super) fn push(&self, draft: &Draft, signer: u8) -> Self {
        let mut story = self.clone();
        story.links.push(draft.seal(&ed25519(signer)));
        story.hashes.push(draft.hash());
        story
    }

    pub(super) fn then(&self, payload_type: &str, payload: Value, signer: u8) -> Self {
        self.push(
            &self.draft(payload_type, payload, account(self.n).into(), signer),
            signer,
        )
    }

    pub(super) fn delegate(&self, device: u8, signer: u8) -> Self {
        self.then("DeviceDelegation", delegation(device), signer)
    }

    pub(super) fn revoke(&self, device: u8, signer: u8) -> Self {
        self.then(
            "DeviceRevocation",
            json!({"device_kid": kid(device)}),
            signer,
        )
    }

    /// An endorsement with these members changed.
    pub(super) fn endorse_with(&self, changes: &[(&str, Value)], signer: u8) -> Self {
        let mut payload = json!({"subject_type": "org", "subject_id": "library", "topic": "books", "magnitude": 1, "confidence": 1});
        changes
            .iter()
            .for_each(|(name, value)| payload[name] = value.clone());
        self.then("Endorsement", payload, signer)
    }

    pub(super) fn endorse(&self, signer: u8) -> Self {
        self.endorse_with(&[], signer)
    }

    pub(super) fn set_policy(&self, threshold: u8, helpers: Value, signer: u8) -> Self {
        let mut story = self.then(
            "RecoveryPolicySet",
            json!({"threshold": threshold, "helpers": helpers}),
            signer,
        );
        story.policy = story.head().map(String::from);
        story
    }

    pub(super) fn helped_by(&self, threshold: u8, helpers: &[u8]) -> Self {
        let helpers = helpers
            .iter()
            .map(|&n| json!({"helper_account_id": account(n)}));
        self.set_policy(threshold, helpers.collect(), self.n)
    }

    fn rotation(&self, new_root: u8) -> Value {
        let policy = self.policy.as_deref().or(self.head());
        json!({"policy_id": policy, "new_root_kid": kid(new_root), "new_root_pubkey": pubkey(new_root)})
    }

    /// An approval that names the head of `helper`, signed by the test key `signer`.
    pub(super) fn approve_as(&self, helper: &Self, new_root: u8, signer: u8) -> Self {
        let mut payload = self.rotation(new_root);
        payload["helper_head"] = helper.head().into();
        self.push(
            &self.draft(
                "RecoveryApproval",
                payload,
                account(helper.n).into(),
                signer,
            ),
            signer,
        )
    }

    /// An approval by the first device of `helper`, whose chain the verifier is given.
    pub(super) fn approve(&self, helper: &Self, new_root: u8) -> Self {
        self.approve_as(helper, new_root, helper.n + 1)
            .supply(helper)
    }

    /// Gives the verifier this chain for its account, in place of any other.
    pub(super) fn supply(mut self, helper: &Self) -> Self {
        self.helpers
            .retain(|other| other["account"] != account(helper.n));
        self.helpers.push(
            json!({"account": account(helper.n), "root": root(helper.n), "links": helper.links}),
        );
        self
    }

    pub(super) fn rotate(&self, new_root: u8, signer: u8) -> Self {
        self.then("RootRotation", self.rotation(new_root), signer)
    }

    /// The chain is valid, and ends with this root and these active devices.
    pub(super) fn valid(&self, name: &str, rules: &str, root: u8, devices: &[u8]) -> Case {
        let mut devices: Vec<_> = devices.iter().map(|&n| kid(n)).collect();
        devices.sort();
        let rules: Vec<_> = rules
            .split(' ')
            .map(|rule| format!("tc-chain.{rule}"))
            .collect();
        self.fill(Case::valid(name, &rules.join(" ")))
            .result("accepted", self.links.len())
            .result("head", self.head())
            .result("root", kid(root))
            .result("devices", devices)
    }

    /// The last link is refused.
    pub(super) fn invalid(&self, name: &str, rule: &str, code: &str) -> Case {
        self.fill(Case::invalid(name, &format!("tc-chain.{rule}"), code))
            .result("accepted", self.links.len() - 1)
    }

    fn fill(&self, case: Case) -> Case {
        let case = case
            .option("account", account(self.n))
            .option("root", root(self.n));
        let case = case.message(
            self.links
                .iter()
                .map(|link| format!("{link}\n"))
                .collect::<String>(),
        );
        if self.helpers.is_empty() {
            case
        } else {
            case.option("helpers", self.helpers.clone())
        }
    }
}

pub(super) fn delegation(device: u8) -> Value {
    json!({"device_kid": kid(device), "device_pubkey": pubkey(device)})
}

fn root(n: u8) -> String {
    hex(ed25519(n).public_key().as_bytes())
}
