//! The Wind-down document.

use alloc::{collections::BTreeMap, vec::Vec};

use canon_cbor::{Limits, Type};

use super::fields::{self, Fields};
use crate::{AgentId, DocumentType, Error, Field};

pub(super) const FIELDS: &[Field] = &[
    Field::new(1, "document_id", Type::Bytes),
    Field::new(2, "agent_id", Type::Bytes),
    Field::new(3, "wind_down_initiated_slot", Type::Unsigned),
    Field::new(4, "stop_accepting_new_slot", Type::Unsigned),
    Field::new(5, "obligations_deadline_slot", Type::Unsigned),
    Field::new(6, "reason", Type::Unsigned).with_names(&[
        WindDownReason::Normal.name(),
        WindDownReason::Maintenance.name(),
        WindDownReason::Degraded.name(),
        WindDownReason::Other.name(),
    ]),
    Field::new(7, "successor_id", Type::Bytes),
    Field::new(8, "successor_policy", Type::Unsigned),
    Field::new(9, "delegation_bundle_hash", Type::Bytes),
    Field::new(10, "public_notice_uri", Type::Text),
    Field::new(11, "created_slot", Type::Unsigned),
    Field::new(12, "signature_over_statement", Type::Bytes),
];

/// Why an agent retires.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WindDownReason {
    /// As planned.
    Normal = 0,
    /// For maintenance.
    Maintenance = 1,
    /// It no longer works well.
    Degraded = 2,
    /// For another reason.
    Other = 3,
}

impl WindDownReason {
    pub(crate) const ALL: &[Self] = &[Self::Normal, Self::Maintenance, Self::Degraded, Self::Other];

    /// The reason that has this number on the wire.
    pub fn from_number(number: u64) -> Option<Self> {
        Self::ALL
            .iter()
            .copied()
            .find(|reason| reason.number() == number)
    }

    /// Its number on the wire.
    pub const fn number(self) -> u64 {
        self as u64
    }

    /// Its name in lower case.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Normal => "normal",
            Self::Maintenance => "maintenance",
            Self::Degraded => "degraded",
            Self::Other => "other",
        }
    }
}

/// An agent's notice that it retires.
///
/// Start from [`WindDown::new`], and then set the fields that you need.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WindDown<'a> {
    /// A random id.
    pub document_id: [u8; 32],
    /// The agent that retires, which must be the signer.
    pub agent_id: AgentId,
    /// The slot at which winding down began.
    pub wind_down_initiated_slot: u64,
    /// The slot from which it takes no new work.
    pub stop_accepting_new_slot: u64,
    /// The slot by which its obligations are met.
    pub obligations_deadline_slot: u64,
    /// Why it retires.
    pub reason: WindDownReason,
    /// Its successor; may be empty.
    pub successor_id: &'a [u8],
    /// The successor policy, from 0 (none) to 6.
    pub successor_policy: u8,
    /// The delegation bundle's hash; may be all zero.
    pub delegation_bundle_hash: [u8; 32],
    /// Where its public notice is, or `none`.
    pub public_notice_uri: &'a str,
    /// The slot at which the document was made.
    pub created_slot: u64,
    /// The one optional field. Absent and empty are different payloads. It is not verified.
    pub signature_over_statement: Option<&'a [u8]>,
    /// Keys above 12, each with its value as canonical CBOR. They verify with a warning.
    pub extra: BTreeMap<u64, &'a [u8]>,
}

impl<'a> WindDown<'a> {
    /// A normal wind-down with no successor and no notice, all of whose slots are `slot`.
    pub const fn new(document_id: [u8; 32], agent_id: AgentId, slot: u64) -> Self {
        Self {
            document_id,
            agent_id,
            wind_down_initiated_slot: slot,
            stop_accepting_new_slot: slot,
            obligations_deadline_slot: slot,
            reason: WindDownReason::Normal,
            successor_id: &[],
            successor_policy: 0,
            delegation_bundle_hash: [0; 32],
            public_notice_uri: "none",
            created_slot: slot,
            signature_over_statement: None,
            extra: BTreeMap::new(),
        }
    }

    /// Reads a wind-down from a payload.
    ///
    /// # Errors
    ///
    /// If it is not canonical, has another tag, or misses the schema. The error names the field.
    pub fn decode(payload: &'a [u8]) -> Result<Self, Error> {
        Self::decode_with(payload, Limits::new(), usize::MAX)
    }

    /// The payload that carries this wind-down.
    ///
    /// # Errors
    ///
    /// If `successor_policy` is above 6, or `extra` is not what it should be.
    pub fn encode(&self) -> Result<Vec<u8>, Error> {
        let count = FIELDS.len() - usize::from(self.signature_over_statement.is_none());
        let payload = fields::encode(DocumentType::WindDown, count, &self.extra, |map| {
            map.uint(1).bytes(&self.document_id);
            map.uint(2).bytes(self.agent_id.as_bytes());
            map.uint(3).uint(self.wind_down_initiated_slot);
            map.uint(4).uint(self.stop_accepting_new_slot);
            map.uint(5).uint(self.obligations_deadline_slot);
            map.uint(6).uint(self.reason.number());
            map.uint(7).bytes(self.successor_id);
            map.uint(8).uint(self.successor_policy.into());
            map.uint(9).bytes(&self.delegation_bundle_hash);
            map.uint(10).text(self.public_notice_uri);
            map.uint(11).uint(self.created_slot);
            if let Some(signature) = self.signature_over_statement {
                map.uint(12).bytes(signature);
            }
        })?;
        // The schema is stated once, in the decoder.
        WindDown::decode(&payload)?;
        Ok(payload)
    }

    /// Checks every field, and keeps the first `most_extra` of those beyond the published ones.
    pub(crate) fn decode_with(
        payload: &'a [u8],
        limits: Limits,
        most_extra: usize,
    ) -> Result<Self, Error> {
        let mut fields = Fields::open(payload, DocumentType::WindDown, limits)?;
        Ok(Self {
            document_id: fields.id()?,
            agent_id: AgentId::from_bytes(fields.id()?),
            wind_down_initiated_slot: fields.uint()?,
            stop_accepting_new_slot: fields.uint()?,
            obligations_deadline_slot: fields.uint()?,
            reason: fields.number("0 to 3", WindDownReason::from_number)?,
            successor_id: fields.bytes()?,
            successor_policy: fields.number("0 to 6", |policy| {
                u8::try_from(policy).ok().filter(|&policy| policy <= 6)
            })?,
            delegation_bundle_hash: fields.id()?,
            public_notice_uri: fields.text()?,
            created_slot: fields.uint()?,
            signature_over_statement: fields.is_present().then(|| fields.bytes()).transpose()?,
            extra: fields.finish(most_extra)?,
        })
    }
}
