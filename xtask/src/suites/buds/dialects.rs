//! What the shipped app and its jars write.

use serde_json::{Value, json};

use super::draft::{DID, TIME, app, encode, jar, key, raw, read, refused, signed, with, without};
use crate::suites::support::{Case, base64, cbor, cid, unhex};

pub(super) fn cases() -> Vec<Case> {
    [app_cases(), jar_cases()].concat()
}

#[rustfmt::skip]
fn app_cases() -> Vec<Case> {
    let plain = || app(json!({}));
    let root = cid(encode(&plain()));
    let valid = |name, receipt: Value| read(name, "buds.app", &receipt).result("dialect", "app").result("cid", cid(encode(&receipt)));
    let invalid = |name, code, receipt: Value| refused(name, "buds.app", code, &encode(&receipt));
    let holding = |hex| with(plain(), json!({"payload": raw(cbor::bytes(unhex(hex)))}));
    let with_root = |name, root: &str| valid(name, plain()).message(with(signed(&encode(&plain())), json!({"rootCID": root})));
    vec![
        valid("app-session", app(json!({"thc_percent": 1989, "amount_grams": 3500, "effects": ["relaxed", "creative"]})))
            .note("Decimals are scaled integers, a rating of 0 means none, and arrays keep their order."),
        valid("app-edit", with(plain(), json!({"parentCID": root, "rootCID": root}))),
        with_root("app-header-with-own-cid", &root),
        with_root("app-header-with-self", "SELF"),
        valid("app-stray-root", with(plain(), json!({"rootCID": root}))).warns("stray-root"),
        invalid("app-edit-with-self", "incomplete-link", with(plain(), json!({"parentCID": root}))),
        invalid("app-without-root", "missing-field", without(plain(), "rootCID")),
        invalid("app-without-device", "missing-field", without(plain(), "deviceId")),
        invalid("app-payload-not-a-map", "wrong-type", holding("80")),
        invalid("app-payload-unsorted", "cbor-key-order", holding("a2 6162 00 6161 00")),
        invalid("app-payload-with-trailing-byte", "cbor-trailing-bytes", holding("a0 00")),
    ]
}

#[rustfmt::skip]
fn jar_cases() -> Vec<Case> {
    let created = || jar("jar.created", json!({"jar_name": "Friends", "owner_did": DID, "created_at_ms": TIME}));
    let added = |devices| jar("jar.member_added", json!({
        "member_did": "did:buds:bob", "member_display_name": "Bob", "member_phone_number": "+15550100",
        "added_by_did": DID, "added_at_ms": TIME, "member_devices": devices,
    }));
    let device = json!({"device_id": "A", "pubkey_x25519": base64([1; 32]), "pubkey_ed25519": base64([2; 32])});
    let valid = |name, receipt: Value| read(name, "buds.jar", &receipt).result("dialect", "jar");
    let invalid = |name, code, receipt: Value| refused(name, "buds.jar", code, &encode(&receipt));
    vec![
        valid("jar-created", created()).keyring(&[(DID, &key())]),
        valid("jar-member-added", with(added(json!([device])), json!({"parent_cid": cid(encode(&created()))}))),
        valid("jar-member-without-devices", added(json!([]))).warns("invalid-value"),
        invalid("jar-without-timestamp", "missing-field", without(created(), "timestamp")),
        invalid("jar-payload-as-map", "wrong-type", with(created(), json!({"payload": {}}))),
        invalid("jar-parent-not-a-cid", "invalid-cid", with(created(), json!({"parent_cid": "SELF"}))),
    ]
}
