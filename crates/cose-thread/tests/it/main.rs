#![allow(missing_docs)]

#[cfg(feature = "minicbor")]
mod custom;
mod diagnose;
mod documents;
mod draft;
mod envelope;
#[cfg(feature = "serde")]
mod forms;
mod interop;
mod invariants;
#[cfg(feature = "serde")]
mod json;
mod keys;
mod ledger;
mod ledger_invariants;
mod memory;
mod peer_reports;
mod tampering;
