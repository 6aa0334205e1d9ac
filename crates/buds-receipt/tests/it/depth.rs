//! Receipts that nest as deep as a caller can allow.

use buds_receipt::Limits;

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
fn a_long_path_is_cut_short() {
    let receipt = signed(nested(128, &"\u{1b}".repeat(80), &NULL));
    let error = receipt.parse().unwrap_err();
    assert_eq!(error.code(), "null-value");
    let path = error.path().unwrap();
    assert!(path.starts_with(r"payload.deep.\u{1b}"), "{path}");
    assert_eq!((path.chars().count(), path.ends_with('…')), (257, true));
}
