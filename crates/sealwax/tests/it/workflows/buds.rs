use serde_json::json;

use super::{set, text};
use crate::support::{Scratch, edited, sample};

#[test]
fn the_relays_json_verifies_and_is_written_again() {
    let (set, scratch) = set("buds_relay");
    scratch.write("set.key", text(&set["seed_hex"]));
    scratch.write("set.pub", text(&set["public_pem"]));
    let verify =
        |json: &serde_json::Value| scratch.run("verify --json -p set.pub", json.to_string());
    let content = verify(&set["upload"]).exits(0).json()["content"].take();
    assert_eq!(
        verify(&set["download"])
            .exits(0)
            .never_says("sequence_number")
            .json()["content"],
        content
    );

    let received = &set["download"]["receipts"][0];
    let unsigned = json!({"jar_id": received["jar_id"], "timestamp": 5, "sender_did": received["sender_did"], "receipt_type": "jar.created", "payload": content["payload"]});
    let signed = scratch.run(
        "sign buds --key set.key --dialect jar --relay",
        unsigned.to_string(),
    );
    assert_eq!(signed.exits(0).json(), set["upload"]);

    let mut download = set["download"].clone();
    download["receipts"][0]["jar_id"] = "another".into();
    verify(&download).exits(1).says("jar_id");
}

#[test]
fn unknown_names_are_signed_only_on_request() {
    let scratch = Scratch::new();
    for input in [
        edited(&sample("buds"), "session.created", "session.shared"),
        edited(&sample("buds"), "\"rating\"", "\"mood\""),
    ] {
        scratch
            .run("sign buds --key test.key", &input)
            .exits(1)
            .says("--allow-unknown");
        let signed = scratch
            .run("sign buds --key test.key --allow-unknown", &input)
            .exits(0)
            .says("warning:");
        scratch.verify("", &signed.stdout).exits(0);
        scratch.verify("--strict", &signed.stdout).exits(1);
    }
}

#[test]
fn the_apps_database_gives_its_active_devices_keys_on_request() {
    let scratch = Scratch::new();
    scratch.write("buds.sqlite", include_bytes!("../../keys/buds-app.sqlite"));
    scratch
        .run("verify --keyring buds.sqlite", scratch.signed("buds"))
        .exits(2)
        .says("keyring add");
    scratch
        .run("keyring add keys.json --from buds.sqlite", "")
        .exits(0)
        .says("1 left out");
    let listed = scratch.run("keyring list keys.json", "").exits(0);
    assert_eq!(
        listed.text(),
        format!(
            "ed25519:{}  buds for \"did:buds:ada\"  # PHONE\n",
            crate::support::PUBLIC
        )
    );
}
