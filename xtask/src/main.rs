//! Project tasks: run `cargo xtask --help`.

fn main() {}
