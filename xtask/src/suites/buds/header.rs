//! The JSON around a correctly signed preimage.

use serde_json::{Value, json};

use super::draft::{encode, header, key, session, signed, with, without};
use crate::suites::support::{Case, base64, cid};

#[rustfmt::skip]
pub(super) fn cases() -> Vec<Case> {
    let receipt = session(json!({"rating": 4, "thc_percent": 20.0, "effects": ["calm", "happy"]}));
    let least = signed(&encode(&receipt));
    let (own_cid, other_cid) = (cid(encode(&receipt)), cid("other"));
    let plus = |members: Value| with(least.clone(), members);
    let payload = |fields: Value| plus(json!({"payload": with(receipt["payload"].clone(), fields)}));
    let valid = |name, rule| Case::valid(name, rule).pinned(&key());
    let invalid = |name: &str, rule, code| Case::invalid(name, rule, code).pinned(&key());
    let text = |name: &str| least[name].as_str().expect("text").to_owned();
    let starting = |members: &str| format!(r#"{{{members}"rawCBOR":"{}","signature":"{}"}}"#, text("rawCBOR"), text("signature"));
    let deep = format!(r#""x":{}{},"#, "[".repeat(128), "]".repeat(128));

    let mut cases = vec![
        valid("least", "buds.raw").message(least.clone()).result("cid", own_cid.as_str()),
        valid("as-the-author-typed-it", "buds.header")
            .message(payload(json!({"thc_percent": 20, "effects": ["happy", "calm"], "notes": null})))
            .note("This payload encodes to the signed one."),
        valid("unsigned-member", "buds.header").warns("unsigned-field").message(plus(json!({"admin": true}))),
        invalid("no-raw-cbor", "buds.raw", "missing-field").message(without(header(&receipt), "rawCBOR")),
        invalid("no-signature", "buds.raw", "missing-field").message(without(least.clone(), "signature")),
        invalid("unpadded-signature", "buds.raw", "invalid-base64").message(plus(json!({"signature": text("signature").trim_end_matches('=')}))),
        invalid("short-signature", "buds.raw", "wrong-length").message(plus(json!({"signature": base64([1; 52])}))),
        invalid("cid-of-other-bytes", "buds.cid", "hash-mismatch").message(plus(json!({"cid": other_cid}))),
        invalid("cid-in-upper-case", "buds.cid-spelling", "invalid-cid").message(plus(json!({"cid": own_cid.to_uppercase()}))),
        invalid("root-of-first-version", "buds.root", "header-mismatch").message(plus(json!({"rootCID": other_cid}))),
        invalid("repeated-name", "buds.json", "json-duplicate-name").message(starting(r#""did":"did:x","\u0064id":"did:buds:alice","#)),
        invalid("stray-comma", "buds.json", "json-syntax").message(starting(",")),
        invalid("too-deep", "buds.json", "json-too-deep").message(starting(&deep)),
    ];
    for (name, message) in [
        ("did", plus(json!({"did": "did:buds:bob"}))),
        ("device", plus(json!({"deviceId": "phone"}))),
        ("parent", plus(json!({"parentCID": other_cid}))),
        ("type", plus(json!({"receiptType": "app.buds.location/v1"}))),
        ("blobs", plus(json!({"blobs": [{"cid": other_cid, "mimeType": "image/png", "size": 1, "encrypted": false}]}))),
        ("payload-value", payload(json!({"rating": 5}))),
        ("payload-double", payload(json!({"thc_percent": 20.0_f64.next_up()}))),
        ("payload-item", payload(json!({"effects": ["calm", "calm"]}))),
        ("payload-field-added", payload(json!({"notes": "unsigned"}))),
        ("payload-field-hidden", payload(json!({"rating": null}))),
    ] {
        cases.push(invalid(&format!("other-{name}"), "buds.header", "header-mismatch").message(message));
    }
    cases
}
