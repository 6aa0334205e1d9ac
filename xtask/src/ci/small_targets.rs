//! The libraries on a microcontroller and in WebAssembly, and the firmware example.

use anyhow::{Result, ensure};
use xshell::cmd;

use super::Workspace;
use super::dependencies::ENGINE;
use crate::cross::{CORTEX_M, Cross, WASM};

pub(super) const FIRMWARE: &str = "xtask/firmware/Cargo.toml";
const FLASH_AIM: u64 = 64 << 10;
/// The public half of the test key in the firmware: test 1 of RFC 8032.
const FIRMWARE_KEY: &str = "d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a";

pub(super) fn check(workspace: &Workspace) -> Result<()> {
    let cross = Cross::find(&workspace.shell)?;
    let libraries = workspace
        .libraries()
        .filter(|library| library.name != ENGINE)
        .flat_map(|library| ["-p", library.name.as_str()]);
    cross
        .cargo("check", "core,alloc")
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
    firmware(workspace, &cross)
}

/// Links the firmware, which has no allocator, then runs it in an emulator and verifies its output.
fn firmware(workspace: &Workspace, cross: &Cross) -> Result<()> {
    let shell = &workspace.shell;
    {
        // From its own folder, where Cargo finds its target and flags.
        let _inside = shell.push_dir("xtask/firmware");
        cross.cargo("build", "core").arg("--release").run()?;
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
