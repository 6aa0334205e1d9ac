//! `sealwax chain tc`

mod accounts;
mod cases;
mod helpers;
mod processes;
mod roots;
mod world;

use serde_json::{Value, json};
use sig_core::{PublicKey, SecretKey};
use tc_envelope::*;

use crate::support::{Scratch, interop, saved_forms};

fn key(byte: u8) -> SecretKey {
    SecretKey::ed25519(&[byte; 32])
}

fn public(byte: u8) -> PublicKey {
    *key(byte).public_key()
}

fn kid(byte: u8) -> Kid {
    Kid::of(&public(byte)).unwrap()
}

fn id(byte: u8) -> AccountId {
    AccountId::from_bytes([byte; 16])
}

fn endorse(topic: &str) -> Endorsement {
    Endorsement::new(SubjectType::Org, "library", topic, 0.5, 1.0).unwrap()
}

/// Account `n` has the root key `n` and the device key `n + 1`.
#[derive(Clone)]
struct Account {
    n: u8,
    chain: Chain,
    lines: String,
}

impl Account {
    fn new(n: u8) -> Self {
        Self::forged(n, n)
    }

    fn forged(n: u8, root: u8) -> Self {
        let chain = Chain::new(id(n), &public(root)).unwrap();
        Self {
            n,
            chain,
            lines: String::new(),
        }
        .with(DeviceDelegation::new(&public(n + 1)).unwrap(), root)
    }

    fn with(mut self, payload: impl Into<Payload>, signer: u8) -> Self {
        self.lines += &(self.chain.sign_next(payload, &key(signer), &()).unwrap() + "\n");
        self
    }

    fn helped_by(self, helper: u8) -> Self {
        let root = self.n;
        self.with(
            RecoveryPolicySet::new(1, [Helper::new(id(helper))]).unwrap(),
            root,
        )
    }

    fn approved_by(mut self, helper: &Self) -> Self {
        let rotation = RootRotation::new(self.chain.policy().unwrap().0, &public(90)).unwrap();
        let approval = RecoveryApproval::new(&rotation, id(helper.n), helper.head().hash());
        self.lines += &(self
            .chain
            .sign_next(approval, &key(helper.n + 1), &[&helper.chain])
            .unwrap()
            + "\n");
        self
    }

    fn head(&self) -> Head {
        self.chain.head().unwrap()
    }

    fn last(&self) -> &str {
        self.lines.lines().last().unwrap()
    }
}

/// `chain tc ACTION`, trusting the root of account 10.
fn tc(action: &str) -> String {
    format!("chain tc {action} --root {}", public(10))
}

fn named(n: u8) -> String {
    format!("--root {}={}", id(n), public(n))
}

#[test]
fn a_file_and_its_database_show_the_same_state() {
    let scratch = Scratch::new();
    let account = Account::new(10)
        .with(endorse("\u{1b}[2J\u{202e}"), 11)
        .helped_by(20);
    let account = account.with(DeviceRevocation::new(kid(11)), 10);
    let shown = scratch
        .run(&tc("show --json"), &account.lines)
        .exits(0)
        .json();
    assert_eq!(
        (&shown["links"], &shown["head"]),
        (&json!(4), &json!(account.head().to_string()))
    );
    let device = json!({"kid": kid(11).to_string(), "key": public(11).to_string(), "active": false, "added_at": 1, "revoked_at": 4});
    assert_eq!(shown["state"]["devices"], json!([device]));
    assert_eq!(
        shown["state"]["endorsements"][0]["topic"],
        "\u{1b}[2J\u{202e}"
    );
    assert_eq!(
        shown["state"]["policy"]["helpers"][0]["account"],
        id(20).to_string()
    );
    let text = scratch.run(&tc("show"), &account.lines).exits(0);
    text.says("revoked by link 4")
        .says("1 of 1")
        .never_says("\u{1b}")
        .never_says("\u{202e}");
    for (form, bytes) in saved_forms(&account.lines) {
        assert_eq!(
            scratch.run(&tc("show --json"), bytes).exits(0).json(),
            shown,
            "{form}"
        );
    }

    let added = format!("added {}", account.head());
    scratch
        .run(&tc("import a.db"), &account.lines)
        .exits(0)
        .says(&added);
    scratch
        .run(&tc("import a.db"), &account.lines)
        .exits(0)
        .never_says("added");
    scratch
        .run(&tc("import b.db a.db"), "")
        .exits(0)
        .says(&added);
    assert_eq!(
        scratch.run(&tc("show --json b.db"), "").exits(0).json(),
        shown
    );
    let exported = scratch
        .run("chain tc export b.db", "")
        .exits(0)
        .never_says("\u{202e}");
    assert_eq!(
        scratch
            .run(&tc("show --json"), exported.stdout)
            .exits(0)
            .json(),
        shown
    );
    scratch.run("chain tc export b.db -o b.db", "").exits(2);
}

