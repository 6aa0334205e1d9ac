//! The bytes of a preimage.

use serde_json::{Value, json};

use super::draft::{
    encode, encode_sorted, raw, read, receipt, refused, session, unsignable, with, without, written,
};
use crate::suites::support::{Case, cbor, cid, unhex};

pub(super) fn cases() -> Vec<Case> {
    [accepted(), encodings(), envelopes(), links()].concat()
}

fn minimal() -> Value {
    session(json!({}))
}

fn blob(cid: &str) -> Value {
    json!({"cid": cid, "mimeType": "image/jpeg", "size": 2048, "encrypted": true})
}

#[rustfmt::skip]
fn accepted() -> Vec<Case> {
    let fields = json!({"product_name": "Blue Dream", "strain_type": "hybrid", "notes": "Great for focus", "rating": 5});
    let vector_1 = with(session(fields), json!({"did": "did:buds:local-ABC123", "deviceId": "device-001"}));
    let mut cids = [cid("one"), cid("two")];
    cids.sort();
    let [low, high] = cids.map(|cid| blob(&cid));
    let listing = |blobs| with(minimal(), json!({"blobs": blobs}));
    vec![
        written("test-vector-1", "buds.envelope buds.key-order buds.cid buds.signature buds.root", vector_1)
            .result("cid", "bafyreigjcte4pv3bhzv3stouw4tkmv6bbatmif2zzbigvgbh4czq4uh2a4")
            .result("dialect", "spec")
            .note("The inputs and the CID are those that upstream recorded."),
        written("nulls-and-empty-blobs-dropped", "buds.absent buds.blobs", minimal())
            .input(with(session(json!({"notes": null})), json!({"deviceId": null, "parentCID": null, "rootCID": null, "blobs": []}))),
        written("whole-double", "buds.double", session(json!({"thc_percent": 20.0, "cbd_percent": 0.0})))
            .input(session(json!({"thc_percent": 20, "cbd_percent": -0.0}))),
        written("exact-doubles", "buds.double", session(json!({"thc_percent": 0.999_999_999_999_999_9, "amount_grams": 1.5}))),
        written("integer-limits", "buds.integer", session(json!({"claimed_time_ms": i64::MIN, "session_duration_mins": i64::MAX}))),
        written("arrays", "buds.arrays", session(json!({"effects": ["B", "aa", "b", "b", "\u{e000}", "\u{10000}"], "mood_after": []})))
            .input(session(json!({"effects": ["\u{10000}", "b", "\u{e000}", "aa", "b", "B"], "mood_after": []}))),
        written("text-is-not-normalised", "buds.canonical", session(json!({"notes": "e\u{301} \u{e9} \"\n"}))),
        written("blobs", "buds.blobs", listing(json!([low, high]))).input(listing(json!([high, low]))),
        read("negative-zero", "buds.double", &session(json!({"thc_percent": -0.0}))).warns("negative-zero"),
        read("unsorted-array", "buds.arrays", &session(json!({"effects": ["b", "aa"]}))).warns("unsorted-array"),
        read("unsorted-blobs", "buds.blobs", &listing(json!([high, low]))).warns("unsorted-array"),
        read("empty-blobs", "buds.blobs", &listing(json!([]))).warns("empty-blobs"),
        read("blob-without-size", "buds.blobs", &listing(json!([without(low.clone(), "size")]))).warns("missing-field"),
        unsignable("blob-without-size", "buds.blobs", "missing-field", listing(json!([without(low, "size")]))),
        unsignable("fraction-for-integer", "buds.integer", "out-of-range", session(json!({"rating": 4.5}))),
        unsignable("integer-too-large", "buds.integer", "out-of-range", session(json!({"claimed_time_ms": 1_u64 << 63}))),
    ]
}

