#![no_main]

sealwax_fuzz::target!(invariants = "../../../crates/myco-envelope/tests/it/invariants.rs");
