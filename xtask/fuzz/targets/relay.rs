#![no_main]

sealwax_fuzz::target!(invariants = "../../../crates/buds-receipt/tests/it/app_invariants.rs");
