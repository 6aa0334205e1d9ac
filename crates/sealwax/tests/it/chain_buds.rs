use std::collections::HashSet;
use std::fs;
use std::time::{Duration, Instant};

use buds_receipt::payload::Session;
use buds_receipt::{Payload, Receipt, Row, Store, StoreError, Unsigned};
use serde_json::{Value, json};
use sig_core::{SecretKey, Signer};

use crate::chain_support::{kill_after_first_line, race};
use crate::support::{OTHER_PUBLIC, PUBLIC, SEED, Scratch, saved_forms, unhex};

const DID: &str = "did:buds:alice";

fn key() -> SecretKey {
    SecretKey::ed25519(&unhex(SEED).try_into().unwrap())
}

fn first(time: i64) -> Receipt {
    let payload = Payload::SessionCreated(Session::new(time));
    Unsigned::new(DID, &payload).sign(&key()).unwrap()
}

fn edit_by(did: &str, parent: &Receipt, root: &Receipt, time: i64) -> Receipt {
    let unsigned = Unsigned::new(did, &Payload::SessionUpdated(Session::new(time)));
    unsigned
        .with_parent(parent.cid(), root.cid())
        .sign(&key())
        .unwrap()
}

fn lines<'a>(receipts: impl IntoIterator<Item = &'a Receipt>) -> String {
    receipts
        .into_iter()
        .map(|it| it.to_json().unwrap() + "\n")
        .collect()
}

/// A root, an edit of it, and two edits of that, the lower CID first.
fn forked() -> [Receipt; 4] {
    let root = first(1);
    let second = edit_by(DID, &root, &root, 2);
    let mut branches = [3, 4].map(|time| edit_by(DID, &second, &root, time));
    branches.sort_by_key(Receipt::cid);
    let [left, right] = branches;
    [root, second, left, right]
}

fn command(action: &str, rest: &str) -> String {
    format!("chain buds {action} --pubkey {PUBLIC} {rest}")
}

fn errors(report: &Value, place: &str) -> Vec<String> {
    let errors = report["errors"].as_array().unwrap().iter();
    errors
        .map(|it| format!("{} {}", it[place], it["code"].as_str().unwrap()))
        .collect()
}

/// Changes bytes of a closed database in place.
fn patch(scratch: &Scratch, name: &str, from: &str, to: &str) {
    let mut bytes = scratch.read(name);
    let at = memchr::memmem::find(&bytes, from.as_bytes()).unwrap();
    bytes[at..at + from.len()].copy_from_slice(to.as_bytes());
    scratch.write(name, bytes);
}

#[test]
fn a_forked_chain_verifies_in_any_order_and_is_drawn() {
    let (scratch, receipts) = (Scratch::new(), forked());
    let [root, second, left, right] = receipts.each_ref().map(|it| it.cid().to_string());
    let input = lines(receipts.iter().rev());
    for (_, saved) in saved_forms(&input) {
        let report = scratch
            .run(&command("verify", "--json"), saved)
            .exits(0)
            .json();
        let chain = json!({"root": root, "did": DID, "length": 4, "heads": [left, right], "forks": [second]});
        assert_eq!(report["chains"], json!([chain]));
    }
    let updated = "app.buds.session.updated/v1";
    let tree = format!(
        "chain by {DID}\n  {root} app.buds.session.created/v1\n  {second} {updated} (fork)\n  \
         + {left} {updated} (head)\n  + {right} {updated} (head)\n\
         valid: 4 receipts, 1 chain, 1 fork, 0 errors, 0 warnings\n"
    );
    assert_eq!(
        scratch.run(&command("show", ""), &input).exits(0).text(),
        tree
    );
    let shown = scratch.run(&command("show", "--json"), &input).json();
    assert_eq!(shown["chains"][0]["versions"][3]["parent"], second);
}

