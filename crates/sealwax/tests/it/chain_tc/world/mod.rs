//! Every history of the small world in `model`, through the command.
//!
//! A run depends only on its arguments and on the links in the database. So trying each write on
//! each database that can be reached tries every history, of any length.

mod model;
mod stories;

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use self::model::{Route, *};
use super::*;
use crate::support::{Outcome, hex};

fn number(who: Who) -> u8 {
    match who {
        Ada => 10,
        Bob => 20,
        Cy => 30,
    }
}

/// The files that the writes name. The database that they write to is `c.db`.
struct World {
    scratch: Scratch,
    lines: BTreeMap<Link, String>,
    chains: BTreeMap<Link, Chain>,
}

impl World {
    fn new() -> Self {
        let mut world = Self {
            scratch: Scratch::new(),
            lines: BTreeMap::new(),
            chains: BTreeMap::new(),
        };
        for link in chains([
            BobNewPhone,
            BobFork,
            HonestApproval,
            ApprovalOnFork,
            ThiefPhone,
            CyRotates,
        ]) {
            world.sign(link);
        }
        let root =
            |n| json!({"key": format!("ed25519:{}", public(n)), "format": "tc", "id": id(n)});
        let keyring = json!({"version": 1, "keys": [root(10), root(20), root(30)]});
        world.scratch.write("keys.json", keyring.to_string());
        world.scratch.write("ada.key", hex(&[10; 32]));
        world
    }

    /// Links are declared after those that they follow or name.
    fn sign(&mut self, link: Link) {
        let n = number(link.account());
        let start = || Chain::new(id(n), &public(n)).unwrap();
        let mut chain = link
            .parent()
            .map_or_else(start, |it| self.chains[&it].clone());
        let delegate = |device| DeviceDelegation::new(&public(device)).unwrap().into();
        let policy = |helper| {
            RecoveryPolicySet::new(1, [Helper::new(id(helper))])
                .unwrap()
                .into()
        };
        let rotation = || RootRotation::new(chain.policy().unwrap().0, &public(90)).unwrap();
        let helper = link.helper_head().map(|it| &self.chains[&it]);
        let approval = || {
            let (account, head) = helper.map(|it| (it.account(), it.head().unwrap())).unwrap();
            RecoveryApproval::new(&rotation(), account, head.hash()).into()
        };
        let (payload, signer): (Payload, _) = match link {
            AdaPhone | BobPhone | CyPhone => (delegate(n + 1), n),
            BobRevokes => (DeviceRevocation::new(kid(21)).into(), n),
            BobNewPhone => (delegate(22), n),
            BobFork => (endorse("books").into(), 21),
            AdaPolicy => (policy(20), n),
            CyPolicy => (policy(10), n),
            HonestApproval => (approval(), 22),
            StolenApproval | ApprovalOnFork => (approval(), 21),
            ThiefApproves => (approval(), 91),
            AdaRotates | CyRotates => (rotation().into(), 90),
            ThiefPhone => (delegate(91), 90),
        };
        let line = match helper {
            Some(helper) => chain.sign_next(payload, &key(signer), &[helper]),
            None => chain.sign_next(payload, &key(signer), &()),
        };
        self.lines.insert(link, line.unwrap() + "\n");
        self.chains.insert(link, chain);
        self.scratch.write(&format!("{link:?}"), self.file(link));
    }

    fn file(&self, last: Link) -> String {
        last.chain().iter().map(|it| &*self.lines[it]).collect()
    }

    fn open(&self, name: &str) -> Store {
        let mut store = Store::open(self.scratch.path(name)).unwrap();
        for n in [10, 20, 30] {
            store.trust(id(n), &public(n)).unwrap();
        }
        store
    }

    fn copy(&self, last: Link) -> ChainCopy {
        ChainCopy::new(id(number(last.account())), &[], self.file(last).lines())
    }

