#![allow(missing_docs)]

mod codebook;
mod decimal;
#[cfg(feature = "alloc")]
mod diagnose;
#[cfg(feature = "serde")]
mod forms;
mod interop;
mod invariants;
#[cfg(feature = "serde")]
mod json;
mod memory;
mod parse;
#[cfg(feature = "json")]
mod registry;
#[cfg(feature = "alloc")]
mod replay;
#[cfg(feature = "alloc")]
mod saved;
mod sign;
mod support;
mod verify;
