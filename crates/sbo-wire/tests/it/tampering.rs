use sbo_wire::{Trust, Unverified, verify_batch};

use crate::invariants;
use crate::support::{ed25519, post, seal, secp256k1};

#[test]
fn no_change_of_one_byte_and_no_cut_verifies() {
    for key in [ed25519(1), secp256k1()] {
        let message = seal(&key, &post(&key)).into_bytes();
        let verifies = |input: &[u8]| {
            Unverified::parse(input)
                .and_then(|it| it.verify(key.public_key()))
                .is_ok()
        };
        assert!(verifies(&message));
        for at in 0..message.len() {
            assert_eq!(
                Unverified::parse(&message[..at]).unwrap_err().code(),
                "truncated"
            );
            assert!(verify_batch(&message[..at], &mut Trust::anyone()).is_err());
            let flips = (0..8).map(|bit| message[at] ^ 1 << bit);
            for byte in flips.chain(*b"\n\r :0").filter(|byte| *byte != message[at]) {
                let mut changed = message.clone();
                changed[at] = byte;
                assert!(!verifies(&changed), "{byte:#04x} at {at}");
            }
        }
    }
}

#[test]
fn mutated_seeds_keep_the_invariants() {
    let mut rng = fastrand::Rng::with_seed(5);
    for seed in invariants::seeds() {
        invariants::check(&seed);
        for _ in 0..300 {
            let mut data = seed.clone();
            let at = rng.usize(..data.len());
            let byte = *rng.choice(b"\n\n\r :/0aA\"\0\xc3\xff").unwrap();
            match rng.u8(..5) {
                0 => data.insert(at, byte),
                1 => data.truncate(at),
                2 => data[at] = byte,
                3 => drop(data.remove(at)),
                _ => {
                    let mut lines: Vec<_> = seed.split_inclusive(|byte| *byte == b'\n').collect();
                    let (from, to) = (rng.usize(..lines.len()), rng.usize(..lines.len()));
                    if rng.bool() {
                        lines.swap(from, to)
                    } else {
                        lines[to] = lines[from]
                    }
                    data = lines.concat();
                }
            }
            invariants::check(&data);
        }
    }
}
