//! `cargo xtask ci`: the checks, one named step after another.

mod compatibility;
mod dependencies;
mod manual;
mod module_order;
mod packages;
mod small_targets;
mod sqlite;

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use cargo_metadata::{Metadata, MetadataCommand, Package};
use clap::ValueEnum;
use xshell::{Cmd, Shell};

use crate::{conformance, project, python};

const SERVICES: &str = "xtask/services/Cargo.toml";
/// The workspaces beside the main one.
const SIDE_WORKSPACES: [&str; 4] = [
    "xtask/bindgen/Cargo.toml",
    "xtask/fuzz/Cargo.toml",
    "xtask/peers/Cargo.toml",
    SERVICES,
];

/// Features that another crate in a user's build may turn on, and that must change nothing. The
/// step turns on our own back ends too.
const FOREIGN_FEATURES: &str =
    "serde_json/preserve_order,serde_json/arbitrary_precision,ed25519-dalek/legacy_compatibility";

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Run only these steps
    steps: Vec<Step>,
    /// Run the slow steps as well as the quick ones
    #[arg(long, conflicts_with = "steps")]
    all: bool,
    /// Also run the public test files in this folder
    #[arg(long, value_name = "DIR")]
    corpus: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, ValueEnum)]
enum Step {
    /// rustfmt
    Format,
    /// Which crate may depend on which
    Dependencies,
    /// cargo-deny: licences, bans and sources
    Deny,
    /// clippy, and ruff and mypy on the Python adapter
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
    /// The tests of the example services, on loopback
    Services,
    /// The wheel, the npm package and the page: built, linted, installed and tested
    Dist,
    /// Slow: each library with no features, and with each feature alone
    Features,
    /// Slow: tests and vectors with the back ends in C, and the features that other crates may turn on
    ForeignFeatures,
    /// Slow: every short sigchain history, every small SBO state, and a thousand seeds
    Exhaustive,
    /// Slow: Python, Node, coset and libsecp256k1 agree with us
    Interop,
    /// Slow: the stores build with the lowest rusqlite, and resolve beside sqlx
    Sqlite,
    /// Slow: Cortex-M and WebAssembly builds, and the firmware example
    SmallTargets,
    /// Slow: package, install, and use each library alone
    Packages,
}

impl Step {
    const FIRST_SLOW: Self = Self::Features;

    /// The programs that only this slow step needs, each with its Debian package.
    fn programs(self) -> &'static [(&'static str, &'static str)] {
        match self {
            Self::Interop => &[("hexdump", "bsdextrautils")],
            Self::SmallTargets => &[("qemu-system-arm", "qemu-system-arm")],
            _ => &[],
        }
    }
}

impl Args {
    fn chosen(&self) -> Vec<Step> {
        if !self.steps.is_empty() {
            return self.steps.clone();
        }
        let every = Step::value_variants().iter().copied();
        every
            .filter(|&step| self.all || step < Step::FIRST_SLOW)
            .collect()
    }
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let workspace = Workspace::load(project::root())?;
    let corpus = args.corpus.as_ref().map(std::path::absolute).transpose()?;
    let steps = args.chosen();
    find_programs(&steps)?;
    for &step in &steps {
        eprintln!("=== {step:?}");
        let started = Instant::now();
        match step {
            Step::Format => format(&workspace),
            Step::Dependencies => dependencies::check(&workspace),
            Step::Deny => workspace.run("deny --workspace check licenses bans sources"),
            Step::Lint => lint(&workspace),
            Step::Readme => manual::run_readme(&workspace),
            Step::Conformance => conformance(&workspace, &steps, corpus.as_deref()),
            Step::Manual => manual::run_pages(&workspace),
            Step::Rustdoc => rustdoc(&workspace),
            Step::Compatibility => compatibility::check(&workspace),
            Step::Services => workspace.run(&format!(
                "test --quiet --locked --manifest-path {SERVICES} --tests"
            )),
            Step::Dist => workspace.run("xtask dist --debug --check"),
            Step::Features => features(&workspace),
            // The command is built with features of our own choosing.
            Step::ForeignFeatures => workspace.run(&format!(
                "test --quiet --workspace --exclude sealwax --all-features --tests --features {FOREIGN_FEATURES}"
            )),
            Step::Exhaustive => exhaustive(&workspace),
            Step::Interop => workspace.run("xtask interop"),
            Step::Sqlite => sqlite::check(&workspace),
            Step::SmallTargets => small_targets::check(&workspace),
            Step::Packages => packages::check(&workspace),
        }
        .with_context(|| format!("step {step:?} failed"))?;
        eprintln!("=== {step:?} passed in {} s", started.elapsed().as_secs());
    }
    Ok(())
}

