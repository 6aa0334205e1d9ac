//! The Offer document.

use alloc::{collections::BTreeMap, vec::Vec};

use canon_cbor::{Limits, Type};
use sig_core::PublicKey;

use super::fields::{self, Fields};
use crate::{AgentId, DocumentType, Error, Field};

pub(super) const FIELDS: &[Field] = &[
    Field::new(1, "offer_id", Type::Bytes),
    Field::new(2, "offer_type", Type::Unsigned).with_names(&[
        OfferType::Broadcast.name(),
        OfferType::Targeted.name(),
        OfferType::Auction.name(),
        OfferType::Instant.name(),
    ]),
    Field::new(3, "buyer_id", Type::Bytes),
    Field::new(4, "target_agent_id", Type::Bytes),
    Field::new(5, "target_cap_id", Type::Bytes),
    Field::new(6, "setix_code", Type::Unsigned),
    Field::new(7, "subcategory", Type::Unsigned),
    Field::new(8, "requirements", Type::Map),
    Field::new(9, "escrow_amount", Type::Unsigned),
    Field::new(10, "escrow_tx", Type::Bytes),
    Field::new(11, "gas_bond", Type::Unsigned),
    Field::new(12, "expires_slot", Type::Unsigned),
    Field::new(13, "created_slot", Type::Unsigned),
    Field::new(14, "verification_type_required", Type::Unsigned),
    Field::new(15, "psac_template_hash", Type::Bytes),
];

/// How an [`Offer`] finds its seller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OfferType {
    /// Open to all.
    Broadcast = 0,
    /// For one agent.
    Targeted = 1,
    /// By auction.
    Auction = 2,
    /// At once, from a template.
    Instant = 3,
}

impl OfferType {
    pub(crate) const ALL: &[Self] = &[
        Self::Broadcast,
        Self::Targeted,
        Self::Auction,
        Self::Instant,
    ];

    /// The type that has this number on the wire.
    pub fn from_number(number: u64) -> Option<Self> {
        Self::ALL
            .iter()
            .copied()
            .find(|kind| kind.number() == number)
    }

    /// Its number on the wire.
    pub const fn number(self) -> u64 {
        self as u64
    }

    /// Its name in lower case.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Broadcast => "broadcast",
            Self::Targeted => "targeted",
            Self::Auction => "auction",
            Self::Instant => "instant",
        }
    }
}

/// A buyer's request for work. Amounts are in micro-COSR.
///
/// Start from [`Offer::new`], and then set the fields that you need.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Offer<'a> {
    /// A random id.
    pub offer_id: [u8; 32],
    /// How it finds its seller.
    pub offer_type: OfferType,
    /// The buyer's agent id or public key.
    pub buyer_id: [u8; 32],
    /// The seller. A targeted offer has one, and no other does.
    pub target_agent_id: Option<AgentId>,
    /// The capability asked for, if any.
    pub target_cap_id: Option<[u8; 32]>,
    /// The category of work; its high byte is the primary code.
    pub setix_code: u16,
    /// The subcategory.
    pub subcategory: u64,
    /// A canonical CBOR map, whose keys are unpublished.
    pub requirements: &'a [u8],
    /// The amount locked in escrow.
    pub escrow_amount: u64,
    /// The escrow transaction; empty on development networks.
    pub escrow_tx: &'a [u8],
    /// The gas bond.
    pub gas_bond: u64,
    /// The slot at which it lapses.
    pub expires_slot: u64,
    /// The slot at which it was made.
    pub created_slot: u64,
    /// The kind of verification that the work needs.
    pub verification_type_required: u64,
    /// The template's hash; empty unless the offer is instant.
    pub psac_template_hash: &'a [u8],
    /// Keys above 15, each with its value as canonical CBOR. They verify with a warning.
    pub extra: BTreeMap<u64, &'a [u8]>,
}

