//! Runs the xtask as a user does.

#[cfg(unix)]
mod adapters;

use std::process::Command;

/// Whether the task succeeded, and all that it printed.
fn xtask(args: &[&str]) -> (bool, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_xtask"))
        .args(args)
        .output()
        .unwrap();
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    (output.status.success(), printed)
}

#[test]
fn our_libraries_pass_the_committed_vectors() {
    let (passed, printed) = xtask(&["conformance"]);
    assert!(passed, "{printed}");
}

#[test]
fn the_committed_vectors_are_current_and_reach_every_rule_and_code() {
    let (passed, printed) = xtask(&["vectors", "--check"]);
    assert!(passed, "{printed}");
}

#[test]
fn a_missing_corpus_or_an_unknown_suite_is_an_error() {
    for (args, complaint) in [
        (
            ["conformance", "--corpus", "nowhere"],
            "the corpus nowhere is not a folder",
        ),
        (
            ["conformance", "--suite", "cobr"],
            "no suite is named \"cobr\"; there are cbor,",
        ),
    ] {
        let (passed, printed) = xtask(&args);
        assert!(!passed && printed.contains(complaint), "{printed}");
    }
}
