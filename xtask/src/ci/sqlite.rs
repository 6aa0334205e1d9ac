//! The stores build with the lowest rusqlite that we allow, and resolve beside sqlx.

use anyhow::{Context, Result, ensure};

use super::Workspace;
use crate::project;

const STORES: [&str; 2] = ["buds-receipt", "tc-envelope"];
/// The newest at our last release. Asking for the newest of all would let CI fail with no commit.
const SQLX: &str = "0.9.1";

pub(super) fn check(workspace: &Workspace) -> Result<()> {
    let packages = workspace.metadata.packages.iter();
    let mut dependencies = packages.flat_map(|package| &package.dependencies);
    let rusqlite = dependencies.find(|it| it.name == "rusqlite");
    let bound = rusqlite.and_then(|it| it.req.comparators.first());
    let bound = bound.context("no crate names a version of rusqlite")?;
    let [minor, patch] = [bound.minor, bound.patch].map(Option::unwrap_or_default);
    let lowest = format!(
        "rusqlite = {{ version = \"={}.{minor}.{patch}\", default-features = false }}",
        bound.major
    );

    // A check links nothing, so the build script may look for a library instead of compiling one.
    in_project(workspace, &lowest, "check --quiet", |cargo| {
        cargo.env("LIBSQLITE3_SYS_USE_PKG_CONFIG", "1")
    })?;

    // Two versions of libsqlite3-sys fail in the resolver, so nothing need be built.
    let sqlx = format!(
        "sqlx = {{ version = \"={SQLX}\", default-features = false, features = [\"sqlite\"] }}"
    );
    let lock = in_project(workspace, &sqlx, "update --quiet --workspace", |it| it)?;
    for name in ["sqlx-sqlite", "rusqlite"] {
        ensure!(
            lock.contains(&format!("name = \"{name}\"")),
            "{name} was not resolved"
        );
    }
    Ok(())
}

/// Runs Cargo in a new project that has both stores and `dependency`, and returns its lock file.
fn in_project(
    workspace: &Workspace,
    dependency: &str,
    words: &str,
    prepare: impl FnOnce(xshell::Cmd<'_>) -> xshell::Cmd<'_>,
) -> Result<String> {
    let stores = STORES.map(|name| {
        let path = project::root().join("crates").join(name);
        format!("{name} = {{ path = {path:?}, features = [\"sqlite\"] }}\n")
    });
    let manifest = format!(
        "[workspace]\n[package]\nname = \"user\"\nedition = \"2024\"\n\
         [dependencies]\n{}{dependency}\n",
        stores.concat()
    );
    let shell = &workspace.shell;
    let folder = shell.create_temp_dir()?;
    let file = |name: &str| folder.path().join(name);
    shell.write_file(file("Cargo.toml"), manifest)?;
    shell.write_file(file("src/lib.rs"), "")?;
    // Whatever `dependency` allows stays at our locked version.
    shell.copy_file("Cargo.lock", folder.path())?;
    let cargo = workspace.cargo(words).arg("--manifest-path");
    prepare(cargo.arg(file("Cargo.toml"))).run()?;
    project::read(&file("Cargo.lock"))
}
