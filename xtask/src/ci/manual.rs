//! Runs the `sh` blocks of the README and the manual, as a reader would type them.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use xshell::cmd;

use super::Workspace;
use crate::markdown::code_blocks;
use crate::project;

pub(super) fn run_readme(workspace: &Workspace) -> Result<()> {
    let ran = run_page(workspace, &project::root().join("README.md"))?;
    ensure!(ran, "the README has no commands");
    Ok(())
}

pub(super) fn run_pages(workspace: &Workspace) -> Result<()> {
    workspace.run("build --quiet -p sealwax")?;
    for folder in ["docs", "crates"] {
        for page in project::files(&project::root().join(folder), "md")? {
            run_page(workspace, &page)?;
        }
    }
    Ok(())
}

/// Runs a page's blocks as one script, with `sealwax` on the path and an empty folder in `$TMP`.
fn run_page(workspace: &Workspace, page: &Path) -> Result<bool> {
    let script = code_blocks(&project::read(page)?, "sh").concat();
    if script.is_empty() {
        return Ok(false);
    }
    eprintln!("--- {}", page.strip_prefix(project::root())?.display());
    let shell = &workspace.shell;
    let scratch = shell.create_temp_dir()?;
    let built = workspace
        .metadata
        .target_directory
        .join("debug")
        .into_std_path_buf();
    let inherited = std::env::var_os("PATH").unwrap_or_default();
    let path = std::env::join_paths([built].into_iter().chain(std::env::split_paths(&inherited)))?;
    cmd!(shell, "bash -euo pipefail -c {script}")
        .env("PATH", path)
        .env("TMP", scratch.path())
        .quiet()
        .secret()
        .run()
        .with_context(|| format!("a command in {} failed", page.display()))?;
    Ok(true)
}
