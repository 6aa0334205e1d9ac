#![allow(missing_docs)]

mod boundaries;
mod diagnose;
mod documents;
mod draft;
mod envelope;
mod interop;
mod invariants;
mod keys;
mod peer_reports;
mod tampering;
