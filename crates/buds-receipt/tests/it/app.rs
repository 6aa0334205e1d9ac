//! Signing for the app and its relay. Each rule has its case in the vectors.

use buds_receipt::sig_core::SecretKey;
use buds_receipt::{Dialect, JsonReader};

use crate::app_invariants;

#[test]
fn a_decimal_that_looks_unscaled_draws_a_warning() {
    let input = String::from_utf8(app_invariants::seeds().swap_remove(0)).unwrap();
    for (value, wanted) in [("19", &["maybe-unscaled"][..]), ("1900", &[]), ("0", &[])] {
        let unsigned = JsonReader::new(Dialect::App)
            .read(input.replace("19", value).as_bytes())
            .unwrap();
        let warnings = unsigned
            .warnings(SecretKey::ed25519(&[1; 32]).public_key())
            .unwrap();
        assert_eq!(Vec::from_iter(warnings.iter().map(|it| it.code())), wanted);
    }
}

#[test]
fn edited_seeds_keep_the_invariants() {
    for seed in app_invariants::seeds() {
        for at in (0..seed.len()).step_by(seed.len() / 100 + 1) {
            let (before, after) = seed.split_at(at);
            app_invariants::check(&[before, &after[1..]].concat());
            app_invariants::check(&[before, &[after[0] ^ 1], &after[1..]].concat());
        }
        app_invariants::check(&seed);
    }
}
