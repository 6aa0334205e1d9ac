//! What a receipt of tiny items may cost, as a multiple of its own size. Most of it is the index of
//! the JSON, at 12 bytes for each name and value.

use buds_receipt::{Receipt, Unsigned, diagnose_json};

use crate::json::header;
use crate::support::*;

const COUNT: usize = 6000;

/// A vector that grows counts with its old and its new room at once.
#[track_caller]
fn within<T>(times: usize, input: &str, work: impl FnOnce() -> T) -> T {
    let mut result = None;
    let peak = allocation_counter::measure(|| result = Some(work())).bytes_max;
    let (size, start) = (input.len(), &input[..60]);
    assert!(
        peak < (times * size) as u64,
        "{peak} bytes for {size}: {start}"
    );
    result.unwrap()
}

fn repeated(json: &str, cbor: &[u8]) -> (String, Vec<u8>) {
    (
        format!("[{}]", [json; COUNT].join(",")),
        array(&vec![cbor.to_vec(); COUNT]),
    )
}

/// Each kind as JSON and as CBOR.
fn floods() -> [(String, Vec<u8>); 7] {
    let names = || (0..COUNT).map(|number| format!("{number:04}"));
    let members: Vec<_> = names().rev().map(|name| format!(r#""{name}":0"#)).collect();
    let entries = names().flat_map(|name| [text(&name), int(0)].concat());
    [
        repeated("0", &int(0)),
        repeated("{}", &map(vec![])),
        repeated("[]", &array(&[])),
        repeated(r#""""#, &text("")),
        repeated(r#"{"":{"":0}}"#, &map(vec![("", map(vec![("", int(0))]))])),
        repeated(
            r#"{"cid":"","size":0,"mimeType":"image/png","encrypted":true}"#,
            &blob("", 0),
        ),
        (
            format!("{{{}}}", members.join(",")),
            head(5, COUNT as u64).into_iter().chain(entries).collect(),
        ),
    ]
}

fn payload(effects: &str) -> String {
    format!(r#""payload":{{"claimed_time_ms":{TIME},"effects":{effects}}}"#)
}

#[test]
fn a_valid_receipt_is_verified_and_written_without_a_tree() {
    for (json, cbor) in floods() {
        let receipt = signed(session(vec![("effects", cbor)]));
        let json = header(&receipt, &payload(&json));
        within(6, &json, || {
            let read = Receipt::from_json(json.as_bytes()).unwrap();
            serde_json::to_writer(std::io::sink(), &verified(&read)).unwrap();
        });
        within(4, &json, || receipt.to_json().unwrap());
    }
}

#[test]
fn a_header_that_disagrees_is_refused_and_diagnosed_without_a_tree() {
    for (json, cbor) in floods() {
        let (small, large) = (
            session(vec![("effects", array(&[]))]),
            session(vec![("effects", cbor)]),
        );
        let last_differs = format!("[{}1]", r#""","#.repeat(COUNT - 1));
        for (preimage, copy) in [
            (small, &*json),
            (large.clone(), "[]"),
            (large, &last_differs),
        ] {
            let json = header(&signed(preimage), &payload(copy));
            let error = within(8, &json, || {
                Receipt::from_json(json.as_bytes()).unwrap_err()
            });
            assert_eq!(error.code(), "header-mismatch");
            let found = within(8, &json, || diagnose_json(json.as_bytes(), &[public()]));
            assert_eq!(found.unwrap().id(), "header-differs");
        }
    }
}

#[test]
fn a_large_tampered_receipt_is_spared_the_search() {
    let zeros = [head(4, 300_000), vec![0; 300_000]].concat();
    let tampered = Receipt::new(session(vec![("x", zeros)]), &first(1).signature());
    let json = header(&tampered, "");
    assert_eq!(
        within(2, &json, || diagnose_json(json.as_bytes(), &[public()])),
        None
    );
}

#[test]
fn a_receipt_is_signed_or_refused_without_a_tree() {
    let mut accepted = 0;
    for (flood, _) in floods() {
        for members in [
            payload(&flood),
            format!(r#"{},"blobs":{flood}"#, payload("[]")),
        ] {
            let members = members.replacen(r#""cid":"""#, r#""cid":"unsorted""#, 1);
            let json = format!(r#"{{"did":"{DID}","receiptType":"{CREATED}",{members}}}"#);
            within(8, &json, || {
                if let Ok(unsigned) = Unsigned::from_json(json.as_bytes()) {
                    assert_eq!(unsigned.warnings(&public()).unwrap(), []);
                    unsigned.sign(&key()).unwrap();
                    accepted += 1;
                }
            });
        }
    }
    assert_eq!(accepted, 2, "the texts as effects, and the blobs");
}

#[test]
#[cfg(feature = "sqlite")]
fn a_receipt_is_stored_and_audited_without_a_tree() {
    use buds_receipt::{Record, Store};

    for (_, cbor) in floods() {
        let folder = tempfile::tempdir().unwrap();
        let mut store = Store::open(folder.path().join("large.db")).unwrap();
        let receipt = signed(session(vec![("effects", cbor)]));
        within(8, &header(&receipt, ""), || {
            store
                .append(&Record::new(&verified(&receipt), 0.0).unwrap())
                .unwrap();
            assert_eq!(store.audit().unwrap(), []);
        });
    }
}
