//! The account subcommands, with no JSON written and no hash pasted.

use crate::support::{Outcome, PUBLIC, Scratch};

#[track_caller]
fn tc(scratch: &Scratch, line: &str) -> Outcome {
    scratch.run(&format!("chain tc {line}"), "")
}

/// Makes NAME.key, NAME-phone.key and an account in `database`, whose root goes into keys.json.
fn begin(scratch: &Scratch, name: &str, database: &str) -> String {
    for key in [name, &format!("{name}-phone"), &format!("{name}-new")] {
        scratch.run(&format!("keygen -o {key}.key"), "").exits(0);
    }
    let made = tc(
        scratch,
        &format!(
            "init --json --key {name}.key --device {name}-phone.key --keyring keys.json {database}"
        ),
    );
    made.exits(0).json_lines()[0]["account"]
        .as_str()
        .unwrap()
        .into()
}

fn request(scratch: &Scratch, key: &str, flags: &str) -> Outcome {
    let headers = scratch
        .run(&format!("request sign --json --key {key}.key GET /"), "")
        .exits(0)
        .stdout;
    scratch.run(
        &format!("request verify GET / --keyring keys.json {flags}"),
        headers,
    )
}

#[test]
fn helpers_on_other_machines_recover_an_account() {
    let scratch = Scratch::new();
    for name in ["ada", "bob", "eve", "joe"] {
        begin(&scratch, name, &format!("{name}.db"));
    }
    let approve = |name: &str| {
        tc(
            &scratch,
            &format!(
                "approve --key {name}-phone.key --keyring keys.json --new-root ada-new.key --helper {name}.db ada.jsonl -o {name}.approval"
            ),
        )
    };
    let export = || {
        let account =
            tc(&scratch, "verify --json --keyring keys.json ada.jsonl").json()["account"].take();
        tc(
            &scratch,
            &format!(
                "export ada.db --account {} -o ada.jsonl",
                account.as_str().unwrap()
            ),
        )
        .exits(0);
    };
    tc(&scratch, "export ada.db -o ada.jsonl").exits(0);
    approve("bob").exits(1).says("[no-policy]");
    tc(
        &scratch,
        "set-policy --key ada.key ada.db --threshold 1 bob.db eve.db",
    )
    .exits(0);
    export();
    approve("joe").exits(1).says("[wrong-signer]");
    approve("bob").exits(0);
    approve("eve").exits(0);
    tc(
        &scratch,
        "rotate --key ada-new.key --keyring keys.json ada.db",
    )
    .exits(1);

    tc(&scratch, "append --keyring keys.json ada.db bob.approval").exits(0);
    tc(&scratch, "append --keyring keys.json ada.db bob.approval")
        .exits(0)
        .never_says("added");
    tc(&scratch, "append --keyring keys.json ada.db eve.approval")
        .exits(1)
        .says("[stale-prev-hash]");
    request(&scratch, "ada-phone", "--chain ada.db").exits(0);
    tc(
        &scratch,
        "rotate --key bob-new.key --keyring keys.json ada.db",
    )
    .exits(1)
    .says("[approvals-for-another-key]");
    tc(
        &scratch,
        "rotate --key ada-new.key --keyring keys.json ada.db",
    )
    .exits(0);
    request(&scratch, "ada-phone", "--chain ada.db")
        .exits(1)
        .says("[revoked-device]");
    tc(
        &scratch,
        "add-device --key ada-new.key --keyring keys.json ada.db --device joe-new.key",
    )
    .exits(0);
    request(&scratch, "joe-new", "--chain ada.db").exits(0);
    tc(&scratch, "audit --strict --keyring keys.json ada.db").exits(0);
}

#[test]
fn a_revoked_helper_cannot_approve_and_an_untrusted_one_is_not_stored() {
    let scratch = Scratch::new();
    begin(&scratch, "ada", "ada.db");
    scratch.write("ada-keys.json", scratch.read("keys.json"));
    let bob = begin(&scratch, "bob", "bob.db");
    tc(&scratch, &format!("set-policy --key ada.key ada.db {bob}")).exits(0);
    let approve = "approve --key bob-phone.key --keyring keys.json --new-root ada-new.key --helper bob.db ada.db -o approval";
    tc(&scratch, approve).exits(0);
    tc(&scratch, "append --keyring ada-keys.json ada.db approval")
        .exits(2)
        .says(&bob);
    tc(
        &scratch,
        "revoke-device --key bob.key bob.db --device bob-phone.key",
    )
    .exits(0);
    tc(&scratch, approve).exits(1).says("[revoked-device]");

    // The file that was written earlier holds a chain that stops before the revocation.
    tc(
        &scratch,
        "append --keyring keys.json --helper bob.db ada.db approval",
    )
    .exits(1)
    .says("[revoked-device]");
    tc(&scratch, "import --keyring keys.json ada.db bob.db").exits(0);
    tc(&scratch, "append --keyring keys.json ada.db approval")
        .exits(1)
        .says("[revoked-device]");
}

