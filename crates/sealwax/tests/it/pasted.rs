//! Messages and keys as people paste them. The files are in `tests/pasted`.

use std::fs;
use std::path::Path;

use serde_json::json;

use crate::support::{FORMATS, Scratch, hex};

fn scratch() -> Scratch {
    let scratch = Scratch::new();
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/pasted")).unwrap() {
        let entry = entry.unwrap();
        scratch.write(
            entry.file_name().to_str().unwrap(),
            fs::read(entry.path()).unwrap(),
        );
    }
    scratch
}

#[test]
fn notations_are_read() {
    let scratch = scratch();
    for name in [
        "pyrepr.txt",
        "nodebuf.txt",
        "buffer.json",
        "carray.txt",
        "bytea.txt",
        "xxd.txt",
        "json-string.txt",
        "offsets.txt",
    ] {
        scratch
            .run(&format!("verify --strict -p test.pub m-{name}"), "")
            .exits(0)
            .says("valid");
        scratch
            .run(&format!("inspect m-{name}"), "")
            .exits(0)
            .never_says("CBOR,");
    }
    let annotated = String::from_utf8(scratch.read("m-annotated.txt")).unwrap();
    let bare: String = annotated
        .lines()
        .filter_map(|line| line.split('#').next())
        .collect();
    assert_eq!(
        scratch.run("inspect m-annotated.txt", "").exits(0).text(),
        scratch.run("inspect", bare).text()
    );
}

#[test]
fn what_cannot_be_read_safely_is_named() {
    let scratch = scratch();
    for (name, id, words) in [
        ("sub-j.txt", "message-in-member", "--field payload"),
        ("sub-v.txt", "text-before-message", "starts at byte"),
        ("sub-v-raw.bin", "text-before-message", "starts at byte"),
        ("log-bracket.txt", "text-before-message", "starts at byte"),
        ("two-b64.txt", "several-messages", "--lines"),
        ("two.jsonl", "several-messages", "--lines"),
        ("gz.bin", "compressed", "gzip"),
        ("bstr.bin", "wrapped", "a CBOR byte string around"),
        ("diag.txt", "diagnostic-notation", "diagnostic notation"),
        ("ps-utf16.bin", "re-encoded", "captured again"),
        ("utf8-mangled.bin", "re-encoded", "captured again"),
        ("es256.hex", "other-cose-profile", "ES256"),
    ] {
        let line = format!("verify -p test.pub m-{name}");
        scratch
            .run(&line, "")
            .exits(1)
            .says(words)
            .never_says("save it as UTF-8")
            .never_says("move");
        assert_eq!(
            scratch.run(&format!("{line} --json"), "").json()["error"]["hint_id"],
            id,
            "{name}"
        );
    }
    scratch
        .run("inspect m-es256.hex", "")
        .exits(1)
        .says("ES256");
    scratch
        .run("key p-two-hex.txt", "")
        .exits(2)
        .says("two keys");
    scratch
        .run("verify -p test.pub --field payload m-sub-j.txt", "")
        .exits(0);
    scratch
        .run("verify -p test.pub --lines m-two-b64.txt m-two.jsonl", "")
        .exits(0)
        .says("4 valid");
}

#[test]
fn the_offset_of_a_prefixed_message_is_where_it_starts() {
    let scratch = scratch();
    for name in ["m-sub-v.txt", "m-sub-v-raw.bin", "m-log-bracket.txt"] {
        let offset = scratch.verify(name, "").json()["error"]["offset"]
            .as_u64()
            .unwrap();
        let rest = &scratch.read(name)[usize::try_from(offset).unwrap()..];
        scratch
            .verify("", rest.strip_suffix(b"\n").unwrap_or(rest))
            .exits(0);
    }
}

#[test]
fn each_item_of_an_array_gets_a_verdict() {
    let scratch = scratch();
    let verdicts = scratch
        .run("verify --json -p test.pub m-array-hex.json", "")
        .json_lines();
    let items: Vec<String> = serde_json::from_slice(&scratch.read("m-array-hex.json")).unwrap();
    assert_eq!(verdicts.len(), items.len());

    let mut items: Vec<_> = FORMATS
        .iter()
        .map(|format| json!(hex(&scratch.signed(format))))
        .collect();
    items.insert(2, json!(null));
    let verdicts = scratch
        .verify("", json!(items).to_string())
        .exits(1)
        .json_lines();
    let found: Vec<_> = verdicts
        .iter()
        .map(|it| (it["in_array"].as_u64().unwrap(), it["valid"] == true))
        .collect();
    assert_eq!(
        found,
        [
            (1, true),
            (2, true),
            (3, false),
            (4, true),
            (5, true),
            (6, true)
        ]
    );
}

