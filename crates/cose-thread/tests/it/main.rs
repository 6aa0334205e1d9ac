#![allow(missing_docs)]

mod diagnose;
mod documents;
mod draft;
mod envelope;
mod interop;
mod invariants;
#[cfg(feature = "serde")]
mod json;
mod keys;
mod memory;
mod peer_reports;
mod tampering;
