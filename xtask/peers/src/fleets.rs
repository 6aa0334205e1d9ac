//! `verify --lines` and `sign --lines` on the traffic of many devices, from start to exit.

use std::fs::{self, File};
use std::io::{BufWriter, Write};

use anyhow::{Result, ensure};
use data_encoding::{BASE64, HEXLOWER};
use serde_json::{Value, json};
use sig_core::SecretKey;

use crate::command::Sealwax;
use crate::measure::{Seconds, Target, memory_row, race, row};
use crate::samples::{self, Bare};

const MESSAGES: usize = 200_000;
const ROUNDS: usize = 3;
/// The cache's 48 MiB, the base point's table, and the rest of the command with its keyring.
const MOST_MEBIBYTES: f64 = 64.0;
/// The loop's time for a message does not depend on their number, so it is given a sample.
const SAMPLE: usize = 20_000;

/// Which device sends the message with this number.
type Traffic = fn(usize) -> usize;

pub fn run(sealwax: &Sealwax) -> Result<()> {
    let keys: Vec<_> = (0..MESSAGES).map(samples::key).collect();
    let fleets: [(&str, usize, Traffic, f64); 6] = [
        ("100 devices in turn", 100, |n| n, 4.3),
        ("10,000 devices in turn", 10_000, |n| n, 3.0),
        ("1,000 devices in bursts of 10", 1000, |n| n / 10, 2.8),
        ("1,000 devices in bursts of 24", 1000, |n| n / 24, 2.8),
        ("1,000 devices in bursts of 100", 1000, |n| n / 100, 2.8),
        (
            "10 devices send half, and 10,000 the rest",
            10_010,
            |n| {
                if n % 2 == 0 {
                    n / 2 % 10
                } else {
                    10 + n / 2 % 10_000
                }
            },
            2.8,
        ),
    ];
    for (work, devices, traffic, least) in fleets {
        let bare = write_myco(sealwax, &keys[..devices], traffic)?;
        let parsed: Vec<_> = bare.iter().map(Bare::parse_key).collect();
        let mut peak = 0.0;
        let [ours, theirs] = race(
            ROUNDS,
            [
                &mut || peak = verify(sealwax, "--keyring bound.json lines").max(peak),
                &mut || {
                    bare.iter()
                        .zip(&parsed)
                        .for_each(|(bare, key)| bare.verify(key))
                },
            ],
        );
        row(
            work,
            ours.per(MESSAGES),
            ("dalek loop", theirs.per(SAMPLE)),
            Target::Speed(least),
        );
        memory_row("Its peak memory", peak, MOST_MEBIBYTES);
    }
    strangers(sealwax, &keys)?;
    write_myco(sealwax, &keys[..1000], |n| n)?;
    replay_state(sealwax)?;
    unbound(sealwax)?;
    signing(sealwax, &keys[0])
}

/// THREAD messages carry their key, so no keyring adds to the memory.
fn strangers(sealwax: &Sealwax, keys: &[SecretKey]) -> Result<()> {
    let bare = write_lines(sealwax, |number| samples::thread(&keys[number]))?;
    let all_new = sealwax.read("lines")?;
    let crowd: String = all_new.split_inclusive('\n').take(MESSAGES / 4).collect();
    sealwax.write("crowd", crowd.repeat(4))?;
    let mut peak = 0.0;
    let [new, crowd, theirs] = race(
        ROUNDS,
        [
            &mut || _ = verify(sealwax, "lines"),
            &mut || peak = verify(sealwax, "crowd").max(peak),
            &mut || bare.iter().for_each(|bare| bare.verify(&bare.parse_key())),
        ],
    );
    let (new, crowd) = (new.per(MESSAGES), crowd.per(MESSAGES));
    row(
        "Every key new (THREAD)",
        new,
        ("dalek loop", theirs.per(SAMPLE)),
        Target::Speed(2.25),
    );
    row(
        "50,000 signers in turn (THREAD)",
        crowd,
        ("every key new", new),
        Target::Cost(1.0),
    );
    memory_row("Its peak memory", peak, MOST_MEBIBYTES);
    Ok(())
}

