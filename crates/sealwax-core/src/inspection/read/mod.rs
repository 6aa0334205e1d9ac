//! Lenient readers, which keep whatever they can of bytes that a strict parser would refuse.
//!
//! They judge nothing: a fault is always reported by the format's own library.

pub(crate) mod cbor;
pub(crate) mod headers;
pub(crate) mod json;
