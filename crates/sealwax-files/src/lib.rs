#![doc = include_str!("../README.md")]
#![no_std]
#![cfg(feature = "std")]
#![warn(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    clippy::indexing_slicing,
    clippy::missing_errors_doc
)]

extern crate std;

mod draft;
pub mod journal;
mod lock;
mod paths;
mod replace;
#[cfg(feature = "sqlite")]
pub mod sqlite;

pub use lock::Lock;
pub use paths::{folder_of, links};
pub use replace::Replacement;