#[test]
fn a_field_is_read_in_every_format_and_the_rest_is_never_shown() {
    let scratch = Scratch::new();
    for format in FORMATS {
        let row =
            json!({"note": "unsigned words", "a.b": {"it's": [hex(&scratch.signed(format))]}})
                .to_string();
        let error = &scratch.verify("", &row).exits(1).json()["error"];
        assert_eq!(error["field"], r"a\.b.it's.0");
        let quoted = error["hint"]
            .as_str()
            .unwrap()
            .split_once("--field ")
            .unwrap()
            .1;
        assert_eq!(shlex::split(quoted).unwrap(), [r"a\.b.it's.0"]);
        for flags in [
            r"--field a\.b.it's.0",
            r"--field a\.b.it's",
            r"--lines --field a\.b.it's.0",
        ] {
            let outcome = scratch
                .verify(flags, &row)
                .exits(0)
                .never_says("unsigned words");
            assert_eq!(outcome.json()["format"], format);
        }
        assert_eq!(
            scratch.verify("--field notes", &row).exits(1).json()["error"]["code"],
            "no-such-field"
        );
    }
    let message = hex(&scratch.signed("myco"));
    scratch
        .verify("--field m", format!(r#"{{"m": "{message}", "m": "00"}}"#))
        .exits(1)
        .says("twice");
    let twice = json!([message, message]).to_string();
    let verdicts = scratch
        .verify("--reject-replays", twice)
        .exits(1)
        .json_lines();
    assert_eq!(
        (&verdicts[0]["valid"], &verdicts[1]["valid"]),
        (&json!(true), &json!(false))
    );
}

#[test]
fn secret_keys_sign_as_the_plain_seed_does() {
    let scratch = scratch();
    let wanted = scratch
        .run("sign myco -k test.key myco.json", "")
        .exits(0)
        .stdout;
    for (name, form) in [
        ("jwk.json", "JWK"),
        ("literal-n.pem", "PEM"),
        ("b64-of-pem.txt", "PEM"),
        ("solana.json", "an array of byte values"),
        ("v2-ring.pem", "PEM"),
    ] {
        assert_eq!(
            scratch
                .run(&format!("sign myco -k k-{name} myco.json"), "")
                .exits(0)
                .stdout,
            wanted,
            "{name}"
        );
        assert_eq!(
            scratch.run(&format!("key --json k-{name}"), "").json()["form"],
            form
        );
        scratch
            .run(&format!("verify -p k-{name} ok.myco"), "")
            .exits(2);
        scratch
            .run(&format!("sign myco -k test.key -o k-{name} myco.json"), "")
            .exits(2)
            .says("never overwritten");
    }
    let mut jwk: serde_json::Value = serde_json::from_slice(&scratch.read("k-jwk.json")).unwrap();
    jwk["x"] = "PUAXw-hDiVqStwqnTRt-vJyYLM8uxJaMwM1V8Sr0Zgw".into();
    scratch
        .run("key", jwk.to_string())
        .exits(2)
        .says("does not belong");
    scratch
        .run("sign myco -k k-base58-64.txt myco.json", "")
        .exits(2)
        .says("base58");
    scratch
        .run("sign myco -k k-sodium.bin myco.json", "")
        .exits(2)
        .says("raw bytes")
        .never_says("UTF-8");
}

/// The keys are those that `openssl pkey -pubout` and `ssh-keygen -i` give.
#[test]
fn other_tools_key_files_are_read() {
    let scratch = scratch();
    for (name, key) in [
        (
            "k-with-public.pem",
            "e12990f0bdd729812ba9c4f83d7ba3d5f290813b26683ceafcfbf19ed76304b8",
        ),
        (
            "k-python-ecdsa.pem",
            "036d6caac248af96f6afa7f904f550253a0f3ef3f5aa2fe6838a95b216691468e2",
        ),
        (
            "p-continued.rfc4716",
            "03a107bff3ce10be1d70dd18e74bc09967e4d6309ba50d5f1ddc8664125531b8",
        ),
        (
            "p-tab.pub",
            "03a107bff3ce10be1d70dd18e74bc09967e4d6309ba50d5f1ddc8664125531b8",
        ),
    ] {
        assert_eq!(
            scratch
                .run(&format!("key --json {name}"), "")
                .exits(0)
                .json()["public_key"],
            key,
            "{name}"
        );
    }
    for line in [
        "p-didkey.txt ok.myco",
        "p-two-hex.txt ok.myco",
        "p-eth64.txt ok.secp",
    ] {
        scratch.run(&format!("verify -p {line}"), "").exits(0);
    }
    let did = String::from_utf8(scratch.read("p-didkey.txt")).unwrap();
    scratch
        .run(&format!("verify -p {did} ok.myco"), "")
        .exits(0);
    scratch.set_mode("p-two-hex.txt", 0o644);
    scratch
        .run("keyring add keys.json -p p-two-hex.txt", "")
        .exits(0);
    assert_eq!(
        scratch
            .run("keyring list keys.json", "")
            .text()
            .lines()
            .count(),
        2
    );
    scratch
        .run("verify --keyring keyring-comment.json ok.myco", "")
        .exits(2)
        .says("found a comment");
}

#[test]
fn near_misses_get_their_warning_or_their_flag() {
    let scratch = scratch();
    scratch
        .run(
            "request verify -p test.pub --now 1767225600 GET /rooms?q=a%20b headers-curl-v.txt",
            "",
        )
        .exits(0);
    scratch
        .run("sign buds -k test.key buds-seconds.json", "")
        .exits(0)
        .says("[time-in-seconds]");
    for name in ["buds-negative-zero.json", "buds-other-did.json"] {
        scratch
            .run(&format!("verify -p other.pub {name}"), "")
            .exits(0)
            .says("warning:");
    }
    scratch
        .run("verify thread-version-1.hex", "")
        .exits(1)
        .says("--thread-major");
    scratch
        .run("verify --thread-major 1 thread-version-1.hex", "")
        .exits(0);
    scratch
        .run("inspect --thread-major 1 thread-version-1.hex", "")
        .exits(0);
}
