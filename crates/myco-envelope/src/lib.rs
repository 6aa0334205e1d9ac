#![doc = include_str!("../README.md")]
#![no_std]
#![warn(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    clippy::indexing_slicing,
    clippy::missing_errors_doc
)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "journal")]
extern crate std;

mod codebook;
mod decimal;
#[cfg(feature = "alloc")]
mod diagnose;
mod error;
mod fields;
#[cfg(feature = "serde")]
mod forms;
#[cfg(feature = "serde")]
mod json;
#[cfg(feature = "alloc")]
mod owned;
mod parse;
mod path;
#[cfg(feature = "json")]
mod registry;
#[cfg(feature = "alloc")]
mod replay;
mod schema;
mod sign;
mod upstream;
mod variant;
mod verify;
mod warning;

pub use canon_cbor::{self, Limits};
pub use codebook::{Quality, Sensor, Transport, Unit};
pub use decimal::{Decimal, DecimalError};
#[cfg(feature = "alloc")]
pub use diagnose::{Diagnosis, diagnose, diagnose_with, diagnose_within};
pub use error::{Error, ErrorKind};
pub use fields::{Geo, Header, MessageId, MessageIdError, Reading};
#[cfg(feature = "serde")]
pub use forms::{OwnedHeader, OwnedReading};
#[cfg(feature = "alloc")]
pub use owned::OwnedVerified;
pub use parse::{Readings, Unverified};
#[cfg(feature = "json")]
pub use registry::{RegistryError, read_registry};
#[cfg(feature = "journal")]
pub use replay::ReplayFile;
#[cfg(feature = "alloc")]
pub use replay::{Admission, ReplayError, ReplayGuard};
pub use schema::Field;
pub use sig_core;
pub use sign::Unsigned;
pub use variant::{Variant, VariantError};
pub use verify::Verified;
pub use warning::Warning;
