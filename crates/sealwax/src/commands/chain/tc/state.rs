//! An account's state, as text and as JSON.

use std::fmt;

use serde::Serialize;
use tc_envelope::{Chain, Kid};

use crate::escape;

#[derive(Serialize)]
pub(super) struct State {
    root_kid: String,
    root_key: String,
    devices: Vec<Device>,
    endorsements: Vec<Endorsement>,
    policy: Option<Policy>,
    approvals: Vec<Approval>,
}

#[derive(Serialize)]
struct Device {
    kid: String,
    key: String,
    active: bool,
    /// Null for a device admitted by certificate.
    added_at: Option<u64>,
    revoked_at: Option<u64>,
}

#[derive(Serialize)]
struct Endorsement {
    id: String,
    seqno: Option<u64>,
    subject_type: &'static str,
    subject_id: String,
    topic: String,
    magnitude: f64,
    confidence: f64,
    context: Option<String>,
    tags: Vec<String>,
    evidence_url: Option<String>,
}

#[derive(Serialize)]
struct Policy {
    id: String,
    threshold: usize,
    helpers: Vec<Helper>,
}

#[derive(Serialize)]
struct Helper {
    account: String,
    root_kid: Option<String>,
}

#[derive(Serialize)]
struct Approval {
    seqno: u64,
    helper: String,
    device_kid: String,
    new_root_kid: String,
}

impl State {
    pub(super) fn of(chain: &Chain) -> Result<Self, tc_envelope::Error> {
        let devices = chain.devices().map(|device| Device {
            kid: device.kid().to_string(),
            key: device.key().to_string(),
            active: device.is_active(),
            added_at: device.added_at(),
            revoked_at: device.revoked_at(),
        });
        let endorsements = chain.endorsements().map(|(id, endorsement)| Endorsement {
            id: id.to_string(),
            seqno: chain.seqno(&id),
            subject_type: endorsement.subject_type().name(),
            subject_id: endorsement.subject_id().into(),
            topic: endorsement.topic().into(),
            magnitude: endorsement.magnitude(),
            confidence: endorsement.confidence(),
            context: endorsement.context().map(String::from),
            tags: endorsement.tags().to_vec(),
            evidence_url: endorsement.evidence_url().map(String::from),
        });
        let helper = |helper: &tc_envelope::Helper| Helper {
            account: helper.account_id().to_string(),
            root_kid: helper.root_kid().map(|kid| kid.to_string()),
        };
        let approvals = chain.approvals().map(|approval| Approval {
            seqno: approval.seqno(),
            helper: approval.helper().to_string(),
            device_kid: approval.device().to_string(),
            new_root_kid: approval.new_root().to_string(),
        });
        let mut state = Self {
            root_kid: Kid::of(chain.root())?.to_string(),
            root_key: chain.root().to_string(),
            devices: devices.collect(),
            endorsements: endorsements.collect(),
            policy: chain.policy().map(|(id, policy)| Policy {
                id: id.to_string(),
                threshold: policy.threshold(),
                helpers: policy.helpers().iter().map(helper).collect(),
            }),
            approvals: approvals.collect(),
        };
        state.devices.sort_by_key(|device| device.added_at);
        state
            .endorsements
            .sort_by_key(|endorsement| endorsement.seqno);
        state.approvals.sort_by_key(|approval| approval.seqno);
        Ok(state)
    }
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "  root         {}", self.root_kid)?;
        for device in &self.devices {
            write!(f, "  device       {}  ", device.kid)?;
            match device.revoked_at {
                Some(seqno) => write!(f, "revoked by link {seqno}")?,
                None => write!(f, "active")?,
            }
            match device.added_at {
                Some(seqno) => writeln!(f, ", added by link {seqno}")?,
                None => writeln!(f, ", certified before the chain")?,
            }
        }
        for it in &self.endorsements {
            let line = format!(
                "{}  {} {:?} on {:?}: {} with confidence {}",
                it.id, it.subject_type, it.subject_id, it.topic, it.magnitude, it.confidence
            );
            writeln!(f, "  endorsement  {}", escape::text(&line))?;
        }
        if let Some(Policy {
            id,
            threshold,
            helpers,
        }) = &self.policy
        {
            writeln!(f, "  policy       {id}  {threshold} of {}", helpers.len())?;
            for Helper { account, root_kid } in helpers {
                match root_kid {
                    Some(kid) => writeln!(f, "  helper       {account}  while its root is {kid}")?,
                    None => writeln!(f, "  helper       {account}")?,
                }
            }
        }
        self.approvals.iter().try_for_each(|it| {
            writeln!(
                f,
                "  approval     {}  of the new root {}",
                it.helper, it.new_root_kid
            )
        })
    }
}
