//! An account's state, for a report.

use alloc::string::{String, ToString};
use alloc::vec::Vec;

use serde::Serialize;

use crate::chain::Chain;
use crate::ids::{AccountId, Kid, LinkHash};
use crate::payload::SubjectType;
use crate::payload::tags::Tags;

#[derive(Serialize)]
struct State<'a> {
    root_kid: Kid,
    root_key: String,
    devices: Vec<Device>,
    endorsements: Vec<Endorsement<'a>>,
    policy: Option<Policy>,
    approvals: Vec<Approval>,
}

#[derive(Serialize)]
struct Device {
    kid: Kid,
    key: String,
    active: bool,
    added_at: Option<u64>,
    revoked_at: Option<u64>,
}

#[derive(Serialize)]
struct Endorsement<'a> {
    id: LinkHash,
    seqno: Option<u64>,
    subject_type: SubjectType,
    subject_id: &'a str,
    topic: &'a str,
    magnitude: f64,
    confidence: f64,
    context: Option<&'a str>,
    tags: &'a Tags,
    evidence_url: Option<&'a str>,
}

#[derive(Serialize)]
struct Policy {
    id: LinkHash,
    threshold: usize,
    helpers: Vec<Helper>,
}

#[derive(Serialize)]
struct Helper {
    account: AccountId,
    root_kid: Option<Kid>,
}

#[derive(Serialize)]
struct Approval {
    seqno: u64,
    helper: AccountId,
    device_kid: Kid,
    new_root_kid: Kid,
}

impl Chain {
    /// `root_kid`, `root_key`, `devices`, `endorsements`, `policy` and `approvals`, each list in the
    /// order of its links. It is a report, and cannot be read back: only links make a chain.
    pub fn state(&self) -> impl Serialize + '_ {
        let devices = self.devices().map(|device| Device {
            kid: device.kid(),
            key: device.key().to_string(),
            active: device.is_active(),
            added_at: device.added_at(),
            revoked_at: device.revoked_at(),
        });
        let endorsements = self.endorsements().map(|(id, it)| Endorsement {
            id,
            seqno: self.seqno(&id),
            subject_type: it.subject_type(),
            subject_id: it.subject_id(),
            topic: it.topic(),
            magnitude: it.magnitude(),
            confidence: it.confidence(),
            context: it.context(),
            tags: &it.tags,
            evidence_url: it.evidence_url(),
        });
        let helper = |helper: &crate::Helper| Helper {
            account: helper.account_id(),
            root_kid: helper.root_kid(),
        };
        let approvals = self.approvals().map(|approval| Approval {
            seqno: approval.seqno(),
            helper: approval.helper(),
            device_kid: approval.device(),
            new_root_kid: approval.new_root(),
        });
        let mut state = State {
            root_kid: self.root_kid(),
            root_key: self.root().to_string(),
            devices: devices.collect(),
            endorsements: endorsements.collect(),
            policy: self.policy().map(|(id, policy)| Policy {
                id,
                threshold: policy.threshold(),
                helpers: policy.helpers().iter().map(helper).collect(),
            }),
            approvals: approvals.collect(),
        };
        state.devices.sort_by_key(|it| it.added_at);
        state.endorsements.sort_by_key(|it| it.seqno);
        state.approvals.sort_by_key(|it| it.seqno);
        state
    }
}