#[rustfmt::skip]
fn encodings() -> Vec<Case> {
    let field = |name: &str, hex| encode(&session(json!({name: raw(unhex(hex))})));
    let payload = |hex| encode(&with(minimal(), json!({"payload": raw(unhex(hex))})));
    let alphabetical = encode_sorted(&session(json!({"rating": 5})), |name| name.into());
    let link = cbor::tag(42, cbor::bytes([&unhex("0001711220")[..], &[7; 32]].concat()));
    let whole = encode(&minimal());
    [
        ("alphabetical-keys", "buds.key-order", "cbor-key-order", alphabetical),
        ("long-integer", "buds.canonical", "cbor-non-shortest-head", field("rating", "1805")),
        ("indefinite-array", "buds.canonical", "cbor-indefinite-length", field("effects", "9fff")),
        ("repeated-key", "buds.canonical", "cbor-duplicate-key", payload("a2 6161 00 6161 00")),
        ("bad-utf8", "buds.canonical", "cbor-invalid-utf8", field("notes", "61ff")),
        ("trailing-byte", "buds.canonical", "cbor-trailing-bytes", [&whole[..], &[0]].concat()),
        ("cut-short", "buds.canonical", "cbor-truncated", whole[..whole.len() - 1].to_vec()),
        ("single-float", "buds.double", "cbor-float-width", field("thc_percent", "fa3fc00000")),
        ("half-float", "buds.double", "cbor-float-width", field("thc_percent", "f93e00")),
        ("nan", "buds.double", "cbor-non-finite-float", field("thc_percent", "fb7ff8000000000000")),
        ("infinity", "buds.double", "cbor-non-finite-float", field("thc_percent", "fb7ff0000000000000")),
        ("half-negative-zero", "buds.double", "cbor-float-width", field("thc_percent", "f98000")),
        ("null-in-payload", "buds.absent", "null-value", field("notes", "f6")),
        ("null-in-envelope", "buds.absent", "null-value", encode(&with(minimal(), json!({"deviceId": null})))),
        ("cid-as-tag-42", "buds.cid-spelling", "tagged-value", encode(&session(json!({"location_cid": raw(link)})))),
    ]
    .map(|(name, rule, code, preimage)| refused(name, rule, code, &preimage))
    .into()
}

#[rustfmt::skip]
fn envelopes() -> Vec<Case> {
    let extra = with(minimal(), json!({"extra": 1}));
    let mut cases = vec![
        refused("not-a-map", "buds.envelope", "wrong-type", &[0x80]),
        read("unknown-envelope-field", "buds.envelope", &extra).warns("unknown-field"),
        unsignable("unknown-envelope-field", "buds.envelope", "unknown-field", extra),
    ];
    for name in ["did", "payload", "receiptType"] {
        let missing = encode(&without(minimal(), name));
        cases.push(refused(&format!("no-{name}"), "buds.envelope", "missing-field", &missing));
    }
    for name in ["did", "deviceId", "payload", "blobs"] {
        let numeric = encode(&with(minimal(), json!({name: 1})));
        cases.push(refused(&format!("numeric-{name}"), "buds.envelope", "wrong-type", &numeric));
    }
    cases
}

#[rustfmt::skip]
fn links() -> Vec<Case> {
    let root = cid(encode(&minimal()));
    let edit = |parent: &str| with(receipt("session.updated", json!({})), json!({"parentCID": parent, "rootCID": root}));
    let mut cases = vec![written("edit", "buds.root buds.cid-spelling", edit(&cid(encode(&edit(&root)))))];
    for (name, member) in [("parent-without-root", "parentCID"), ("root-without-parent", "rootCID")] {
        let half = with(minimal(), json!({member: root}));
        cases.push(refused(name, "buds.root", "incomplete-link", &encode(&half)));
        cases.push(unsignable(name, "buds.root", "incomplete-link", half));
    }
    for (name, spelling) in [
        ("upper-case", root.to_uppercase()),
        ("mixed-case", root.replacen("rei", "rEi", 1)),
        ("padded", format!("{root}======")),
        ("path", format!("/ipfs/{root}")),
        ("spare-bits-set", format!("{}b", &root[..58])),
        ("version-0", "QmdfTbBqBPQ7VNxZEYEj14VmRuZBkqFbiwReogJgS1zR1n".into()),
        ("raw-codec", root.replacen("bafy", "bafk", 1)),
    ] {
        cases.push(refused(&format!("parent-{name}"), "buds.cid-spelling", "invalid-cid", &encode(&edit(&spelling))));
    }
    cases.push(unsignable("parent-upper-case", "buds.cid-spelling", "invalid-cid", edit(&root.to_uppercase())));
    cases
}
