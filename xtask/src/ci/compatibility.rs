//! Proves that a program written against the libraries of any release still compiles.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use cargo_metadata::{Dependency, Package, TargetKind};
use xshell::cmd;

use super::Workspace;
use super::dependencies::BACK_ENDS;
use crate::release::{self, RELEASES};
use crate::{cache, project};

/// Left to call rustdoc itself, cargo-semver-checks would compile every dependency anew for each
/// side of each library.
const RUSTDOC_JSON: &str = "xtask/rustdoc-json";

pub(super) fn check(today: &Workspace) -> Result<()> {
    let releases = RELEASES.map(|commit| Workspace::load(&release::source(commit)?));
    let releases = releases.into_iter().collect::<Result<Vec<_>>>()?;
    let folder = cache::folders()?.build.join("compatibility");
    let user = User::new(&releases, today, &folder)?;
    user.describe_api(&folder)?;

    let rustdoc = cmd!(today.shell, "rustdoc --version").read()?;
    let method = rustdoc + &today.shell.read_file(RUSTDOC_JSON)?;
    for (commit, released) in RELEASES.iter().zip(&releases) {
        let baseline = cache::kept(&format!("released/{commit}-api"), &method, |folder| {
            User::new(&releases, released, folder)?.describe_api(folder)
        })?;
        for library in released.libraries() {
            keeps_features(library, successor(today, library)?)
                .and_then(|()| keeps_api(today, &api_file(library)?, &baseline, &folder))
                .with_context(|| format!("{} breaks the API of {commit}", library.name))?;
        }
    }
    // cargo-semver-checks does not compare the types of arguments and results.
    let compiles = user.cargo("check --quiet --bins --tests").run();
    compiles.context("released code does not compile with today's libraries")
}

fn keeps_api(today: &Workspace, file: &str, released: &Path, current: &Path) -> Result<()> {
    // The versions may be equal, so the kind of release is stated.
    Ok(today
        .cargo("semver-checks --release-type minor")
        .arg("--baseline-rustdoc")
        .arg(released.join(file))
        .arg("--current-rustdoc")
        .arg(current.join(file))
        .run()?)
}

fn api_file(library: &Package) -> Result<String> {
    let target = library.targets.iter().find(|target| target.is_lib());
    Ok(format!("{}.json", target.context("no library")?.name))
}

fn successor<'a>(today: &'a Workspace, released: &Package) -> Result<&'a Package> {
    let found = today.libraries().find(|it| it.name == released.name);
    found.with_context(|| format!("the library {} is gone", released.name))
}

fn keeps_features(released: &Package, today: &Package) -> Result<()> {
    for feature in released.features.keys() {
        let (old, new) = (turned_on(released, feature), turned_on(today, feature));
        let lost: Vec<_> = old.difference(&new).collect();
        ensure!(
            lost.is_empty(),
            "the feature {feature} gave {lost:?}, and does not today"
        );
    }
    Ok(())
}

/// The package's own features that `feature` turns on, itself included.
fn turned_on<'a>(package: &'a Package, feature: &str) -> BTreeSet<&'a str> {
    let Some((name, others)) = package.features.get_key_value(feature) else {
        return BTreeSet::new();
    };
    let others = others.iter().flat_map(|other| turned_on(package, other));
    others.chain([name.as_str()]).collect()
}

/// One package that has every release's library tests, examples and command as its targets, and
/// depends on the libraries of `supplier`.
struct User<'a> {
    supplier: &'a Workspace,
    manifest: PathBuf,
}

impl<'a> User<'a> {
    fn new(releases: &[Workspace], supplier: &'a Workspace, folder: &Path) -> Result<Self> {
        let header = "[workspace]\n[package]\nname = \"user\"\nedition = \"2024\"\n\
                      [lints.rust]\nwarnings = \"allow\"\n";
        let tables = [
            header.into(),
            targets(releases)?,
            features(releases)?,
            dependencies(releases, supplier)?,
        ];
        let manifest = folder.join("Cargo.toml");
        supplier.shell.write_file(&manifest, tables.concat())?;
        supplier.shell.copy_file("Cargo.lock", folder)?;
        Ok(Self { supplier, manifest })
    }

