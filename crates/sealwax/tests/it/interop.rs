//! Messages by each protocol's own implementation get their verdict, and are signed again.

use data_encoding::{BASE64, HEXLOWER};
use serde_json::Value;

use crate::support::{Scratch, interop, unhex};

fn text<'a>(case: &'a Value, name: &str) -> &'a str {
    case[name]
        .as_str()
        .unwrap_or_else(|| panic!("no {name} in {case}"))
}

/// Checks the verdict and both exit statuses, and gives what was printed for each message.
fn verdicts(scratch: &Scratch, case: &Value, flags: &str, message: &[u8]) -> Vec<Value> {
    let (name, expect) = (&case["name"], text(case, "expect"));
    let outcome = scratch.run(&format!("verify --json {flags}"), message);
    let verdicts = outcome.json_lines();
    let found = match &verdicts[0] {
        first if first["valid"] == false => "invalid",
        first if first["warnings"][0].is_object() => "warning",
        _ => "valid",
    };
    assert_eq!(
        (found, outcome.code),
        (expect, i32::from(expect == "invalid")),
        "{name}: {verdicts:?}"
    );
    let strict = scratch.run(&format!("verify --strict {flags}"), message);
    assert_eq!(strict.code, i32::from(expect != "valid"), "{name}");
    verdicts
}

#[test]
fn thread() {
    let scratch = Scratch::new();
    for case in interop("thread", "cases") {
        let aad = case["region"].as_str().filter(|region| !region.is_empty());
        let aad = aad
            .map(|region| format!("--aad {region}"))
            .unwrap_or_default();
        let (key, message) = (
            text(&case, "public_key_hex"),
            unhex(text(&case, "message_hex")),
        );
        let verdict =
            verdicts(&scratch, &case, &format!("--pubkey {key} {aad}"), &message).remove(0);
        assert_eq!(verdict["content"]["payload_hex"], case["payload_hex"]);

        scratch.write("case.key", text(&case, "secret_key_hex"));
        let sign = format!("sign thread --key case.key {aad}");
        // Cut from the text, because a JSON value would round the integers below -2^63.
        let printed = scratch.run(&format!("verify --json {aad}"), &message);
        let document = printed
            .text()
            .split_once(r#""document":"#)
            .unwrap()
            .1
            .strip_suffix("}}\n")
            .unwrap();
        let payload = text(&case, "payload_hex");
        for input in [payload.as_bytes(), &unhex(payload), document.as_bytes()] {
            assert_eq!(
                scratch.run(&sign, input).exits(0).stdout,
                message,
                "{}",
                case["name"]
            );
        }
    }
}

#[test]
fn myco() {
    let scratch = Scratch::new();
    for case in interop("myco", "cases") {
        let (key, message) = (
            text(&case, "public_key_hex"),
            unhex(text(&case, "message_hex")),
        );
        let verdict = verdicts(&scratch, &case, &format!("--pubkey {key}"), &message).remove(0);
        scratch.write("case.key", text(&case, "secret_key_hex"));
        let signed = scratch.run("sign myco --key case.key", case["fields"].to_string());
        if case["expect"] == "invalid" {
            assert!(signed.exits(1).stdout.is_empty());
        } else {
            assert_eq!(verdict["content"], case["fields"]);
            assert_eq!(signed.exits(0).stdout, message, "{}", case["name"]);
        }
    }
}

#[test]
fn tc() {
    let scratch = Scratch::new();
    for case in interop("tc", "envelopes") {
        let (key, envelope) = (text(&case, "public_key_hex"), text(&case, "envelope"));
        let verdict = verdicts(
            &scratch,
            &case,
            &format!("--pubkey {key}"),
            envelope.as_bytes(),
        )
        .remove(0);
        let signed_bytes = HEXLOWER
            .decode(text(&case, "signing_bytes_hex").as_bytes())
            .unwrap();
        assert_eq!(
            verdict["content"],
            serde_json::from_slice::<Value>(&signed_bytes).unwrap()
        );

        let mut unsigned: Value = serde_json::from_str(envelope).unwrap();
        let signature = unsigned.as_object_mut().unwrap().remove("sig").unwrap();
        unsigned["signer"].as_object_mut().unwrap().remove("kid");
        scratch.write("case.key", text(&case, "secret_key_hex"));
        let signed = scratch.run("sign tc --key case.key", unsigned.to_string());
        if case["name"] == "spec-integer-above-2-53" {
            signed.exits(1).says("9007199254740993");
        } else {
            assert_eq!(signed.exits(0).json()["sig"], signature, "{}", case["name"]);
        }
    }
}

#[test]
fn sbo() {
    let scratch = Scratch::new();
    for case in interop("sbo", "cases") {
        let message = BASE64
            .decode(text(&case, "message_base64").as_bytes())
            .unwrap();
        let verdicts = verdicts(&scratch, &case, "", &message);
        if case["expect"] != "valid" {
            continue;
        }
        assert_eq!(case["message_count"], verdicts.len());
        scratch.write(
            "case.key",
            format!(
                "{}:{}",
                text(&case, "key_alg"),
                text(&case, "secret_key_hex")
            ),
        );
        let mut signed = Vec::new();
        for content in verdicts.iter().map(|verdict| &verdict["content"]) {
            let headers = content["headers"].as_object().unwrap();
            let computed = [
                "Content-Length",
                "Content-Hash",
                "Signing-Key",
                "Public-Key",
                "Signature",
            ];
            let chosen = headers
                .iter()
                .filter(|(name, _)| !computed.contains(&name.as_str()));
            let block: String = chosen
                .map(|(name, value)| format!("{name}: {}\n", value.as_str().unwrap()))
                .collect();
            let payload = BASE64
                .decode(content["payload_base64"].as_str().unwrap_or("").as_bytes())
                .unwrap();
            let hash = content["headers"]["Content-Hash"]
                .as_str()
                .map_or("sha256", |hash| hash.split(':').next().unwrap());
            let sign = format!(
                "sign sbo --key case.key --hash {hash} --dialect {}",
                text(&case, "key_header")
            );
            signed.extend(
                scratch
                    .run(&sign, [block.as_bytes(), b"\n", &payload].concat())
                    .exits(0)
                    .stdout,
            );
        }
        assert_eq!(signed, message, "{}", case["name"]);
    }
}

#[test]
fn buds_test_vector_1() {
    let unsigned = r#"{"did": "did:buds:local-ABC123", "deviceId": "device-001",
        "receiptType": "app.buds.session.created/v1",
        "payload": {"claimed_time_ms": 1704844800000, "product_name": "Blue Dream",
                    "strain_type": "hybrid", "notes": "Great for focus", "rating": 5}}"#;
    let scratch = Scratch::new();
    let signed = scratch.run("sign buds --key test.key", unsigned).exits(0);
    let content = &scratch.verify("--strict", &signed.stdout).exits(0).json()["content"];
    assert_eq!(
        content["cid"],
        "bafyreigjcte4pv3bhzv3stouw4tkmv6bbatmif2zzbigvgbh4czq4uh2a4"
    );
    assert_eq!(content["payload"]["notes"], "Great for focus");
}