#[test]
fn a_whole_database_of_accounts_that_helped_each_other_is_imported_and_audited() {
    let scratch = Scratch::new();
    let (ada, bob) = (
        begin(&scratch, "ada", "all.db"),
        begin(&scratch, "bob", "all.db"),
    );
    let with_keys = |line: String| tc(&scratch, &format!("{line} --keyring keys.json")).exits(0);
    with_keys(format!("set-policy --key ada.key all.db {bob}"));
    with_keys(format!("set-policy --key bob.key all.db {ada}"));
    with_keys("approve --key bob-phone.key --new-root ada-new.key all.db".into());
    with_keys("rotate --key ada-new.key all.db".into());
    with_keys(format!(
        "add-device --key ada-new.key --device {PUBLIC} all.db"
    ));
    with_keys("approve --key test.key --new-root bob-new.key all.db".into());
    with_keys("rotate --key bob-new.key all.db".into());

    let imported = with_keys("import copy.db all.db".into());
    assert_eq!(
        imported
            .text()
            .lines()
            .filter(|line| line.starts_with("added"))
            .count(),
        9
    );
    with_keys("import copy.db all.db".into()).never_says("added");
    assert_eq!(
        with_keys("show copy.db".into()).stdout,
        with_keys("show all.db".into()).stdout
    );
    tc(&scratch, "import other.db all.db").exits(2);

    let reports = tc(&scratch, "audit --json copy.db").exits(0).json_lines();
    assert!(reports.len() == 2 && reports.iter().all(|it| it["signatures_checked"] == false));
    tc(&scratch, "audit --strict copy.db")
        .exits(1)
        .says("consistent")
        .never_says("valid:");
    let mut file = scratch.read("copy.db");
    let places: Vec<_> = memchr::memmem::find_iter(&file, b"\"threshold\":1").collect();
    places.into_iter().for_each(|at| file[at + 12] = b'2');
    scratch.write("damaged.db", file);
    assert!(
        tc(&scratch, "audit --json damaged.db")
            .exits(1)
            .json_lines()
            .iter()
            .all(|it| it["valid"] == false)
    );
}

#[test]
fn a_request_is_judged_by_its_chain() {
    let scratch = Scratch::new();
    let account = begin(&scratch, "ada", "ada.db");
    tc(
        &scratch,
        &format!("init --key ada.key --device ada-new.key --account {account} ada.db"),
    )
    .exits(2)
    .says("add-device");
    tc(
        &scratch,
        &format!(
            "init --key ada-new.key --device ada.key --account {account} --keyring keys.json new.db"
        ),
    )
    .exits(2);
    tc(&scratch, "export ada.db -o early.jsonl").exits(0);
    assert_eq!(
        request(&scratch, "ada-phone", "--chain early.jsonl --json")
            .exits(0)
            .json()["account"],
        account
    );
    request(&scratch, "ada-new", "--chain ada.db").exits(1);
    request(&scratch, "ada", "--chain ada.db").exits(1);

    let kid = scratch.run("key --json ada-phone.key", "").json()["tc_kid"].take();
    let revoked = tc(
        &scratch,
        &format!(
            "revoke-device --key ada.key ada.db --device {}",
            kid.as_str().unwrap()
        ),
    )
    .exits(0);
    let head = revoked.text().trim().strip_prefix("added ").unwrap();
    request(&scratch, "ada-phone", "--chain ada.db --nonces nonces")
        .exits(1)
        .says("[revoked-device]");
    request(
        &scratch,
        "ada-phone",
        &format!("--chain early.jsonl --head {head}"),
    )
    .exits(1)
    .says("[chain-truncated]");
    request(&scratch, "ada-phone", &format!("--head {head}")).exits(2);
}
