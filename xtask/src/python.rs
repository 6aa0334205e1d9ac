//! The virtual environment for our Python tools, which lives in the build folder.

use std::path::{Path, PathBuf};

use anyhow::Result;
use xshell::{Shell, cmd};

use crate::{cache, project};

pub(crate) const ADAPTER: &str = "xtask/adapter";
const PEERS: &str = "xtask/adapter/requirements.txt";
const LINTERS: &str = "xtask/adapter/requirements-lint.txt";
const BUILDER: &str = "crates/sealwax-py/requirements.txt";

/// The shell command that starts the adapter, once its libraries are installed.
pub(crate) fn adapter_command() -> Result<String> {
    let python = with_peers()?;
    let script = project::root().join(ADAPTER).join("adapter.py");
    Ok(format!("{} -B {}", quoted(&python), quoted(&script)))
}

/// An interpreter that has the libraries of other people that we are compared with.
pub(crate) fn with_peers() -> Result<PathBuf> {
    install(PEERS)
}

/// An interpreter that has maturin beside it.
pub(crate) fn with_maturin() -> Result<PathBuf> {
    install(BUILDER)
}

/// Runs ruff on `folder`, and `mypy --strict` on `source` within it.
pub(crate) fn lint(folder: &str, source: &str) -> Result<()> {
    with_peers()?;
    let python = install(LINTERS)?;
    let shell = project::shell()?;
    shell.change_dir(folder);
    shell.set_var("RUFF_NO_CACHE", "true");
    shell.set_var("MYPY_CACHE_DIR", cache::folders()?.build.join("mypy"));
    cmd!(shell, "{python} -m ruff format --check .").run()?;
    cmd!(shell, "{python} -m ruff check .").run()?;
    Ok(cmd!(shell, "{python} -m mypy --strict {source}").run()?)
}

/// Installs what the file `requirements` lists, unless that is done, and gives the interpreter.
fn install(requirements: &str) -> Result<PathBuf> {
    let shell = project::shell()?;
    // A new environment whenever a list changes, so that a package that was dropped is gone.
    let mut inputs = cmd!(
        shell,
        "python3 -c 'import sys; print(sys.executable, sys.version)'"
    )
    .read()?;
    for list in [PEERS, LINTERS, BUILDER] {
        inputs += &shell.read_file(list)?;
    }
    let venv = cache::kept("venv", &inputs, |folder| {
        Ok(cmd!(shell, "python3 -m venv {folder}").run()?)
    })?;
    let (python, stamp) = (
        interpreter(&venv),
        venv.join(requirements.replace('/', "-")),
    );
    if !stamp.exists() {
        pip(&shell, &python).args(["-r", requirements]).run()?;
        shell.write_file(stamp, "")?;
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
