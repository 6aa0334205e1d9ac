//! The virtual environment for our Python tools, which lives under target/.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use xshell::{Shell, cmd};

use crate::project;

pub(crate) const ADAPTER: &str = "xtask/adapter";

/// The shell command that starts the adapter, once its libraries are installed.
pub(crate) fn adapter_command() -> Result<String> {
    let python = with_peers()?;
    let script = project::root().join(ADAPTER).join("adapter.py");
    Ok(format!("{} -B {}", quoted(&python), quoted(&script)))
}

/// An interpreter that has the libraries of other people that we are compared with.
pub(crate) fn with_peers() -> Result<PathBuf> {
    install("xtask/adapter/requirements.txt")
}

/// Runs ruff on `folder`, and `mypy --strict` on `source` within it.
pub(crate) fn lint(folder: &str, source: &str) -> Result<()> {
    with_peers()?;
    let python = install("xtask/adapter/requirements-lint.txt")?;
    let shell = project::shell()?;
    shell.change_dir(folder);
    shell.set_var("RUFF_NO_CACHE", "true");
    shell.set_var("MYPY_CACHE_DIR", project::root().join("target/mypy"));
    cmd!(shell, "{python} -m ruff format --check .").run()?;
    cmd!(shell, "{python} -m ruff check .").run()?;
    Ok(cmd!(shell, "{python} -m mypy --strict {source}").run()?)
}

/// Installs what the file `requirements` lists, unless that is done, and gives the interpreter.
pub(crate) fn install(requirements: &str) -> Result<PathBuf> {
    let venv = project::root().join("target/venv");
    let (shell, python) = (project::shell()?, interpreter(&venv));
    if !python.exists() {
        cmd!(shell, "python3 -m venv {venv}").run()?;
    }
    let list = project::root().join(requirements);
    let (wanted, stamp) = (
        project::read(&list)?,
        venv.join(requirements.replace('/', "-")),
    );
    if fs::read_to_string(&stamp).ok().as_ref() != Some(&wanted) {
        pip(&shell, &python).arg("-r").arg(list).run()?;
        fs::write(stamp, wanted)?;
    }
    Ok(python)
}

pub(crate) fn pip<'a>(shell: &'a Shell, python: &Path) -> xshell::Cmd<'a> {
    cmd!(
        shell,
        "{python} -m pip install --quiet --disable-pip-version-check"
    )
}

fn interpreter(venv: &Path) -> PathBuf {
    venv.join(if cfg!(windows) {
        "Scripts/python.exe"
    } else {
        "bin/python"
    })
}

fn quoted(path: &Path) -> String {
    if cfg!(windows) {
        format!("\"{}\"", path.display())
    } else {
        format!("'{}'", path.to_string_lossy().replace('\'', r"'\''"))
    }
}