#[test]
fn each_fault_is_reported_with_its_line() {
    let (scratch, [root, second, left, _]) = (Scratch::new(), forked());
    let intruder = edit_by("did:buds:\u{1b}[2J", &root, &root, 5);
    let preimage = first(6).preimage().to_vec();
    let over_cid = Receipt::new(preimage, &key().sign(first(6).cid().as_bytes()).unwrap());
    let input = lines([&intruder, &root, &left, &over_cid]) + "\n{\"\n{\n";
    let report = scratch
        .run(&command("verify", "--json"), &input)
        .exits(1)
        .json();
    let expected = [
        "1 author-mismatch",
        "3 missing-parent",
        "4 bad-signature",
        "6 json-syntax",
        "7 bad-encoding",
    ];
    assert_eq!(errors(&report, "line"), expected);
    assert_eq!(
        (&report["valid"], &report["missing"]),
        (&json!(false), &json!([second.cid().to_string()]))
    );
    let shown = scratch.run(&command("show", ""), &input).exits(1);
    shown
        .says("line 4: ")
        .says("hint: the CID was signed")
        .never_says("\u{1b}");
}

#[test]
fn keys_and_receipts_are_both_needed() {
    let (scratch, input) = (Scratch::new(), lines(&forked()));
    scratch
        .run("chain buds verify", &input)
        .exits(2)
        .says("--keyring");
    scratch
        .run(
            &format!("chain buds verify --pubkey {OTHER_PUBLIC}"),
            &input,
        )
        .exits(1);
    scratch
        .run(&command("verify", ""), "")
        .exits(1)
        .says("no receipts");
    scratch.run(&command("verify", "absent.db"), "").exits(2);
    scratch
        .run(&command("import", "-"), &input)
        .exits(2)
        .says("must be a file");
    for (id, code) in [(DID, 0), ("did:buds:bob", 1)] {
        let _ = fs::remove_file(scratch.path("keys.json"));
        scratch
            .run(
                &format!("keyring add keys.json --pubkey {PUBLIC} --format buds --id {id}"),
                "",
            )
            .exits(0);
        scratch
            .run("chain buds verify --keyring keys.json", &input)
            .exits(code);
    }
}

