//! The benchmarks behind `cargo xtask bench`: sealwax beside its peers, in one run.

mod chains;
mod codecs;
mod command;
mod fleets;
mod limits;
mod measure;
mod messages;
mod payloads;
mod samples;
mod signatures;
mod tiny_items;

use anyhow::{Context, Result, ensure};

use crate::command::Sealwax;

type Group = fn(&Sealwax) -> Result<()>;

const GROUPS: [(&str, Group); 8] = [
    ("messages", |_| messages::run()),
    ("signatures", |_| signatures::run()),
    ("fleets", fleets::run),
    ("payloads", payloads::run),
    ("json", |_| codecs::json()),
    ("cbor", |_| codecs::cbor()),
    ("chains", |_| chains::run()),
    ("limits", limits::run),
];

fn main() -> Result<()> {
    let mut args = std::env::args().skip(1);
    let sealwax = Sealwax::new(args.next().context("run this as `cargo xtask bench`")?)?;
    let chosen: Vec<_> = args.collect();
    let names = GROUPS.map(|(name, _)| name);
    for name in &chosen {
        ensure!(
            names.contains(&name.as_str()),
            "no group {name:?}; there are {names:?}"
        );
    }
    for (name, group) in GROUPS {
        if chosen.is_empty() || chosen.iter().any(|it| it == name) {
            println!(
                "\n{name}\n\n| Work | Ours | Against | Ratio | Target |\n|---|---|---|---|---|"
            );
            group(&sealwax)?;
        }
    }
    Ok(())
}
