//! Receipts that nest as deep as a caller can allow.

use buds_receipt::sig_core::Signer;
use buds_receipt::{Diagnosis, Limits, diagnose, diagnose_within};

use crate::support::*;

/// A session whose unknown field brings the nesting to `depth`, with `key` at each level.
fn nested(depth: usize, key: &str, innermost: &[u8]) -> Vec<u8> {
    let level = [head(5, 1), text(key)].concat();
    let value = [&level.repeat(depth - 2), innermost].concat();
    session(vec![("deep", value)])
}

fn deepest() -> Limits {
    Limits::new().with_max_depth(Limits::DEPTH_CEILING)
}

/// Runs `test` on the stack that `Limits::DEPTH_CEILING` is promised to fit.
fn on_a_spawned_thread(test: fn()) {
    let thread = std::thread::Builder::new().stack_size(2 << 20);
    thread.spawn(test).unwrap().join().unwrap();
}

#[test]
fn the_ceiling_fits_the_stack() {
    on_a_spawned_thread(|| {
        // 0xf6 is the byte of a null, so parsing walks the whole preimage in search of one.
        let receipt = signed(nested(Limits::DEPTH_CEILING, "a", &int(0xf6))).with_limits(deepest());
        assert_eq!(verified(&receipt).warnings()[0].code(), "unknown-field");
        assert!(verified(&receipt).payload().is_some());

        #[cfg(feature = "json")]
        {
            let json = receipt.to_json().unwrap();
            let read = buds_receipt::Receipt::from_json_with(json.as_bytes(), deepest());
            assert_eq!(read, Ok(receipt));
        }
    });
}

#[test]
#[cfg(feature = "sqlite")]
fn an_audit_passes_whatever_could_be_stored() {
    use buds_receipt::{Record, Store};

    on_a_spawned_thread(|| {
        let folder = tempfile::tempdir().unwrap();
        let mut store = Store::open(folder.path().join("deep.db")).unwrap();
        let receipt = signed(nested(Limits::DEPTH_CEILING, "a", &int(0))).with_limits(deepest());
        store
            .append(&Record::new(&verified(&receipt), 0.0).unwrap())
            .unwrap();
        assert_eq!(store.audit().unwrap(), []);
    });
}

#[test]
fn a_diagnosis_keeps_to_the_callers_limits() {
    on_a_spawned_thread(|| {
        let encoded = |number: &[u8]| nested(Limits::DEPTH_CEILING, "a", number);
        // 1.5 in 64 bits, and in 16.
        let (right, narrow) = (encoded(&double(1.5)), encoded(&[0xf9, 0x3e, 0]));
        let (signature, keys) = (key().sign(&narrow).unwrap(), [public()]);
        for sent in [&right, &narrow] {
            assert_eq!(diagnose(sent, &signature, &keys), None);
            let found = diagnose_within(sent, &signature, &keys, deepest());
            assert_eq!(found, Some(Diagnosis::NarrowFloats));
        }

        #[cfg(feature = "json")]
        {
            let json = signed(right).with_limits(deepest()).to_json().unwrap();
            let json = json.replace(":1.5", ":2.5").into_bytes();
            assert_eq!(buds_receipt::diagnose_json(&json, &keys), None);
            let found = buds_receipt::diagnose_json_within(&json, &keys, deepest());
            assert_eq!(found.unwrap().id(), "header-differs");
        }
    });
}

#[test]
fn a_long_path_is_cut_short() {
    let receipt = signed(nested(128, &"\u{1b}".repeat(80), &NULL));
    let error = receipt.parse().unwrap_err();
    assert_eq!(error.code(), "null-value");
    let path = error.path().unwrap();
    assert!(path.starts_with(r"payload.deep.\u{1b}"), "{path}");
    assert_eq!((path.chars().count(), path.ends_with('…')), (257, true));
}
