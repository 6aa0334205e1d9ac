//! Hashes that are often taken for the right one. They serve only to explain a mismatch.

use blake2::Digest as _;
use tiny_keccak::Hasher as _;

/// The first 32 bytes of BLAKE2b-512, which differ from [`blake2b256`](crate::blake2b256).
pub fn blake2b512_cut(bytes: &[u8]) -> [u8; 32] {
    blake2b512_cut_parts(&[bytes])
}

/// As [`blake2b512_cut`], of the `parts` joined together, without copying them.
pub fn blake2b512_cut_parts(parts: &[&[u8]]) -> [u8; 32] {
    let mut hasher = blake2::Blake2b512::new();
    parts.iter().for_each(|part| hasher.update(part));
    let (first_half, _) = hasher.finalize().split::<blake2::digest::consts::U32>();
    first_half.into()
}

/// SHA3-256, which pads differently from [`keccak256`](crate::keccak256).
pub fn sha3_256(bytes: &[u8]) -> [u8; 32] {
    let mut sponge = tiny_keccak::Sha3::v256();
    sponge.update(bytes);
    crate::hash::squeeze(sponge)
}