#[test]
fn strict_fails_on_a_warning_and_stores_nothing_of_it() {
    let scratch = Scratch::new();
    let input = lines([&first(1)]).replacen('{', r#"{"admin":true,"#, 1);
    scratch
        .run(&command("verify", ""), &input)
        .exits(0)
        .says("unsigned-field");
    for (action, rest) in [
        ("verify", "--strict"),
        ("append", "--strict b.db"),
        ("import", "--strict b.db"),
    ] {
        scratch.run(&command(action, rest), &input).exits(1);
    }
    assert!(!scratch.path("b.db").exists());
}

#[test]
fn a_database_gives_back_what_was_imported() {
    let (scratch, receipts) = (Scratch::new(), forked());
    let [root, second, left, right] = &receipts;
    let orphan = edit_by(DID, &first(8), &first(8), 9);
    let imported = scratch.run(
        &command("import", "--json b.db"),
        lines([left, &orphan, second, root, right]),
    );
    let printed = imported.exits(1).json_lines();
    assert_eq!(
        printed[0],
        json!({"status": "added", "cid": root.cid().to_string()})
    );
    assert_eq!(
        (&printed[4]["added"], errors(&printed[4], "line")),
        (&json!(4), vec!["2 missing-parent".into()])
    );
    scratch
        .run(&command("import", "b.db"), lines([root]))
        .exits(0)
        .says("present bafy");

    scratch.run(&command("import", "copy.db b.db"), "").exits(0);
    scratch
        .run("chain buds export copy.db -o out.jsonl", "")
        .exits(0);
    assert_eq!(scratch.read("out.jsonl"), lines(&receipts).as_bytes());
    scratch
        .run(&command("verify", "b.db"), "")
        .exits(0)
        .says("valid: 4 receipts");
    scratch
        .run(&command("verify", ""), scratch.read("b.db"))
        .exits(2)
        .says("must be a file");
    scratch.run("chain buds export b.db -o b.db", "").exits(2);
}

#[test]
fn append_signs_an_unsigned_receipt() {
    let scratch = Scratch::new();
    let unsigned = json!({"did": DID, "receiptType": "app.buds.session.created/v1", "payload": {"claimed_time_ms": 1}});
    let unsigned = unsigned.to_string();
    scratch
        .run(&command("append", "--key other.key b.db"), &unsigned)
        .exits(1)
        .says("bad-signature");
    assert!(!scratch.path("b.db").exists());
    let append = |input: &str| scratch.run("chain buds append --key test.key b.db", input);
    append(&unsigned.replace("_ms", "_m"))
        .exits(1)
        .says("claimed_time_ms");
    assert_eq!(
        append(&unsigned).exits(0).text(),
        format!("added {}\n", first(1).cid())
    );
}

#[test]
fn the_audit_finds_a_column_that_verification_ignores() {
    let scratch = Scratch::new();
    scratch
        .run(&command("append", "b.db"), lines([&first(1)]))
        .exits(0);
    scratch
        .run("chain buds audit b.db", "")
        .exits(0)
        .says("not checked");
    scratch
        .run(&command("audit", "b.db"), "")
        .exits(0)
        .never_says("not checked");
    scratch
        .run(
            &format!("chain buds audit b.db --pubkey {OTHER_PUBLIC}"),
            "",
        )
        .exits(1)
        .says("bad-signature");
    patch(&scratch, "b.db", r#"ms":1}"#, r#"ms":7}"#);
    scratch.run(&command("verify", "b.db"), "").exits(0);
    let report = scratch
        .run("chain buds audit --json b.db", "")
        .exits(1)
        .json();
    assert_eq!(errors(&report, "row"), ["1 header-mismatch"]);
    assert_eq!(report["errors"][0]["path"], "payload_json.claimed_time_ms");
}

#[test]
fn a_newer_schema_is_refused_untouched() {
    /// The last byte of `user_version` in SQLite's file header.
    const VERSION_AT: usize = 63;
    let (scratch, input) = (Scratch::new(), lines([&first(1)]));
    scratch.run(&command("append", "b.db"), &input).exits(0);
    let mut bytes = scratch.read("b.db");
    bytes[VERSION_AT] += 1;
    scratch.write("b.db", &bytes);
    let actions = ["verify", "show", "audit", "append", "import"].map(|it| command(it, "b.db"));
    for line in actions
        .iter()
        .map(String::as_str)
        .chain(["chain buds export b.db"])
    {
        scratch
            .run(line, &input)
            .exits(2)
            .says("store-newer-schema");
        assert!(
            scratch.read("b.db") == bytes && !scratch.path("b.db-wal").exists(),
            "{line}"
        );
    }
}

#[test]
fn of_two_appenders_one_wins_and_the_other_learns_the_head() {
    let (scratch, root) = (Scratch::new(), first(0));
    let append = command("append", "--json b.db");
    // They also race to create the database.
    for outcome in race(&scratch, &append, [&lines([&root]), &lines([&first(1)])]) {
        outcome.exits(0);
    }
    let mut head = root.clone();
    for _ in 0..10 {
        let rivals = [1, 2].map(|time| edit_by(DID, &head, &root, time));
        let [winner, loser] = race(
            &scratch,
            &append,
            [&lines(&rivals[..1]), &lines(&rivals[1..])],
        );
        let won = winner.exits(0).json_lines()[0]["cid"].clone();
        assert_eq!(
            loser.exits(1).says("stale-parent").json()["heads"],
            json!([won])
        );
        head = rivals
            .into_iter()
            .find(|it| won == it.cid().to_string())
            .unwrap();
    }
    scratch
        .run(&command("audit", "b.db"), "")
        .exits(0)
        .says("12 receipts, 2 chains, 0 forks");
}

#[test]
fn a_killed_importer_loses_nothing_that_it_acknowledged() {
    let scratch = Scratch::new();
    let mut chain = vec![first(0)];
    for time in 0..32 {
        chain.push(edit_by(DID, chain.last().unwrap(), &chain[0], time));
    }
    scratch.write("chain.jsonl", lines(&chain));
    let import = command("import", "b.db chain.jsonl");
    let started = Instant::now();
    scratch.run(&import, "").exits(0);
    // Only spreads the kills over the writing; no assertion depends on it.
    let spread = started.elapsed().min(Duration::from_millis(40)) / 10;

    let (mut random, mut interrupted) = (fastrand::Rng::with_seed(5), 0);
    for _ in 0..5000 {
        fs::remove_file(scratch.path("b.db")).unwrap();
        let printed = kill_after_first_line(&scratch, &import, spread.mul_f64(random.f64()));
        let mut stored = HashSet::new();
        let check = |row: &Row| {
            assert_eq!(row.audit(), []);
            stored.insert(format!("added {}", row.receipt()?.cid()));
            Ok::<(), StoreError>(())
        };
        Store::open_read_only(scratch.path("b.db"))
            .unwrap()
            .for_each_row(check)
            .unwrap();
        assert!(!printed.is_empty() && printed.iter().all(|line| stored.contains(line)));
        interrupted += usize::from(stored.len() < chain.len());
        if interrupted == 100 {
            break;
        }
    }
    assert_eq!(interrupted, 100);
    scratch.run(&import, "").exits(0);
    scratch
        .run(&command("audit", "b.db"), "")
        .exits(0)
        .says("33 receipts, 1 chain");
}

fn unsigned(time: i64, parent: Option<&Receipt>) -> String {
    let cid = parent.map(|parent| parent.cid().to_string());
    let name = if parent.is_some() {
        "updated"
    } else {
        "created"
    };
    let receipt = json!({
        "did": DID, "receiptType": format!("app.buds.session.{name}/v1"),
        "parentCID": cid, "rootCID": cid, "payload": {"claimed_time_ms": time},
    });
    receipt.to_string()
}

#[test]
fn a_receipt_under_a_wrong_signature_is_not_present() {
    for action in ["append", "import"] {
        let (scratch, good) = (Scratch::new(), lines([&first(7)]));
        let wrong = "chain buds append --key other.key b.db";
        scratch.run(wrong, unsigned(7, None)).exits(0);
        let offer = |flags: &str| scratch.run(&command(action, &format!("{flags} b.db")), &good);
        offer("")
            .exits(1)
            .says("[signature-conflict]")
            .says("--replace-signature")
            .never_says("present");
        offer(&format!("--pubkey {OTHER_PUBLIC}"))
            .exits(0)
            .says("present");
        scratch.run(&command("verify", "b.db"), "").exits(1);
        offer("--replace-signature").exits(0).says("added");
        scratch.run(&command("verify", "b.db"), "").exits(0);
        offer("").exits(0).says("present");
    }
}

#[test]
fn an_edit_of_what_another_key_signed_draws_a_warning() {
    let edit = Scratch::new().run("sign buds --key other.key", unsigned(8, Some(&first(7))));
    let edit = edit.exits(0).text().to_owned();
    for (line, input) in [
        (
            "append --key other.key".into(),
            &unsigned(8, Some(&first(7))),
        ),
        (format!("append --pubkey {OTHER_PUBLIC}"), &edit),
        (format!("import --pubkey {OTHER_PUBLIC}"), &edit),
    ] {
        let scratch = Scratch::new();
        for name in ["d.db", "both.db"] {
            scratch
                .run(&command("append", name), lines([&first(7)]))
                .exits(0);
        }
        let offer = |rest: &str| scratch.run(&format!("chain buds {line} {rest}"), input);
        offer("--strict d.db")
            .exits(1)
            .says("[untrusted-parent]")
            .never_says("added");
        offer("d.db")
            .exits(0)
            .says("[untrusted-parent]")
            .says("added");
        let both = format!("--strict --pubkey {PUBLIC} --pubkey {OTHER_PUBLIC} both.db");
        offer(&both).exits(0).says("added");
    }
}

#[test]
#[cfg(unix)]
fn a_database_that_may_not_be_written_is_read_and_left_alone() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    use std::os::unix::process::CommandExt;
    use std::process::Command;

    const NOBODY: u32 = 65534;
    let scratch = Scratch::new();
    let set_mode = |name, mode| {
        fs::set_permissions(scratch.path(name), PermissionsExt::from_mode(mode)).unwrap()
    };
    fs::create_dir(scratch.path("kept")).unwrap();
    scratch.write("new.json", lines([&first(2)]));
    scratch
        .run(&command("append", "kept/b.db"), lines([&first(1)]))
        .exits(0);
    // Root is not bound by modes, so it has another user run a copy that the user can reach.
    let program = scratch.path("sealwax");
    let copied = Command::new("cp")
        .arg(env!("CARGO_BIN_EXE_sealwax"))
        .arg(&program)
        .status();
    assert!(copied.unwrap().success());
    for name in [".", "sealwax", "new.json"] {
        set_mode(name, 0o755);
    }
    let is_root = program.metadata().unwrap().uid() == 0;
    let run = |line: &str| {
        let mut command = Command::new(&program);
        if is_root {
            command.uid(NOBODY).gid(NOBODY);
        }
        let output = command
            .current_dir(scratch.path("."))
            .args(line.split(' '))
            .output();
        output.map(|output| output.status.code().unwrap())
    };
    if run("--version").is_err() {
        // This machine has no other user, or runs nothing from its temporary folder.
        scratch.run("chain buds audit kept/b.db", "").exits(0);
        return;
    }
    let append = command("append", "kept/b.db new.json");
    for (file_mode, folder_mode) in [(0o444, 0o555), (0o444, 0o777), (0o666, 0o555)] {
        set_mode("kept/b.db", file_mode);
        set_mode("kept", folder_mode);
        for action in ["verify", "audit"] {
            assert_eq!(run(&command(action, "kept/b.db")).unwrap(), 0);
        }
        assert_eq!(run(&append).unwrap(), 2);
        assert_eq!(fs::read_dir(scratch.path("kept")).unwrap().count(), 1);
    }
    set_mode("kept", 0o777);
    assert_eq!(run(&append).unwrap(), 0);
}

#[test]
fn every_path_gives_a_receipt_the_same_warning() {
    let mut session = Session::new(1);
    session.thc_percent = Some(2.0);
    let payload = Payload::SessionCreated(session);
    let mut preimage = Unsigned::new(DID, &payload).signing_bytes().unwrap();
    let two = memchr::memmem::find(&preimage, &2.0_f64.to_be_bytes()).unwrap();
    preimage[two] = 0x80;
    let signature = key().sign(&preimage).unwrap();
    let of_other_key = Unsigned::new("did:buds:4GKJxCkNeba2HGqGbuGP4NqA2ynd", &payload);
    for (receipt, code) in [
        (Receipt::new(preimage, &signature), "negative-zero"),
        (of_other_key.sign(&key()).unwrap(), "did-key-mismatch"),
    ] {
        let (scratch, json) = (Scratch::new(), lines([&receipt]));
        scratch.run("inspect", &json).exits(0);
        scratch.verify("", &json).exits(0).says(code);
        // Enough that the key is prepared, and the signatures are checked in groups.
        let many = scratch.verify("--lines", json.repeat(100)).exits(0);
        assert_eq!(many.text().matches(code).count(), 100);
        for (action, rest) in [
            ("verify", ""),
            ("append", "a.db"),
            ("import", "b.db a.db"),
            ("audit", "b.db"),
        ] {
            let line = command(action, rest);
            scratch.run(&format!("{line} --strict"), &json).exits(1);
            scratch.run(&line, &json).exits(0).says(code);
        }
        assert_eq!(scratch.run("chain buds export b.db", "").text(), json);
    }
}

#[test]
fn signing_warns_once_of_seconds_and_of_the_did_of_another_key() {
    let unsigned = json!({
        "did": "did:buds:4GKJxCkNeba2HGqGbuGP4NqA2ynd",
        "receiptType": "app.buds.session.created/v1",
        "payload": {"claimed_time_ms": 1_767_225_600},
    });
    for line in ["sign buds", "chain buds append a.db"] {
        let line = format!("{line} --key test.key");
        let signed = Scratch::new().run(&line, unsigned.to_string()).exits(0);
        for code in ["[time-in-seconds]", "[did-key-mismatch]"] {
            assert_eq!(signed.stderr.matches(code).count(), 1, "{}", signed.stderr);
        }
    }
}

#[test]
fn a_jar_receipt_and_an_intruders_edit_are_each_one_error_in_a_chain() {
    let key = key();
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
