//! An account's state, as text and as JSON.

use std::fmt;

use serde::{Serialize, Serializer};
use tc_envelope::Chain;

use crate::escape;

pub(super) struct State(pub(super) Chain);

impl Serialize for State {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.0.state().serialize(to)
    }
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let chain = &self.0;
        writeln!(f, "  root         {}", chain.root_kid())?;
        for device in by_link(chain.devices(), |it| it.added_at()) {
            write!(f, "  device       {}  ", device.kid())?;
            match device.revoked_at() {
                Some(seqno) => write!(f, "revoked by link {seqno}")?,
                None => write!(f, "active")?,
            }
            match device.added_at() {
                Some(seqno) => writeln!(f, ", added by link {seqno}")?,
                None => writeln!(f, ", certified before the chain")?,
            }
        }
        for (id, it) in by_link(chain.endorsements(), |it| chain.seqno(&it.0)) {
            let (kind, subject, topic) = (it.subject_type().name(), it.subject_id(), it.topic());
            let (size, trust) = (it.magnitude(), it.confidence());
            let line = format!("{kind} {subject:?} on {topic:?}: {size} with confidence {trust}");
            writeln!(f, "  endorsement  {id}  {}", escape::text(&line))?;
        }
        if let Some((id, policy)) = chain.policy() {
            let (threshold, helpers) = (policy.threshold(), policy.helpers());
            writeln!(f, "  policy       {id}  {threshold} of {}", helpers.len())?;
            for (account, pin) in helpers.iter().map(|it| (it.account_id(), it.root_kid())) {
                match pin {
                    Some(kid) => writeln!(f, "  helper       {account}  while its root is {kid}")?,
                    None => writeln!(f, "  helper       {account}")?,
                }
            }
        }
        for it in by_link(chain.approvals(), |it| Some(it.seqno())) {
            let (helper, root) = (it.helper(), it.new_root());
            writeln!(f, "  approval     {helper}  of the new root {root}")?;
        }
        Ok(())
    }
}

fn by_link<T>(items: impl Iterator<Item = T>, seqno: impl Fn(&T) -> Option<u64>) -> Vec<T> {
    let mut items: Vec<_> = items.collect();
    items.sort_by_key(seqno);
    items
}
