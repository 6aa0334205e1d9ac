//! The steps of a proof, from the root of the state's tree down.

use alloc::collections::BTreeMap;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use serde::de::{Deserializer, Error};
use serde::{Deserialize, Serialize, Serializer};
use sig_core::sha256;

use crate::error::excerpt;
use crate::{ContentHash, HashAlgorithm, ObjectHash};

/// One node: the child that the proof goes on to, and the hashes of all the others.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Step {
    segment: Option<String>,
    #[serde(deserialize_with = "crate::entries::without_repeats")]
    siblings: BTreeMap<String, Child>,
}

#[derive(Clone, Copy, Debug)]
struct Child([u8; 32]);

/// What a node's hash is the SHA-256 of, as compact JSON.
#[derive(Serialize)]
struct Node<'a> {
    children: BTreeMap<&'a str, Child>,
}

impl<'de> Deserialize<'de> for Child {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let hash = String::deserialize(from)?.parse::<ContentHash>().ok();
        let hash = hash.filter(|hash| hash.algorithm() == HashAlgorithm::Sha256);
        let wanted = || D::Error::custom("wanted sha256: and 64 lower-case hex digits");
        Ok(Self(*hash.ok_or_else(wanted)?.digest()))
    }
}

impl Serialize for Child {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(&ContentHash::new(HashAlgorithm::Sha256, self.0))
    }
}

/// Reads the steps, of which only the last may go on to no child, and does so if `is_absence`.
pub(super) fn read(json: &[u8], is_absence: bool) -> Result<Vec<Step>, String> {
    let steps: Vec<Step> =
        serde_json::from_slice(json).map_err(|error| excerpt(&error.to_string()))?;
    let Some((last, earlier)) = steps.split_last() else {
        return Err("found no step".into());
    };
    if earlier.iter().any(|step| step.segment.is_none()) || last.segment.is_none() != is_absence {
        return Err(
            "wanted a null segment in the last step of a proof of absence, and nowhere else".into(),
        );
    }
    let repeats = |step: &Step| {
        step.segment
            .as_ref()
            .is_some_and(|it| step.siblings.contains_key(it))
    };
    if steps.iter().any(repeats) {
        return Err("found a segment among its own siblings".into());
    }
    Ok(steps)
}

pub(super) fn root(steps: &[Step], leaf: Option<ObjectHash>) -> [u8; 32] {
    // The empty state has no node to hash, and its root is zeros.
    if matches!(steps, [Step { segment: None, siblings }] if siblings.is_empty()) {
        return [0; 32];
    }
    let leaf = leaf.map(|hash| *hash.as_bytes()).unwrap_or_default();
    steps.iter().rev().fold(leaf, |below, step| {
        let siblings = step
            .siblings
            .iter()
            .map(|(name, hash)| (name.as_str(), *hash));
        let own = step.segment.as_deref().map(|name| (name, Child(below)));
        let node = Node {
            children: siblings.chain(own).collect(),
        };
        // A map with text keys always serialises.
        sha256(&serde_json::to_vec(&node).unwrap_or_default())
    })
}

pub(super) fn leads_to<'a>(steps: &'a [Step], names: impl Iterator<Item = &'a str>) -> bool {
    steps
        .iter()
        .map(|step| step.segment.as_deref())
        .eq(names.map(Some))
}

/// Whether the steps follow `names` to a node that lacks the next of them.
pub(super) fn stops_before<'a>(
    steps: &'a [Step],
    mut names: impl Iterator<Item = &'a str>,
) -> bool {
    steps.split_last().is_some_and(|(last, earlier)| {
        leads_to(earlier, names.by_ref().take(earlier.len()))
            && names
                .next()
                .is_some_and(|name| !last.siblings.contains_key(name))
    })
}

pub(super) fn in_words(steps: &[Step]) -> String {
    let names = steps
        .iter()
        .take(64)
        .map(|step| step.segment.as_deref().unwrap_or_default());
    alloc::format!(
        "{:?}",
        excerpt(&names.flat_map(|name| ["/", name]).collect::<String>())
    )
}
