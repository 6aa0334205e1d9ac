#![no_main]

sealwax_fuzz::target!(invariants = "../../../crates/cose-thread/tests/it/invariants.rs");
