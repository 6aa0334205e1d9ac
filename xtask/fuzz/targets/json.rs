#![no_main]

sealwax_fuzz::target!(invariants = "../../../crates/canon-json/tests/it/invariants.rs");
