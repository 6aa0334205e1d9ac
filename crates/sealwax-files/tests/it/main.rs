//! The journal needs a hash, so its tests are in `sig-core`. Each store tests every state in which
//! a crash can leave a database.
#![cfg(feature = "std")]

mod replace;
#[cfg(feature = "sqlite")]
mod sqlite;
