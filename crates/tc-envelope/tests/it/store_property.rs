//! Whatever a store acknowledges verifies afterwards from the store alone, given the roots and the
//! helpers that it does not hold. And only history may rely on a device that is known as revoked.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use tc_envelope::*;

use crate::certificates::signup;
use crate::store::{File, exported};
use crate::support::*;

/// Account 30 helps account 20, and both help account 10.
const ACCOUNTS: [u8; 3] = [30, 20, 10];

/// One telling of an account's history. Tellings may extend each other, fork, or differ in their
/// certificates.
#[derive(Clone)]
struct Telling {
    account: Account,
    certificates: Vec<Certificate>,
    /// Each approval's number, helper and device, and the telling that it was made under.
    approvals: Vec<(u64, u8, Kid, usize)>,
}

impl Telling {
    fn start(&self) -> Chain {
        let mut chain = empty(self.account.n);
        self.certificates
            .iter()
            .for_each(|it| chain.admit(it).unwrap());
        chain
    }
}

fn pick<T: Copy>(random: &mut Rng, items: impl Iterator<Item = T>) -> Option<T> {
    random.choice(items.collect::<Vec<_>>())
}

fn active_device(random: &mut Rng, account: &Account) -> Option<u8> {
    let is_active = |n: &u8| {
        account
            .chain
            .device(&kid(*n))
            .is_some_and(Device::is_active)
    };
    pick(random, (account.n + 1..account.n + 8).filter(is_active))
}

/// Tellings of every account, each made from an earlier one by one change.
fn tellings(random: &mut Rng) -> Vec<Telling> {
    let mut all: Vec<Telling> = Vec::new();
    for n in ACCOUNTS {
        let first = all.len();
        let mut account = Account::new(n);
        account.add(policy(1, &[20, 30]), n);
        all.push(Telling {
            account,
            certificates: Vec::new(),
            approvals: Vec::new(),
        });
        for step in 2..8 {
            // Later tellings are likelier, so that histories grow long.
            let index = random
                .usize(first..all.len())
                .max(random.usize(first..all.len()));
            let mut telling = all[index].clone();
            let device = active_device(random, &telling.account);
            match (
                random.u8(..if first == 0 {
                    3
                } else if n == 20 {
                    4
                } else {
                    9
                }),
                device,
            ) {
                (0, Some(device)) => _ = telling.account.add(revoke(device), n),
                (1, _) if telling.certificates.is_empty() => {
                    telling.certificates.push(signup(n + step, n));
                    let mut chain = telling.start();
                    let mut helpers = telling.approvals.iter();
                    for link in &telling.account.links {
                        let helper = link
                            .contains("RecoveryApproval")
                            .then(|| helpers.next().unwrap().3);
                        chain
                            .replay([link], &[&all[helper.unwrap_or(0)].account.chain])
                            .unwrap();
                    }
                    telling.account.chain = chain;
                }
                (3.., _) => {
                    let index = random.usize(..first);
                    let (owner, helper) = (&mut telling.account, &all[index].account);
                    let Some(device) = active_device(random, helper) else {
                        continue;
                    };
                    let link = owner.next(owner.approval(helper, 100 + step), device);
                    if owner.chain.replay([&link], &[&helper.chain]).is_err() {
                        continue;
                    }
                    owner.links.push(link);
                    let seqno = owner.links.len() as u64;
                    telling
                        .approvals
                        .push((seqno, helper.n, kid(device), index));
                }
                _ => _ = telling.account.add(delegate(n + step), n),
            }
            all.push(telling);
        }
    }
    all
}

/// The accounts with a link, each with its number of links.
fn held(store: &Store) -> BTreeMap<u8, u64> {
    let links = |n| {
        exported(store, n)
            .iter()
            .filter(|it| it.contains("payload"))
            .count() as u64
    };
    ACCOUNTS
        .into_iter()
        .map(|n| (n, links(n)))
        .filter(|it| it.1 > 0)
        .collect()
}

/// Makes one random call about `telling`, and gives the heads that it acknowledged.
fn write(
    store: &mut Store,
    telling: &Telling,
    from: u64,
    call: u8,
    codes: &mut BTreeSet<&str>,
) -> Vec<Head> {
    let (account, links) = (id(telling.account.n), &telling.account.links);
    let next = links.get(usize::try_from(from).unwrap());
    let next = next.unwrap_or(&links[0]).as_bytes();
    let import = Import::new(links).with_certificates(&telling.certificates);
    let mut heads = Vec::new();
    let outcome = match call {
        0 => store.append(&account, next).map(|head| heads.push(head)),
        1 => store
            .offer(&account, next)
            .map(|link| heads.push(link.head())),
        2 => store
            .import(&account, links)
            .map(|_| heads.extend(telling.account.chain.head())),
        3 => telling
            .certificates
            .iter()
            .try_for_each(|it| store.admit(&account, it)),
        _ => {
            let import = if call == HISTORY {
                import.as_history()
            } else {
                import
            };
            let imported = store.import_with(&account, &import, |link| heads.push(link.head()));
            imported.map_err(ImportError::into_cause)
        }
    };
    codes.extend(outcome.err().map(|error| error.code()));
    heads
}

const HISTORY: u8 = 6;

