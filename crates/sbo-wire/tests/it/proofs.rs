//! Upstream's proofs, edited. Each rule has its case in the vectors.

use crate::proof_invariants;

#[test]
fn edited_seeds_keep_the_invariants() {
    for seed in proof_invariants::seeds() {
        for at in (0..seed.len()).step_by(seed.len() / 100 + 1) {
            let (before, after) = seed.split_at(at);
            proof_invariants::check(&[before, &after[1..]].concat());
            proof_invariants::check(&[before, &[after[0] ^ 1], &after[1..]].concat());
        }
        proof_invariants::check(&seed);
    }
}
