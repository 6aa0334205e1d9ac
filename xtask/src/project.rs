//! Where the project's files are, and reading them with errors that name the file.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::de::DeserializeOwned;
use xshell::{Cmd, Shell};

use crate::cache;

/// The top folder of the repository.
pub(crate) fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .parent()
        .expect("xtask is a folder of the workspace")
}

/// A shell in the top folder, in which every workspace builds in the same place.
pub(crate) fn shell() -> Result<Shell> {
    let shell = Shell::new()?;
    shell.change_dir(root());
    let folders = cache::folders()?;
    shell.set_var("CARGO_TARGET_DIR", &folders.target);
    shell.set_var("CARGO_BUILD_BUILD_DIR", &folders.build);
    Ok(shell)
}

/// The Cargo that started us.
pub(crate) fn cargo(shell: &Shell) -> Cmd<'_> {
    shell.cmd(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

/// Gives our Cargo settings to every project under `folder`, and returns the path of the copy.
pub(crate) fn share_profile(shell: &Shell, folder: &Path) -> Result<PathBuf> {
    let [ours, copy] = [root(), folder].map(|it| it.join(".cargo/config.toml"));
    shell.write_file(&copy, read(&ours)?)?;
    Ok(copy)
}

pub(crate) fn read(path: &Path) -> Result<String> {
    fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}

pub(crate) fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
    serde_json::from_str(&read(path)?).with_context(|| format!("cannot parse {}", path.display()))
}

/// Every file under `folder` whose name ends in `.extension`, sorted.
pub(crate) fn files(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in
        fs::read_dir(folder).with_context(|| format!("cannot list {}", folder.display()))?
    {
        let path = entry?.path();
        if path.is_dir() {
            found.extend(files(&path, extension)?);
        } else if path.extension().is_some_and(|it| it == extension) {
            found.push(path);
        }
    }
    found.sort();
    Ok(found)
}
