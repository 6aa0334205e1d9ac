//! Large SBO payloads, against the hash alone.

use std::fs::File;
use std::hint::black_box;
use std::io::Read;

use anyhow::Result;
use data_encoding::HEXLOWER;
use sha2::Digest;

use crate::command::Sealwax;
use crate::measure::{Target, race, row};
use crate::samples;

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

pub fn run(sealwax: &Sealwax) -> Result<()> {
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
