//! The libraries on a microcontroller and in WebAssembly, and the firmware example.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use xshell::{Cmd, cmd};

use super::Workspace;
use super::dependencies::ENGINE;
use crate::project;

pub(super) const FIRMWARE: &str = "xtask/firmware/Cargo.toml";
const CORTEX_M: &str = "thumbv7em-none-eabihf";
const WASM: &str = "wasm32-unknown-unknown";
const FLASH_AIM: u64 = 64 << 10;
/// The public half of the test key in the firmware: test 1 of RFC 8032.
const FIRMWARE_KEY: &str = "d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a";

pub(super) fn check(workspace: &Workspace) -> Result<()> {
    let cross = Cross::find(workspace)?;
    let libraries = workspace
        .libraries()
        .filter(|library| library.name != ENGINE)
        .flat_map(|library| ["-p", library.name.as_str()]);
    cross
        .build("core,alloc")
        .args([
            "--target",
            CORTEX_M,
            "--target",
            WASM,
            "--no-default-features",
        ])
        .args(["--features", "myco-envelope/alloc,canon-cbor/alloc"])
        .args(libraries)
        .run()?;
    let engine = cross.build("std,panic_abort");
    engine.args(["--target", WASM, "-p", ENGINE]).run()?;
    firmware(&cross)
}

/// Links the firmware, which has no allocator, then runs it in an emulator and verifies its output.
fn firmware(cross: &Cross) -> Result<()> {
    let (workspace, shell) = (cross.workspace, &cross.workspace.shell);
    workspace.run(&format!(
        "clippy --quiet --locked --manifest-path {FIRMWARE} -- -D warnings"
    ))?;
    {
        // From its own folder, where Cargo finds its target and flags.
        let _inside = shell.push_dir("xtask/firmware");
        cross.build("core").arg("--release").run()?;
    }

    let elf = cross.output.join(CORTEX_M).join("release/firmware");
    let (objcopy, image) = (cross.tools.join("rust-objcopy"), elf.with_extension("bin"));
    cmd!(shell, "{objcopy} -O binary {elf} {image}").run()?;
    let flash = image.metadata()?.len();
    println!("The firmware takes {flash} bytes of flash.");
    ensure!(flash < FLASH_AIM, "the firmware is over {FLASH_AIM} bytes");

    let board = "-machine mps2-an386 -display none -nic none -semihosting".split(' ');
    let envelope = cmd!(shell, "timeout 30 qemu-system-arm {board...} -kernel {elf}").output()?;
    let verify = workspace.cargo(&format!(
        "run --quiet -- verify --strict --pubkey {FIRMWARE_KEY}"
    ));
    Ok(verify.stdin(envelope.stdout).run()?)
}

/// A compiler for the small targets: ours if rustup has added them, otherwise Debian's.
struct Cross<'a> {
    workspace: &'a Workspace,
    has_targets: bool,
    /// Our toolchain's linker and objcopy, which serve either compiler.
    tools: PathBuf,
    output: PathBuf,
}

impl<'a> Cross<'a> {
    fn find(workspace: &'a Workspace) -> Result<Self> {
        let host_libraries = cmd!(workspace.shell, "rustc --print target-libdir").read()?;
        let host = Path::new(&host_libraries).join("..");
        let has_targets = [CORTEX_M, WASM]
            .iter()
            .all(|target| host.join("..").join(target).is_dir());
        ensure!(
            has_targets || Path::new("/usr/bin/cargo").exists(),
            "run `rustup target add {CORTEX_M} {WASM}`, or install Debian's rustc-web, cargo-web and rust-web-src"
        );
        Ok(Self {
            workspace,
            has_targets,
            tools: host.join("bin"),
            output: workspace.metadata.target_directory.join("small").into(),
        })
    }

    /// `standard_crates` are built from source when the target's are not installed.
    fn build(&self, standard_crates: &str) -> Cmd<'a> {
        let shell = &self.workspace.shell;
        let cargo = if self.has_targets {
            project::cargo(shell)
        } else {
            cmd!(shell, "/usr/bin/cargo -Zbuild-std={standard_crates}")
                .env("RUSTC", "/usr/bin/rustc")
                .env("RUSTC_BOOTSTRAP", "1")
        };
        cargo
            .args(["build", "--quiet", "--locked"])
            .env("CARGO_TARGET_DIR", &self.output)
            .env(
                "CARGO_TARGET_THUMBV7EM_NONE_EABIHF_LINKER",
                self.tools.join("rust-lld"),
            )
    }
}
