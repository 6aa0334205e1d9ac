//! The command on hostile and oversized input, under a memory cap of 512 MiB.

use std::fs::File;

use anyhow::{Result, ensure};

use crate::command::Sealwax;
use crate::measure::{Seconds, Target, memory_row, row, verdict};
use crate::{payloads, samples, tiny_items};

const MILLION: usize = 1_000_000;

pub fn run(sealwax: &Sealwax) -> Result<()> {
    refusals(sealwax)?;
    tiny_items::run(sealwax)?;
    memory_row(
        "Signing a 2 GiB SBO payload",
        payloads::sign_large(sealwax, 2)?,
        32.0,
    );
    memory_row(
        "Verifying it",
        sealwax.succeed("sealwax verify large.sbo")?.mebibytes,
        32.0,
    );
    growth(
        sealwax,
        "CBOR map of a million keys in reverse",
        "cbor",
        MILLION,
        reversed_cbor,
    )?;
    growth(
        sealwax,
        "JSON object of a million names in reverse",
        "json",
        MILLION,
        reversed_json,
    )?;
    growth(
        sealwax,
        "CBOR maps of 8,000 keys, 128 deep",
        "cbor",
        8000,
        nested_cbor,
    )?;
    growth(
        sealwax,
        "JSON objects of 8,000 names, 128 deep",
        "json",
        8000,
        nested_json,
    )
}

fn refusals(sealwax: &Sealwax) -> Result<()> {
    sealwax.write("deep.cbor", [vec![0x81; MILLION], vec![0]].concat())?;
    sealwax.write("deep.json", "[".repeat(MILLION) + &"]".repeat(MILLION))?;
    sealwax.write("long.cbor", b"\x5b\xff\xff\xff\xff\xff\xff\xff\xff")?;
    let message = String::from_utf8(samples::sbo(&samples::key(0))?.0)?;
    sealwax.write(
        "long.sbo",
        message.replace("Length: 37", &format!("Length: {}", u64::MAX)),
    )?;
    File::create(sealwax.path("huge"))?.set_len(4 << 30)?;

    let endless = r"{ printf 'SBO-Version: 0.5\nAction: '; yes | tr -d '\n'; } | sealwax verify";
    for (work, line, limit) in [
        (
            "A million nested CBOR arrays",
            "sealwax canon cbor deep.cbor",
            "--max-depth",
        ),
        (
            "A million nested JSON arrays",
            "sealwax canon json deep.json",
            "--max-depth",
        ),
        (
            "A CBOR length of 2^64-1",
            "sealwax canon cbor long.cbor",
            "the input's size",
        ),
        (
            "A Content-Length of 2^64-1",
            "sealwax verify long.sbo",
            "--max-payload-size",
        ),
        (
            "An SBO header that never ends",
            endless,
            "--max-header-size",
        ),
        ("A file of 4 GiB", "sealwax verify huge", "--max-size"),
    ] {
        let run = sealwax.run(line)?;
        let said = sealwax.read("stdout")? + &sealwax.read("stderr")?;
        ensure!(
            matches!(run.exit, Some(1 | 2)),
            "`{line}` was not refused: {said}"
        );
        let target = verdict(
            &format!("refused in < 1 s, naming {limit}"),
            run.time.0 < 1.0 && said.contains(limit),
        );
        println!("| {work} | {} | | | {target} |", run.time);
    }
    Ok(())
}

/// Canonicalises an input and one a tenth of its size.
fn growth(
    sealwax: &Sealwax,
    work: &str,
    format: &str,
    size: usize,
    input: fn(usize) -> Vec<u8>,
) -> Result<()> {
    let measure = |size| -> Result<_> {
        sealwax.write("input", input(size))?;
        let runs = (0..9).map(|_| sealwax.succeed(&format!("sealwax canon {format} input")));
        let runs: Vec<_> = runs.collect::<Result<_>>()?;
        Ok((
            Seconds::median(runs.iter().map(|run| run.time).collect()),
            runs[0].mebibytes,
        ))
    };
    let ((small_time, small_peak), (time, peak)) = (measure(size / 10)?, measure(size)?);
    row(
        work,
        time,
        ("a tenth of it", small_time),
        Target::Cost(15.0),
    );
    let (ratio, target) = (
        peak / small_peak,
        verdict("≤ 15×", peak <= 15.0 * small_peak),
    );
    println!(
        "| Its peak memory | {peak:.1} MiB | a tenth of it {small_peak:.1} MiB | {ratio:.2}× | {target} |"
    );
    Ok(())
}

/// A map whose last and least key still lacks its value.
fn open_cbor_map(keys: usize) -> Vec<u8> {
    let mut encoder = minicbor::Encoder::new(Vec::new());
    encoder.map(keys as u64).expect("a Vec takes any write");
    for key in (1..keys as u64).rev() {
        encoder
            .u64(key)
            .and_then(|encoder| encoder.null())
            .expect("a Vec takes any write");
    }
    [encoder.into_writer(), vec![0]].concat()
}

fn open_json_object(names: usize) -> String {
    let members: String = (1..names)
        .rev()
        .map(|name| format!("\"{name:07}\":1,"))
        .collect();
    format!("{{{members}\"\":")
}

fn reversed_cbor(keys: usize) -> Vec<u8> {
    [open_cbor_map(keys), vec![0]].concat()
}

fn nested_cbor(keys: usize) -> Vec<u8> {
    [open_cbor_map(keys).repeat(128), vec![0]].concat()
}

fn reversed_json(names: usize) -> Vec<u8> {
    (open_json_object(names) + "0}").into()
}

fn nested_json(names: usize) -> Vec<u8> {
    (open_json_object(names).repeat(128) + "0" + &"}".repeat(128)).into()
}
