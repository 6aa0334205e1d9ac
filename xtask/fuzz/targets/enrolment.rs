#![no_main]

sealwax_fuzz::target!(invariants = "../../../crates/tc-envelope/tests/it/enrolment_invariants.rs");
