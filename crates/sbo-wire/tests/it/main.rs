#![allow(missing_docs)]

mod claimed;
mod diagnoses;
mod interop;
mod invariants;
#[cfg(feature = "std")]
mod io;
mod memory;
mod node;
mod owned;
#[cfg(all(feature = "proof", feature = "keyring"))]
mod proof_invariants;
#[cfg(feature = "proof")]
mod proof_states;
#[cfg(all(feature = "proof", feature = "keyring"))]
mod proofs;
mod rules;
#[cfg(feature = "serde")]
mod serde;
mod signing;
mod streams;
mod support;
mod tampering;
mod trust;
mod view;
