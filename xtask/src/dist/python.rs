//! The wheel.

use std::path::Path;

use anyhow::Result;
use xshell::{Shell, cmd};

use super::{
    Args, RELEASED_FILES, built, copy_folder, readme_example, releases_of, remove_old,
    without_local_paths,
};
use crate::{cache, project, python};

const PACKAGE: &str = "crates/sealwax-py";

pub(super) fn run(args: &Args, out: &Path) -> Result<()> {
    let shell = project::shell()?;
    let python = python::with_maturin()?;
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
        shell.set_var("MYPY_CACHE_DIR", cache::folders()?.build.join("mypy"));
        shell.set_var("SEALWAX_RELEASED", project::root().join(RELEASED_FILES));
        shell.write_file(
            "example.py",
            readme_example(&project::root().join(PACKAGE), "python")?,
        )?;
        run_typed(&shell, &python, &["example.py", "released.py"])?;
        cmd!(shell, "{python} -m mypy.stubtest sealwax._native").run()?;
        cmd!(shell, "{python} -m unittest").run()?;
        for release in releases_of(PACKAGE)? {
            run_released(&shell, &python, &release)?;
        }
    }
    if args.bench {
        cmd!(shell, "{python} bench.py").run()?;
    }
    Ok(())
}

fn run_typed(shell: &Shell, python: &Path, programs: &[&str]) -> Result<()> {
    for program in programs {
        cmd!(shell, "{python} -W error {program}").run()?;
    }
    Ok(cmd!(shell, "{python} -m mypy --strict {programs...}").run()?)
}

/// Runs a release's own example and tests of use on today's package.
fn run_released(shell: &Shell, python: &Path, release: &Path) -> Result<()> {
    let (package, folder) = (release.join(PACKAGE), shell.create_temp_dir()?);
    copy_folder(shell, &package.join("tests"), folder.path())?;
    let _inside = shell.push_dir(folder.path());
    let _vectors = shell.push_env("SEALWAX_VECTORS", release.join("vectors"));
    shell.write_file("example.py", readme_example(&package, "python")?)?;
    run_typed(shell, python, &["example.py"])?;
    Ok(cmd!(shell, "{python} -m unittest test_use").run()?)
}
