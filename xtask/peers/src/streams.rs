//! The command on long input, from its start to its exit.

use std::fs::File;
use std::hint::black_box;
use std::io::{BufWriter, Read, Write};

use anyhow::{Result, ensure};
use data_encoding::{BASE64, HEXLOWER};
use sha2::Digest;

use crate::command::Sealwax;
use crate::measure::{Target, memory_row, race, row};
use crate::samples::{self, Bare};

const MESSAGES: usize = 200_000;
const DEVICES: usize = 100;

pub fn run(sealwax: &Sealwax) -> Result<()> {
    few_signers(sealwax)?;
    new_signers(sealwax)?;
    large_payload(sealwax)
}

fn few_signers(sealwax: &Sealwax) -> Result<()> {
    let devices: Vec<_> = (0..DEVICES)
        .map(|number| (format!("device-{number:03}"), samples::key(number)))
        .collect();
    let registry = devices
        .iter()
        .map(|(id, key)| (id, BASE64.encode(key.public_key().as_bytes())));
    sealwax.write(
        "registry.json",
        serde_json::Value::from_iter(registry).to_string(),
    )?;
    let bare = write_lines(sealwax, |number| {
        let (id, key) = &devices[number % DEVICES];
        samples::myco(key, id, u32::try_from(number / DEVICES)?)
    })?;
    let keys: Vec<_> = bare[..DEVICES].iter().map(Bare::parse_key).collect();
    let work = "`verify --lines`, 200,000 Myco messages from 100 devices";
    lines(sealwax, work, "--keyring registry.json", 4.0, || {
        bare.iter()
            .zip(keys.iter().cycle())
            .for_each(|(bare, key)| bare.verify(key));
    })
}

fn new_signers(sealwax: &Sealwax) -> Result<()> {
    let bare = write_lines(sealwax, |number| samples::thread(&samples::key(number)))?;
    let work = "`verify --lines`, 200,000 THREAD messages, each with a new key";
    lines(sealwax, work, "", 1.7, || {
        bare.iter().for_each(|bare| bare.verify(&bare.parse_key()))
    })
}

fn write_lines(
    sealwax: &Sealwax,
    sample: impl Fn(usize) -> Result<(Vec<u8>, Bare)>,
) -> Result<Vec<Bare>> {
    let mut file = BufWriter::new(File::create(sealwax.path("lines"))?);
    let line = |number| {
        let (message, bare) = sample(number)?;
        writeln!(file, "{}", HEXLOWER.encode(&message))?;
        Ok(bare)
    };
    let bare = (0..MESSAGES).map(line).collect();
    file.flush()?;
    bare
}

fn lines(
    sealwax: &Sealwax,
    work: &str,
    flags: &str,
    least: f64,
    mut peer: impl FnMut(),
) -> Result<()> {
    let mut peak: f64 = 0.0;
    let mut ours = || {
        let run = sealwax.succeed(&format!("sealwax verify --lines {flags} lines"));
        peak = peak.max(run.expect("valid lines").mebibytes);
    };
    let [ours, theirs] = race(3, [&mut ours, &mut peer]);
    ensure!(
        sealwax.read("stdout")?.lines().count() >= MESSAGES,
        "some lines got no answer"
    );
    row(
        work,
        ours,
        ("one-thread dalek loop", theirs),
        Target::Speed(least),
    );
    memory_row("Its peak memory", peak, 64.0);
    Ok(())
}

/// Signs a payload of this many GiB into the file `large.sbo`, and gives the peak memory.
pub fn sign_large(sealwax: &Sealwax, gibibytes: u64) -> Result<f64> {
    File::create(sealwax.path("payload"))?.set_len(gibibytes << 30)?;
    sealwax.write("key", HEXLOWER.encode(&*samples::key(0).to_bytes()))?;
    let flags = "--path /films/ --id one --content-type video/mp4";
    Ok(sealwax
        .succeed(&format!(
            "sealwax sign sbo --key key {flags} -o large.sbo payload"
        ))?
        .mebibytes)
}

fn large_payload(sealwax: &Sealwax) -> Result<()> {
    sign_large(sealwax, 1)?;
    let mut buffer = vec![0; 256 << 10];
    let in_memory = vec![1u8; 1 << 30];
    let message = samples::sbo_draft()?.sign(&in_memory, &samples::key(0))?;
    let [command, read_and_hash, library, hash] = race(
        7,
        [
            &mut || {
                _ = sealwax
                    .succeed("sealwax verify large.sbo")
                    .expect("a valid message")
            },
            &mut || {
                let mut file = File::open(sealwax.path("large.sbo")).expect("just written");
                let mut hasher = sha2::Sha256::new();
                while let count @ 1.. = file.read(&mut buffer).expect("readable") {
                    hasher.update(&buffer[..count]);
                }
                black_box(hasher.finalize());
            },
            &mut || {
                assert!(
                    sbo_wire::Unverified::parse(&message)
                        .is_ok_and(|it| it.verify_unpinned().is_ok())
                )
            },
            &mut || _ = black_box(sha2::Sha256::digest(&in_memory)),
        ],
    );
    row(
        "SBO, 1 GiB payload in memory",
        library,
        ("bare SHA-256", hash),
        Target::Speed(0.9),
    );
    let work = "SBO, 1 GiB file through `sealwax verify`";
    row(
        work,
        command,
        ("SHA-256 of the file", read_and_hash),
        Target::Speed(0.9),
    );
    Ok(())
}
