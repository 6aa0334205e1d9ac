//! Takeovers, damage and retries, most of them on the files in `tests/sigchains`.

use std::fs;
use std::path::Path;

use super::*;
use crate::support::Outcome;

/// A writable copy of one folder.
struct Case(Scratch);

impl Case {
    fn new(folder: &str) -> Self {
        let scratch = Scratch::new();
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/sigchains");
        for file in fs::read_dir(root.join(folder)).unwrap().map(Result::unwrap) {
            scratch.write(
                file.file_name().to_str().unwrap(),
                fs::read(file.path()).unwrap(),
            );
        }
        Self(scratch)
    }

    fn run(&self, line: &str) -> Outcome {
        self.0
            .run(&format!("chain tc {line} --keyring keys.json"), "")
    }

    #[track_caller]
    fn refuses(&self, line: &str, code: &str) -> Outcome {
        let before = self.0.read("c.db");
        let outcome = self.run(line).exits(1).says(&format!("[{code}]"));
        assert!(self.0.read("c.db") == before, "{line} changed the database");
        outcome
    }
}

#[test]
fn a_helpers_fork_is_refused_by_every_way_in() {
    let case = Case::new("forked-helper");
    let alice = "--account 6018366c-f658-47a7-9ed3-4fe53a096533";
    for action in [
        "append c.db approval.json",
        "import c.db alice.jsonl",
        "import --as-history c.db alice.jsonl",
    ] {
        case.refuses(
            &format!("{action} {alice} --helper bob-fork.jsonl"),
            "chain-forked",
        )
        .never_says("--as-history");
    }
    case.run(&format!("verify --strict {alice} c.db")).exits(0);
    case.run("append c.db next.json").exits(0).says("added 3:");
}

#[test]
fn a_helper_file_adds_no_certificate_to_a_stored_helper() {
    let case = Case::new("helper-certificate");
    let alice = "--account a834d580-8281-46bf-88cb-74a9875a34f2";
    for action in ["append", "import", "import --as-history"] {
        let line = format!("{action} {alice} --helper bob.jsonl c.db link.json");
        case.refuses(&line, "helper-not-stored");
    }
    case.refuses(
        &format!("append {alice} --helper bob.jsonl c.db link-2.json"),
        "stale-prev-hash",
    );
    case.refuses("import c.db bob.jsonl", "late-certificate");
    case.run("verify --strict c.db").exits(0);
}

#[test]
fn an_import_that_extends_an_account_is_an_append() {
    let case = Case::new("import-extends");
    case.refuses("import c.db alice.jsonl", "revoked-device")
        .says("--as-history");
    let bob = "4ca632b1-be66-46fa-9ee9-66aa92dc1b6a";
    let report = case
        .run(&format!("verify --json --account {bob} c.db"))
        .json();
    let cut = "verify --strict --helper bob-cut.jsonl alice.jsonl";
    case.run(cut).exits(0);
    let head = report["head"].as_str().unwrap();
    case.refuses(&format!("{cut} --head {bob}={head}"), "chain-truncated");
    let stored = case.run("import --as-history c.db alice.jsonl").exits(0);
    stored
        .says("added 4:")
        .says("[helper-device-since-revoked]");
}

#[test]
fn a_helper_file_counts_when_the_whole_database_is_verified() {
    let case = Case::new("helper-ignored");
    case.run("verify --strict c.db").exits(0);
    let verify = "verify --strict --helper bob.jsonl c.db";
    // The helper's own verdict is on what the database has of them.
    case.refuses(verify, "helper-device-since-revoked")
        .says("head 2:");
    let alice = "--account b8271518-205f-463c-a5dd-c16773e3705d";
    case.refuses(&format!("{verify} {alice}"), "helper-device-since-revoked");
}

#[test]
fn a_refused_certificate_does_not_block_the_good_file() {
    let case = Case::new("certificate-blocks");
    case.run("import c.db with-cert.jsonl")
        .exits(1)
        .says("[kid-reused]");
    case.run("import c.db good.jsonl").exits(0).says("added 1:");
    case.run("verify --strict c.db").exits(0);
}

#[test]
fn a_delegations_outside_key_goes_from_database_to_database() {
    let case = Case::new("outside-key");
    let device = "8eec66096080a6c499ae479214f335b3ed5e1571cf6d50782e2d5be2aef421e5";
    case.run(&format!("import --pubkey {device} c.db a.jsonl"))
        .exits(0);
    case.run("import new.db c.db").exits(0).says("added 1:");
    case.run("show new.db").exits(0).says("active");
    let exported = case.0.run("chain tc export c.db", "").exits(0);
    exported.says(&format!("--pubkey {device} [device-key-not-exported]"));
}

#[test]
fn one_approval_of_two_is_too_few() {
    Case::new("wrong-lapse").refuses("append c.db rotation.json", "too-few-approvals");
}

#[test]
fn a_link_that_is_sent_again_is_present() {
    let case = Case::new("retry");
    case.run("append c.db l.json").exits(0).says("added 2:");
    case.run("append c.db l.json").exits(0).says("present 2:");
}

#[test]
fn a_damaged_row_costs_only_what_needs_it_and_is_restored() {
    let (scratch, start) = (Scratch::new(), Account::new(20));
    let owner = Account::new(10).helped_by(20).approved_by(&start);
    let good = start.with(endorse("books"), 21);
    let helper = good
        .clone()
        .with(endorse("damaged"), 21)
        .with(endorse("maps"), 21);
    let run = |action: &str, input: &str| {
        scratch.run(
            &format!("chain tc {action} {} {}", named(10), named(20)),
            input,
        )
    };
    run("import c.db", &helper.lines).exits(0);
    run("import c.db", &owner.lines).exits(0);
    let mut bytes = scratch.read("c.db");
    let at = bytes.windows(7).position(|it| it == b"damaged").unwrap();
    bytes[at] = b'm';
    scratch.write("c.db", bytes);

    let export = |rest: &str| {
        let line = format!("chain tc export --account {} c.db {rest}", id(20));
        scratch.run(&line, "").exits(1).says("[store-damaged-row]")
    };
    assert_eq!(export("").says("chain tc import").text(), good.lines);
    export("-o part.jsonl");
    assert_eq!(scratch.read("part.jsonl"), good.lines.as_bytes());
    scratch.write("backup.jsonl", &helper.lines);
    export("-o backup.jsonl").says("replaces no file");

    for (source, input) in [("c.db", ""), ("--helper c.db", &owner.lines)] {
        let verified = run(&format!("verify --account {} {source}", id(10)), input).exits(0);
        verified.says("[helper-chain-invalid]").says("its row has");
    }
    let copied = run(&format!("import --account {} new.db c.db", id(20)), "").exits(1);
    copied.says("added 2:").says("[store-damaged-row]");

    run("import c.db part.jsonl", "")
        .exits(1)
        .says("[store-damaged-row]");
    let restored = run("import --json c.db backup.jsonl", "")
        .exits(0)
        .json_lines();
    assert_eq!(
        json!([
            restored[2]["status"],
            restored[4]["restored"],
            restored[4]["present"]
        ]),
        json!(["restored", 1, 3])
    );
    run("verify --strict c.db", "").exits(0);
}
