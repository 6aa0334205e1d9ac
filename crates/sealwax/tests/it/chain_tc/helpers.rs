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
    scratch
        .run("chain tc export a.db", "")
        .exits(2)
        .says("--account");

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
    run("import a.db", &owner.lines)
        .exits(0)
        .says("[helper-device-since-revoked]");
}
