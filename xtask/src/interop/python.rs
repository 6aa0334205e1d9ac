//! The Python adapter's virtual environment, which lives under target/.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::project;

const ADAPTER_FOLDER: &str = "xtask/adapter";

/// The shell command that starts the adapter, once its libraries are installed.
pub(super) fn adapter_command() -> Result<String> {
    let python = install("requirements.txt")?;
    let script = project::root().join(ADAPTER_FOLDER).join("adapter.py");
    Ok(format!("{} -B {}", quoted(&python), quoted(&script)))
}

/// Runs ruff and `mypy --strict` on the adapter.
pub(crate) fn lint() -> Result<()> {
    install("requirements.txt")?;
    let python = install("requirements-lint.txt")?;
    let tool = |args: &[&str]| {
        project::run(
            Command::new(&python)
                .arg("-m")
                .args(args)
                .current_dir(project::root().join(ADAPTER_FOLDER))
                .env("RUFF_NO_CACHE", "true")
                .env("MYPY_CACHE_DIR", project::root().join("target/mypy")),
        )
    };
    tool(&["ruff", "format", "--check", "."])?;
    tool(&["ruff", "check", "."])?;
    tool(&["mypy", "--strict", "."])
}

/// Installs what the file `requirements` lists, unless that is done, and gives the interpreter.
fn install(requirements: &str) -> Result<PathBuf> {
    let venv = project::root().join("target/venv");
    let python = venv.join(if cfg!(windows) {
        "Scripts/python.exe"
    } else {
        "bin/python"
    });
    let list = project::root().join(ADAPTER_FOLDER).join(requirements);
    let (wanted, stamp) = (project::read(&list)?, venv.join(requirements));
    if !python.exists() || fs::read_to_string(&stamp).ok().as_ref() != Some(&wanted) {
        project::run(Command::new("python3").args(["-m", "venv"]).arg(&venv))?;
        let pip = [
            "-m",
            "pip",
            "install",
            "--quiet",
            "--disable-pip-version-check",
            "-r",
        ];
        project::run(Command::new(&python).args(pip).arg(list))?;
        fs::write(stamp, wanted)?;
    }
    Ok(python)
}

fn quoted(path: &Path) -> String {
    if cfg!(windows) {
        format!("\"{}\"", path.display())
    } else {
        format!("'{}'", path.to_string_lossy().replace('\'', r"'\''"))
    }
}