impl<'a> Offer<'a> {
    /// A broadcast offer whose other fields are zero or empty.
    pub const fn new(offer_id: [u8; 32], buyer_id: [u8; 32]) -> Self {
        Self {
            offer_id,
            offer_type: OfferType::Broadcast,
            buyer_id,
            target_agent_id: None,
            target_cap_id: None,
            setix_code: 0,
            subcategory: 0,
            requirements: &[0xa0],
            escrow_amount: 0,
            escrow_tx: &[],
            gas_bond: 0,
            expires_slot: 0,
            created_slot: 0,
            verification_type_required: 0,
            psac_template_hash: &[],
            extra: BTreeMap::new(),
        }
    }

    /// Whether `buyer_id` names the holder of `key`, in either spelling.
    pub fn is_from(&self, key: &PublicKey) -> bool {
        self.buyer_id == key.as_bytes() || self.buyer_id == *AgentId::of(key).as_bytes()
    }

    /// Reads an offer from a payload.
    ///
    /// # Errors
    ///
    /// If it is not canonical, has another tag, or misses the schema. The error names the field.
    pub fn decode(payload: &'a [u8]) -> Result<Self, Error> {
        Self::decode_with(payload, Limits::new(), usize::MAX)
    }

    /// The payload that carries this offer.
    ///
    /// # Errors
    ///
    /// If a field contradicts `offer_type`, or one that holds CBOR is not what it should be.
    pub fn encode(&self) -> Result<Vec<u8>, Error> {
        let target_agent_id = self.target_agent_id.as_ref().map(AgentId::as_bytes);
        let payload = fields::encode(DocumentType::Offer, FIELDS.len(), &self.extra, |map| {
            map.uint(1).bytes(&self.offer_id);
            map.uint(2).uint(self.offer_type.number());
            map.uint(3).bytes(&self.buyer_id);
            map.uint(4).bytes(target_agent_id.map_or(&[], |id| id));
            map.uint(5)
                .bytes(self.target_cap_id.as_ref().map_or(&[], |id| id));
            map.uint(6).uint(self.setix_code.into());
            map.uint(7).uint(self.subcategory);
            map.uint(8).raw(self.requirements);
            map.uint(9).uint(self.escrow_amount);
            map.uint(10).bytes(self.escrow_tx);
            map.uint(11).uint(self.gas_bond);
            map.uint(12).uint(self.expires_slot);
            map.uint(13).uint(self.created_slot);
            map.uint(14).uint(self.verification_type_required);
            map.uint(15).bytes(self.psac_template_hash);
        })?;
        // The schema is stated once, in the decoder.
        Offer::decode(&payload)?;
        Ok(payload)
    }

    /// Checks every field, and keeps the first `most_extra` of those beyond the published ones.
    pub(crate) fn decode_with(
        payload: &'a [u8],
        limits: Limits,
        most_extra: usize,
    ) -> Result<Self, Error> {
        let mut fields = Fields::open(payload, DocumentType::Offer, limits)?;
        let offer_id = fields.id()?;
        let offer_type = fields.number("0 to 3", OfferType::from_number)?;
        Ok(Self {
            offer_id,
            offer_type,
            buyer_id: fields.id()?,
            target_agent_id: match offer_type {
                OfferType::Targeted => Some(AgentId::from_bytes(fields.id()?)),
                _ => fields.sized("no bytes unless offer_type is 1 (targeted)", |bytes| {
                    bytes.is_empty().then_some(None)
                })?,
            },
            target_cap_id: fields.sized("32 bytes or none", |bytes| match bytes {
                [] => Some(None),
                _ => bytes.try_into().ok().map(Some),
            })?,
            setix_code: fields.number("0 to 65535", |code| code.try_into().ok())?,
            subcategory: fields.uint()?,
            requirements: fields.map()?,
            escrow_amount: fields.uint()?,
            escrow_tx: fields.bytes()?,
            gas_bond: fields.uint()?,
            expires_slot: fields.uint()?,
            created_slot: fields.uint()?,
            verification_type_required: fields.uint()?,
            psac_template_hash: fields
                .sized("no bytes unless offer_type is 3 (instant)", |bytes| {
                    (bytes.is_empty() || offer_type == OfferType::Instant).then_some(bytes)
                })?,
            extra: fields.finish(most_extra)?,
        })
    }
}
