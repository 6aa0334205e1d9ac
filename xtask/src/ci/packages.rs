//! Proves that publishing would work, from a folder outside the checkout.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use cargo_metadata::Package;
use xshell::{Cmd, Shell, cmd};

use super::Workspace;
use crate::{cache, markdown, project};

pub(super) fn check(workspace: &Workspace) -> Result<()> {
    let shell = project::shell()?;
    let target = &cache::folders()?.target;
    // What follows builds every package, so Cargo need not.
    let package = ["package", "--quiet", "--allow-dirty", "--no-verify"];
    project::cargo(&shell)
        .args(package)
        .args(
            workspace
                .published()
                .flat_map(|it| ["-p", it.name.as_str()]),
        )
        .run()?;

    let scratch = shell.create_temp_dir()?;
    shell.change_dir(scratch.path());
    let config = project::share_profile(&shell, scratch.path())?;
    let repository = format!("file://{}", project::root().display());
    let from_git = install(&shell, "from-git").args(["--locked", "--git", &repository, "sealwax"]);
    // From git, Cargo reads no settings of the current folder unless it is told to.
    from_git.arg("--config").arg(&config).run()?;
    signs_and_verifies(&shell, "from-git")?;

    let unpack = |package: &Package| -> Result<PathBuf> {
        let name = format!("{}-{}", package.name, package.version);
        let archive = target.join(format!("package/{name}.crate"));
        cmd!(shell, "tar -xzf {archive}").quiet().run()?;
        Ok(scratch.path().join(name))
    };
    // The unpacked crates stand in for the registry.
    let mut patches = project::read(&config)? + "[patch.crates-io]\n";
    for library in workspace.libraries() {
        patches += &format!("{} = {{ path = {:?} }}\n", library.name, unpack(library)?);
    }
    shell.write_file(&config, patches)?;

    let command = workspace
        .published()
        .find(|package| package.name == "sealwax");
    let command = unpack(command.context("the workspace has no sealwax package")?)?;
    install(&shell, "from-packages")
        .arg("--path")
        .arg(command)
        .run()?;
    signs_and_verifies(&shell, "from-packages")?;

    workspace
        .libraries()
        .try_for_each(|library| use_alone(&shell, library))
}

fn install<'a>(shell: &'a Shell, root: &str) -> Cmd<'a> {
    project::cargo(shell).args(["install", "--quiet", "--debug", "--root", root])
}

fn signs_and_verifies(shell: &Shell, root: &str) -> Result<()> {
    let sealwax = shell.current_dir().join(root).join("bin/sealwax");
    let sample = |name| project::root().join("vectors/samples").join(name);
    let [key, public, input] = ["test.key", "test.pub", "myco.json"].map(sample);
    let message = cmd!(shell, "{sealwax} sign myco --hex --key {key} {input}").read()?;
    Ok(cmd!(shell, "{sealwax} verify --pubkey {public}")
        .stdin(message)
        .run()?)
}

/// Runs a library's README example as a new project that depends on nothing else.
fn use_alone(shell: &Shell, library: &Package) -> Result<()> {
    let Package { name, version, .. } = library;
    let packaged = shell.read_file(Path::new(&format!("{name}-{version}")).join("README.md"))?;
    let examples = markdown::code_blocks(&packaged, "rust");
    let example = examples
        .first()
        .with_context(|| format!("the README of {name} has no example"))?;

    let _inside = shell.push_dir(shell.create_dir(format!("uses-{name}"))?);
    shell.write_file("src/main.rs", example)?;
    shell.write_file(
        "Cargo.toml",
        format!(
            "[package]\nname = \"uses-{name}\"\nedition = \"2024\"\n\
             [dependencies]\n{name} = \"{version}\"\n"
        ),
    )?;
    project::cargo(shell)
        .args(["run", "--quiet"])
        .quiet()
        .run()?;

    let count = |edges: &str| -> Result<usize> {
        let tree = project::cargo(shell)
            .args(["tree", "--quiet", "--prefix", "none", "--edges", edges])
            .read()?;
        let crates: BTreeSet<_> = tree
            .lines()
            .map(|line| line.trim_end_matches(" (*)"))
            .collect();
        // The new project and the library itself are no dependencies of the library.
        Ok(crates.len() - 2)
    };
    let (linked, compiled) = (count("normal,no-proc-macro")?, count("no-dev")?);
    println!(
        "{name} runs alone: {linked} dependencies linked, {compiled} with macros and build scripts"
    );
    Ok(())
}
