//! Writers that race, die, or meet a newer database.

use std::fs;
use std::time::Duration;

use serde_json::json;
use tc_envelope::{Chain, Store};

use super::{Account, endorse, id, public, tc};
use crate::chain_support::{kill_after_first_line, race};
use crate::support::Scratch;

#[test]
fn of_two_writers_one_wins_and_the_other_is_told_the_new_head() {
    let (scratch, mut account) = (Scratch::new(), Account::new(10));
    let append = tc("append --json a.db");
    // The first round also races to create the database.
    let empty = Account {
        chain: Chain::new(id(10), &public(10)).unwrap(),
        lines: String::new(),
        n: 10,
    };
    let mut rivals = [20, 30].map(|helper| empty.clone().helped_by(helper));
    for round in 0..10 {
        let [won, lost] = race(&scratch, &append, [rivals[0].last(), rivals[1].last()]);
        let (won, lost) = (won.exits(0).json_lines().remove(0), lost.exits(1).json());
        assert_eq!(
            (&lost["errors"][0]["code"], &lost["heads"][0]),
            (&json!("stale-prev-hash"), &won["head"])
        );
        account = rivals
            .into_iter()
            .find(|it| won["head"] == it.head().to_string())
            .unwrap();
        rivals = [20, 30].map(|helper| account.clone().helped_by(helper + round));
    }
    assert_eq!(
        scratch.run("chain tc export a.db", "").exits(0).text(),
        account.lines
    );
}

#[test]
fn a_killed_import_loses_nothing_that_it_acknowledged() {
    let scratch = Scratch::new();
    let account = (0..126).fold(Account::new(10), |account, _| {
        account.with(endorse("books"), 11)
    });
    scratch.write("a.jsonl", &account.lines);
    let (mut random, mut cut_short) = (fastrand::Rng::with_seed(3), 0);
    for round in 0..100 {
        let database = format!("{round}.db");
        let import = tc(&format!("import {database} a.jsonl"));
        let printed =
            kill_after_first_line(&scratch, &import, Duration::from_micros(random.u64(..6000)));

        let mut store = Store::open_read_only(scratch.path(&database)).unwrap();
        store.trust(id(10), &public(10)).unwrap();
        let chain = store.chain(&id(10)).unwrap();
        assert!(!printed.is_empty());
        for line in printed {
            chain
                .check_head(&line.strip_prefix("added ").unwrap().parse().unwrap())
                .unwrap();
        }
        let head = chain.head().unwrap();
        account.chain.check_head(&head).unwrap();
        // Transactions hold 1, 2, 4 and so on.
        assert!(
            (head.seqno() + 1).is_power_of_two(),
            "half a transaction is stored"
        );
        cut_short += u32::from(head != account.head());
    }
    assert!(cut_short > 0, "every import finished before it was killed");
    scratch.run(&tc("import 0.db a.jsonl"), "").exits(0);
    assert_eq!(
        scratch.run("chain tc export 0.db", "").exits(0).text(),
        account.lines
    );
}

#[test]
fn a_newer_schema_is_refused_untouched() {
    let (scratch, account) = (Scratch::new(), Account::new(10));
    scratch.run(&tc("import a.db"), &account.lines).exits(0);
    // SQLite keeps `user_version` in bytes 60 to 63 of the file.
    let mut bytes = scratch.read("a.db");
    assert_eq!(bytes[60..64], [0, 0, 0, 1]);
    bytes[63] = 2;
    scratch.write("a.db", &bytes);
    let files = || fs::read_dir(scratch.path("")).unwrap().count();
    let before = files();
    let lines = ["verify a.db", "show a.db", "append a.db", "import a.db"].map(tc);
    for line in lines
        .iter()
        .map(String::as_str)
        .chain(["chain tc export a.db"])
    {
        scratch
            .run(line, &account.lines)
            .exits(2)
            .says("[store-newer-schema]");
        assert_eq!((scratch.read("a.db"), files()), (bytes.clone(), before));
    }
}