#[test]
fn a_root_is_trusted_only_when_it_is_named() {
    let (scratch, account) = (Scratch::new(), Account::new(10));
    scratch.run(&tc("import a.db"), &account.lines).exits(0);
    scratch.write("a.jsonl", &account.lines);
    let add = format!(
        "keyring add keys.json --pubkey {} --format tc --id",
        public(10)
    );
    scratch
        .run(&format!("{add} alice"), "")
        .exits(2)
        .says("UUID");
    scratch.run(&format!("{add} {}", id(10)), "").exits(0);
    for source in ["a.jsonl", "a.db"] {
        let verify = |keys: String| scratch.run(&format!("chain tc verify {source} {keys}"), "");
        verify(String::new()).exits(2).says("no first root key");
        verify(format!("--pubkey {}", public(10)))
            .exits(2)
            .says("no first root key");
        verify(format!("--root {}", public(11)))
            .exits(1)
            .says("[wrong-signer]");
        verify(format!("--root {} --keyring keys.json", public(11)))
            .exits(2)
            .says("two first root");
        verify(format!("--root {} --account {}", public(10), id(20))).exits(1);
        verify("--keyring keys.json".into()).exits(0);
    }
    scratch
        .run("verify --keyring keys.json a.jsonl", "")
        .exits(0);
    scratch.run("chain tc import new.db a.jsonl", "").exits(2);
    assert!(!scratch.path("new.db").exists());
}

#[test]
fn a_refusal_names_the_line_and_keeps_the_links_before_it() {
    let scratch = Scratch::new();
    let account = Account::new(10)
        .with(endorse("books"), 11)
        .with(endorse("maps"), 11);
    let spoilt = format!("\n{}", account.lines.replace("maps", "mops"));
    let report = scratch.run(&tc("verify --json"), &spoilt).exits(1).json();
    assert_eq!(
        (&report["errors"][0]["code"], &report["errors"][0]["line"]),
        (&json!("bad-signature"), &json!(4))
    );
    assert_eq!(report["head"], Value::Null);
    scratch
        .run(&tc("import a.db"), &spoilt)
        .exits(1)
        .says("added 2:")
        .says("line 4")
        .never_says("added 3:");
    scratch.run(&tc("verify a.db"), "").exits(0).says("head 2:");
    scratch.run(&tc("verify"), "").exits(1).says("no link");
    scratch.run(&tc("verify"), "[").exits(1).says("line 1");
    scratch.run(&tc("verify missing.jsonl"), "").exits(2);
}

#[test]
fn a_remembered_head_shows_a_fork_or_a_truncation() {
    let (scratch, short) = (Scratch::new(), Account::new(10));
    let [long, fork] = ["books", "maps"].map(|topic| short.clone().with(endorse(topic), 11));
    let verify = tc(&format!("verify --head {}", long.head()));
    scratch.run(&verify, &long.lines).exits(0);
    scratch
        .run(&verify, &short.lines)
        .exits(1)
        .says("[chain-truncated]");
    scratch
        .run(&verify, &fork.lines)
        .exits(1)
        .says("[chain-forked]");
    scratch.run(&tc("import a.db"), &short.lines).exits(0);
    let append = tc(&format!("append a.db --head {}", long.head()));
    scratch
        .run(&append, fork.last())
        .exits(1)
        .says("[chain-truncated]");
}

