#![doc = include_str!("../README.md")]
//!
//! # Writing Rust values
//!
//! With the `serde` feature, `to_vec` writes any `Serialize` value through serde_jcs, behind a
//! guard that serialises the value once. A refusal gives the JSON Pointer of the part at fault.
//!
//! | Value | serde_jcs 0.2.0 alone | Here |
//! |---|---|---|
//! | NaN or an infinity inside an array or object | `null` | Refused |
//! | An integer that the canonical form changes | Rounded | Refused |
//! | Two keys or fields of one name | The last wins | Refused |
//! | Integer keys above 2^53 | Rounded, so members can vanish | Kept with all their digits |
//! | `RawValue` | Read through `serde_json::Value` | Read by the rules for text |
//!
//! An `f32` is widened exactly, so `0.1_f32` is `0.10000000149011612`. serde_json's
//! `preserve_order` and `arbitrary_precision` do not change how a value is written. To canonicalise
//! text, pass the text: a `serde_json::Value` has already lost duplicate names, and perhaps digits.
//!
//! # Reading Rust values
//!
//! `from_slice` reads any `Deserialize` value from canonical text, and refuses what `check`
//! refuses, with the same code. For text that only has a canonical form, use
//! `Document::parse(text)?.deserialize()`, or `Node::deserialize` for a part of it. These give the
//! value that the canonical form would give. Whatever does not fit the type, a type's own error
//! included, is `json-deserialize` with an offset and a JSON Pointer.
//!
//! | Case | Reading |
//! |---|---|
//! | `&str`, `&[u8]` | Borrowed from a string with no escapes. `Cow<str>` takes any string |
//! | An integer type | Any number that is exactly such an integer, as `1e+21` is |
//! | An integer that the canonical form changes | `json-unsafe-integer`, whatever type reads it |
//! | `f64` | The nearest double |
//! | `f32` | A number that is an `f32`, or is the shortest decimal of one, as `0.1` is |
//! | Numbers and booleans as map keys | Only as `to_vec` spells them, so `"01"` is refused |
//! | Structs and enums | Only as `to_vec` writes them: no array for a struct |
//! | More items than a tuple has | Refused |
//! | A member that a struct does not know | Checked and skipped, unless the struct has `#[serde(deny_unknown_fields)]` |
//! | The names `$serde_json::private::Number` and `$serde_json::private::RawValue` | Refused, because serde_json's features change what its `Value` makes of them |
//! | Nesting | Up to the depth limit, and at most 1,024 levels, since `Deserialize` recurses. Past 128 levels the stack is measured, and `json-too-deep` comes before 2 MiB is used; in an unoptimised build, large types reach that first |
//!
//! Some limits are serde's own. `Some(None)` and `Some(())` are `null`, and read back as `None`.
//! For `flatten` and for untagged or internally tagged enums, serde buffers the value and converts
//! it by its own rules: there 128-bit integers and integer map keys are refused, a number may be
//! rounded to fit a float, and an error has the place of the whole value.
//!
//! # How it works
//!
//! One pass validates the text and builds a tape of 12-byte tokens, one for each name and value.
//! Sorting an object only notes the order in the tokens of its names, so every byte is copied once,
//! however deep it lies, and nothing recurses.
//!
//! Strings and digits are scanned eight bytes at a time. A string with no unusual escape is copied
//! as it stands. So is a decimal of up to 15 digits, less any final zeros, because no shorter
//! decimal names the same double. Other numbers are parsed by Rust's `core` and written by ryu-js.
//!
//! The default depth limit is 128, and any higher one is safe for text. Text must be under 4 GiB.
//!
//! # Memory
//!
//! Parsing, checking and canonicalising take at most eight times the size of the text in address
//! space, the output included. The tape is at most six times the text, sorting takes 12 bytes for
//! each member of the largest object, and only numbers such as `1e20` make the output longer than
//! the text. Under a raised depth limit, writing also takes up to 24 bytes for each level.
//!
//! `to_vec` is outside this bound: serde_jcs holds each open object in a tree, which takes over 300
//! bytes for a small member.
//!
//! # Parts of a document
//!
//! `Document` is a borrowed view of validated text, for reading a message and canonicalising parts
//! of it after one parse:
//!
//! ```rust
//! fn main() -> Result<(), canon_json::Error> {
//!     let document = canon_json::Document::parse(br#"{"id": "a", "body": {"y": 1e2, "x": 0.10}}"#)?;
//!     let body = document.root().get("body").expect("the text has a body");
//!     assert_eq!(body.get("x").and_then(|x| x.as_number_text()), Some("0.10"));
//!
//!     let mut signed = Vec::new();
//!     body.write_canonical(&mut signed);
//!     assert_eq!(signed, br#"{"x":0.1,"y":100}"#);
//!     Ok(())
//! }
//! ```
#![no_std]
#![warn(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    clippy::indexing_slicing,
    clippy::missing_errors_doc
)]

extern crate alloc;

mod check;
#[cfg(feature = "serde")]
mod de;
mod document;
mod error;
mod limits;
mod node;
mod number;
mod order;
mod parse;
#[cfg(feature = "serde")]
mod ser;
mod string;
mod tape;
mod warning;
mod write;

pub use check::{check, check_with};
#[cfg(feature = "serde")]
pub use de::{from_slice, from_slice_with};
pub use document::Document;
pub use error::{Error, ErrorKind};
pub use limits::Limits;
pub use node::{Items, Kind, Member, Members, Node};
pub use number::write_number;
#[cfg(feature = "serde")]
pub use ser::{to_string, to_vec, to_vec_with};
pub use string::write_string;
pub use warning::Warning;
pub use write::{Canonical, canonicalize, canonicalize_with};
