//! Expected values are Python's hashlib, and the Keccak team's for Keccak-256.

use sig_core::{Blake2b256, Keccak256, Sha256, blake2b256, keccak256, lookalike, sha256};

use crate::hex;

#[test]
fn known_answers() {
    let answers = [
        (
            sha256(b"abc"),
            "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad",
        ),
        (
            blake2b256(b"abc"),
            "bddd813c634239723171ef3fee98579b94964e3bb1cb3e427262c8c068d52319",
        ),
        (
            keccak256(b""),
            "c5d2460186f7233c927e7db2dcc703c0e500b653ca82273b7bfad8045d85a470",
        ),
        (
            lookalike::sha3_256(b"abc"),
            "3a985da74fe225b2045c172d6bd390bd855f086e3e9d525b46bfe24511431532",
        ),
        (
            lookalike::blake2b512_cut(b"abc"),
            "ba80a53f981c4d0d6a2797b69f12f6e94c212f14685ac4b74b12bb6fdbffa2d1",
        ),
    ];
    for (found, wanted) in answers {
        assert_eq!(found.to_vec(), hex(wanted));
    }
}

#[test]
fn pieces_hash_as_the_whole() {
    let whole: Vec<u8> = (0..=255).cycle().take(1000).collect();
    for size in [1, 63, 64, 128, 136, 999] {
        let mut hashers = (Sha256::new(), Blake2b256::new(), Keccak256::new());
        for piece in whole.chunks(size) {
            hashers.0.update(piece);
            hashers.1.update(piece);
            hashers.2.update(piece);
        }
        assert_eq!(hashers.0.finalize(), sha256(&whole));
        assert_eq!(hashers.1.finalize(), blake2b256(&whole));
        assert_eq!(hashers.2.finalize(), keccak256(&whole));
    }
}

#[test]
fn a_cut_blake2b512_takes_parts() {
    // RFC 7693, appendix A.
    let wanted = crate::hex("ba80a53f981c4d0d6a2797b69f12f6e94c212f14685ac4b74b12bb6fdbffa2d1");
    assert_eq!(
        sig_core::lookalike::blake2b512_cut_parts(&[b"a", b"", b"bc"])[..],
        wanted
    );
}
