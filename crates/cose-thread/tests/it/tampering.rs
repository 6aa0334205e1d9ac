use cose_thread::Unverified;

use crate::draft::{hex, public, signed};
use crate::invariants;

#[test]
fn no_change_of_one_byte_and_no_truncation_verifies() {
    let key = public();
    let verifies = |bytes: &[u8]| Unverified::parse(bytes).is_ok_and(|it| it.verify(&key).is_ok());
    let message = signed(|_| ());
    assert!(verifies(&message));
    for at in 0..message.len() {
        assert!(!verifies(&message[..at]));
        let mut changed = message.clone();
        for difference in 1..=255 {
            changed[at] = message[at] ^ difference;
            assert!(!verifies(&changed), "byte {at} ^ {difference}");
        }
    }
}

#[test]
fn no_flipped_bit_verifies_without_a_pinned_key() {
    let verifies =
        |bytes: &[u8]| Unverified::parse(bytes).is_ok_and(|it| it.verify_unpinned().is_ok());
    let repeated = signed(|draft| draft.unprotected = hex("a1 04KEY"));
    for message in [repeated, invariants::seeds().swap_remove(0)] {
        assert!(verifies(&message));
        for bit in 0..message.len() * 8 {
            let mut changed = message.clone();
            changed[bit / 8] ^= 1 << (bit % 8);
            assert!(!verifies(&changed), "bit {bit}");
        }
    }
}

#[test]
fn mutated_seeds_keep_the_invariants() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut seeds = invariants::seeds();
    seeds.push(signed(|draft| draft.unprotected = hex("a1 04KEY")));
    for seed in seeds.iter().cycle().take(3_000) {
        let mut data = seed.clone();
        for _ in 0..rng.usize(0..3) {
            let (at, byte) = (rng.usize(..data.len()), rng.u8(..));
            let replacement = vec![byte; rng.usize(0..3)];
            data.splice(at..=at, replacement);
        }
        invariants::check(&data);
    }
}
