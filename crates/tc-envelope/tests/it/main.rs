//! The crate, tested through its public API.
#![allow(missing_docs)]

mod accounts;
mod cautions;
mod certificates;
mod chain;
mod diagnoses;
#[cfg(feature = "backup")]
mod enrolment;
#[cfg(feature = "backup")]
mod enrolment_invariants;
mod envelopes;
mod interop;
mod invariants;
mod memory;
mod nonces;
mod payloads;
mod recovery;
mod requests;
#[cfg(feature = "serde")]
mod serde_forms;
#[cfg(feature = "sqlite")]
mod store;
#[cfg(feature = "sqlite")]
mod store_files;
#[cfg(feature = "sqlite")]
mod store_import;
#[cfg(feature = "sqlite")]
mod store_lookup;
#[cfg(feature = "sqlite")]
mod store_property;
#[cfg(feature = "sqlite")]
mod store_submit;
mod support;
