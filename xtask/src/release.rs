//! The commits that are released, and that today's code must stay compatible with.

use std::path::PathBuf;

use anyhow::{Context, Result};
use xshell::cmd;

use crate::{cache, project};

/// Oldest first.
pub(crate) const RELEASES: [&str; 2] = ["b4d72eb", "09d6862"];

/// A folder with the files of that commit.
pub(crate) fn source(commit: &str) -> Result<PathBuf> {
    cache::kept(&format!("released/{commit}"), commit, |folder| {
        let shell = project::shell()?;
        let archive = cmd!(shell, "git archive {commit}").output();
        let archive = archive.with_context(|| format!("this clone's history lacks {commit}"))?;
        Ok(cmd!(shell, "tar -x -C {folder}")
            .stdin(archive.stdout)
            .run()?)
    })
}
