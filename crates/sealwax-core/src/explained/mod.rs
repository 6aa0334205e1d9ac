//! The public ways to read and to inspect, which add the mistake that fits to each refusal.

mod inspect;
mod read;

pub use self::inspect::{inspect, inspect_cbor};
