#![no_main]

sealwax_fuzz::target!("../../../crates/tc-envelope/tests/it/invariants.rs");