    /// The name of a database with these chains, the first one first.
    fn database(&self, heads: &[Link]) -> String {
        let name = heads
            .iter()
            .map(|it| format!("{it:?}."))
            .collect::<String>()
            + "db";
        if !self.scratch.path(&name).exists() {
            let copies = heads.iter().map(|it| self.copy(*it));
            let import = copies.fold(Submission::import(), Submission::with_chain);
            let outcome = self.open(&name).submit(&import, |_, _| ()).unwrap();
            assert!(outcome.into_refusals().is_empty());
        }
        name
    }

    fn begin_with(&self, heads: &[Link]) -> Vec<u8> {
        let file = self.scratch.read(&self.database(heads));
        self.scratch.write("c.db", &file);
        file
    }

    fn stored(&self) -> Links {
        let (store, mut links) = (
            Store::open_read_only(self.scratch.path("c.db")).unwrap(),
            Links::new(),
        );
        for account in store.accounts().unwrap() {
            let exported = store.export(&account, |line| {
                links.insert(*self.lines.iter().find(|it| it.1.trim() == line).unwrap().0);
                Ok::<_, StoreError>(())
            });
            exported.unwrap();
        }
        links
    }

    fn tc(&self, line: &str, input: &str) -> Outcome {
        self.scratch
            .run(&format!("chain tc {line} --keyring keys.json"), input)
    }

    fn run(&self, write: Write) -> Outcome {
        let account = |link: Link| format!("--account {}", id(number(link.account())));
        let (mut line, input) = match write.route {
            Route::Append(link) => (
                format!("append c.db {}", account(link)),
                self.lines[&link].clone(),
            ),
            Route::SetPolicy(bob) => (
                format!(
                    "set-policy --key ada.key {} c.db {bob:?}",
                    account(AdaPhone)
                ),
                String::new(),
            ),
            Route::ApprovalFile(helper, approval) => {
                let junk = json!({"payload_type": "RecoveryApproval", "signer": {"account_id": id(20)}, "sig": ""});
                let last = approval.map_or(junk.to_string(), |it| self.lines[&it].clone());
                (
                    format!("append c.db {}", account(approval.unwrap_or(AdaPhone))),
                    self.file(helper) + &last,
                )
            }
            Route::ImportFile(last) => ("import c.db".into(), self.file(last)),
            Route::ImportDatabase(all) => {
                (format!("import c.db {}", self.database(all)), String::new())
            }
            Route::ImportAccount(all) => (
                format!("import c.db {} {}", self.database(all), account(all[0])),
                String::new(),
            ),
        };
        line.extend(write.helper.map(|it| format!(" --helper {it:?}")));
        line.extend(
            write
                .head
                .map(|it| format!(" --head {}={}", id(20), self.chains[&it].head().unwrap())),
        );
        self.tc(&format!("{line} --json"), &input)
    }

    /// Runs a write on the database `file`, and gives its links and its report.
    fn run_on(&self, file: &[u8], write: Write) -> (Links, Value) {
        self.scratch.write("c.db", file);
        let outcome = self.run(write);
        assert!(outcome.code < 2, "{write:?}: {}", outcome.stderr);
        (self.stored(), outcome.json_lines().pop().unwrap())
    }

    /// Checks one write against the model, and gives the database that it leaves.
    fn step(&self, (before, file): &Database, write: Write) -> Database {
        let place = format!("{write:?} on {before:?}");
        let (after, report) = self.run_on(file, write);
        let (left, passed) = (self.scratch.read("c.db"), report["valid"] == true);
        if let Err(rule) = write.check(before, &after, passed) {
            panic!("broken: {rule}. {place} gave {after:?} and {report}");
        }
        assert!(
            after != *before || left == *file,
            "broken: the file is as it was. {place}"
        );
        for doubt in write.cautions(before, &after) {
            assert!(
                has(&report, doubt),
                "broken: each caution is given. {place} lacks {doubt:?}"
            );
        }
        if let Some(export) = write.as_export(before) {
            let (links, other) = self.run_on(file, export);
            let agree = links == after && other["valid"] == passed;
            assert!(
                agree,
                "broken: both kinds of import agree. {place} gave {report}, not {other}"
            );
        }
        (after, left)
    }

