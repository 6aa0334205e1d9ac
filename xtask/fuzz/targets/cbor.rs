#![no_main]

sealwax_fuzz::target!("../../../crates/canon-cbor/tests/it/invariants.rs");
