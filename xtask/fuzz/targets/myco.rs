#![no_main]

sealwax_fuzz::target!("../../../crates/myco-envelope/tests/it/invariants.rs");