#[test]
fn append_signs_the_next_link() {
    let scratch = Scratch::new();
    scratch.write("root.key", "0a".repeat(32));
    let delegation =
        json!({"payload_type": "DeviceDelegation", "payload": {"device_kid": kid(11).to_string()}});
    let append = |rest: String, input: &str| {
        scratch.run(&tc(&format!("append a.db -k root.key {rest}")), input)
    };
    append(String::new(), &delegation.to_string())
        .exits(2)
        .says("--account");
    let first = format!("--account {} --pubkey {}", id(10), public(11));
    append(first, &format!(" {delegation:#}\n"))
        .exits(0)
        .says("added 1:");
    let revocation = delegation.to_string().replace("Delegation", "Revocation");
    append(
        String::new(),
        &revocation.replace("device_kid", "device_kdi"),
    )
    .exits(1)
    .says("\"device_kid\"?");
    append(
        String::new(),
        r#"{"payload_type":"DeviceRevocation","payload":{}}"#,
    )
    .exits(1)
    .says("[missing-field]");
    append(String::new(), &revocation).exits(0).says("added 2:");
    // The database has kept the key that the delegation left out.
    scratch
        .run(&tc("show a.db"), "")
        .exits(0)
        .says("revoked by link 2");
}

#[test]
fn certificates_come_before_the_links() {
    let scratch = Scratch::new();
    let certificate = UnsignedCertificate::login(&public(12), 5)
        .unwrap()
        .sign(&key(10))
        .unwrap();
    let mut account = Account {
        n: 10,
        chain: Chain::new(id(10), &public(10)).unwrap(),
        lines: certificate.to_json() + "\n",
    };
    account.chain.admit(&certificate).unwrap();
    let account = account.helped_by(20).with(endorse("certificate"), 12);
    scratch.run(&tc("import a.db"), &account.lines).exits(0);
    scratch
        .run(&tc("show a.db"), "")
        .exits(0)
        .says("certified before the chain");
    assert_eq!(
        scratch.run("chain tc export a.db", "").exits(0).text(),
        account.lines
    );
    scratch
        .run(&tc("verify"), account.lines.replace(":5}", ":6}"))
        .exits(1)
        .says("[bad-signature]");
    scratch
        .run(&tc("verify"), account.lines.repeat(2))
        .exits(1)
        .says("[late-certificate]");
}

#[test]
fn append_lists_the_certificates_in_link_one_even_if_there_are_none() {
    let scratch = Scratch::new();
    scratch.write("root.key", "0a".repeat(32));
    let certificate = |device| {
        let unsigned = UnsignedCertificate::signup(&public(device)).unwrap();
        unsigned.sign(&key(10)).unwrap().to_json() + "\n"
    };
    let payload = json!({"threshold": 1, "helpers": [{"helper_account_id": id(20).to_string()}], "prev_hash": null});
    let draft = json!({"payload_type": "RecoveryPolicySet", "payload": payload}).to_string();
    let on = |action: &str| tc(&format!("{action} --account {}", id(10)));
    scratch.run(&on("import a.db"), certificate(12)).exits(0);
    for (database, list) in [("a.db", json!([kid(12).to_string()])), ("b.db", json!([]))] {
        for status in ["added 1:", "present 1:"] {
            let append = on(&format!("append -k root.key {database}"));
            scratch.run(&append, &draft).exits(0).says(status);
        }
        let exported = scratch.run(&format!("chain tc export {database}"), "");
        let exported = exported.says(&format!("\"certificate_kids\":{list}"));
        scratch
            .run(&tc("verify --strict"), exported.text())
            .exits(0);
        let padded = scratch.run(&tc("verify"), certificate(13) + exported.text());
        padded.exits(1).says("[unlisted-certificate]");
    }
    let unlisted = scratch.run(&tc("verify"), certificate(13) + &Account::new(10).lines);
    unlisted.exits(0).says("[certificates-not-listed]");
}

