use serde_json::{Value, json};

use super::{cases, set, text};
use crate::support::{FORMATS, PUBLIC, Scratch, hex, sample, unhex};

const SIGN: &str = "ledger sign --key set.key --chain-id setix-test-1";
const REGISTER: &str = "ledger register --key set.key --chain-id setix-test-1";

#[test]
fn every_transaction_is_encoded_signed_and_verified_as_the_sdk_does() {
    let (set, scratch) = set("thread_ledger");
    for case in cases(&set, 18) {
        let (chain, bytes, signature) = (
            text(&case["chain_id"]),
            text(&case["transaction_hex"]),
            text(&case["signature_hex"]),
        );
        let mut fields = case["fields"].clone();
        fields["type"] = text(&case["encoder"])["encode_".len()..]
            .replace('_', "-")
            .into();
        for input in [bytes.into(), unhex(bytes), fields.to_string().into_bytes()] {
            let signed = scratch
                .run(
                    &format!("ledger sign --key set.key --chain-id {chain}"),
                    &input,
                )
                .exits(0);
            assert_eq!(signed.text(), format!("{signature}\n"));
            for (name, value) in case["fields"].as_object().unwrap() {
                assert!(
                    signed
                        .stderr
                        .contains(&format!("{name:<20}{}", text(value))),
                    "{}",
                    signed.stderr
                );
            }
            let verify = |chain| {
                scratch.run(
                    &format!(
                        "ledger verify --json -p set.pub --chain-id {chain} --signature {signature}"
                    ),
                    &input,
                )
            };
            let verdict = verify(chain).exits(0).json();
            assert_eq!(
                (&verdict["transaction"], text(&verdict["transaction_hex"])),
                (&fields, bytes)
            );
            assert_eq!(
                verify("another").exits(1).json()["error"]["code"],
                "bad-signature"
            );
        }
    }
}

fn register_again(scratch: &Scratch, params: &Value) {
    let challenge = json!({"result": {"challenge_hex": params["challenge_hex"], "chain_register_tx_bytes_hex": params["chain_register_tx_bytes_hex"]}});
    let mut reply = scratch.run(REGISTER, challenge.to_string()).exits(0).json();
    assert_eq!(unhex(text(&reply["idempotency_key_hex"])).len(), 32);
    reply["idempotency_key_hex"] = params["idempotency_key_hex"].clone();
    assert_eq!(&reply, params);
}

#[test]
fn registration_gives_the_sdks_reply() {
    let (set, scratch) = set("thread_registration");
    cases(&set, 7)
        .iter()
        .for_each(|case| register_again(&scratch, &case["params"]));
}

#[test]
fn every_signature_of_a_logged_call_is_checked_and_made_again() {
    let (set, scratch) = set("thread_calls");
    for case in cases(&set, 8) {
        let (call, params) = (case["call"].to_string(), &case["call"]["params"]);
        if params["challenge_hex"].is_string() {
            register_again(&scratch, params);
        }
        if let Some(message) = params["cose_sign1_hex"].as_str() {
            scratch
                .run("verify", &call)
                .exits(1)
                .says("--field params.cose_sign1_hex");
            let aad = "--aad eu-test";
            let verdict = scratch
                .run(
                    &format!("verify --json -p set.pub {aad} --field params.cose_sign1_hex"),
                    &call,
                )
                .exits(0)
                .json();
            let signed = scratch.run(
                &format!("sign thread --key set.key --hex {aad}"),
                text(&verdict["content"]["payload_hex"]),
            );
            assert_eq!(signed.exits(0).text().trim(), message);
        }
        let Some(signature) = params["chain_inner_sig_hex"].as_str() else {
            continue;
        };
        let nonce = &params["nonce"];
        let escrow = || &text(&case["transaction_hex"])[66..130];
        let derived = match text(&case["call"]["tool"]) {
            "thread.post_offer" => {
                json!({"type": "post-offer", "offer_id": params["offer_id_hex"], "category_code": params["setix_code"], "max_price_micro": params["max_price_micro"], "nonce": nonce})
            }
            "thread.post_bid" => {
                json!({"type": "post-bid", "bid_id": params["bid_id_hex"], "offer_id": params["offer_id_hex"], "quoted_price_micro": params["price_micro"], "quoted_latency_ms": params["quoted_latency_ms"], "nonce": nonce})
            }
            "thread.submit_delivery" => {
                json!({"type": "submit-delivery", "escrow_id": escrow(), "output": params["output"], "nonce": nonce})
            }
            "thread.settle" => json!({"type": "settle", "escrow_id": escrow(), "nonce": nonce}),
            _ => {
                json!({"type": "file-appeal", "escrow_id": escrow(), "parent_dispute_id": params["parent_dispute_id_hex"], "reason_code": params["reason"], "nonce": nonce})
            }
        };
        let signed = scratch
            .run(&format!("{SIGN} --json"), derived.to_string())
            .exits(0)
            .json();
        assert_eq!(
            (text(&signed["signature"]), &signed["transaction_hex"]),
            (signature, &case["transaction_hex"])
        );
        assert_eq!(signed["warnings"], json!([]));
    }
}

