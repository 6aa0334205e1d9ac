//! `cargo xtask fuzz`: runs cargo-fuzz on each target, from its seeds.

use anyhow::{Result, ensure};

use crate::project;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Only these targets
    targets: Vec<String>,
    /// How long to run each one
    #[arg(long, default_value_t = 300)]
    seconds: u32,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let shell = project::shell()?;
    let fuzz = |action| project::cargo(&shell).args(["fuzz", action, "--fuzz-dir", "xtask/fuzz"]);
    let listed = fuzz("list").read()?;
    let known: Vec<_> = listed.lines().map(String::from).collect();
    let targets = if args.targets.is_empty() {
        &known
    } else {
        &args.targets
    };
    for target in targets {
        ensure!(
            known.contains(target),
            "no target {target:?}; there are {known:?}"
        );
        let corpus = shell.create_dir(format!("xtask/fuzz/corpus/{target}"))?;
        // Our code has no `unsafe`, and without a sanitizer the stable compiler will do.
        fuzz("run")
            .args(["--sanitizer", "none", target, "--", "-timeout=10"])
            .arg(format!("-max_total_time={}", args.seconds))
            .env("SEALWAX_SEEDS", corpus)
            .run()?;
    }
    Ok(())
}
