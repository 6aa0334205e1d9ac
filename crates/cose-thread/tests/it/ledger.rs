//! The ledger. Its bytes and verdicts are in the vectors.

use crate::ledger_invariants;

#[test]
fn edited_seeds_keep_the_invariants() {
    for seed in ledger_invariants::seeds() {
        for at in (0..seed.len()).step_by(seed.len() / 100 + 1) {
            let (before, after) = seed.split_at(at);
            ledger_invariants::check(&[before, &after[1..]].concat());
            ledger_invariants::check(&[before, &[after[0] ^ 1], &after[1..]].concat());
        }
        ledger_invariants::check(&seed);
    }
}
