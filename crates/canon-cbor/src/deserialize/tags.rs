//! Bignums, links and other tags, under the names by which they are written.

use serde::de::value::{BorrowedBytesDeserializer, BorrowedStrDeserializer};
use serde::de::{DeserializeSeed, EnumAccess, Error as _, VariantAccess, Visitor};

use super::Fault;
use super::item::Item;
use super::parts::Parts;
use crate::head::{self, Head};
use crate::serialize::tags::{CIBORIUM, Carrier};
use crate::{Type, rules};

/// Shows a tag to a visitor that takes whatever comes.
pub(super) fn any<'a, V: Visitor<'a>>(
    item: &mut Item<'_, 'a>,
    visitor: V,
) -> Result<V::Value, Fault> {
    // ciborium's `Value` would look through a link's newtype, and so lose the tag.
    let keeps_tags = core::any::type_name::<V>().starts_with("ciborium::");
    match item.head.argument {
        _ if keeps_tags => visitor.visit_enum(Carried {
            item,
            names: CIBORIUM,
        }),
        rules::LINK => link(item, visitor),
        tag if rules::is_bignum(tag) => bignum(item, visitor),
        _ => Err(item.mismatch(&visitor)),
    }
}

fn bignum<'a, V: Visitor<'a>>(item: &Item<'_, 'a>, visitor: V) -> Result<V::Value, Fault> {
    let magnitude = content(item)?.iter().try_fold(0_u128, |high, &digit| {
        Some(high.checked_mul(256)? | u128::from(digit))
    });
    let too_wide = || Fault::custom("found an integer that does not fit 128 bits");
    let magnitude = magnitude.ok_or_else(too_wide)?;
    match item.head.argument {
        rules::POSITIVE_BIGNUM => visitor.visit_u128(magnitude),
        _ => visitor.visit_i128(-1 - i128::try_from(magnitude).map_err(|_| too_wide())?),
    }
}

pub(super) fn link<'a, V: Visitor<'a>>(item: &Item<'_, 'a>, visitor: V) -> Result<V::Value, Fault> {
    if item.found() != Type::Tag || item.head.argument != rules::LINK {
        return Err(item.mismatch(&"a link (tag 42)"));
    }
    match content(item)? {
        [0, cid @ ..] if is_one_cid(cid) => {
            visitor.visit_newtype_struct(BorrowedBytesDeserializer::new(cid))
        }
        _ => Err(Fault::custom(
            "a link must hold the byte 00 and exactly one CID",
        )),
    }
}

/// The byte string inside a tag, or no bytes if it holds something else.
fn content<'a>(tag: &Item<'_, 'a>) -> Result<&'a [u8], Fault> {
    let content = Head::strict(tag.source.input, tag.head.end)?;
    match content.major() {
        head::BYTES => Ok(content.bytes(tag.source.input)?),
        _ => Ok(&[]),
    }
}

/// The `cid` crate ignores whatever follows a CID's digest.
fn is_one_cid(mut bytes: &[u8]) -> bool {
    if let [0x12, 0x20, digest @ ..] = bytes {
        return digest.len() == 32;
    }
    let [version, codec, hash, length] = core::array::from_fn(|_| varint(&mut bytes));
    version == Some(1) && codec.and(hash).and(length) == Some(bytes.len() as u64)
}

/// Takes an unsigned LEB128 number, if it is in its shortest form.
fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let last = bytes.iter().position(|&byte| byte < 0x80)?;
    let digits = bytes.split_off(..=last)?;
    if matches!(digits, [_, .., 0]) {
        return None;
    }
    digits.iter().rev().try_fold(0_u64, |high, &digit| {
        Some(high.checked_mul(128)? | u64::from(digit & 0x7f))
    })
}

/// An item as the enum in which another crate carries an optional tag.
pub(super) struct Carried<'i, 's, 'a> {
    pub(super) item: &'i mut Item<'s, 'a>,
    pub(super) names: &'static Carrier,
}

impl<'a> EnumAccess<'a> for Carried<'_, '_, 'a> {
    type Error = Fault;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'a>>(self, seed: S) -> Result<(S::Value, Self), Fault> {
        let name = match self.item.found() {
            Type::Tag => self.names.tagged,
            _ => self.names.untagged,
        };
        let variant = seed.deserialize(BorrowedStrDeserializer::<Fault>::new(name))?;
        Ok((variant, self))
    }
}

impl<'a> VariantAccess<'a> for Carried<'_, '_, 'a> {
    type Error = Fault;

    fn unit_variant(self) -> Result<(), Fault> {
        Err(self.item.mismatch(&"a unit variant"))
    }

    fn newtype_variant_seed<S: DeserializeSeed<'a>>(self, seed: S) -> Result<S::Value, Fault> {
        seed.deserialize(self.item.unwrapped()?)
    }

    fn tuple_variant<V: Visitor<'a>>(self, _: usize, visitor: V) -> Result<V::Value, Fault> {
        if self.item.found() != Type::Tag {
            return Err(self.item.mismatch(&"a tag"));
        }
        let mut parts = Parts::of(self.item, false);
        let mut value = visitor.visit_seq(&mut parts);
        parts.close(self.item, &mut value);
        value
    }

    fn struct_variant<V: Visitor<'a>>(
        self,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        Err(self.item.mismatch(&visitor))
    }
}
