#![no_main]

sealwax_fuzz::target!("../../../crates/sig-core/tests/it/invariants.rs");
