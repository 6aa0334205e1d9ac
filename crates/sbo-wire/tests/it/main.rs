#![allow(missing_docs)]

mod boundaries;
mod diagnoses;
mod interop;
mod invariants;
#[cfg(feature = "std")]
mod io;
mod rules;
mod signing;
mod streams;
mod support;
mod tampering;
mod view;
