use data_encoding::BASE64;
use serde_json::{Value, json};

use super::{cases, set, text};
use crate::support::{PUBLIC, Scratch, sample, unhex};

fn sign_again(scratch: &Scratch, content: &Value) -> Vec<u8> {
    let computed = ["Content-Length", "Content-Hash", "Public-Key", "Signature"];
    let headers = content["headers"]
        .as_object()
        .unwrap()
        .iter()
        .filter(|it| !computed.contains(&it.0.as_str()));
    let block: String = headers
        .map(|(name, value)| format!("{name}: {}\n", text(value)))
        .collect();
    let payload = BASE64
        .decode(content["payload_base64"].as_str().unwrap_or("").as_bytes())
        .unwrap();
    let is_first = text(&content["headers"]["Public-Key"])
        .ends_with(str::from_utf8(&scratch.read("set.pub")).unwrap());
    let sign = format!(
        "sign sbo --dialect public-key --key {}",
        if is_first { "set.key" } else { "second.key" }
    );
    scratch
        .run(&sign, [block.as_bytes(), b"\n", &payload].concat())
        .exits(0)
        .never_says("[refused-by-node]")
        .stdout
}

#[test]
fn upstreams_presets_verify_have_its_object_hash_and_are_signed_again() {
    let (set, scratch) = set("sbo_presets");
    scratch.write("second.key", text(&set["second_seed_hex"]));
    for case in cases(&set, 16) {
        let message = unhex(text(&case["hex"]));
        let verdicts = scratch.run("verify --json", &message).exits(0).json_lines();
        assert_eq!(
            verdicts
                .iter()
                .flat_map(|it| sign_again(&scratch, &it["content"]))
                .collect::<Vec<_>>(),
            message
        );
        if let Some(hash) = case["object_hash"].as_str() {
            assert_eq!(verdicts[0]["content"]["object_hash"], hash);
            scratch.run("inspect", &message).exits(0).says(hash);
        }
    }
}

#[test]
fn proofs_get_their_verdict() {
    let (set, scratch) = set("sbo_sboq");
    scratch.write("second.key", "08".repeat(32));
    let root = "39798629a8f5099e0dfdb83919eb07618f3a79c44b2ef0b1397e61eaaa6544e7";
    for case in cases(&set, 15) {
        let (name, proof) = (text(&case["name"]), unhex(text(&case["hex"])));
        let (pinned, unpinned) = (
            scratch.run(
                &format!("verify --json --strict --state-root {root}"),
                &proof,
            ),
            scratch.run("verify --json", &proof),
        );
        if name.starts_with("edited") {
            let code = if name.contains("Id header") {
                "path-mismatch"
            } else {
                "proof-mismatch"
            };
            for outcome in [pinned, unpinned] {
                let found = outcome.exits(1).json()["error"]["code"].take();
                assert!(found == code || name.contains("payload"), "{name}: {found}");
            }
            continue;
        }
        // With no message, the hash may be a folder's.
        let status = i32::from(name.ends_with("no_object"));
        let verdict = pinned.exits(status).json();
        let content = &verdict["content"];
        assert_eq!(
            verdict["warnings"][0]["code"] == "may-be-folder",
            status == 1
        );
        assert_eq!(content["proof"]["exists"], name != "non_existence");
        assert_eq!(
            unpinned.exits(0).json()["warnings"][0]["code"],
            "unpinned-state-root"
        );
        scratch
            .run(&format!("verify --state-root {PUBLIC}"), &proof)
            .exits(1)
            .says("[state-root-mismatch]");
        scratch.run("inspect", &proof).exits(0).says(root);
        // Without a root, a key that signed nothing in the proof vouches for nothing.
        scratch.verify("", &proof).exits(1);
        if content["headers"].is_object() {
            assert!(
                memchr::memmem::find(&proof, &sign_again(&scratch, content)).is_some(),
                "{name}"
            );
        }
    }
    scratch
        .run(
            &format!("verify --state-root {root}"),
            scratch.signed("sbo"),
        )
        .exits(1)
        .says("[not-a-proof]");
}

#[test]
fn upstreams_keyring_serves_and_is_left_alone() {
    let ((keyring, _), (presets, scratch)) = (set("sbo_keyring"), set("sbo_presets"));
    scratch.write("keyring.json", keyring["file"].to_string());
    scratch
        .run(
            "verify --keyring keyring.json",
            unhex(text(&presets["cases"][1]["hex"])),
        )
        .exits(0);
    scratch
        .run("verify --keyring keyring.json", scratch.signed("sbo"))
        .exits(1);
    scratch
        .run("keyring list keyring.json", "")
        .exits(0)
        .says("sbo  # work");
    scratch
        .run(&format!("keyring add keyring.json -p {PUBLIC}"), "")
        .exits(2);
    assert_eq!(
        scratch.read("keyring.json"),
        keyring["file"].to_string().as_bytes()
    );
}

#[test]
fn the_signer_is_told_what_the_node_refuses() {
    let scratch = Scratch::new();
    let unnamed = scratch
        .run("sign sbo --key test.key", sample("sbo"))
        .exits(0)
        .says("--dialect public-key");
    assert_eq!(unnamed.stderr.lines().count(), 1);
    let named = scratch
        .run(
            "sign sbo --key test.key --dialect signing-key",
            sample("sbo"),
        )
        .exits(0);
    assert_eq!(
        (named.stdout, named.stderr),
        (unnamed.stdout, String::new())
    );
    let post =
        "sign sbo --key test.key --dialect public-key --path /a/ --id b --content-type text/plain";
    assert_eq!(scratch.run(post, "x").exits(0).stderr, "");
    scratch
        .run(&format!("{post} --hash keccak256"), "x")
        .exits(0)
        .says("[refused-by-node]");
    scratch
        .run("sign sbo --key test.key --dialect jar", sample("sbo"))
        .exits(2);

    let content = &scratch
        .verify(
            "",
            scratch.run(&format!("{post} -H Creator:ada"), "x").stdout,
        )
        .json()["content"];
    assert_eq!(
        (&content["creator"], &content["owner"]),
        (&json!("ada"), &json!("ada"))
    );
}
