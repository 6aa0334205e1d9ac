#![allow(missing_docs)]

#[cfg(feature = "serde")]
mod deserialize;
mod equal_keys;
mod floats;
mod invariants;
#[cfg(feature = "serde")]
mod json;
mod notation;
mod peer_reports;
mod properties;
mod reader;
mod refusals;
mod repair;
mod resources;
#[cfg(feature = "serde")]
mod serialize;
#[cfg(feature = "serde")]
mod tags;
#[cfg(feature = "minicbor")]
mod typed;
mod value;
mod writer;

/// The bytes of a hex literal, which may hold spaces.
fn hex(text: &str) -> Vec<u8> {
    let digits = text.replace(' ', "");
    data_encoding::HEXLOWER.decode(digits.as_bytes()).unwrap()
}

/// The code and offset of a result that must be an error.
#[track_caller]
fn refusal<T: std::fmt::Debug>(result: Result<T, canon_cbor::Error>) -> (&'static str, usize) {
    let error = result.unwrap_err();
    (error.code(), error.offset().unwrap())
}
