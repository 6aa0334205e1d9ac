//! The Python adapter's virtual environment, which lives under target/.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use xshell::cmd;

use crate::project;

const ADAPTER_FOLDER: &str = "xtask/adapter";

/// The shell command that starts the adapter, once its libraries are installed.
pub(super) fn adapter_command() -> Result<String> {
    let python = install("requirements.txt")?;
    let script = project::root().join(ADAPTER_FOLDER).join("adapter.py");
    Ok(format!("{} -B {}", quoted(&python), quoted(&script)))
}

/// Runs ruff and `mypy --strict` on the adapter.
pub(super) fn lint() -> Result<()> {
    install("requirements.txt")?;
    let python = install("requirements-lint.txt")?;
    let shell = project::shell()?;
    shell.change_dir(ADAPTER_FOLDER);
    shell.set_var("RUFF_NO_CACHE", "true");
    shell.set_var("MYPY_CACHE_DIR", project::root().join("target/mypy"));
    cmd!(shell, "{python} -m ruff format --check .").run()?;
    cmd!(shell, "{python} -m ruff check .").run()?;
    Ok(cmd!(shell, "{python} -m mypy --strict .").run()?)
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
        let shell = project::shell()?;
        cmd!(shell, "python3 -m venv {venv}").run()?;
        cmd!(
            shell,
            "{python} -m pip install --quiet --disable-pip-version-check -r {list}"
        )
        .run()?;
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
