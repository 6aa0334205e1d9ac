#![no_main]

sealwax_fuzz::target!(invariants = "../../../crates/canon-cbor/tests/it/invariants.rs");
