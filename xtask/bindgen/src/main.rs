//! `bindgen MODULE.wasm FOLDER` writes `native.js`, its types and `native_bg.wasm`.

use anyhow::{Result, bail};

fn main() -> Result<()> {
    let [_, module, folder] = &Vec::from_iter(std::env::args_os())[..] else {
        bail!("run this as `cargo xtask dist`");
    };
    wasm_bindgen_cli_support::Bindgen::new()
        .input_path(module)
        .out_name("native")
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true)
        .remove_name_section(true)
        .generate(folder)
}
