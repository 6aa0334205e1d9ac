#![no_main]

sealwax_fuzz::target!("../../../crates/sealwax/tests/it/invariants.rs");
