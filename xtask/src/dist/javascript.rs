//! The npm package and the inspector page. They are built in a copy in the build folder, which
//! keeps node_modules and the generated glue out of the checkout.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use xshell::{Shell, cmd};

use super::{
    Args, RELEASED_FILES, built, copy_folder, readme_example, releases_of, remove_old,
    without_local_paths,
};
use crate::cross::{Cross, WASM};
use crate::{cache, project};

const PACKAGE: &str = "crates/sealwax-js";
const MOST_PAGE_BYTES: u64 = 1_500_000;
/// Enough for the deepest nesting that `maxDepth` allows.
const STACK: &str = "-Clink-arg=-zstack-size=2097152";

pub(super) fn run(args: &Args, out: &Path) -> Result<()> {
    let shell = project::shell()?;
    let copy = with_tools(&shell)?;
    lay_out(&shell, &copy, &module(&shell, args.debug)?)?;
    shell.change_dir(&copy);
    cmd!(shell, "npm run --silent build").run()?;
    remove_old(out, "tgz")?;
    cmd!(shell, "npm pack --silent --pack-destination {out}").run()?;
    shell.copy_file("inspector.html", out)?;
    let (page, tarball) = (out.join("inspector.html"), built(out, "tgz")?);
    let size = page.metadata()?.len();
    ensure!(
        args.debug || size < MOST_PAGE_BYTES,
        "the page has {size} bytes, and may have {MOST_PAGE_BYTES}"
    );
    if args.check {
        cmd!(shell, "npm run --silent lint").run()?;
    }
    if !(args.check || args.bench) {
        return Ok(());
    }

    let outside = shell.create_temp_dir()?;
    copy_folder(&shell, Path::new("tests"), outside.path())?;
    shell.change_dir(outside.path());
    shell.write_file("package.json", r#"{"type": "module"}"#)?;
    cmd!(
        shell,
        "npm install --silent --no-audit --no-fund --offline {tarball}"
    )
    .run()?;
    // The tests' own tools, at their locked versions.
    for tool in [
        "playwright-core",
        "cborg",
        "@noble",
        "@types/node",
        "undici-types",
    ] {
        copy_folder(
            &shell,
            &copy.join("node_modules").join(tool),
            &Path::new("node_modules").join(tool),
        )?;
    }
    shell.set_var("SEALWAX_VECTORS", project::root().join("vectors"));
    shell.set_var("SEALWAX_PAGE", page);
    shell.set_var(
        "SEALWAX_SCREENSHOTS",
        project::root().join("target/screenshots"),
    );
    if args.check {
        shell.set_var("SEALWAX_RELEASED", project::root().join(RELEASED_FILES));
        shell.write_file(
            "example.js",
            readme_example(&project::root().join(PACKAGE), "js")?,
        )?;
        run_typed(&shell, &copy, "example.js")?;
        run_typed(&shell, &copy, "released.js")?;
        cmd!(shell, "node --test --test-reporter=spec").run()?;
        for release in releases_of(PACKAGE)? {
            run_released(&shell, &copy, &release)?;
        }
    }
    if args.bench {
        cmd!(shell, "node bench.js").run()?;
    }
    Ok(())
}

/// The folder for the copy, with node_modules as the lock file has it.
fn with_tools(shell: &Shell) -> Result<PathBuf> {
    let files = ["package.json", "package-lock.json"].map(|name| Path::new(PACKAGE).join(name));
    let mut inputs = cmd!(shell, "node --version").read()?;
    for file in &files {
        inputs += &shell.read_file(file)?;
    }
    cache::kept("js", &inputs, |folder| {
        files
            .iter()
            .try_for_each(|file| shell.copy_file(file, folder))?;
        let _inside = shell.push_dir(folder);
        Ok(cmd!(
            shell,
            "npm ci --silent --no-audit --no-fund --ignore-scripts"
        )
        .run()?)
    })
}

fn run_typed(shell: &Shell, copy: &Path, program: &str) -> Result<()> {
    cmd!(shell, "node {program}").run()?;
    let tsc = copy.join("node_modules/.bin/tsc");
    let strictly =
        "--noEmit --strict --allowJs --checkJs --module nodenext --target es2022".split(' ');
    Ok(cmd!(shell, "{tsc} {strictly...} {program}").run()?)
}

/// Runs a release's own example and tests of use on today's package, which is installed in the
/// shell's folder.
fn run_released(shell: &Shell, copy: &Path, release: &Path) -> Result<()> {
    let package = release.join(PACKAGE);
    let folder = shell
        .current_dir()
        .join(release.file_name().unwrap_or_default());
    copy_folder(shell, &package.join("tests"), &folder)?;
    let _inside = shell.push_dir(folder);
    let _vectors = shell.push_env("SEALWAX_VECTORS", release.join("vectors"));
    shell.write_file("example.js", readme_example(&package, "js")?)?;
    run_typed(shell, copy, "example.js")?;
    Ok(cmd!(shell, "node --test --test-reporter=spec use.test.js").run()?)
}

fn module(shell: &Shell, is_debug: bool) -> Result<PathBuf> {
    let cross = Cross::find(shell)?;
    let (profile, folder) = if is_debug {
        ("dev", "debug")
    } else {
        ("web", "web")
    };
    let flags = [vec![STACK.to_owned()], without_local_paths()]
        .concat()
        .join("\x1f");
    let build = cross
        .cargo("build", "std,panic_abort")
        .env("CARGO_ENCODED_RUSTFLAGS", flags);
    build
        .args(["--target", WASM, "-p", "sealwax-js", "--profile", profile])
        .run()?;
    Ok(cross.output.join(WASM).join(folder).join("sealwax_js.wasm"))
}

fn lay_out(shell: &Shell, copy: &Path, module: &Path) -> Result<()> {
    for old in shell
        .read_dir(copy)?
        .iter()
        .filter(|it| !it.ends_with("node_modules") && !it.ends_with(cache::STAMP))
    {
        shell.remove_path(old)?;
    }
    copy_folder(shell, Path::new(PACKAGE), copy)?;
    copy_folder(shell, Path::new("vectors/samples"), &copy.join("samples"))?;
    for licence in ["LICENSE-APACHE", "LICENSE-MIT"] {
        shell.copy_file(licence, copy)?;
    }
    let bindgen = "run --quiet --locked --manifest-path xtask/bindgen/Cargo.toml";
    Ok(project::cargo(shell)
        .args(bindgen.split(' '))
        .arg(module)
        .arg(copy.join("package"))
        .run()?)
}
