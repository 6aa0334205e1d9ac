//! What each protocol's users do around a message. `vectors/interop/workflows.json` has upstream's own outputs.

mod buds;
mod myco;
mod sbo;
mod sbo_proofs;
mod tc;
mod thread;

use serde_json::Value;

use crate::support::{Scratch, vector};

/// One set of the file, and a folder that has its key, if it has one, in `set.key` and `set.pub`.
fn set(name: &str) -> (Value, Scratch) {
    let mut file: Value = serde_json::from_slice(&vector("interop/workflows.json")).unwrap();
    let (set, scratch) = (file[name].take(), Scratch::new());
    if set["key"].is_object() {
        scratch.write("set.key", text(&set["key"]["seed_hex"]));
        scratch.write("set.pub", text(&set["key"]["public_hex"]));
    }
    (set, scratch)
}

fn cases(set: &Value, count: usize) -> &[Value] {
    let cases = set["cases"].as_array().unwrap();
    assert_eq!(cases.len(), count);
    cases
}

#[track_caller]
fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}
