//! What mutation testing showed that no other test pins down.

use std::io::Write;

use buds_receipt::payload::Session;
use buds_receipt::{Payload, Receipt, Unsigned};
use sig_core::{SecretKey, Signer};
use tc_envelope::{AccountId, Store, UnsignedCertificate};

use crate::support::{PUBLIC, SEED, Scratch, hex, unhex};

#[cfg(unix)]
#[test]
fn no_replay_passes_after_a_stream_that_could_not_be_read() {
    let scratch = Scratch::new();
    let line = hex(&scratch.signed("myco")) + "\n";
    scratch.write("twice.hex", line.repeat(2));
    let mut command = scratch.command(&["verify", "--lines", "--reject-replays"]);
    command.args(["--pubkey", PUBLIC, "-", "twice.hex"]);
    // A folder opens, and then cannot be read.
    let folder = std::fs::File::open(scratch.path("")).unwrap();
    let output = command.stdin(folder).output().unwrap();
    assert_eq!((output.status.code(), output.stdout), (Some(2), Vec::new()));
}

#[test]
fn a_closed_pipe_does_not_hide_a_missing_file() {
    let scratch = Scratch::new();
    let line = hex(&scratch.signed("myco")) + "\n";
    let args = ["verify", "--lines", "--pubkey", PUBLIC, "missing.hex", "-"];
    let mut child = scratch.command(&args).spawn().unwrap();
    drop(child.stdout.take());
    let mut input = child.stdin.take().unwrap();
    while input.write_all(line.as_bytes()).is_ok() {}
    assert_eq!(child.wait().unwrap().code(), Some(2));
}

#[test]
fn the_lines_of_several_files_are_named_by_file() {
    let scratch = Scratch::new();
    let line = hex(&scratch.signed("myco"));
    scratch.write("a.hex", &line);
    scratch.write("b.hex", &line);
    let verdicts = scratch
        .verify("--lines a.hex b.hex", "")
        .exits(0)
        .json_lines();
    let files: Vec<_> = verdicts.iter().map(|verdict| &verdict["file"]).collect();
    assert_eq!(files, ["a.hex", "b.hex"]);
}

#[test]
fn a_jar_receipt_and_an_intruders_edit_are_each_one_error_in_a_chain() {
    let key = SecretKey::ed25519(&unhex(SEED).try_into().unwrap());
    let jar = b"\xa5\x66jar_id\x61J\x67payload\x41\xa0\x69timestamp\x01\
        \x6asender_did\x65did:a\x6creceipt_type\x6fjar.member_left";
    let jar = Receipt::new(jar.to_vec(), &key.sign(jar).unwrap());
    let root = Unsigned::new("did:a", &Payload::SessionCreated(Session::new(1)));
    let root = root.sign(&key).unwrap();
    let edit = Unsigned::new("did:b", &Payload::SessionUpdated(Session::new(2)));
    let edit = edit.with_parent(root.cid(), root.cid()).sign(&key).unwrap();
    for (receipt, code) in [(jar, "not-a-version"), (edit, "author-mismatch")] {
        let input = [&root, &receipt].map(|it| it.to_json().unwrap()).join("\n");
        let line = format!("chain buds verify --json --pubkey {PUBLIC}");
        let report = Scratch::new().run(&line, input).exits(1).json();
        let errors = report["errors"].as_array().unwrap();
        let codes: Vec<_> = errors.iter().map(|error| &error["code"]).collect();
        assert_eq!(codes, [code]);
    }
}

#[test]
fn an_audit_without_keys_does_not_say_valid() {
    let scratch = Scratch::new();
    let import = format!("chain buds import a.db --pubkey {PUBLIC}");
    scratch.run(&import, scratch.signed("buds")).exits(0);
    let audit = scratch.run("chain buds audit a.db", "").exits(0);
    audit.says("consistent").never_says("valid");
}

#[test]
fn a_database_with_no_link_is_not_valid() {
    let scratch = Scratch::new();
    drop(Store::open(scratch.path("a.db")).unwrap());
    let account = AccountId::from_bytes([1; 16]);
    let verify = format!("chain tc verify a.db --root {account}={PUBLIC}");
    scratch.run(&verify, "").exits(1).says("empty-input");
}

#[test]
fn a_root_without_an_account_is_for_the_one_account_not_named() {
    let scratch = Scratch::new();
    let mut store = Store::open(scratch.path("a.db")).unwrap();
    let [(first, first_root), (second, second_root)] = [1, 2].map(|n| {
        let (account, root) = (AccountId::from_bytes([n; 16]), SecretKey::ed25519(&[n; 32]));
        let device = UnsignedCertificate::signup(SecretKey::ed25519(&[9; 32]).public_key());
        let certificate = device.unwrap().sign(&root).unwrap();
        store.trust(account, root.public_key()).unwrap();
        store.admit(&account, &certificate).unwrap();
        (account, *root.public_key())
    });
    let named = format!("--root {first}={first_root}");
    let verify = format!("chain tc verify a.db {named} {named} --root {second_root}");
    let outcome = scratch.run(&verify, "").exits(0);
    outcome
        .says(&second.to_string())
        .never_says(&first.to_string());
}
