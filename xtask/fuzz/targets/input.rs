#![no_main]

sealwax_fuzz::target!(invariants = "../../../crates/sealwax-core/tests/it/invariants.rs");
