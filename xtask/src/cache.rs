//! Where the tasks keep what they build and install, and when they may use it again.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::Result;
use cargo_metadata::MetadataCommand;
use xshell::Shell;

use crate::project;

/// The file in which a kept folder records its inputs.
pub(crate) const STAMP: &str = ".made-from";

/// Cargo's two folders, which are both `target/` unless it is told otherwise.
pub(crate) struct Folders {
    /// For finished programs.
    pub(crate) target: PathBuf,
    /// For all that serves only to make them.
    pub(crate) build: PathBuf,
}

pub(crate) fn folders() -> Result<&'static Folders> {
    static FOLDERS: OnceLock<Folders> = OnceLock::new();
    if let Some(folders) = FOLDERS.get() {
        return Ok(folders);
    }
    let mut command = MetadataCommand::new();
    let metadata = command.current_dir(project::root()).no_deps().exec()?;
    let target = metadata.target_directory;
    let build = metadata.build_directory.unwrap_or_else(|| target.clone());
    Ok(FOLDERS.get_or_init(|| Folders {
        target: target.into(),
        build: build.into(),
    }))
}

/// The folder `name` in the build folder, as `fill` leaves it. It is emptied and filled again unless
/// that was last done, to the end, from the same `inputs`.
pub(crate) fn kept(
    name: &str,
    inputs: &str,
    fill: impl FnOnce(&Path) -> Result<()>,
) -> Result<PathBuf> {
    let (shell, folder) = (Shell::new()?, folders()?.build.join(name));
    let stamp = folder.join(STAMP);
    if shell.read_file(&stamp).ok().as_deref() != Some(inputs) {
        shell.remove_path(&stamp)?;
        shell.remove_path(&folder)?;
        fill(&shell.create_dir(&folder)?)?;
        shell.write_file(stamp, inputs)?;
    }
    Ok(folder)
}
