//! How the cost of a chain grows with its length.

use anyhow::Result;
use buds_receipt::{History, Payload, Receipt, Record, Unsigned};
use sig_core::{KeyCache, Keyring};
use tc_envelope::{AccountId, Chain, DeviceDelegation};

use crate::measure::{Seconds, Target, race, row};
use crate::samples::{self, ACCOUNT, DID};

const SHORT: usize = 10_000;
const LONG: usize = 100_000;
const APPENDS: usize = 301;
/// A tenfold length may cost an append a deeper tree, and no more.
const FLAT: Target = Target::Cost(1.2);

pub fn run() -> Result<()> {
    tinycongress()?;
    buds()
}

fn tinycongress() -> Result<()> {
    let account: AccountId = ACCOUNT.parse()?;
    let (root, device) = (samples::key(0), samples::key(1));
    let mut chain = Chain::new(account, root.public_key())?;
    let mut links =
        vec![chain.sign_next(DeviceDelegation::new(device.public_key())?, &root, &())?];
    while links.len() < LONG + APPENDS {
        links.push(chain.sign_next(samples::endorsement()?, &device, &())?);
    }
    let replay = |length| {
        let mut chain = Chain::new(account, root.public_key()).expect("an Ed25519 key");
        chain.replay(&links[..length], &()).expect("a valid chain");
        chain
    };
    verifying("TinyCongress", replay);
    appending(
        "TinyCongress, one append in memory",
        |length| Ok(replay(length)),
        |chain, at| Ok(_ = chain.append(links[at].as_bytes(), &())?),
    )?;

    let folder = tempfile::tempdir()?;
    let stored = |length| {
        let mut store = tc_envelope::Store::open(folder.path().join(format!("{length}.db")))?;
        store.trust(account, root.public_key())?;
        store.import(&account, &links[..length])?;
        Ok(store)
    };
    appending(
        "TinyCongress, one append to an open store",
        stored,
        |store, at| Ok(_ = store.append(&account, links[at].as_bytes())?),
    )
}

fn buds() -> Result<()> {
    let key = samples::key(0);
    let keyring = Keyring::from_iter([(DID.to_owned(), *key.public_key())]);
    let mut receipts = vec![samples::buds(&key)?];
    for time_ms in (0..).take(LONG + APPENDS) {
        let (parent, root) = (receipts[receipts.len() - 1].cid(), receipts[0].cid());
        let edit = Unsigned::new(DID, &Payload::SessionUpdated(samples::session(time_ms)));
        receipts.push(edit.with_parent(parent, root).sign(&key)?);
    }
    let replay = |length| {
        let (mut history, cache) = (History::new(), KeyCache::default());
        for receipt in &receipts[..length] {
            let verified = receipt
                .parse()
                .and_then(|it| it.verify_cached(&keyring, &cache));
            history
                .insert(&verified.expect("a valid receipt"))
                .expect("a valid link");
        }
        assert_eq!(history.problems().count(), 0);
        history
    };
    verifying("Buds", replay);
    appending(
        "Buds, one append in memory",
        |length| Ok(replay(length)),
        |history, at| Ok(_ = history.insert(&receipts[at].parse()?.verify(key.public_key())?)?),
    )?;

    let folder = tempfile::tempdir()?;
    let record = |receipt: &Receipt| Record::new(&receipt.parse()?.verify(key.public_key())?, 0.0);
    let stored = |length| {
        let mut store = buds_receipt::Store::open(folder.path().join(format!("{length}.db")))?;
        let records: Vec<_> = receipts[..length]
            .iter()
            .map(record)
            .collect::<Result<_, _>>()?;
        store.import(&records, |_, outcome| assert!(outcome.is_ok()))?;
        Ok(store)
    };
    appending("Buds, one append to an open store", stored, |store, at| {
        Ok(_ = store.append(&record(&receipts[at])?)?)
    })
}

fn verifying<S>(name: &str, replay: impl Fn(usize) -> S) {
    let [long, short] = race(5, [&mut || drop(replay(LONG)), &mut || drop(replay(SHORT))]);
    row(
        &format!("{name}, verifying 100,000 links"),
        long,
        ("10,000 links", short),
        Target::Cost(12.0),
    );
}

fn appending<S>(
    work: &str,
    with_length: impl Fn(usize) -> Result<S>,
    append: impl Fn(&mut S, usize) -> Result<()>,
) -> Result<()> {
    let [mut long, mut short] = [LONG, SHORT].map(|length| (with_length(length), length));
    let next = |(state, length): &mut (Result<S>, usize)| {
        append(state.as_mut().expect("a valid chain"), *length).expect("a valid link");
        *length += 1;
    };
    let [long, short]: [Seconds; 2] =
        race(APPENDS, [&mut || next(&mut long), &mut || next(&mut short)]);
    row(
        &format!("{work}, after 100,000 links"),
        long,
        ("after 10,000", short),
        FLAT,
    );
    Ok(())
}
