//! The clock, and random ids.

use crate::failure::{Failure, Result};

pub(crate) fn unix_seconds() -> i64 {
    jiff::Timestamp::now().as_second()
}

pub(crate) fn random_uuid() -> Result<uuid::Uuid> {
    let bytes = sig_core::random_bytes().map_err(Failure::usage)?;
    Ok(uuid::Builder::from_random_bytes(bytes).into_uuid())
}
