//! Receipts written as JSON values and encoded here, with nothing sorted but map keys.

use serde_json::{Value, json};
use sig_core::SecretKey;

use crate::suites::support::{Case, base64, cbor, cid, ed25519, sign};

pub(crate) const DID: &str = "did:buds:alice";
pub(super) const TIME: i64 = 1_704_844_800_000;

pub(crate) fn key() -> SecretKey {
    ed25519(0x11)
}

/// Adds or replaces members.
pub(crate) fn with(mut object: Value, members: Value) -> Value {
    for (name, value) in members.as_object().expect("an object") {
        object[name] = value.clone();
    }
    object
}

pub(super) fn without(mut object: Value, name: &str) -> Value {
    object.as_object_mut().expect("an object").remove(name);
    object
}

/// A first version of the type `app.buds.NAME/v1`.
pub(crate) fn receipt(name: &str, fields: Value) -> Value {
    let payload = with(json!({"claimed_time_ms": TIME}), fields);
    json!({"did": DID, "receiptType": format!("app.buds.{name}/v1"), "payload": payload})
}

pub(crate) fn session(fields: Value) -> Value {
    receipt("session.created", fields)
}

/// Stands for ready-made CBOR, which [`encode`] copies as it is.
pub(super) fn raw(item: impl AsRef<[u8]>) -> Value {
    json!({"$raw": item.as_ref()})
}

/// A first version as the app writes it.
pub(crate) fn app(fields: Value) -> Value {
    let usual =
        json!({"product_name": "Haze", "product_type": "flower", "rating": 0, "effects": []});
    let payload = embedded(&with(usual, fields));
    with(
        session(json!({})),
        json!({"payload": payload, "rootCID": "SELF", "deviceId": "PHONE"}),
    )
}

pub(crate) fn jar(receipt_type: &str, payload: Value) -> Value {
    json!({
        "jar_id": "JAR", "timestamp": TIME, "sender_did": DID, "receipt_type": receipt_type,
        "payload": embedded(&payload),
    })
}

pub(super) fn embedded(payload: &Value) -> Value {
    raw(cbor::bytes(encode(payload)))
}

pub(crate) fn encode(value: &Value) -> Vec<u8> {
    encode_sorted(value, cbor::text)
}

/// Encodes with the keys of every map in the order of `rank`.
pub(super) fn encode_sorted(value: &Value, rank: fn(&str) -> Vec<u8>) -> Vec<u8> {
    let inner = |value| encode_sorted(value, rank);
    match value {
        Value::Null => vec![0xf6],
        Value::Bool(truth) => vec![0xf4 + u8::from(*truth)],
        Value::Number(number) => match number.as_i128() {
            Some(integer) => cbor::int(integer),
            None => cbor::double(number.as_f64().expect("a double")),
        },
        Value::String(text) => cbor::text(text),
        Value::Array(items) => cbor::array(items.iter().map(inner)),
        Value::Object(members) if members.contains_key("$raw") => {
            serde_json::from_value(members["$raw"].clone()).expect("bytes")
        }
        Value::Object(members) => {
            let mut entries: Vec<_> = members.iter().collect();
            entries.sort_by_key(|(name, _)| rank(name));
            cbor::map(
                entries
                    .into_iter()
                    .map(|(name, value)| (cbor::text(name), inner(value))),
            )
        }
    }
}

/// The least header, with any signature.
pub(crate) fn bare(preimage: &[u8], signature: impl AsRef<[u8]>) -> Value {
    json!({"rawCBOR": base64(preimage), "signature": base64(signature)})
}

/// The least header, correctly signed.
pub(crate) fn signed(preimage: &[u8]) -> Value {
    bare(preimage, sign(&key(), preimage))
}

/// The whole header of a receipt in the specification's dialect.
pub(super) fn header(receipt: &Value) -> Value {
    let preimage = encode(receipt);
    let cid = cid(&preimage);
    let defaults = json!({"cid": cid, "parentCID": null, "rootCID": cid, "blobs": []});
    with(with(defaults, receipt.clone()), signed(&preimage))
}

/// A case that is written and verified. Its input is `receipt`, unless the caller replaces it.
pub(super) fn written(name: &str, rules: &str, receipt: Value) -> Case {
    let preimage = encode(&receipt);
    Case::valid(name, rules)
        .key(&key())
        .step("cid", cid(&preimage))
        .step("signature", sign(&key(), &preimage))
        .step("signed", &preimage)
        .message(header(&receipt))
        .input(receipt)
}

/// A case that is only verified.
pub(super) fn read(name: &str, rules: &str, receipt: &Value) -> Case {
    Case::valid(name, rules)
        .pinned(&key())
        .message(signed(&encode(receipt)))
}

/// A correctly signed preimage that must be refused.
pub(super) fn refused(name: &str, rule: &str, code: &str, preimage: &[u8]) -> Case {
    Case::invalid(name, rule, code)
        .pinned(&key())
        .message(signed(preimage))
}

/// An input that must not be signed.
pub(super) fn unsignable(name: &str, rule: &str, code: &str, input: Value) -> Case {
    Case::invalid(format!("sign-{name}"), rule, code)
        .key(&key())
        .input(input)
}
