//! `cargo xtask bench`: builds the command and the peers' workspace, and races them.

use anyhow::Result;

use crate::project;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Only these: messages, signatures, fleets, payloads, json, cbor, chains, limits
    groups: Vec<String>,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let shell = project::shell()?;
    let release = ["--quiet", "--release", "--locked"];
    let build = project::cargo(&shell).arg("build").args(release);
    build
        .args(["-p", "sealwax", "--target-dir", "target"])
        .run()?;
    let race = project::cargo(&shell).arg("run").args(release);
    race.args([
        "--features=back-ends",
        "--manifest-path",
        "xtask/peers/Cargo.toml",
        "--",
        "target/release/sealwax",
    ])
    .args(&args.groups)
    .run()?;
    Ok(())
}