fn run(seed: u64, codes: &mut BTreeSet<&str>) -> usize {
    let random = &mut Rng::with_seed(seed);
    let (all, file) = (tellings(random), File::new());
    let of = |n: u8| {
        (0..all.len())
            .filter(|&index| all[index].account.n == n)
            .collect::<Vec<_>>()
    };
    let mut stores = [file.open(&ACCOUNTS), file.open(&ACCOUNTS)];
    let mut acknowledged: Vec<(u8, Head)> = Vec::new();
    let mut approvals = 0;
    for step in 0..20 {
        let place = format!("seed {seed}, step {step}");
        let store = &mut stores[random.usize(..2)];
        let (n, before) = (random.choice([10, 10, 20, 30]).unwrap(), held(store));
        // Mostly a telling that goes on from what is stored, since any other is simply stale.
        let last = exported(store, n)
            .pop()
            .filter(|_| before.contains_key(&n) && random.u8(..8) > 0);
        let goes_on = |index: &usize| {
            last.iter()
                .all(|link| all[*index].account.links.contains(link))
        };
        let telling = &all[pick(random, of(n).into_iter().filter(goes_on)).unwrap()];
        store.trust(id(n), &public(n)).unwrap();
        let mut supplied = BTreeMap::new();
        for helper in ACCOUNTS.into_iter().filter(|&helper| helper > n) {
            let meant = telling
                .approvals
                .iter()
                .rfind(|it| it.1 == helper)
                .map(|it| it.3);
            let index = meant
                .filter(|_| random.bool())
                .or(random.choice(of(helper)))
                .unwrap();
            if random.u8(..4) == 0 {
                store.trust(id(helper), &public(helper)).unwrap();
            } else {
                store.insert_helper(all[index].start(), all[index].account.links.clone());
                supplied.insert(helper, index);
            }
        }
        let (from, call) = (before.get(&n).copied().unwrap_or(0), random.u8(..=HISTORY));
        let heads = write(store, telling, from, call, codes);
        acknowledged.extend(heads.iter().map(|head| (n, *head)));

        let after = held(store);
        let added = from + 1..=after.get(&n).copied().unwrap_or(0);
        for &(_, helper, device, _) in telling.approvals.iter().filter(|it| added.contains(&it.0)) {
            approvals += 1;
            let revocation = |link: &String| {
                link.contains("DeviceRevocation") && link.contains(&device.to_string())
            };
            let mut known = exported(store, helper);
            known.extend(
                supplied
                    .get(&helper)
                    .into_iter()
                    .flat_map(|&it| all[it].account.links.clone()),
            );
            let is_history = call == HISTORY || (from == 0 && call > 1);
            assert!(
                is_history || !known.iter().any(revocation),
                "{place}: call {call} took a revoked device's approval"
            );
        }
        if after == before && heads.is_empty() {
            continue;
        }
        for (&subject, &length) in after.range(..=n) {
            let heads = acknowledged.iter().filter(|it| it.0 == subject);
            match verify_alone(&file, subject, &after, &all) {
                Ok(chain) => {
                    assert_eq!(chain.head().unwrap().seqno(), length, "{place}");
                    heads.for_each(|it| chain.check_head(&it.1).expect(&place));
                }
                // The store cannot see that account 20, which it does not hold, relies on another
                // telling of account 30 than the one that has just arrived.
                Err(_)
                    if (subject, n, from) == (10, 30, 0) && only_20_is_to_blame(&file, &after) =>
                {
                    return approvals;
                }
                Err(error) => {
                    panic!("{place}: account {subject} does not verify from the store: {error}")
                }
            }
        }
    }
    approvals
}

fn only_20_is_to_blame(file: &File, held: &BTreeMap<u8, u64>) -> bool {
    let is_by_20 =
        |link: &String| link.contains("RecoveryApproval") && link.contains(&id(20).to_string());
    !held.contains_key(&20) && exported(&file.open(&[]), 10).iter().any(is_by_20)
}

/// Reads `subject` afresh, with no file for a held helper and with whichever serves for another.
fn verify_alone(
    file: &File,
    subject: u8,
    held: &BTreeMap<u8, u64>,
    all: &[Telling],
) -> Result<Chain, StoreError> {
    let is_longest = |it: &&Telling| {
        let links = &it.account.links;
        let mut others = all.iter().map(|other| &other.account.links);
        !others.any(|other| other.len() > links.len() && other.starts_with(links))
    };
    let choices = |n: u8| match held.contains_key(&n) || n < subject {
        true => vec![None],
        false => all
            .iter()
            .filter(|it| it.account.n == n)
            .filter(is_longest)
            .map(Some)
            .collect(),
    };
    let certificates = |n: u8| {
        all.iter()
            .filter(move |it| it.account.n == n)
            .flat_map(|it| &it.certificates)
    };
    let mut store = file.open(&ACCOUNTS);
    let mut first_error = None;
    for helpers in choices(20)
        .into_iter()
        .flat_map(|a| choices(30).into_iter().map(move |b| [a, b]))
    {
        for Telling { account, .. } in helpers.into_iter().flatten() {
            // A helper's file has every certificate that was ever used.
            let mut start = empty(account.n);
            certificates(account.n).for_each(|it| drop(start.admit(it)));
            store.insert_helper(start, account.links.clone());
        }
        match store.chain(&id(subject)) {
            Ok(chain) => return Ok(chain.clone()),
            Err(error) => _ = first_error.get_or_insert(error),
        }
    }
    Err(first_error.unwrap())
}

#[test]
fn whatever_is_acknowledged_verifies_from_the_store_alone() {
    let mut codes = BTreeSet::new();
    let approvals: usize = (0..30).map(|seed| run(seed, &mut codes)).sum();
    // The run must have met what it is meant to try.
    assert!(approvals >= 30, "{approvals} approvals were stored");
    for wanted in [
        "approval-stranded",
        "chain-forked",
        "helper-not-stored",
        "late-certificate",
        "revoked-device",
    ] {
        assert!(codes.contains(wanted), "{wanted} is not among {codes:?}");
    }
}
