//! What must hold of any bytes as a proof or a keyring. A fuzz target includes this file.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use sbo_wire::Trust;
use sbo_wire::proof::{Unverified, Verified};
use serde_json::Value;

/// The root of the state that upstream's proofs are from.
const ROOT: &str = "39798629a8f5099e0dfdb83919eb07618f3a79c44b2ef0b1397e61eaaa6544e7";

fn proven(data: &[u8]) -> Option<Verified<'_>> {
    Unverified::parse(data)
        .ok()?
        .verify(&ROOT.parse().unwrap(), &mut Trust::anyone())
        .ok()
}

/// Under the true root, no edit moves an object, or proves the absence of one that is there.
pub(crate) fn check(data: &[u8]) {
    static HELD: LazyLock<BTreeSet<(String, String)>> = LazyLock::new(|| {
        let fact = |seed: Vec<u8>| {
            proven(&seed).and_then(|it| {
                Some((
                    it.object_hash()?.to_string(),
                    format!("{}{}", it.path(), it.id()),
                ))
            })
        };
        seeds().into_iter().filter_map(fact).collect()
    });
    sbo_wire::read_keyring(data)
        .into_iter()
        .flatten()
        .for_each(drop);
    let Some(proof) = proven(data) else { return };
    let place = format!("{}{}", proof.path(), proof.id());
    let held = HELD
        .iter()
        .find(|(_, held)| *held == place)
        .map(|(hash, _)| hash.clone());
    let hash = proof.object_hash().map(|it| it.to_string());
    assert!(
        HELD.len() >= 8 && (held.is_none() || held == hash),
        "{place}"
    );
    if let Some(object) = proof.object() {
        assert_eq!(
            (Some(object.object_hash().to_string()), object.id()),
            (held, proof.id())
        );
    }
}

pub(crate) fn seeds() -> Vec<Vec<u8>> {
    let file: Value =
        serde_json::from_str(include_str!("../../../../vectors/interop/workflows.json")).unwrap();
    let proofs = file["sbo_sboq"]["cases"].as_array().unwrap().iter();
    let proofs = proofs.map(|case| {
        data_encoding::HEXLOWER
            .decode(case["hex"].as_str().unwrap().as_bytes())
            .unwrap()
    });
    proofs
        .chain([file["sbo_keyring"]["file"].to_string().into()])
        .collect()
}
