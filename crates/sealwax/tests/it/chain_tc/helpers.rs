//! Recovery, which needs other accounts' chains.

use super::*;

#[test]
fn helpers_need_their_own_root_and_may_be_helped_in_turn() {
    let scratch = Scratch::new();
    let (owner, helper) = (
        Account::new(10).helped_by(20),
        Account::new(20).helped_by(10),
    );
    let helper = helper.approved_by(&owner);
    let impostor = Account::forged(20, 50);
    scratch.write("impostor.jsonl", &impostor.lines);
    scratch.write("helper.jsonl", &helper.lines);
    let (cheated, owner) = (
        owner.clone().approved_by(&impostor),
        owner.approved_by(&helper),
    );
    let verify =
        |rest: String, chain: &Account| scratch.run(&tc(&format!("verify {rest}")), &chain.lines);

    verify(String::new(), &owner)
        .exits(1)
        .says("[unknown-helper-chain]")
        .says("--helper");
    verify(
        format!("--helper impostor.jsonl --pubkey {}", public(50)),
        &cheated,
    )
    .exits(2);
    let forged = verify(format!("--helper impostor.jsonl {}", named(20)), &cheated);
    forged
        .exits(1)
        .says("impostor.jsonl: line 1")
        .says("[wrong-signer]");
    let with_helper = format!("--helper helper.jsonl {}", named(20));
    verify(format!("--strict {with_helper}"), &owner).exits(0);
    verify(format!("--helper helper.jsonl {with_helper}"), &owner)
        .exits(2)
        .says("two chains");

    let roots = format!("{} {}", named(10), named(20));
    scratch
        .run(&tc(&format!("import a.db {with_helper}")), &owner.lines)
        .exits(0);
    scratch
        .run(&format!("chain tc import a.db helper.jsonl {roots}"), "")
        .exits(0);
    let both = scratch
        .run(&format!("chain tc verify --json a.db {roots}"), "")
        .exits(0);
    assert_eq!(both.json_lines().len(), 2);
    scratch
        .run(&tc(&format!("verify a.db {}", named(20))), "")
        .exits(0)
        .says(&id(10).to_string());
    verify(format!("--helper a.db {}", named(20)), &owner).exits(0);
    let exported = scratch.run("chain tc export a.db", "").exits(0);
    assert_eq!(exported.text(), owner.lines);

    scratch.write("helper.jsonl", format!("{}rubbish\n", helper.lines));
    verify(with_helper, &owner)
        .exits(0)
        .says("[helper-chain-invalid]");
}

#[test]
fn a_device_revoked_since_cannot_append_but_its_history_stands() {
    let (scratch, helper) = (Scratch::new(), Account::new(20));
    let before = Account::new(10).helped_by(20);
    let owner = before.clone().approved_by(&helper);
    scratch.write(
        "helper.jsonl",
        helper.with(DeviceRevocation::new(kid(21)), 20).lines,
    );
    let run = |action: &str, input: &str| {
        scratch.run(
            &tc(&format!("{action} --helper helper.jsonl {}", named(20))),
            input,
        )
    };
    run("import a.db", &before.lines).exits(0);
    run("append a.db", owner.last())
        .exits(1)
        .says("[revoked-device]");
    run("verify", &owner.lines)
        .exits(0)
        .says("[helper-device-since-revoked]");
    run("verify --strict", &owner.lines).exits(1);
    let remembered = format!("verify --strict --head {}", owner.head());
    run(&remembered, &owner.lines).exits(0);
    for import in ["import new.db", "import --as-history a.db"] {
        run(import, &owner.lines)
            .exits(0)
            .says("[helper-device-since-revoked]");
    }

    let policy = owner.chain.policy().unwrap().0;
    let seen = format!("append a.db --head {}", owner.head());
    let owner = owner.with(RootRotation::new(policy, &public(90)).unwrap(), 90);
    run(&seen, owner.last())
        .exits(0)
        .says("the rotation in link 4 relies on it [helper-device-since-revoked]");
    let owner = owner.with(DeviceDelegation::new(&public(12)).unwrap(), 90);
    run("append a.db", owner.last())
        .exits(0)
        .never_says("warning");
}

#[test]
fn every_action_holds_a_helper_to_a_remembered_head() {
    let (scratch, cut) = (Scratch::new(), Account::new(20));
    let helper = cut.clone().with(endorse("books"), 21);
    let before = Account::new(10).helped_by(20);
    let owner = before.clone().approved_by(&cut);
    scratch.run(&tc("import a.db"), &before.lines).exits(0);
    let options = format!(
        "--helper b.jsonl {} --head {}={}",
        named(20),
        id(20),
        helper.head()
    );
    for (file, status) in [(&cut, 1), (&helper, 0)] {
        scratch.write("b.jsonl", &file.lines);
        for (action, input) in [
            ("verify", &*owner.lines),
            ("append a.db", owner.last()),
            ("import a.db", &owner.lines),
            ("show a.db", ""),
        ] {
            let outcome = scratch
                .run(&tc(&format!("{action} {options}")), input)
                .exits(status);
            assert_eq!(outcome.stderr.contains("[chain-truncated]"), status == 1);
        }
    }
    let stranger = tc(&format!("verify --head {}={}", id(30), helper.head()));
    scratch
        .run(&stranger, &before.lines)
        .exits(2)
        .says("no first root key");
}
