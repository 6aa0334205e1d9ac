//! `cargo xtask dist`: the wheel, the npm package and the inspector page. Nothing is published.

mod javascript;
mod python;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use xshell::Shell;

use crate::{markdown, project, release};

/// What the released command and packages wrote, for each package's `tests/released` to open.
const RELEASED_FILES: &str = "crates/sealwax/tests/released/files";

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Only this one
    #[arg(long)]
    only: Option<Language>,
    /// Build unoptimised, which is quicker, into target/dist-debug/
    #[arg(long)]
    debug: bool,
    /// Also lint each, install it outside the checkout, and test it there
    #[arg(long)]
    check: bool,
    /// Also race each against that language's usual libraries
    #[arg(long, conflicts_with = "debug")]
    bench: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Language {
    Python,
    /// With the page
    Javascript,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let shell = project::shell()?;
    let out = shell.create_dir(if args.debug {
        "target/dist-debug"
    } else {
        "target/dist"
    })?;
    if args.only != Some(Language::Javascript) {
        python::run(args, &out)?;
    }
    if args.only != Some(Language::Python) {
        javascript::run(args, &out)?;
    }
    for file in shell.read_dir(&out)? {
        println!(
            "{}: {} bytes",
            file.strip_prefix(project::root())?.display(),
            file.metadata()?.len()
        );
    }
    Ok(())
}

/// Panic messages hold the paths of source files, which would name the builder's folders.
fn without_local_paths() -> Vec<String> {
    let home = std::env::var_os("CARGO_HOME").map(PathBuf::from);
    let home = home
        .or_else(|| Some(std::env::home_dir()?.join(".cargo")))
        .unwrap_or_default();
    let registries = std::fs::read_dir(home.join("registry/src"))
        .into_iter()
        .flatten()
        .flatten();
    registries
        .map(|it| format!("--remap-path-prefix={}=crates", it.path().display()))
        .collect()
}

/// The one file in `folder` with this extension.
fn built(folder: &Path, extension: &str) -> Result<PathBuf> {
    project::files(folder, extension)?
        .pop()
        .with_context(|| format!("no .{extension} was built"))
}

fn remove_old(folder: &Path, extension: &str) -> Result<()> {
    Ok(project::files(folder, extension)?
        .into_iter()
        .try_for_each(std::fs::remove_file)?)
}

/// Every block of `language` in the README of the package in `folder`, joined.
fn readme_example(folder: &Path, language: &str) -> Result<String> {
    let readme = folder.join("README.md");
    let blocks = markdown::code_blocks(&project::read(&readme)?, language);
    anyhow::ensure!(!blocks.is_empty(), "{} has no example", readme.display());
    Ok(blocks.concat())
}

/// The source of each release that had `package`.
fn releases_of(package: &str) -> Result<Vec<PathBuf>> {
    let sources = release::RELEASES.into_iter().map(release::source);
    let mut sources = sources.collect::<Result<Vec<_>>>()?;
    sources.retain(|source| source.join(package).is_dir());
    anyhow::ensure!(!sources.is_empty(), "no release has {package}");
    Ok(sources)
}

fn copy_folder(shell: &Shell, from: &Path, to: &Path) -> Result<()> {
    shell.create_dir(to)?;
    for path in shell.read_dir(from)? {
        match path.is_dir() {
            true => copy_folder(shell, &path, &to.join(path.file_name().context("no name")?))?,
            false => shell.copy_file(&path, to)?,
        }
    }
    Ok(())
}