fn replay_state(sealwax: &Sealwax) -> Result<()> {
    let guarded = "--keyring bound.json --reject-replays lines";
    let [disk, memory] = race(
        ROUNDS,
        [
            &mut || {
                _ = fs::remove_file(sealwax.path("state"));
                verify(sealwax, &format!("{guarded} --replay-state state"));
            },
            &mut || _ = verify(sealwax, guarded),
        ],
    )
    .map(|time| time.per(MESSAGES));
    row(
        "1,000 devices, `--replay-state` on disk",
        disk,
        ("in memory", memory),
        Target::Cost(1.25),
    );
    Ok(())
}

/// The clock starts once the first line of each device has its answer.
fn unbound(sealwax: &Sealwax) -> Result<()> {
    let time =
        |keyring| sealwax.time_lines(&["verify", "--lines", "--keyring", keyring, "lines"], 2000);
    let (mut search, mut unbound, mut bound) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        let (first, rest) = time("unbound.json")?;
        search.push(first);
        unbound.push(rest);
        bound.push(time("bound.json")?.1);
    }
    let [unbound, bound] = [unbound, bound].map(Seconds::median);
    row(
        "1,000 unbound keys, once each device has been seen",
        unbound,
        ("bound", bound),
        Target::Cost(1.1),
    );
    println!(
        "| Finding those 1,000 keys | {} | | | |",
        Seconds::median(search)
    );
    Ok(())
}

fn signing(sealwax: &Sealwax, key: &SecretKey) -> Result<()> {
    sealwax.write("key", HEXLOWER.encode(&*key.to_bytes()))?;
    let reading: Value = serde_json::from_str(include_str!("../../../vectors/samples/myco.json"))?;
    sealwax.write("drafts", format!("{reading}\n").repeat(MESSAGES / 2))?;
    let sign = |before: &str| {
        let line = format!("{before} sealwax sign myco --lines --key key drafts");
        sealwax.succeed(&line).expect("valid drafts");
    };
    let [all, one] = race(ROUNDS, [&mut || sign(""), &mut || sign("taskset -p 1 $$;")])
        .map(|time| time.per(MESSAGES / 2));
    row("`sign --lines`", all, ("on one core", one), Target::None);
    Ok(())
}

/// Gives the peak memory.
fn verify(sealwax: &Sealwax, arguments: &str) -> f64 {
    let run = sealwax
        .succeed(&format!("sealwax verify --lines {arguments}"))
        .expect("valid lines");
    let tally = sealwax.read("stderr").expect("a tally");
    assert!(
        tally.replace(',', "").contains(&MESSAGES.to_string()),
        "some lines got no answer: {tally}"
    );
    run.mebibytes
}

/// Writes the lines and two keyrings: one that binds each key to its device, and one that does not.
fn write_myco(sealwax: &Sealwax, keys: &[SecretKey], traffic: Traffic) -> Result<Vec<Bare>> {
    let name = |device| format!("device-{device:05}");
    let public = keys.iter().map(SecretKey::public_key);
    let bound = public
        .clone()
        .enumerate()
        .map(|(at, key)| (name(at), BASE64.encode(key.as_bytes())));
    sealwax.write("bound.json", Value::from_iter(bound).to_string())?;
    let unbound = Value::from_iter(public.map(|key| json!({"key": format!("ed25519:{key}")})));
    sealwax.write(
        "unbound.json",
        json!({"version": 1, "keys": unbound}).to_string(),
    )?;
    let mut sent = vec![0; keys.len()];
    let bare = write_lines(sealwax, |number| {
        let device = traffic(number) % keys.len();
        sent[device] += 1;
        samples::myco(&keys[device], &name(device), sent[device])
    })?;
    ensure!(!sent.contains(&0), "a device sent nothing");
    Ok(bare)
}

/// Gives a sample of the messages, as a bare library takes them.
fn write_lines(
    sealwax: &Sealwax,
    mut message: impl FnMut(usize) -> Result<(Vec<u8>, Bare)>,
) -> Result<Vec<Bare>> {
    let mut file = BufWriter::new(File::create(sealwax.path("lines"))?);
    let mut sample = Vec::new();
    for number in 0..MESSAGES {
        let (message, bare) = message(number)?;
        writeln!(file, "{}", HEXLOWER.encode(&message))?;
        sample.extend((number < SAMPLE).then_some(bare));
    }
    file.into_inner()?.sync_all()?;
    Ok(sample)
}
