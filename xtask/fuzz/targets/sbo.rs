#![no_main]

sealwax_fuzz::target!("../../../crates/sbo-wire/tests/it/invariants.rs");
