//! Tags, which serde lacks, and which other crates therefore pass under reserved names.

use alloc::{boxed::Box, vec::Vec};

use serde::ser::Error as _;

use super::Serialized;
use crate::{Error, Value, rules};

/// The newtype that the `cid` crate, and so `ipld-core`, puts around a CID's bytes.
pub(crate) const CID: &str = "$__private__serde__identifier__for__cid";

/// The newtype of serde_cbor's `Tagged`. The number travels in a private thread-local.
pub(super) const SERDE_CBOR: &str = "\0cbor_tag";

/// The variants of the enum in which a crate carries an optional tag.
pub(crate) struct Carrier {
    /// It holds a tag number and its content.
    pub(crate) tagged: &'static str,
    /// It holds a value that has no tag.
    pub(crate) untagged: &'static str,
}

pub(crate) const CIBORIUM: &Carrier = &Carrier {
    tagged: "@@TAGGED@@",
    untagged: "@@UNTAGGED@@",
};

/// The variants of the enum of this name, if it is ciborium's or minicbor-serde's.
pub(crate) fn carrier(name: &str) -> Option<&'static Carrier> {
    match name {
        "@@TAG@@" => Some(CIBORIUM),
        "$#minicbor_serde_tag_container#$" => Some(&Carrier {
            tagged: "$#minicbor_serde_tag#$",
            untagged: "$#minicbor_serde_no_tag#$",
        }),
        _ => None,
    }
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
