#![no_main]

sealwax_fuzz::target!(invariants = "../../../crates/sbo-wire/tests/it/proof_invariants.rs");