    /// The audit finds the model's cautions and no others, given Bob if the database lacks him.
    fn audit(&self, (links, file): &Database) {
        let needed = links.iter().filter_map(|it| it.helper_head());
        let elsewhere = needed.filter(|it| !links.contains(it)).max();
        self.scratch.write("c.db", file);
        let helper = elsewhere
            .map(|it| format!("--helper {it:?}"))
            .unwrap_or_default();
        let reports = self
            .tc(&format!("audit --json c.db {helper}"), "")
            .exits(0)
            .json_lines();
        let wanted = doubts(links, elsewhere);
        let found: usize = reports
            .iter()
            .map(|it| it["warnings"].as_array().unwrap().len())
            .sum();
        let agrees = found == wanted.len()
            && wanted
                .iter()
                .all(|it| reports.iter().any(|report| has(report, *it)));
        assert!(
            agrees,
            "broken: the audit has the model's cautions. {links:?}: {reports:?}"
        );
    }
}

/// The links of a database, and its file.
type Database = (Links, Vec<u8>);

/// In this world, a code and the number of a link tell one caution from another.
fn has(report: &Value, (_, code, link): Doubt) -> bool {
    let link = format!("link {} ", link.chain().len());
    let mut warnings = report["warnings"].as_array().unwrap().iter();
    warnings.any(|it| it["code"] == code && it["message"].as_str().unwrap().contains(&link))
}

/// `set-policy` signs a link of this world only as Ada's second.
fn is_possible(write: &Write, links: &Links) -> bool {
    !matches!(write.route, Route::SetPolicy(_))
        || (links.contains(&AdaPhone) && !links.contains(&AdaPolicy))
}

fn start(world: &World) -> Database {
    (chains([CyPolicy]), world.begin_with(&[CyPolicy]))
}

#[test]
fn sampled_histories_agree_with_the_model() {
    let (world, writes, mut random) = (World::new(), writes(), fastrand::Rng::with_seed(20));
    let mut audited = BTreeSet::new();
    for _ in 0..30 {
        let mut database = start(&world);
        // Most writes are refused at first, so go on until five have stored something.
        let mut stored = 0;
        for _ in 0..12 {
            let write = *random.choice(&writes).unwrap();
            if stored < 5 && is_possible(&write, &database.0) {
                let next = world.step(&database, write);
                stored += usize::from(next.0 != database.0);
                database = next;
            }
        }
        if audited.insert(database.0.clone()) {
            world.audit(&database);
        }
    }
    assert!(audited.len() >= 10, "only {} different ends", audited.len());
}

#[test]
#[ignore = "takes minutes; `cargo xtask ci --all` runs it"]
fn exhaustive_histories_agree_with_the_model() {
    let (world, writes) = (World::new(), writes());
    let first = start(&world);
    let mut ends = BTreeMap::from([(first.0.clone(), Vec::new())]);
    let mut unvisited = VecDeque::from([first.clone()]);
    while let Some(database) = unvisited.pop_front() {
        world.audit(&database);
        for write in writes.iter().filter(|it| is_possible(it, &database.0)) {
            let next = world.step(&database, *write);
            ends.get_mut(&database.0).unwrap().push(next.0.clone());
            if !ends.contains_key(&next.0) {
                ends.insert(next.0.clone(), Vec::new());
                unvisited.push_back(next);
            }
        }
    }
    let (mut reached, mut histories) = (BTreeMap::from([(&first.0, 1_u64)]), 0);
    for _ in 0..5 {
        for (links, count) in std::mem::take(&mut reached) {
            ends[links]
                .iter()
                .for_each(|end| *reached.entry(end).or_default() += count);
        }
        histories += reached.values().sum::<u64>();
    }
    let steps: usize = ends.values().map(Vec::len).sum();
    println!(
        "{} writes, {} databases, {steps} steps, {histories} histories of up to five writes",
        writes.len(),
        ends.len()
    );
}
