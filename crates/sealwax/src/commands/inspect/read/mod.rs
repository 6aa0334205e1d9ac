//! Lenient readers, which keep whatever they can of bytes that a strict parser would refuse.
//!
//! They judge nothing: a fault is always reported by the format's own library.

pub(super) mod cbor;
pub(super) mod headers;
pub(super) mod json;
