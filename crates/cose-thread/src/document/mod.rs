//! The document types, and the layouts that are published.

#[cfg(feature = "minicbor")]
mod custom;
mod fields;
mod offer;
mod owned;
mod wind_down;

use core::fmt;

use canon_cbor::Type;

#[cfg(feature = "minicbor")]
pub use self::custom::{Document, sign_document};
pub use self::offer::{Offer, OfferType};
pub use self::owned::{OwnedOffer, OwnedWindDown};
pub use self::wind_down::{WindDown, WindDownReason};

/// The path of key 0.
pub(crate) const TAG_NAME: &str = "document_tag";

/// A kind of THREAD document, told by the tag at key 0 of its map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DocumentType {
    /// A buyer asks for work. See [`Offer`].
    Offer,
    /// A seller answers an Offer.
    Bid,
    /// The buyer takes a Bid.
    Acceptance,
    /// The seller hands over the work.
    Delivery,
    /// The buyer releases the payment.
    Settlement,
    /// An agent retires. See [`WindDown`].
    WindDown,
}

impl DocumentType {
    /// Every type whose tag is published.
    pub const ALL: &[Self] = &[
        Self::Offer,
        Self::Bid,
        Self::Acceptance,
        Self::Delivery,
        Self::Settlement,
        Self::WindDown,
    ];

    /// The type that has this tag.
    pub fn from_tag(tag: u64) -> Option<Self> {
        Self::ALL
            .iter()
            .copied()
            .find(|document| document.tag() == tag)
    }

    /// The number at key 0.
    pub const fn tag(self) -> u64 {
        match self {
            Self::Offer => 0x5448_5202,
            Self::Bid => 0x5448_5203,
            Self::Acceptance => 0x5448_5204,
            Self::Delivery => 0x5448_5205,
            Self::Settlement => 0x5448_5206,
            Self::WindDown => 0x5448_5291,
        }
    }

    /// The name in lower case, such as `wind-down`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Offer => "offer",
            Self::Bid => "bid",
            Self::Acceptance => "acceptance",
            Self::Delivery => "delivery",
            Self::Settlement => "settlement",
            Self::WindDown => "wind-down",
        }
    }

    /// The published fields after the tag, in key order: all of an Offer and a Wind-down, one of a
    /// Bid, and none of the rest.
    pub const fn fields(self) -> &'static [Field] {
        const BID: &[Field] = &[Field::new(11, "insurance_stake_micro", Type::Unsigned)];
        match self {
            Self::Offer => offer::FIELDS,
            Self::WindDown => wind_down::FIELDS,
            Self::Bid => BID,
            Self::Acceptance | Self::Delivery | Self::Settlement => &[],
        }
    }

    /// The published field that has this key.
    pub fn field(self, key: u64) -> Option<&'static Field> {
        self.fields().iter().find(|field| field.key == key)
    }
}

impl fmt::Display for DocumentType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A published field of a document, for tools that show documents or build them by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    key: u64,
    name: &'static str,
    value_type: Type,
    /// The names of its values, from 0 up, if they have any.
    value_names: &'static [&'static str],
}

impl Field {
    const fn new(key: u64, name: &'static str, value_type: Type) -> Self {
        Self {
            key,
            name,
            value_type,
            value_names: &[],
        }
    }

    const fn with_names(mut self, value_names: &'static [&'static str]) -> Self {
        self.value_names = value_names;
        self
    }

    /// Its key in the map.
    pub const fn key(&self) -> u64 {
        self.key
    }

    /// Its name in THREAD's documentation.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The CBOR type of its value.
    pub const fn value_type(&self) -> Type {
        self.value_type
    }

    /// The name of `value` in this field, such as `auction` for an `offer_type` of 2.
    pub fn value_name(&self, value: u64) -> Option<&'static str> {
        self.value_names.get(usize::try_from(value).ok()?).copied()
    }
}
