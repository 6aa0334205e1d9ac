#![no_main]

sealwax_fuzz::target!("../../../crates/canon-json/tests/it/invariants.rs");
