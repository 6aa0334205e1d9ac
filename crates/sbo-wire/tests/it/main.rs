#![allow(missing_docs)]

mod diagnoses;
mod interop;
mod invariants;
#[cfg(feature = "std")]
mod io;
mod memory;
mod rules;
mod signing;
mod streams;
mod support;
mod tampering;
mod trust;
mod view;
