//! Canonical JSON and CBOR on documents of about 440 KB.

use std::hint::black_box;

use anyhow::{Result, ensure};
use canon_cbor::Profile;
use cbor4ii::core::{dec::Decode, utils::SliceReader};
use containers_canon_json::CanonJsonSerialize;
use fastrand::Rng;
use serde_json::{Value, json};

use crate::measure::{Target, race, row};

const SIZE: usize = 440_000;
const ROUNDS: usize = 101;

fn word(random: &mut Rng) -> String {
    (0..random.usize(3..10))
        .map(|_| random.lowercase())
        .collect()
}

fn words(random: &mut Rng, count: usize) -> Vec<String> {
    (0..count).map(|_| word(random)).collect()
}

fn decimal(random: &mut Rng, most: i32, places: i32) -> f64 {
    let scale = 10i32.pow(places.unsigned_abs());
    f64::from(random.i32(-most * scale..most * scale)) / f64::from(scale)
}

/// Written as text, so that its names come unsorted, as a program's usually do.
fn record(random: &mut Rng) -> String {
    object([
        ("id", json!(random.u32(..))),
        ("name", json!(words(random, 2).join(" "))),
        ("email", json!(format!("{}@example.org", word(random)))),
        ("active", json!(random.bool())),
        ("score", json!(decimal(random, 100, 2))),
        ("tags", json!(words(random, 3))),
        (
            "position",
            json!({"lat": decimal(random, 90, 5), "lon": decimal(random, 180, 5)}),
        ),
        (
            "created_at",
            json!(random.u64(1_600_000_000_000..1_800_000_000_000)),
        ),
        ("note", json!(words(random, 6).join(" "))),
    ])
}

/// A third each of integers, short decimals, and doubles that need all their digits.
fn numbers(random: &mut Rng) -> String {
    let double = (random.f64() - 0.5) * 10f64.powi(random.i32(-30..30));
    json!([random.i32(..), decimal(random, 1000, 3), double]).to_string()
}

fn long_string(random: &mut Rng) -> String {
    let lines: Vec<_> = (0..12).map(|_| words(random, 25).join(" ")).collect();
    json!(lines.join("\n")).to_string()
}

fn non_ascii_names(random: &mut Rng) -> String {
    let scripts = ['а'..'я', 'α'..'ω', '一'..'龥', '😀'..'🙏'];
    let mut member = || {
        let script = &scripts[random.usize(..scripts.len())];
        let name: String = (0..6).map(|_| random.char(script.clone())).collect();
        (name, json!(random.u16(..)))
    };
    object([(); 12].map(|()| member()))
}

fn object<const N: usize>(members: [(impl AsRef<str>, Value); N]) -> String {
    let members = members.map(|(name, value)| {
        format!(
            "    {}: {}",
            json!(name.as_ref()),
            format!("{value:#}").replace('\n', "\n    ")
        )
    });
    format!("{{\n{}\n  }}", members.join(",\n"))
}

fn document(item: fn(&mut Rng) -> String) -> String {
    let mut random = Rng::with_seed(1);
    let mut text = format!("[\n  {}", item(&mut random));
    while text.len() < SIZE {
        text += &format!(",\n  {}", item(&mut random));
    }
    text + "\n]"
}

pub fn json() -> Result<()> {
    for (name, text) in [
        ("records", document(record)),
        ("numbers", document(numbers)),
        ("long strings", document(long_string)),
        ("non-ASCII names", document(non_ascii_names)),
    ] {
        let text = text.as_bytes();
        let parse = || serde_json::from_slice::<Value>(text).expect("valid JSON");
        let ours = canon_json::canonicalize(text)?;
        ensure!(
            ours.as_bytes() == serde_jcs::to_vec(&parse())?,
            "serde_jcs disagrees on {name}"
        );

        let [ours, containers, jcs, canonicalizer] = race(
            ROUNDS,
            [
                &mut || _ = black_box(canon_json::canonicalize(text)),
                &mut || _ = black_box(parse().to_canon_json_vec()),
                &mut || _ = black_box(serde_jcs::to_vec(&parse())),
                &mut || _ = black_box(serde_json_canonicalizer::to_vec(&parse())),
            ],
        );
        let mut peers = [
            ("canon-json", containers),
            ("serde_jcs", jcs),
            ("serde_json_canonicalizer", canonicalizer),
        ];
        peers.sort_by(|a, b| a.1.0.total_cmp(&b.1.0));
        row(&format!("JSON, {name}"), ours, peers[0], Target::Speed(4.0));
    }
    floor_for_numbers()
}

/// The time to parse and print the full-length doubles, and nothing else.
fn floor_for_numbers() -> Result<()> {
    let text = document(numbers);
    let items: Vec<[Value; 3]> = serde_json::from_str(&text)?;
    let doubles: Vec<_> = items
        .iter()
        .map(|[.., double]| double.to_string())
        .collect();
    let mut buffer = ryu_js::Buffer::new();
    let [ours, floor] = race(
        ROUNDS,
        [
            &mut || _ = black_box(canon_json::canonicalize(text.as_bytes())),
            &mut || {
                doubles
                    .iter()
                    .flat_map(|it| it.parse::<f64>())
                    .for_each(|it| _ = black_box(buffer.format_finite(it)))
            },
        ],
    );
    row(
        "JSON, numbers",
        ours,
        ("parsing and printing its long doubles alone", floor),
        Target::None,
    );
    Ok(())
}

pub fn cbor() -> Result<()> {
    const PROFILE: Profile = Profile::DagCbor;
    let records: Value = serde_json::from_str(&document(record))?;
    let bytes = &canon_cbor::to_vec(&records, PROFILE)?[..];

    let [check, skip, decode, owned, ciborium, cbor4ii, dagcbor] = race(
        ROUNDS,
        [
            &mut || canon_cbor::check(black_box(bytes), PROFILE).expect("canonical"),
            &mut || {
                minicbor::Decoder::new(black_box(bytes))
                    .skip()
                    .expect("valid")
            },
            &mut || _ = black_box(canon_cbor::Value::decode(bytes, PROFILE).expect("canonical")),
            &mut || {
                _ = black_box(
                    canon_cbor::Value::decode(bytes, PROFILE)
                        .expect("canonical")
                        .into_owned(),
                )
            },
            &mut || {
                _ = black_box(ciborium::from_reader::<ciborium::Value, _>(bytes).expect("valid"))
            },
            &mut || {
                _ = black_box(
                    cbor4ii::core::Value::decode(&mut SliceReader::new(bytes)).expect("valid"),
                )
            },
            &mut || {
                _ = black_box(
                    serde_ipld_dagcbor::from_slice::<ipld_core::ipld::Ipld>(bytes).expect("valid"),
                )
            },
        ],
    );
    row(
        "CBOR, canonical check",
        check,
        ("minicbor `skip`", skip),
        Target::Cost(1.5),
    );
    let work = "CBOR, strict decode to a value";
    row(work, decode, ("ciborium", ciborium), Target::Speed(3.0));
    row(work, decode, ("cbor4ii", cbor4ii), Target::None);
    row(work, decode, ("serde_ipld_dagcbor", dagcbor), Target::None);
    row(
        "The same, then `into_owned`",
        owned,
        ("cbor4ii", cbor4ii),
        Target::Speed(1.0),
    );
    Ok(())
}
