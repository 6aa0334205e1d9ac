//! Takeovers in the small world, and what a user sees of each.

use super::*;

fn plain(route: Route) -> Write {
    Write {
        route,
        helper: None,
        head: None,
    }
}

impl World {
    #[track_caller]
    fn refuses(&self, write: Write, code: &str) {
        let before = self.scratch.read("c.db");
        self.run(write).exits(1).says(&format!("\"{code}\""));
        assert!(self.scratch.read("c.db") == before, "the database changed");
    }

    /// Whether the device `key` may sign a request.
    fn request(&self, key: u8, options: &str) -> Outcome {
        self.scratch.write("device.key", hex(&[key; 32]));
        let headers = self
            .scratch
            .run("request sign --key device.key GET /", "")
            .exits(0);
        self.scratch.run(
            &format!("request verify GET / --keyring keys.json {options}"),
            headers.stdout,
        )
    }
}

#[test]
fn a_missed_head_stops_a_database_as_it_stops_a_file() {
    let world = World::new();
    world.begin_with(&[AdaPolicy, BobPhone]);
    for route in [
        Route::ImportFile(ThiefPhone),
        Route::ImportDatabase(&[ThiefPhone, BobPhone]),
    ] {
        world.refuses(
            Write {
                head: Some(BobNewPhone),
                ..plain(route)
            },
            "chain-truncated",
        );
    }
}

#[test]
fn nothing_is_imported_on_the_word_of_a_refused_helper() {
    let world = World::new();
    world.begin_with(&[StolenApproval, BobNewPhone]);
    world.refuses(
        plain(Route::ImportDatabase(&[ThiefPhone, BobFork])),
        "helper-refused",
    );
}

#[test]
fn a_junk_approval_does_not_block_the_helpers_real_chain() {
    let world = World::new();
    world.begin_with(&[AdaPolicy]);
    world.refuses(plain(Route::ApprovalFile(BobFork, None)), "missing-field");
    world.run(plain(Route::ImportFile(BobNewPhone))).exits(0);
}

#[test]
fn a_stolen_account_passes_its_caution_to_the_account_that_it_helps() {
    let world = World::new();
    world.begin_with(&[CyPolicy, BobNewPhone]);
    let appended = world.run(plain(Route::ApprovalFile(ThiefPhone, Some(ThiefApproves))));
    appended
        .exits(0)
        .says("helper-device-since-revoked")
        .says("helper-root-doubtful")
        .says("helper-chain-unconfirmed");
    world
        .run(plain(Route::Append(CyRotates)))
        .exits(0)
        .says("helper-root-doubtful");
    let cy = format!("verify --strict --account {}", id(30));
    for source in [
        "c.db",
        "--helper c.db CyRotates",
        "--helper ThiefPhone --helper BobNewPhone CyRotates",
    ] {
        world
            .tc(&format!("{cy} {source}"), "")
            .exits(1)
            .says("[helper-root-doubtful]");
    }
}

#[test]
fn a_revocation_that_arrives_later_warns_of_all_that_rests_on_the_device() {
    let world = World::new();
    world.begin_with(&[CyRotates, ThiefPhone, BobPhone]);
    world.tc("verify --strict c.db", "").exits(0);
    let revoked = world.tc("append c.db", &world.lines[&BobRevokes]).exits(0);
    revoked
        .says(&format!("account {}: link 3", id(10)))
        .says("[helper-root-doubtful]");
}

#[test]
fn set_policy_keeps_what_it_is_shown() {
    let world = World::new();
    let bob = world.database(&[BobNewPhone]);
    for helper in [
        "BobNewPhone".into(),
        bob.clone(),
        format!("{} --helper {bob}", id(20)),
        format!("BobPhone --helper {bob}"),
    ] {
        world.begin_with(&[AdaPhone]);
        let set = world
            .tc(&format!("set-policy --key ada.key c.db {helper}"), "")
            .exits(0);
        assert_eq!(set.says("kept the chain").text().lines().count(), 1);
        world.refuses(
            plain(Route::ApprovalFile(BobPhone, Some(StolenApproval))),
            "revoked-device",
        );
    }
    world.begin_with(&[AdaPhone]);
    world
        .tc(
            "set-policy --key ada.key c.db BobFork --helper BobNewPhone",
            "",
        )
        .exits(1)
        .says("[chain-forked]");
    let unverified = world
        .scratch
        .run("chain tc set-policy --key ada.key c.db BobNewPhone", "");
    unverified.exits(0).says("[helper-not-kept]");
}

#[test]
fn a_kept_helper_is_brought_up_to_date_by_the_users_copy() {
    let world = World::new();
    world.begin_with(&[AdaPolicy, BobPhone]);
    world
        .run(Write {
            helper: Some(BobNewPhone),
            ..plain(Route::Append(HonestApproval))
        })
        .exits(0);
    assert_eq!(world.stored(), chains([HonestApproval, BobNewPhone]));
}

#[test]
fn a_database_means_its_first_account_if_the_others_are_its_helpers() {
    let world = World::new();
    let export = |name: &str| world.scratch.run(&format!("chain tc export {name}"), "");
    let whole = world.database(&[CyRotates, ThiefPhone, BobPhone]);
    world.tc(&format!("import copy.db {whole}"), "").exits(0);
    for name in [&whole, "copy.db"] {
        assert_eq!(export(name).exits(0).text(), world.file(CyRotates));
    }
    export(&world.database(&[BobPhone, AdaPolicy]))
        .exits(2)
        .says("--account");

    let ada = world.database(&[AdaPolicy, BobPhone]);
    world.request(11, &format!("--chain {ada}")).exits(0);
    world.request(21, &format!("--chain {ada}")).exits(1);
    world
        .request(21, &format!("--chain {ada} --account {}", id(20)))
        .exits(0);
    for action in ["verify", "import new.db"] {
        world
            .scratch
            .run(&format!("chain tc {action} {ada} {}", named(10)), "")
            .exits(0);
    }
}

