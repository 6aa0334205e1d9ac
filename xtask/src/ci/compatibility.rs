//! Proves that a program written against the released libraries still compiles.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use cargo_metadata::{Package, TargetKind};
use xshell::cmd;

use super::Workspace;
use super::dependencies::BACK_ENDS;

const RELEASE: &str = "b4d72eb";

/// How cargo-semver-checks calls rustdoc. Left to do so itself, it would compile every
/// dependency anew for each side of each library.
const RUSTDOC_JSON: &str = "-Z unstable-options --output-format=json --cap-lints=allow \
                            --document-private-items --document-hidden-items";

pub(super) fn check(today: &Workspace) -> Result<()> {
    let folder = today.metadata.target_directory.join("compatibility");
    let folder = folder.as_std_path();
    let released = unpack(today, &folder.join(RELEASE))?;
    for library in released.libraries() {
        keeps_features(library, successor(today, library)?)?;
    }
    let user = user_of_today(&released, today, &folder.join("user"))?;
    for workspace in [&released, &user] {
        let shell = &workspace.shell;
        shell.set_var("CARGO_TARGET_DIR", folder.join("target"));
        shell.set_var("RUSTC_BOOTSTRAP", "1");
        shell.set_var("RUSTDOCFLAGS", RUSTDOC_JSON);
    }

    let packages: String = released
        .libraries()
        .map(|library| format!(" -p {}", library.name))
        .collect();
    let (old, new) = (folder.join("old"), folder.join("new"));
    for (workspace, flags, api) in [(&released, " --all-features", &old), (&user, "", &new)] {
        workspace.run(&format!("doc --quiet --no-deps --lib{flags}{packages}"))?;
        workspace.shell.remove_path(api)?;
        fs::rename(folder.join("target/doc"), api)?;
    }
    for library in released.libraries() {
        let target = library.targets.iter().find(|target| target.is_lib());
        let file = format!("{}.json", target.context("no library")?.name);
        // The versions may be equal, so the kind of release is stated.
        today
            .cargo("semver-checks --release-type minor")
            .arg("--baseline-rustdoc")
            .arg(old.join(&file))
            .arg("--current-rustdoc")
            .arg(new.join(&file))
            .run()
            .with_context(|| format!("{} breaks the API of {RELEASE}", library.name))?;
    }
    // cargo-semver-checks does not compare the types of arguments and results.
    user.run("check --quiet --all-targets")
        .with_context(|| format!("the code of {RELEASE} does not compile with today's libraries"))
}

fn unpack(today: &Workspace, folder: &Path) -> Result<Workspace> {
    let shell = &today.shell;
    shell.create_dir(folder)?;
    let archive = folder.with_extension("tar");
    cmd!(shell, "git archive --output {archive} {RELEASE}")
        .run()
        .context("the release must be in this clone's history")?;
    cmd!(shell, "tar -xf {archive} -C {folder}").run()?;
    Workspace::load(folder)
}

fn successor<'a>(today: &'a Workspace, released: &Package) -> Result<&'a Package> {
    let found = today.libraries().find(|it| it.name == released.name);
    found.with_context(|| format!("the library {} is gone", released.name))
}

fn keeps_features(released: &Package, today: &Package) -> Result<()> {
    for feature in released.features.keys() {
        let (old, new) = (turned_on(released, feature), turned_on(today, feature));
        let lost: Vec<_> = old.difference(&new).collect();
        let name = &released.name;
        ensure!(
            lost.is_empty(),
            "asking {name} for the feature {feature} gave {lost:?} in {RELEASE}, and does not today"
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

/// One package that has the release's library tests, examples and command as its targets, and
/// depends on today's libraries.
fn user_of_today(released: &Workspace, today: &Workspace, folder: &Path) -> Result<Workspace> {
    let mut manifest = String::from(
        "[workspace]\n[package]\nname = \"user\"\nedition = \"2024\"\n\
         [lints.rust]\nwarnings = \"allow\"\n[profile.dev]\ndebug = false\n",
    );
    let mut dependencies = BTreeMap::<&str, (String, BTreeSet<&String>)>::new();
    let packages = released.metadata.packages.iter();
    for package in packages.filter(|package| package.publish.is_none()) {
        let is_library = package.targets.iter().any(|target| target.is_lib());
        for target in &package.targets {
            let kind = match target.kind[..] {
                [TargetKind::Test] if is_library => "test",
                [TargetKind::Example | TargetKind::Bin] => "bin",
                _ => continue,
            };
            let (name, path) = (
                format!("{}-{}", package.name, target.name),
                &target.src_path,
            );
            writeln!(manifest, "[[{kind}]]\nname = {name:?}\npath = {path:?}")?;
        }
        for dependency in package.dependencies.iter().filter(|it| it.path.is_none()) {
            let source = format!("version = \"{}\"", dependency.req);
            let defaults = dependency.uses_default_features;
            let entry = dependencies.entry(&dependency.name).or_default();
            entry.0 = format!("{source}, default-features = {defaults}");
            entry.1.extend(&dependency.features);
        }
    }
    // The tests ask for their library's features with `cfg`.
    let mut features = BTreeSet::new();
    for library in released.libraries() {
        features.extend(library.features.keys().filter(|name| *name != "default"));
        let library = successor(today, library)?;
        let source = format!("path = {:?}", library.manifest_path.with_file_name(""));
        let in_rust = library
            .features
            .keys()
            .filter(|it| !BACK_ENDS.contains(&it.as_str()));
        dependencies.insert(&library.name, (source, in_rust.collect()));
    }
    writeln!(
        manifest,
        "[features]\ndefault = {:?}",
        Vec::from_iter(&features)
    )?;
    for feature in features {
        writeln!(manifest, "{feature} = []")?;
    }
    manifest += "[dependencies]\n";
    for (name, (source, features)) in dependencies {
        let features = Vec::from_iter(features);
        writeln!(manifest, "{name} = {{ {source}, features = {features:?} }}")?;
    }
    today
        .shell
        .write_file(folder.join("Cargo.toml"), manifest)?;
    today.shell.copy_file("Cargo.lock", folder)?;
    Workspace::load(folder)
}
