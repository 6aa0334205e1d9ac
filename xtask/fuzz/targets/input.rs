#![no_main]

sealwax_fuzz::target!("../../../crates/sealwax-core/tests/it/invariants.rs");
