#![doc = include_str!("../README.md")]
//!
//! # Which call to use
//!
//! | To | Use | Allocates |
//! |---|---|---|
//! | Ask whether bytes are canonical | `check` | no |
//! | Parse a known layout in one pass | `Reader` | no |
//! | Split a sequence | `Sequence` | no |
//! | Write a known layout | `Writer`, `encode` | not into a slice |
//! | Hold any item, or write maps in any order | `Value` | yes; strings are borrowed |
//! | Make any well-formed CBOR canonical | `repair`, `repair_sequence` | yes |
//! | Show any well-formed CBOR | `diagnostic`, `Tokenizer` | yes |
//! | Encode a `Serialize` value | `to_vec` (feature `serde`) | yes |
//! | Read a `Deserialize` value | `from_slice` (feature `serde`) | as the type does |
//! | Write or read a type that has minicbor's traits | `encode_minicbor`, `decode_minicbor` (feature `minicbor`) | yes |
//!
//! The calls marked "no" work without an allocator, and use one only for the unusual float keys
//! described below.
//!
//! # serde
//!
//! With serde, a struct is a map with text keys, `None` is `null`, a unit variant is its name, and
//! any other variant is a map from its name to its content. Types that have a compact form use it,
//! as the serializer is not human-readable. A `serde_json::Value` gives the same bytes with or
//! without `preserve_order` and `arbitrary_precision`. A JSON integer beyond 64 bits is a double,
//! as serde_json makes it. Without its `float_roundtrip` feature, serde_json may misread a double's
//! last bit before this crate sees it.
//!
//! Serde has no tags, so other crates pass them under reserved names. The profile judges these like
//! any other tag.
//!
//! | Type | Written as |
//! |---|---|
//! | `cid::Cid`, and so `Ipld::Link` | Tag 42 around `00` and the CID, in every profile |
//! | The tags of ciborium and minicbor-serde | That tag, or the bare value if an optional tag is absent. A bignum takes its shortest form |
//! | serde_cbor's `Tagged` and `Value::Tag` | Refused, because serde_cbor shows the number to no other serializer |
//! | cbor4ii's `Value::Tag` | Refused by cbor4ii itself |
//!
//! `from_slice` runs `check` first, so it refuses the same input with the same code. Whatever then
//! does not fit the type, a type's own error included, is `cbor-deserialize` with the offset of the
//! item.
//!
//! | Case | Reading |
//! |---|---|
//! | `&str`, `&[u8]` | Borrowed from a text string and a byte string. serde writes a plain `&[u8]` as an array, so mark it as bytes |
//! | Numbers | An integer must fit, and may be a bignum. An `f32` must hold the value exactly. Integers and floats do not stand in for each other |
//! | Structs and enums | Only as `to_vec` writes them: no array for a struct, and no number for a name |
//! | More elements than a tuple has | Refused |
//! | A field that a struct does not know | Checked and skipped, unless the struct has `#[serde(deny_unknown_fields)]` |
//! | Tag 42 | A `Cid` or `Ipld::Link`, if it holds `00` and exactly one CID |
//! | Other tags | Read by the tag types of ciborium and minicbor-serde, and by `ciborium::Value`; otherwise refused |
//! | NaN, an infinity or an integer beyond 64 bits, into a `serde_json::Value` | Refused |
//! | `undefined` and unassigned simple values | Refused |
//! | The keys `$serde_json::private::Number` and `$serde_json::private::RawValue` | Refused, because serde_json's features change what its `Value` makes of them |
//!
//! Some limits are serde's own. `Some(None)` and `Some(())` are `null`, and read back as `None`.
//! For `flatten` and for untagged or internally tagged enums, serde buffers the item and converts
//! it by its own rules: there a 128-bit integer is refused, a number may be rounded to fit a float,
//! and an error has the place of the whole item.
//!
//! # minicbor
//!
//! `encode_minicbor` repairs what `Encode` writes, so maps may come in any order and lengths may be
//! indefinite. No value changes: `-0.0` is refused in `dag-cbor`. `decode_minicbor` runs `check`,
//! and then demands that `Decode` reads to the end. Use the re-export, `canon_cbor::minicbor`,
//! which has the derive macros and the right version.
//!
//! The type decides what fits it. minicbor's derive skips unknown keys and extra elements, and
//! reads an unknown variant in an optional field as `None`. minicbor reads no `f32` from 64 bits,
//! so use `f64` in `dag-cbor`.
//!
//! # Stack, memory and time
//!
//! Arrays, maps and tags may nest 128 deep. `Limits::with_max_depth` changes that, up to a ceiling
//! of 1,024, at which even an unoptimised build stays within the 2 MiB stack of a spawned thread.
//! On a microcontroller, set it to what the stack allows. A recursive type adds its own frames to
//! each level. So past 128 levels `from_slice` measures the stack, and gives `cbor-too-deep` before
//! it has used 2 MiB. In an unoptimised build, large types such as `Ipld` reach that short of the
//! ceiling. A `Decode` type recurses unmeasured.
//!
//! A declared length is compared with the bytes that remain, and room is reserved for at most 64
//! elements ahead of reading them. Repair sorts in O(n log n) and copies each value once however
//! deep it lies. Only what lies inside a map key is copied again for each key around it. It takes
//! about eight times the input in address space at most, the output included: two bytes for each
//! byte to note the items' sizes, and 16 for each entry of the maps that it is inside. The text of
//! `diagnostic` can be twelve times the input and is allocated once, at its exact size. `Tokenizer`
//! keeps only the containers that are open.
//!
//! A map that has `-0.0` or a negative NaN in a key is read once more when it is complete, to find
//! equal keys that are not neighbours. No other map is. Where such maps nest, each level costs
//! another reading. The verdict is the same by each search:
//!
//! | With the signs dropped, the keys | Search | Allocates |
//! |---|---|---|
//! | Fall into at most 16 ascending runs, as bare floats always do, and none has both a map and such a sign | Linear | no |
//! | Are in any other order, in a map of over 1 KiB, with the `alloc` feature | O(n log n) | yes |
//! | Are in any other order, otherwise | Every pair | no |
//!
//! So a build without `alloc` that takes `core` from strangers should bound the input's size.
//! `no-float` and `dag-cbor` have no such keys.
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

