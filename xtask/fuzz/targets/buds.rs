#![no_main]

sealwax_fuzz::target!("../../../crates/buds-receipt/tests/it/invariants.rs");
