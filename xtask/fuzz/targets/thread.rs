#![no_main]

sealwax_fuzz::target!("../../../crates/cose-thread/tests/it/invariants.rs");
