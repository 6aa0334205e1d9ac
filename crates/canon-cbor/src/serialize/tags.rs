//! Tags, which serde lacks, and which other crates therefore pass under reserved names.

use alloc::{boxed::Box, vec::Vec};

use serde::ser::Error as _;

use super::Serialized;
use crate::{Error, Value, rules};

/// The newtype that the `cid` crate, and so `ipld-core`, puts around a CID's bytes.
pub(super) const CID: &str = "$__private__serde__identifier__for__cid";

/// The newtype of serde_cbor's `Tagged`. The number travels in a private thread-local.
pub(super) const SERDE_CBOR: &str = "\0cbor_tag";

/// Whether this is ciborium's or minicbor-serde's variant for a tag number and its content.
pub(super) fn is_tagged(name: &str, variant: &str) -> bool {
    matches!(
        (name, variant),
        ("@@TAG@@", "@@TAGGED@@") | ("$#minicbor_serde_tag_container#$", "$#minicbor_serde_tag#$")
    )
}

/// Whether this is their variant for a value whose optional tag is absent.
pub(super) fn is_untagged(name: &str, variant: &str) -> bool {
    matches!(
        (name, variant),
        ("@@TAG@@", "@@UNTAGGED@@")
            | (
                "$#minicbor_serde_tag_container#$",
                "$#minicbor_serde_no_tag#$"
            )
    )
}

pub(super) fn link(cid: Value<'static>) -> Serialized {
    let bytes = cid.as_bytes();
    let bytes = bytes.ok_or_else(|| Error::custom("a CID must be given as bytes"))?;
    let content = [&[0], bytes].concat();
    Ok(Value::Tag(rules::LINK, Box::new(content.into())))
}

pub(super) fn tagged(fields: Vec<Value<'static>>) -> Serialized {
    match <[_; 2]>::try_from(fields) {
        Ok([Value::Unsigned(tag), Value::Bytes(digits)]) if rules::is_bignum(tag) => {
            Ok(super::number::from_bignum(tag, &digits))
        }
        Ok([Value::Unsigned(tag), content]) => Ok(Value::Tag(tag, Box::new(content))),
        _ => Err(Error::custom("a tag must be a number and one item")),
    }
}
