//! `cargo xtask ci`: everything that CI checks, one named step after another.

mod compatibility;
mod dependencies;
mod manual;
mod packages;
mod small_targets;
mod sqlite;

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result};
use cargo_metadata::{Metadata, MetadataCommand, Package};
use clap::ValueEnum;
use xshell::{Cmd, Shell};

use crate::project;

/// Workspaces of their own that build for the host.
const SIDE_WORKSPACES: [&str; 3] = [
    "xtask/bindgen/Cargo.toml",
    "xtask/fuzz/Cargo.toml",
    "xtask/peers/Cargo.toml",
];

/// Features that another crate in a user's build may turn on, and that must change nothing. The
/// step turns on our own back ends too.
const FOREIGN_FEATURES: &str =
    "serde_json/preserve_order,serde_json/arbitrary_precision,ed25519-dalek/legacy_compatibility";

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Run only these steps
    steps: Vec<Step>,
    /// Also run the public test files in this folder
    #[arg(long, value_name = "DIR")]
    corpus: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Step {
    /// rustfmt
    Format,
    /// Which crate may depend on which
    Dependencies,
    /// cargo-deny: licences, bans and sources
    Deny,
    /// clippy
    Lint,
    /// The README's commands as written, the tests among them
    Readme,
    /// The vectors are current, and our libraries pass them
    Conformance,
    /// The commands in docs/ as written, the output that they show, and every link
    Manual,
    /// rustdoc with warnings denied
    Rustdoc,
    /// Programs written against the released libraries still compile
    Compatibility,
    /// Each library with no features, and with each feature alone
    Features,
    /// Tests and vectors with the back ends in C, and the features that other crates may turn on
    ForeignFeatures,
    /// Python, Node, coset and libsecp256k1 agree with us; ruff and mypy
    Interop,
    /// The example services: rustfmt, clippy, and their tests on loopback
    Services,
    /// The stores build with the lowest rusqlite, and resolve beside sqlx
    Sqlite,
    /// Cortex-M and WebAssembly builds, and the firmware example
    SmallTargets,
    /// The wheel, the npm package and the page: built, linted, installed and tested
    Dist,
    /// Package, install, and use each library alone
    Packages,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let workspace = Workspace::load(project::root())?;
    let corpus = args.corpus.as_ref().map(std::path::absolute).transpose()?;
    let steps = match args.steps.as_slice() {
        [] => Step::value_variants(),
        chosen => chosen,
    };
    for &step in steps {
        eprintln!("=== {step:?}");
        let started = Instant::now();
        match step {
            Step::Format => format(&workspace),
            Step::Dependencies => dependencies::check(&workspace),
            Step::Deny => workspace.run("deny --workspace check licenses bans sources"),
            Step::Lint => lint(&workspace),
            Step::Readme => manual::run_readme(&workspace),
            Step::Conformance => conformance(&workspace, corpus.as_ref()),
            Step::Manual => manual::run_pages(&workspace),
            Step::Rustdoc => rustdoc(&workspace),
            Step::Compatibility => compatibility::check(&workspace),
            Step::Features => features(&workspace),
            // The command is built with features of our own choosing, and the vectors reach the engine.
            Step::ForeignFeatures => workspace.run(&format!(
                "test --quiet --workspace --exclude sealwax --exclude sealwax-core --all-features --tests --features {FOREIGN_FEATURES}"
            )),
            Step::Interop => workspace.run("xtask interop"),
            Step::Services => services(&workspace),
            Step::Sqlite => sqlite::check(&workspace),
            Step::SmallTargets => small_targets::check(&workspace),
            Step::Dist => workspace.run("xtask dist --debug --check"),
            Step::Packages => packages::check(&workspace),
        }
        .with_context(|| format!("step {step:?} failed"))?;
        eprintln!("=== {step:?} passed in {} s", started.elapsed().as_secs());
    }
    Ok(())
}

/// The workspace as Cargo describes it, and a shell at its root.
struct Workspace {
    shell: Shell,
    metadata: Metadata,
}

impl Workspace {
    fn load(root: &Path) -> Result<Self> {
        let shell = Shell::new()?;
        shell.change_dir(root);
        let metadata = MetadataCommand::new().current_dir(root).no_deps().exec()?;
        // The side workspaces find much of what they need already built there.
        shell.set_var("CARGO_TARGET_DIR", &metadata.target_directory);
        Ok(Self { shell, metadata })
    }

    /// The published libraries.
    fn libraries(&self) -> impl Iterator<Item = &Package> {
        self.metadata.packages.iter().filter(|package| {
            package.publish.is_none() && package.targets.iter().any(|target| target.is_lib())
        })
    }

    /// A Cargo command from `words`, which hold no paths of the user's and so split at spaces.
    fn cargo(&self, words: &str) -> Cmd<'_> {
        project::cargo(&self.shell).args(words.split(' '))
    }

    fn run(&self, words: &str) -> Result<()> {
        Ok(self.cargo(words).run()?)
    }
}

fn format(workspace: &Workspace) -> Result<()> {
    workspace.run("fmt --all --check")?;
    for manifest in SIDE_WORKSPACES.into_iter().chain([small_targets::FIRMWARE]) {
        workspace.run(&format!("fmt --check --manifest-path {manifest}"))?;
    }
    Ok(())
}

fn lint(workspace: &Workspace) -> Result<()> {
    let clippy = "clippy --quiet --locked --all-targets --all-features";
    workspace.run(&format!("{clippy} --workspace -- -D warnings"))?;
    for manifest in SIDE_WORKSPACES {
        workspace.run(&format!(
            "{clippy} --manifest-path {manifest} -- -D warnings"
        ))?;
    }
    Ok(())
}

fn services(workspace: &Workspace) -> Result<()> {
    let manifest = "--manifest-path xtask/services/Cargo.toml";
    workspace.run(&format!("fmt --all --check {manifest}"))?;
    workspace.run(&format!(
        "clippy --quiet --locked {manifest} --all-targets -- -D warnings"
    ))?;
    workspace.run(&format!("test --quiet --locked {manifest} --tests"))
}

fn conformance(workspace: &Workspace, corpus: Option<&PathBuf>) -> Result<()> {
    workspace.run("xtask vectors --check")?;
    let mut conformance = workspace.cargo("xtask conformance");
    if let Some(folder) = corpus {
        conformance = conformance.arg("--corpus").arg(folder);
    }
    Ok(conformance.run()?)
}

fn rustdoc(workspace: &Workspace) -> Result<()> {
    let rustdoc =
        workspace.cargo("doc --quiet --no-deps --workspace --exclude xtask --all-features");
    Ok(rustdoc.env("RUSTDOCFLAGS", "-D warnings").run()?)
}

fn features(workspace: &Workspace) -> Result<()> {
    for library in workspace.libraries() {
        // A feature that only passes one on to `sig-core` has no code here.
        let has_code = |(name, turns_on): &(&String, &Vec<String>)| {
            *name != "default"
                && !matches!(&turns_on[..], [only] if *only == format!("sig-core/{name}"))
        };
        let alone = library.features.iter().filter(has_code);
        let alone = alone.map(|(name, _)| format!("--no-default-features --features {name}"));
        for choice in alone.chain(["--no-default-features".into()]) {
            let name = &library.name;
            workspace.run(&format!("clippy --quiet -p {name} {choice} -- -D warnings"))?;
        }
    }
    Ok(())
}