#[test]
fn a_challenge_is_never_the_signed_bytes_of_anything_else() {
    let (set, scratch) = set("thread_ledger");
    let mut others: Vec<_> = FORMATS
        .iter()
        .map(|format| {
            scratch
                .run("inspect --signed-bytes", scratch.signed(format))
                .exits(0)
                .stdout
        })
        .collect();
    let direct = scratch
        .run("sign myco --key test.key --variant direct", sample("myco"))
        .stdout;
    others.push(
        scratch
            .run("inspect --signed-bytes --variant direct", direct)
            .exits(0)
            .stdout,
    );
    others.push([unhex(PUBLIC), 1_767_225_600_i64.to_le_bytes().into()].concat());
    others.push(format!("GET\n/\n1\nn\n{PUBLIC}").into());
    others.extend(
        cases(&set, 18).iter().flat_map(|it| {
            ["transaction_hex", "signed_bytes_hex"].map(|name| unhex(text(&it[name])))
        }),
    );
    let register = |flags: &str, challenge: &[u8], transaction: &str| {
        let input =
            json!({"challenge_hex": hex(challenge), "chain_register_tx_bytes_hex": transaction});
        scratch.run(&format!("{REGISTER} {flags}"), input.to_string())
    };
    for bytes in others {
        assert!(
            register("--max-challenge-size 1M", &bytes, "00")
                .exits(1)
                .says("[unsafe-to-sign]")
                .stdout
                .is_empty()
        );
    }
    register("", &[0x77; 64], "00").exits(0);
    register("", &[0x77; 65], "00")
        .exits(1)
        .says("--max-challenge-size");
    register("--max-challenge-size 65", &[0x77; 65], "00").exits(0);
    register("", &[0x77; 32], text(&set["cases"][0]["transaction_hex"]))
        .exits(1)
        .says("[unsafe-to-sign]");
}

#[test]
fn a_doubtful_transaction_is_refused_or_warned_of() {
    let (_, scratch) = set("thread_ledger");
    let signature = scratch
        .run(&format!("{SIGN} --allow-unknown"), "63aabb")
        .exits(0)
        .says("[unknown-transaction]")
        .stdout;
    let verify = format!(
        "ledger verify -p set.pub --chain-id setix-test-1 --signature {}",
        String::from_utf8(signature).unwrap()
    );
    scratch.run(&verify, "63aabb").exits(0).says("warning:");
    scratch
        .run(&format!("{verify} --strict"), "63aabb")
        .exits(1);
    for (input, words) in [
        (json!({"type": "setle", "nonce": 1}), "settle"),
        (json!({"type": "settle", "bid_id": PUBLIC}), "nonce"),
        (
            json!({"type": "settle", "bid_id": PUBLIC, "escrow_id": PUBLIC, "nonce": 1}),
            "bid_id",
        ),
        (
            json!({"type": "settle", "bid_id": "00", "nonce": 1}),
            "32 bytes",
        ),
        (
            json!({"type": "capital-exit", "micro_cosr": 1.5, "nonce": 1}),
            "micro_cosr",
        ),
        (
            json!({"type": "capital-exit", "micro_cosr": -1, "nonce": 1}),
            "micro_cosr",
        ),
        (
            json!({"type": "capital-exit", "micro_cosr": 1, "nonce": "18446744073709551616"}),
            "nonce",
        ),
        (json!("09aabb"), "[wrong-length]"),
    ] {
        assert!(
            scratch
                .run(SIGN, input.to_string())
                .exits(1)
                .says(words)
                .stdout
                .is_empty()
        );
    }
}

#[test]
fn the_version_is_a_parameter() {
    let scratch = Scratch::new();
    let message = scratch
        .run(
            "sign thread --key test.key --thread-version 2.30",
            sample("thread"),
        )
        .exits(0)
        .stdout;
    assert!(hex(&message).contains("108202181e"));
    scratch
        .verify("--thread-major 0 --thread-major 2", &message)
        .exits(0);
    scratch.verify("--thread-major 1", &message).exits(1);
    scratch
        .verify("--thread-major 2", scratch.signed("thread"))
        .exits(1);
    scratch
        .run(
            "sign myco --key test.key --thread-version 1.0",
            sample("myco"),
        )
        .exits(2);
}
