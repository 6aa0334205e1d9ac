//! The suite `buds-app`: signing what the app and its relay read, and names that are not known.

use anyhow::Context;
use buds_receipt::{JsonReader, Limits, Receipt, Warning};
use serde_json::{Value, json};

use super::draft::{DID, TIME, embedded, encode, key, receipt, session, with};
use crate::suites::support::{Answer, Case, Outcome, Request, Suite, base64, cid, sign};

#[rustfmt::skip]
pub(in crate::suites) const SUITE: Suite = Suite {
    name: "buds-app",
    library: "buds-receipt",
    rules: &[
        ("buds-app.app", "The app's payload is a byte string with no double in it, its arrays keep their order, and a first version's root is SELF."),
        ("buds-app.jar", "A jar receipt's payload is a byte string, in which member_devices is sorted by device_id."),
        ("buds-app.unknown", "A type or a payload's field that the dialect does not know is signed only on request."),
        ("buds-app.upload", "An upload has receipt_data, signature and any parent_cid."),
        ("buds-app.download", "What a download repeats of the preimage agrees with it."),
    ],
    groups: || vec![("signing", signing()), ("downloads", downloads())],
    // Only a signer is warned.
    beyond_vectors: &["maybe-unscaled"],
    write,
    verify,
};

fn write(request: &Request) -> Outcome {
    let dialect = request
        .option::<String>("dialect")?
        .and_then(|name| name.parse().ok());
    let reader = JsonReader::new(dialect.context("no dialect")?)
        .allowing_unknown(request.option("allow_unknown")? == Some(true));
    let receipt = reader.read(request.data())?.sign(&request.secret_key()?)?;
    Ok(Answer::written(receipt.to_relay_json()?)
        .step("signed", receipt.preimage())
        .step("signature", receipt.signature().as_bytes()))
}

fn verify(request: &Request) -> Outcome {
    let key = request.pinned()?.context("a key is needed")?;
    let receipts = match request.option("download")? {
        Some(true) => Receipt::from_relay_download(request.data(), Limits::new())?,
        _ => vec![Receipt::from_json(request.data())?],
    };
    let mut warnings = Vec::new();
    for receipt in &receipts {
        warnings.extend(
            receipt
                .parse()?
                .verify(&key)?
                .warnings()
                .iter()
                .map(Warning::code),
        );
    }
    Ok(Answer::valid(warnings).result("accepted", receipts.len()))
}

fn upload(preimage: &[u8]) -> Value {
    json!({"receipt_data": base64(preimage), "signature": base64(sign(&key(), preimage))})
}

fn jar(receipt_type: &str, payload: Value) -> Value {
    json!({"jar_id": "JAR", "timestamp": TIME, "sender_did": DID, "receipt_type": receipt_type, "payload": payload})
}

fn created() -> Value {
    jar(
        "jar.created",
        json!({"jar_name": "Friends", "owner_did": DID, "created_at_ms": TIME}),
    )
}

/// The preimage of a receipt whose payload goes in a byte string.
fn wrapped(receipt: &Value) -> Vec<u8> {
    encode(&with(
        receipt.clone(),
        json!({"payload": embedded(&receipt["payload"])}),
    ))
}

#[rustfmt::skip]
fn signing() -> Vec<Case> {
    let written = |name, rule, dialect, input: Value, preimage: Vec<u8>| {
        let message = input.get("parent_cid").or(input.get("parentCID")).map_or(json!({}), |cid| json!({"parent_cid": cid}));
        Case::valid(name, rule).key(&key()).option("dialect", dialect).input(input)
            .step("signature", sign(&key(), &preimage)).message(with(upload(&preimage), message)).step("signed", preimage)
    };
    let refused = |name, rule, code, dialect, input: Value| Case::invalid(name, rule, code).key(&key()).option("dialect", dialect).input(input);
    let app = |fields| {
        let usual = json!({"product_name": "Haze", "product_type": "flower", "rating": 0, "effects": ["relaxed", "creative"]});
        with(session(json!({})), json!({"deviceId": "PHONE", "payload": with(usual, fields)}))
    };
    let first = wrapped(&with(app(json!({"thc_percent": 1989})), json!({"rootCID": "SELF"})));
    let edit = with(app(json!({})), json!({"parentCID": cid(&first), "rootCID": cid(&first)}));
    let added = |ids: [&str; 2]| {
        let devices = ids.map(|id| json!({"device_id": id, "pubkey_x25519": base64([1; 32]), "pubkey_ed25519": base64([2; 32])}));
        let payload = json!({"member_did": "did:buds:bob", "member_display_name": "Bob", "member_phone_number": "+15550100", "added_by_did": DID, "added_at_ms": TIME, "member_devices": devices});
        with(jar("jar.member_added", payload), json!({"parent_cid": cid(wrapped(&created()))}))
    };
    let (new_type, new_field) = (receipt("walk.created", json!({"steps": 9})), session(json!({"mood": ["b", "a"]})));
    vec![
        written("app-first-version", "buds-app.app", "app", app(json!({"thc_percent": 1989})), first),
        written("app-edit", "buds-app.app", "app", edit.clone(), wrapped(&edit)),
        refused("app-unscaled-decimal", "buds-app.app", "out-of-range", "app", app(json!({"thc_percent": 19.89}))),
        written("jar-created", "buds-app.jar buds-app.upload", "jar", created(), wrapped(&created())),
        written("jar-devices-sorted", "buds-app.jar buds-app.upload", "jar", added(["B", "A"]), wrapped(&added(["A", "B"]))),
        refused("jar-with-device-id", "buds-app.jar", "unknown-field", "jar", with(created(), json!({"deviceId": "PHONE"}))),
        written("unknown-type", "buds-app.unknown", "spec", new_type.clone(), encode(&new_type)).option("allow_unknown", true).warns("unknown-type"),
        written("unknown-field", "buds-app.unknown", "spec", new_field.clone(), encode(&new_field)).option("allow_unknown", true).warns("unknown-field"),
        refused("unknown-type-unasked", "buds-app.unknown", "unknown-type", "spec", new_type),
        refused("unknown-envelope-key", "buds-app.unknown", "unknown-field", "spec", with(new_field, json!({"parent": "x"}))).option("allow_unknown", true),
    ]
}

#[rustfmt::skip]
fn downloads() -> Vec<Case> {
    let preimage = wrapped(&created());
    let item = with(upload(&preimage), json!({"jar_id": "JAR", "sequence_number": 1, "receipt_cid": cid(&preimage), "sender_did": DID, "received_at": 6, "parent_cid": null}));
    let download = |case: Case, edit| case.pinned(&key()).option("download", true).message(json!({"receipts": [item, with(item.clone(), edit)]}));
    let refused = |name, edit| download(Case::invalid(name, "buds-app.download", "header-mismatch"), edit);
    vec![
        download(Case::valid("two-receipts", "buds-app.download"), json!({"sequence_number": 2})).result("accepted", 2),
        refused("other-jar", json!({"jar_id": "OTHER"})),
        refused("other-sender", json!({"sender_did": "did:buds:bob"})),
        download(Case::invalid("other-cid", "buds-app.download", "hash-mismatch"), json!({"receipt_cid": cid([0])})),
        refused("other-parent", json!({"parent_cid": cid([0])})),
    ]
}
