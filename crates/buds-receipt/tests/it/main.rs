#![allow(missing_docs)]

#[cfg(feature = "json")]
mod app;
#[cfg(feature = "json")]
mod app_invariants;
mod chain;
mod cid;
mod depth;
mod diagnose;
mod envelope;
mod invariants;
#[cfg(feature = "json")]
mod json;
#[cfg(feature = "json")]
mod memory;
mod mutations;
mod owned;
mod registry;
#[cfg(feature = "serde")]
mod serde;
#[cfg(feature = "sqlite")]
mod store;
#[cfg(feature = "sqlite")]
mod store_files;
#[cfg(feature = "sqlite")]
mod store_find;
mod support;
mod warnings;