/// Names what is missing at the start, and not after all the quick steps.
fn find_programs(steps: &[Step]) -> Result<()> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let is_found = |program| std::env::split_paths(&path).any(|it| it.join(program).exists());
    let needed = steps.iter().flat_map(|step| step.programs());
    let missing = needed.filter(|(program, _)| !is_found(program));
    let packages = Vec::from_iter(missing.map(|(_, package)| *package)).join(" ");
    ensure!(
        packages.is_empty(),
        "these steps need what Debian has as {packages}; `.ci/run --all` installs that"
    );
    Ok(())
}

/// The workspace as Cargo describes it, and a shell at its root.
struct Workspace {
    shell: Shell,
    metadata: Metadata,
}

impl Workspace {
    /// The shell is at the top of the checkout, even if `root` is a release's.
    fn load(root: &Path) -> Result<Self> {
        let mut command = MetadataCommand::new();
        let command = command.manifest_path(root.join("Cargo.toml")).no_deps();
        Ok(Self {
            shell: project::shell()?,
            metadata: command.exec()?,
        })
    }

    fn published(&self) -> impl Iterator<Item = &Package> {
        let packages = self.metadata.packages.iter();
        packages.filter(|package| package.publish.is_none())
    }

    /// The published libraries.
    fn libraries(&self) -> impl Iterator<Item = &Package> {
        self.published()
            .filter(|package| package.targets.iter().any(|target| target.is_lib()))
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
        // That one has several packages.
        let all = if manifest == SERVICES { " --all" } else { "" };
        workspace.run(&format!("fmt{all} --check --manifest-path {manifest}"))?;
    }
    Ok(())
}

fn lint(workspace: &Workspace) -> Result<()> {
    let clippy = "clippy --quiet --locked --workspace --all-features --manifest-path";
    for manifest in ["Cargo.toml"].into_iter().chain(SIDE_WORKSPACES) {
        workspace.run(&format!("{clippy} {manifest} --all-targets -- -D warnings"))?;
    }
    // Without the standard library it can have no test target.
    let firmware = small_targets::FIRMWARE;
    workspace.run(&format!("{clippy} {firmware} -- -D warnings"))?;
    python::lint(python::ADAPTER, ".")
}

fn conformance(workspace: &Workspace, steps: &[Step], corpus: Option<&Path>) -> Result<()> {
    if steps.contains(&Step::Readme) {
        eprintln!("The vectors are among the README's tests.");
    } else {
        workspace.run("xtask vectors --check")?;
        workspace.run("xtask conformance")?;
    }
    corpus.map_or(Ok(()), conformance::run_corpus)
}

fn rustdoc(workspace: &Workspace) -> Result<()> {
    let rustdoc =
        workspace.cargo("doc --quiet --no-deps --workspace --exclude xtask --all-features");
    Ok(rustdoc.env("RUSTDOCFLAGS", "-D warnings").run()?)
}

fn exhaustive(workspace: &Workspace) -> Result<()> {
    workspace.run("test --quiet --workspace --test it -- --ignored --nocapture exhaustive")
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
