#![allow(missing_docs)]

mod boundaries;
mod chain;
mod cid;
mod depth;
mod diagnose;
mod envelope;
mod invariants;
#[cfg(feature = "json")]
mod json;
mod mutations;
mod registry;
#[cfg(feature = "sqlite")]
mod store;
#[cfg(feature = "sqlite")]
mod store_files;
mod support;
mod warnings;