mod check;
#[cfg(feature = "serde")]
mod deserialize;
#[cfg(feature = "alloc")]
mod diagnostic;
mod equal_keys;
mod error;
mod float;
mod head;
#[cfg(feature = "serde")]
mod json;
mod limits;
mod position;
mod profile;
mod reader;
#[cfg(feature = "alloc")]
mod repair;
mod rules;
mod sequence;
#[cfg(feature = "serde")]
mod serialize;
#[cfg(feature = "alloc")]
mod tokenizer;
#[cfg(feature = "minicbor")]
mod typed;
#[cfg(feature = "alloc")]
mod value;
mod writer;

pub use check::{check, check_with};
#[cfg(feature = "serde")]
pub use deserialize::{from_slice, from_slice_with};
#[cfg(feature = "alloc")]
pub use diagnostic::{diagnostic, diagnostic_with};
pub use error::{Error, ErrorKind};
pub use head::Type;
#[cfg(feature = "serde")]
pub use json::AsJson;
pub use limits::Limits;
#[cfg(feature = "minicbor")]
pub use minicbor;
pub use profile::{Profile, ProfileError};
pub use reader::{Container, Reader};
#[cfg(feature = "alloc")]
pub use repair::{repair, repair_sequence, repair_with};
pub use sequence::Sequence;
#[cfg(feature = "serde")]
pub use serialize::{to_value, to_value_with, to_vec, to_vec_with};
#[cfg(feature = "alloc")]
pub use tokenizer::{Span, Token, Tokenizer};
#[cfg(feature = "minicbor")]
pub use typed::{decode_minicbor, decode_minicbor_with, encode_minicbor, encode_minicbor_with};
#[cfg(feature = "alloc")]
pub use value::Value;
pub use writer::Writer;
#[cfg(feature = "alloc")]
pub use writer::encode;
