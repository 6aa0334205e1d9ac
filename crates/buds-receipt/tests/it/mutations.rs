use buds_receipt::Unverified;
use buds_receipt::sig_core::Signature;

use crate::invariants::{check, seeds};
use crate::support::*;

/// Every truncation, and every byte changed in each of its bits.
fn damaged(message: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let flips = (0..message.len() * 8).map(|bit| {
        let mut copy = message.to_vec();
        copy[bit / 8] ^= 1 << (bit % 8);
        copy
    });
    flips.chain((0..message.len()).map(|length| message[..length].to_vec()))
}

#[test]
fn no_damaged_preimage_or_signature_verifies() {
    let key = public();
    let verifies = |preimage: &[u8], signature| {
        Unverified::parse(preimage, &signature)
            .and_then(|it| it.verify(&key))
            .is_ok()
    };
    for receipt in [
        session(vec![("thc_percent", double(1.5))]),
        map(app(vec![])),
        map(jar()),
    ]
    .map(signed)
    {
        assert!(verifies(receipt.preimage(), receipt.signature()));
        assert!(!damaged(receipt.preimage()).any(|bytes| verifies(&bytes, receipt.signature())));
        let mut signatures = damaged(receipt.signature().as_bytes())
            .flat_map(<[u8; 64]>::try_from)
            .collect::<Vec<_>>()
            .into_iter();
        assert!(
            !signatures.any(|bytes| verifies(receipt.preimage(), Signature::from_bytes(bytes)))
        );
    }
}

#[test]
#[cfg(feature = "json")]
fn no_damaged_header_verifies_cleanly() {
    let fields = vec![("rating", int(4)), ("effects", texts(&["a", "b"]))];
    let (header, key) = (signed(session(fields)).to_json().unwrap(), public());
    let is_clean = |json: &[u8]| {
        let receipt = buds_receipt::Receipt::from_json(json);
        receipt.is_ok_and(|it| {
            it.parse()
                .unwrap()
                .verify(&key)
                .is_ok_and(|it| it.warnings().is_empty())
        })
    };
    assert!(is_clean(header.as_bytes()));
    for copy in damaged(header.as_bytes()) {
        assert!(!is_clean(&copy), "{}", String::from_utf8_lossy(&copy));
    }
}

#[test]
fn the_invariants_survive_random_damage() {
    let mut random = fastrand::Rng::with_seed(7);
    for seed in seeds() {
        check(&seed);
        for _ in 0..600 {
            let mut data = seed.clone();
            for _ in 0..random.usize(1..4) {
                let (at, from) = (random.usize(..data.len()), random.usize(..data.len()));
                match random.u8(..4) {
                    0 => data[at] = random.u8(..),
                    1 => data[at] = data[from],
                    2 => data.insert(at, data[from]),
                    _ => drop(data.remove(at)),
                }
            }
            check(&data);
        }
    }
}

#[test]
fn the_seeds_reach_every_dialect() {
    let signature = Signature::from_bytes([0; 64]);
    let dialect = |seed: &Vec<u8>| {
        Some(
            Unverified::parse(seed, &signature)
                .ok()?
                .claimed_dialect()
                .name(),
        )
    };
    assert_eq!(
        seeds().iter().filter_map(dialect).collect::<Vec<_>>(),
        ["spec", "app", "jar"]
    );
}