#[test]
fn every_copy_of_an_account_counts() {
    let world = World::new();
    let (old, new) = (world.database(&[BobPhone]), world.database(&[BobNewPhone]));
    for helpers in [
        format!("--helper {old} --helper {new}"),
        format!("--helper {new} --helper {old}"),
    ] {
        world
            .tc(&format!("verify --strict {helpers} ThiefPhone"), "")
            .exits(1)
            .says("since-revoked");
        for chain in [&old, "BobPhone"] {
            world
                .request(21, &format!("--chain {chain} {helpers}"))
                .exits(1)
                .says("[revoked-device]");
        }
        world.begin_with(&[BobPhone]);
        world
            .tc(&format!("append c.db {helpers}"), &world.lines[&BobFork])
            .exits(1)
            .says("[chain-forked]");
    }
}

#[test]
fn a_second_helper_approves_beside_the_first_helpers_chain() {
    let world = World::new();
    world.begin_with(&[AdaPhone]);
    world.scratch.write("bob.key", hex(&[22; 32]));
    world.scratch.write("cy.key", hex(&[31; 32]));
    world.scratch.write("new.key", hex(&[50; 32]));
    world
        .tc(
            &format!("set-policy --key ada.key c.db {} {}", id(20), id(30)),
            "",
        )
        .exits(0);
    let approve = |name: &str, helpers: &str| {
        world
            .scratch
            .run("chain tc export c.db -o ada", "")
            .exits(0);
        world.tc(
            &format!(
                "approve --key {name}.key --new-root {} {helpers} ada -o approval",
                public(50)
            ),
            "",
        )
    };
    approve("bob", "--helper BobNewPhone").exits(0);
    world.tc("append c.db approval", "").exits(0);
    approve("cy", "--helper CyPhone").exits(1).says("--helper");
    approve("cy", "--helper CyPhone --helper BobNewPhone").exits(0);
    world.tc("append c.db approval", "").exits(0);
    world
        .tc("rotate --key new.key c.db", "")
        .exits(0)
        .never_says("warning");
}

#[test]
fn another_keyring_is_copied_in_sight_and_gives_no_account_a_second_root() {
    let World { scratch, .. } = World::new();
    let (ada, bob) = (id(10).to_string(), id(20).to_string());
    let add = |rest: &str| scratch.run(&format!("keyring add own.json {rest}"), "");
    add(&format!("--from keys.json --id {}", ada.to_uppercase()))
        .exits(0)
        .says(&ada)
        .never_says(&bob);
    add("--from keys.json --format myco")
        .exits(2)
        .says("no entry");
    let claim = format!(
        "--pubkey {} --format tc --id {}",
        public(90),
        ada.to_uppercase()
    );
    scratch
        .run(&format!("keyring add thief.json {claim}"), "")
        .exits(0);
    let before = scratch.read("own.json");
    for source in [&claim, "--from thief.json"] {
        add(source).exits(2).says("[conflicting-root]");
    }
    assert_eq!(scratch.read("own.json"), before);
    add("--from keys.json --format tc")
        .exits(0)
        .says(&bob)
        .never_says(&ada);
}

#[test]
fn a_damaged_policy_does_not_let_a_helper_sign_for_the_database() {
    let world = World::new();
    let mut file = world.begin_with(&[AdaPolicy, BobPhone]);
    let places: Vec<_> = memchr::memmem::find_iter(&file, b"\"helper_account_id\"").collect();
    places.into_iter().for_each(|at| file[at + 1] = b'k');
    world.scratch.write("c.db", file);
    world
        .request(21, "--chain c.db")
        .exits(1)
        .says("[store-damaged-row]");
    world
        .request(21, &format!("--chain c.db --account {}", id(20)))
        .exits(0);
}

#[test]
fn an_approval_file_is_not_imported_as_its_helpers_chain() {
    let world = World::new();
    world.begin_with(&[AdaPolicy]);
    let approval = world.file(BobPhone) + &world.lines[&StolenApproval];
    world
        .tc("import c.db", &approval)
        .exits(1)
        .says("chain tc append");
    world
        .tc("append c.db", &approval)
        .exits(0)
        .says("[helper-chain-unconfirmed]");
}

#[test]
fn a_check_warns_when_another_copy_revokes_or_differs() {
    let world = World::new();
    for source in ["BobPhone".into(), world.database(&[BobPhone])] {
        let verify = |copy| world.tc(&format!("verify --strict {source} --helper {copy}"), "");
        verify("BobNewPhone").exits(1).says("[chain-outdated]");
        verify("BobFork").exits(0);
    }
    world
        .tc("verify BobFork --helper BobNewPhone", "")
        .exits(0)
        .says("[chain-outdated]");
}

#[test]
fn set_policy_keeps_a_helpers_helper() {
    let world = World::new();
    world.begin_with(&[CyPhone]);
    world.scratch.write("cy.key", hex(&[30; 32]));
    let ada = world.database(&[AdaPolicy, BobNewPhone]);
    world
        .tc(&format!("set-policy --key cy.key c.db {ada}"), "")
        .exits(0);
    world.refuses(
        plain(Route::ApprovalFile(ThiefPhone, Some(ThiefApproves))),
        "revoked-device",
    );
}
