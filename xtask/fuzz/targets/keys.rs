#![no_main]

sealwax_fuzz::target!(
    library = "../../../crates/sig-core/tests/it/invariants.rs",
    engine = "../../../crates/sealwax-core/tests/it/key_invariants.rs"
);
