//! Our libraries against independent ones. `cargo xtask interop` runs these.

mod cose;
mod ecdsa;
mod serde_tags;

use fastrand::Rng;

fn array<const N: usize>(rng: &mut Rng) -> [u8; N] {
    std::array::from_fn(|_| rng.u8(..))
}

/// Random bytes, on both sides of the lengths at which a CBOR head grows.
fn bytes(rng: &mut Rng) -> Vec<u8> {
    let length = rng.usize(..300);
    (0..length).map(|_| rng.u8(..)).collect()
}
