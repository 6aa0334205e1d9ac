//! The invariants on seeded mutations.

use crate::{invariants, key_invariants};

#[test]
fn decoding_invariants_hold() {
    mutate(invariants::seeds(), invariants::check);
}

#[test]
fn key_invariants_hold() {
    mutate(key_invariants::seeds(), key_invariants::check);
}

fn mutate(seeds: Vec<Vec<u8>>, check: fn(&[u8])) {
    let mut rng = fastrand::Rng::with_seed(4);
    for seed in seeds {
        for changes in (0..if seed.len() > 200 { 16 } else { 60 }).map(|round| round % 4) {
            let mut data = seed.clone();
            for _ in 0..changes {
                let telling = rng.choice(*b"\n\r\0 0x=:-\xd8\xdc").unwrap();
                let (at, byte) = (
                    rng.usize(..data.len()),
                    if rng.bool() { telling } else { rng.u8(..) },
                );
                match rng.u8(..3) {
                    0 => data[at] = byte,
                    1 => data.insert(at, byte),
                    _ => _ = data.remove(at),
                }
            }
            check(&data);
        }
    }
}