#[test]
fn the_prototypes_chain_is_checked_for_signatures_and_hash_links() {
    let cases = interop("tc", "envelopes")
        .into_iter()
        .filter(|case| case["profile"] == "prototype");
    let lines: String = cases
        .map(|case| format!("{}\n", case["envelope"].as_str().unwrap()))
        .collect();
    let scratch = Scratch::new();
    let verify = format!(
        "chain tc verify --root {} --pubkey {}",
        public(0x11),
        public(0x44)
    );
    scratch.run(&verify, &lines).exits(1).says("--prototype");
    let verify = format!("{verify} --prototype");
    scratch
        .run(&verify, &lines)
        .exits(0)
        .says("head 8:qm6wu6Ke")
        .says("[chain-rules-not-checked]");
    scratch
        .run(&verify, lines.replace("gardening", "pruning"))
        .exits(1)
        .says("line 3");
}

#[test]
fn json_always_ends_with_a_report_like_that_of_buds() {
    let (scratch, account) = (Scratch::new(), Account::new(10).with(endorse("books"), 11));
    let buds = |action: &str| format!("chain buds {action} --pubkey {}", public(10));
    for (format, command) in [("tc", &tc as &dyn Fn(&str) -> String), ("buds", &buds)] {
        for action in ["verify", "show", "import a.db", "append a.db"] {
            for (input, code) in [
                (&b"\n"[..], "empty-input"),
                (b"caf\xe9\n", "bad-text-encoding"),
            ] {
                let report = scratch
                    .run(&(command(action) + " --json"), input)
                    .exits(1)
                    .json();
                let found = json!([
                    report["format"],
                    report["valid"],
                    report["errors"][0]["code"],
                    report["warnings"]
                ]);
                assert_eq!(found, json!([format, false, code, []]), "{action}");
            }
        }
        let unsigned = scratch.run(&command("append a.db"), crate::support::sample(format));
        unsigned.exits(1).says("give --key");
    }
    assert!(!scratch.path("a.db").exists());

    let spoilt = account.lines.replace("books", "boots");
    let printed = scratch
        .run(&tc("import --json a.db"), spoilt)
        .exits(1)
        .json_lines();
    assert_eq!(
        json!([
            printed[0]["status"],
            printed[1]["added"],
            printed[1]["errors"][0]["line"]
        ]),
        json!(["added", 1, 2])
    );
    let printed = scratch
        .run(&tc("import --json a.db"), &account.lines)
        .exits(0)
        .json_lines();
    assert_eq!(
        printed[2],
        json!({"format": "tc", "valid": true, "added": 1, "present": 1, "errors": [], "warnings": []})
    );
    let absent = format!("import b.db a.db --account {}", id(20));
    scratch
        .run(&tc(&absent), "")
        .exits(2)
        .says("has no account");
}

#[test]
fn max_depth_bounds_links_in_files_and_databases() {
    let (scratch, account) = (Scratch::new(), Account::new(10));
    scratch.write("root.key", "0a".repeat(32));
    scratch.run(&tc("import a.db"), &account.lines).exits(0);
    // With the envelope and the payload, 202 levels.
    let (kid, note) = (kid(11), "[".repeat(200) + &"]".repeat(200));
    let link = format!(
        r#"{{"payload_type":"DeviceRevocation","payload":{{"device_kid":"{kid}","note":{note}}}}}"#
    );
    scratch
        .run(&tc("append a.db -k root.key --max-depth 202"), link)
        .exits(0);
    scratch
        .run("chain tc export a.db -o a.jsonl --max-depth 202", "")
        .exits(0);
    for action in [
        "verify a.db",
        "verify a.jsonl",
        "verify --prototype a.jsonl",
        "import b.db a.jsonl",
        "import c.db a.db",
    ] {
        let run = |depth| scratch.run(&tc(&format!("{action} --max-depth {depth}")), "");
        run(201)
            .exits(1)
            .says("limit of 201")
            .says("[json-too-deep]");
        run(202).exits(0);
    }
}
