//! What a message of tiny items, or a large set of keys, costs beyond its own bytes.

use allocation_counter::measure;
use sbo_wire::{Trust, Unverified, diagnose};

use crate::support::*;

#[test]
fn checking_related_keeps_none_of_its_entries() {
    let key = ed25519(1);
    let entries = vec![r#"{"rel":"a","ref":"b"}"#; 5000].join(",");
    let message = seal(&key, &with(&post(&key), &format!("Related: [{entries}]")));
    let used = measure(|| {
        let parsed = Unverified::parse(message.as_bytes()).unwrap();
        let verified = parsed.verify(key.public_key()).unwrap();
        assert_eq!(verified.warnings().len(), 32);
        #[cfg(feature = "serde")]
        serde_json::to_writer(std::io::sink(), &*verified).unwrap();
    });
    // The signed lines are copied once.
    assert!(used.bytes_max < message.len() as u64 + 8000, "{used:?}");
}

#[test]
fn diagnosing_keeps_no_list_of_lines() {
    let key = ed25519(1);
    for line in ["a: ", "ID: "] {
        let message = seal(&key, &with(&post(&key), &vec![line; 20_000].join("\n")));
        let used = measure(|| assert_eq!(diagnose(message.as_bytes(), None), None));
        assert!(used.bytes_max < message.len() as u64 + 8000, "{used:?}");
    }
}

#[test]
fn many_trusted_keys_are_kept_as_bytes() {
    let keys = many_keys(20_000);
    let used = measure(|| drop(Trust::only(keys.iter().copied())));
    assert!(used.bytes_max < 50 * 20_000, "{used:?}");
}
