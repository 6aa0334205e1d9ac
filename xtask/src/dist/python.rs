//! The wheel.

use std::path::Path;

use anyhow::Result;
use xshell::cmd;

use super::{Args, built, copy_folder, readme_example, remove_old, without_local_paths};
use crate::{project, python};

const PACKAGE: &str = "crates/sealwax-py";

pub(super) fn run(args: &Args, out: &Path) -> Result<()> {
    let shell = project::shell()?;
    let python = python::install(&format!("{PACKAGE}/requirements.txt"))?;
    remove_old(out, "whl")?;
    let maturin = python.with_file_name("maturin");
    let build = cmd!(
        shell,
        "{maturin} build --quiet --locked --manifest-path {PACKAGE}/Cargo.toml --out {out}"
    );
    match args.debug {
        true => build.run(),
        false => build
            .arg("--release")
            .args(["--target-dir", "target/wheel"])
            .env(
                "CARGO_ENCODED_RUSTFLAGS",
                without_local_paths().join("\x1f"),
            )
            .run(),
    }?;
    if !(args.check || args.bench) {
        return Ok(());
    }

    let (wheel, outside) = (built(out, "whl")?, shell.create_temp_dir()?);
    python::with_peers()?;
    copy_folder(&shell, &Path::new(PACKAGE).join("tests"), outside.path())?;
    shell.change_dir(outside.path());
    python::pip(&shell, &python)
        .args([
            "--no-index",
            "--root-user-action=ignore",
            "--target",
            "site",
        ])
        .arg(wheel)
        .run()?;
    shell.set_var("PYTHONPATH", outside.path().join("site"));
    shell.set_var("SEALWAX_VECTORS", project::root().join("vectors"));
    if args.check {
        python::lint(PACKAGE, "python")?;
        shell.write_file("example.py", readme_example(PACKAGE, "python")?)?;
        cmd!(shell, "{python} -W error example.py").run()?;
        cmd!(shell, "{python} -m mypy --strict example.py").run()?;
        cmd!(shell, "{python} -m mypy.stubtest sealwax._native").run()?;
        cmd!(shell, "{python} -m unittest").run()?;
    }
    if args.bench {
        cmd!(shell, "{python} bench.py").run()?;
    }
    Ok(())
}
