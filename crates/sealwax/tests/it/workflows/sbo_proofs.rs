//! True and forged proofs about states that upstream's trie hashed.

use serde_json::Value;

use crate::support::{Outcome, Scratch, hex, vector};

struct Proof {
    bytes: Vec<u8>,
    /// The flag that trusts the root which it holds.
    root: String,
}

fn proof(name: &str) -> Proof {
    let bytes = vector(&format!("interop/sboq/{name}.sboq"));
    let text = str::from_utf8(&bytes).unwrap();
    let root = format!(
        "--state-root {}",
        &text.split("State-Root: ").nth(1).unwrap()[..64]
    );
    Proof { bytes, root }
}

fn run(line: &str, stdin: impl AsRef<[u8]>) -> Outcome {
    let scratch = Scratch::new();
    scratch.write("alice.pub", vector("interop/sboq/alice.pub"));
    scratch.run(line.trim(), stdin)
}

/// The code of the error or of the first warning, if there is one.
fn code(verdict: &Value) -> &str {
    let finding = verdict.get("error").unwrap_or(&verdict["warnings"][0]);
    finding["code"].as_str().unwrap_or_default()
}

#[test]
fn each_gets_its_verdict_whole_as_a_line_and_in_an_array() {
    for (name, flags, status, wanted) in [
        ("ok", "-p alice.pub", 0, ""),
        ("moved", "-p alice.pub", 0, "object-moved"),
        ("moved", "-p alice.pub --strict", 1, "object-moved"),
        ("folder-as-creator", "-p alice.pub", 1, "path-mismatch"),
        ("stripped", "-p alice.pub", 1, "nothing-signed"),
        ("folder", "", 0, "may-be-folder"),
        ("empty", "-p alice.pub", 0, ""),
        ("ok", "--proof-layout creator", 1, "path-mismatch"),
        ("empty", "--proof-layout creator", 1, "path-mismatch"),
        // True of a state in that layout that has this root.
        ("folder-as-creator", "--proof-layout creator", 0, ""),
    ] {
        let Proof { bytes, root } = proof(name);
        let (line, array) = (hex(&bytes) + "\n", format!("[{:?}]", hex(&bytes)));
        for (route, input) in [
            ("", &bytes[..]),
            (" --lines", line.as_bytes()),
            ("", array.as_bytes()),
        ] {
            let command = format!("verify --json{route} {root} {flags}");
            let verdict = run(&command, input).exits(status).json();
            assert_eq!(code(&verdict), wanted, "{name}: {command}");
        }
    }
}

#[test]
fn a_refusal_names_only_an_option_that_bears_on_it() {
    let forged = proof("folder-as-creator");
    for root in [&*forged.root, ""] {
        run(&format!("verify {root}"), &forged.bytes)
            .exits(1)
            .says("only from the source of the state root; --proof-layout");
    }
    run("verify --proof-layout creator", proof("ok").bytes)
        .exits(1)
        .says("--proof-layout");
    run("verify -p alice.pub", proof("empty").bytes)
        .exits(1)
        .says("--state-root");
    run("verify -p alice.pub", proof("stripped").bytes)
        .exits(1)
        .says("get a proof that holds the message")
        .never_says("--state-root");
}

#[test]
fn the_verdict_says_no_more_than_is_proved() {
    run("verify", proof("moved").bytes).exits(0).says(
        "signed for /art/dusk, and the state holds it at /sold/dusk, as after a transfer; the signer chose only the first",
    );
    run("verify", proof("folder").bytes)
        .exits(0)
        .never_says("is the object");
    run(
        "verify --proof-layout creator",
        proof("folder-as-creator").bytes,
    )
    .exits(0)
    .says("/art/dusk by \"sold\"");
}

#[test]
fn inspect_checks_the_steps_as_verify_does() {
    for (name, flags, wanted) in [
        ("empty", "", "matches"),
        (
            "moved",
            "",
            "matches, but the message was signed for /art/dusk",
        ),
        ("folder", "", "matches, but the proof holds no message"),
        ("folder-as-creator", "", "differs: "),
        ("folder-as-creator", "--proof-layout creator", "matches"),
    ] {
        let report = run(&format!("inspect --json {flags}"), proof(name).bytes)
            .exits(0)
            .json();
        let found = report["derived"]["steps_check"].as_str().unwrap();
        assert!(found.starts_with(wanted), "{name}: {found}");
    }
}
