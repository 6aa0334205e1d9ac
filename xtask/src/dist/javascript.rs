//! The npm package and the inspector page. They are built in a copy under target/, which keeps
//! node_modules and the generated glue out of the checkout.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use xshell::{Shell, cmd};

use super::{Args, built, copy_folder, readme_example, remove_old, without_local_paths};
use crate::cross::{Cross, WASM};
use crate::project;

const PACKAGE: &str = "crates/sealwax-js";
const MOST_PAGE_BYTES: u64 = 1_500_000;
/// Enough for the deepest nesting that `maxDepth` allows.
const STACK: &str = "-Clink-arg=-zstack-size=2097152";

pub(super) fn run(args: &Args, out: &Path) -> Result<()> {
    let shell = project::shell()?;
    let copy = project::root().join("target/js");
    lay_out(&shell, &copy, &module(&shell, args.debug)?)?;
    shell.change_dir(&copy);
    let lock = shell.read_file("package-lock.json")?;
    if shell.read_file("node_modules/.installed").ok().as_ref() != Some(&lock) {
        cmd!(
            shell,
            "npm ci --silent --no-audit --no-fund --ignore-scripts"
        )
        .run()?;
        shell.write_file("node_modules/.installed", lock)?;
    }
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
    for tool in ["playwright-core", "cborg", "@noble"] {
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
        let example = readme_example(PACKAGE, "js")?;
        shell.write_file("example.js", example)?;
        cmd!(shell, "node example.js").run()?;
        let tsc = copy.join("node_modules/.bin/tsc");
        cmd!(shell, "{tsc} --noEmit --strict --allowJs --checkJs --module nodenext --target es2022 example.js").run()?;
        cmd!(shell, "node --test --test-reporter=spec").run()?;
    }
    if args.bench {
        cmd!(shell, "node bench.js").run()?;
    }
    Ok(())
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
    shell.create_dir(copy)?;
    for old in shell
        .read_dir(copy)?
        .iter()
        .filter(|it| !it.ends_with("node_modules"))
    {
        shell.remove_path(old)?;
    }
    copy_folder(shell, Path::new(PACKAGE), copy)?;
    copy_folder(shell, Path::new("vectors/samples"), &copy.join("samples"))?;
    for licence in ["LICENSE-APACHE", "LICENSE-MIT"] {
        shell.copy_file(licence, copy)?;
    }
    let bindgen =
        "run --quiet --locked --manifest-path xtask/bindgen/Cargo.toml --target-dir target";
    Ok(project::cargo(shell)
        .args(bindgen.split(' '))
        .arg(module)
        .arg(copy.join("package"))
        .run()?)
}
