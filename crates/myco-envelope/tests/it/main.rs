#![allow(missing_docs)]

mod boundaries;
mod codebook;
mod decimal;
#[cfg(feature = "alloc")]
mod diagnose;
mod interop;
mod invariants;
mod parse;
#[cfg(feature = "json")]
mod registry;
#[cfg(feature = "alloc")]
mod replay;
mod sign;
mod support;
mod verify;