    fn cargo(&self, words: &str) -> xshell::Cmd<'a> {
        let cargo = self.supplier.cargo(words);
        cargo.arg("--manifest-path").arg(&self.manifest)
    }

    /// Writes the API of each of the supplier's libraries into `folder`.
    fn describe_api(&self, folder: &Path) -> Result<()> {
        let shell = &self.supplier.shell;
        // Cargo does not know these files, so an old one must not be there to be taken for new.
        let output = shell.create_temp_dir()?;
        let libraries = || self.supplier.libraries();
        self.cargo("doc --quiet --no-deps --lib")
            .args(libraries().flat_map(|library| ["-p", library.name.as_str()]))
            .env("RUSTDOC", project::root().join(RUSTDOC_JSON))
            .env("CARGO_TARGET_DIR", output.path())
            .run()?;
        for library in libraries() {
            shell.copy_file(output.path().join("doc").join(api_file(library)?), folder)?;
        }
        Ok(())
    }
}

fn targets(releases: &[Workspace]) -> Result<String> {
    let mut tables = String::new();
    for (commit, released) in RELEASES.iter().zip(releases) {
        for package in released.published() {
            let is_library = package.targets.iter().any(|target| target.is_lib());
            for target in &package.targets {
                let kind = match target.kind[..] {
                    [TargetKind::Test] if is_library => "[[test]]",
                    [TargetKind::Example | TargetKind::Bin] => "[[bin]]\ntest = false",
                    _ => continue,
                };
                let name = format!("{}-{}-{commit}", package.name, target.name);
                writeln!(
                    tables,
                    "{kind}\nname = {name:?}\npath = {:?}",
                    target.src_path
                )?;
            }
        }
    }
    Ok(tables)
}

/// The tests ask for their library's features with `cfg`.
fn features(releases: &[Workspace]) -> Result<String> {
    let libraries = releases.iter().flat_map(Workspace::libraries);
    let names = BTreeSet::from_iter(libraries.flat_map(features_in_rust));
    let names = Vec::from_iter(names.into_iter().filter(|name| *name != "default"));
    let mut table = format!("[features]\ndefault = {names:?}\n");
    for name in names {
        writeln!(table, "{name} = []")?;
    }
    Ok(table)
}

fn features_in_rust(library: &Package) -> impl Iterator<Item = &str> {
    let names = library.features.keys().map(String::as_str);
    names.filter(|name| !BACK_ENDS.contains(name))
}

fn dependencies(releases: &[Workspace], supplier: &Workspace) -> Result<String> {
    let is_back_end =
        |it: &Dependency| BACK_ENDS.contains(&it.rename.as_deref().unwrap_or(&it.name));
    let packages = releases.iter().flat_map(Workspace::published);
    let wanted = packages.flat_map(|package| &package.dependencies);
    // Of two requirements, the later release's stands.
    let mut found = BTreeMap::<&str, (String, BTreeSet<&str>)>::new();
    for dependency in wanted.filter(|it| it.path.is_none() && !is_back_end(it)) {
        let (source, features) = found.entry(&dependency.name).or_default();
        *source = format!("version = \"{}\"", dependency.req);
        features.extend(dependency.features.iter().map(String::as_str));
        features.extend(dependency.uses_default_features.then_some("default"));
    }
    for library in supplier.libraries() {
        let source = format!("path = {:?}", library.manifest_path.with_file_name(""));
        found.insert(&library.name, (source, features_in_rust(library).collect()));
    }
    let mut table = String::from("[dependencies]\n");
    for (name, (source, mut features)) in found {
        let defaults = features.remove("default");
        let features = Vec::from_iter(features);
        writeln!(
            table,
            "{name} = {{ {source}, default-features = {defaults}, features = {features:?} }}"
        )?;
    }
    Ok(table)
}
