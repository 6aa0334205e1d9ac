//! Building for a microcontroller and for WebAssembly.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use xshell::{Cmd, Shell, cmd};

use crate::{cache, project};

pub(crate) const CORTEX_M: &str = "thumbv7em-none-eabihf";
pub(crate) const WASM: &str = "wasm32-unknown-unknown";

/// A compiler for the small targets: ours if rustup has added them, otherwise Debian's.
pub(crate) struct Cross<'a> {
    shell: &'a Shell,
    has_targets: bool,
    /// Our toolchain's linker and objcopy, which serve either compiler.
    pub(crate) tools: PathBuf,
    pub(crate) output: PathBuf,
}

impl<'a> Cross<'a> {
    pub(crate) fn find(shell: &'a Shell) -> Result<Self> {
        let host_libraries = cmd!(shell, "rustc --print target-libdir").read()?;
        let host = Path::new(&host_libraries).join("..");
        let has_targets = [CORTEX_M, WASM]
            .iter()
            .all(|target| host.join("..").join(target).is_dir());
        ensure!(
            has_targets || Path::new("/usr/bin/cargo").exists(),
            "run `rustup target add {CORTEX_M} {WASM}`, or install Debian's rustc-web, cargo-web and rust-web-src"
        );
        Ok(Self {
            shell,
            has_targets,
            tools: host.join("bin"),
            output: cache::folders()?.target.clone(),
        })
    }

    /// `standard_crates` are built from source when the target's are not installed.
    pub(crate) fn cargo(&self, action: &str, standard_crates: &str) -> Cmd<'a> {
        let shell = self.shell;
        let cargo = if self.has_targets {
            project::cargo(shell)
        } else {
            cmd!(shell, "/usr/bin/cargo -Zbuild-std={standard_crates}")
                .env("RUSTC", "/usr/bin/rustc")
                .env("RUSTC_BOOTSTRAP", "1")
        };
        cargo
            .args([action, "--quiet", "--locked"])
            .env(
                "CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER",
                self.tools.join("rust-lld"),
            )
            .env(
                "CARGO_TARGET_THUMBV7EM_NONE_EABIHF_LINKER",
                self.tools.join("rust-lld"),
            )
    }
}
