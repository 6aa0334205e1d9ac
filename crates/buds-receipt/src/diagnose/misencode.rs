//! Encoding a receipt wrongly on purpose, as other implementations do by accident.

use alloc::vec::Vec;

use canon_cbor::{Profile, Reader, Value};

use super::Diagnosis;
use crate::Dialect;

const BYTES: u8 = 0x40;
const ARRAY: u8 = 0x80;
const MAP: u8 = 0xa0;
const SINGLE: u8 = 0xfa;
const DOUBLE: u8 = 0xfb;

#[derive(Clone, Copy)]
pub(super) enum Mistake {
    Alphabetical(Scope),
    Floats(Floats),
    Nulls(Scope),
}

/// Which maps a mistake affects: envelope and payload are often encoded by different code.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    Everywhere,
    Envelope,
    Payload,
}

#[derive(Clone, Copy)]
pub(super) enum Floats {
    Single,
    SingleIfExact,
    Shortest,
}

impl Scope {
    fn covers(self, depth: usize) -> bool {
        self == Self::Everywhere || (self == Self::Envelope) == (depth == 0)
    }
}

impl Mistake {
    pub(super) fn diagnosis(self) -> Diagnosis {
        match self {
            Self::Alphabetical(_) => Diagnosis::AlphabeticalKeys,
            Self::Floats(_) => Diagnosis::NarrowFloats,
            Self::Nulls(_) => Diagnosis::NullForAbsent,
        }
    }

    pub(super) fn encode(self, receipt: &Value<'_>) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        match self {
            Self::Floats(Floats::Shortest) => return receipt.encode(Profile::Core).ok(),
            Self::Nulls(scope) => self.write(&with_nulls(receipt, scope)?, 0, &mut bytes)?,
            _ => self.write(receipt, 0, &mut bytes)?,
        }
        Some(bytes)
    }

    fn write(self, value: &Value<'_>, depth: usize, out: &mut Vec<u8>) -> Option<()> {
        match (value, self) {
            (Value::Array(items), _) => {
                write_head(ARRAY, items.len(), out)?;
                items
                    .iter()
                    .try_for_each(|item| self.write(item, depth + 1, out))?;
            }
            (Value::Map(entries), _) => {
                let mut entries: Vec<_> = entries.iter().collect();
                if matches!(self, Self::Alphabetical(scope) if scope.covers(depth)) {
                    entries.sort_by_key(|(key, _)| key.as_text());
                } else {
                    entries.sort_by_key(|(key, _)| key.as_text().map(|key| (key.len(), key)));
                }
                write_head(MAP, entries.len(), out)?;
                for (key, value) in entries {
                    self.write(key, depth + 1, out)?;
                    self.write(value, depth + 1, out)?;
                }
            }
            // The payload of an app or jar receipt.
            (Value::Bytes(embedded), _) if depth == 1 => {
                let repaired = canon_cbor::repair(embedded, Profile::DagCbor).ok()?;
                let mut reader = Reader::new(embedded, Profile::DagCbor).allowing_negative_zero();
                let payload =
                    (reader.value()).or_else(|_| Value::decode(&repaired, Profile::DagCbor));
                let mut bytes = Vec::new();
                self.write(&payload.ok()?, 2, &mut bytes)?;
                write_head(BYTES, bytes.len(), out)?;
                out.extend(bytes);
            }
            // Not by the DAG-CBOR encoder, which would drop the sign of a zero.
            (&Value::Float(double), _) => {
                #[expect(clippy::cast_possible_truncation, reason = "that is the mistake")]
                let single = double as f32;
                let is_narrow = match self {
                    Self::Floats(Floats::Single) => true,
                    Self::Floats(_) => f64::from(single) == double,
                    _ => false,
                };
                if is_narrow {
                    out.push(SINGLE);
                    out.extend(single.to_be_bytes());
                } else {
                    out.push(DOUBLE);
                    out.extend(double.to_be_bytes());
                }
            }
            _ => out.extend(value.encode(Profile::DagCbor).ok()?),
        }
        Some(())
    }
}

/// A head is its length as an unsigned integer, with the major type in the top bits.
fn write_head(major_type: u8, length: usize, out: &mut Vec<u8>) -> Option<()> {
    let length = Value::Unsigned(length.try_into().ok()?);
    let mut head = length.encode(Profile::DagCbor).ok()?;
    *head.first_mut()? |= major_type;
    out.extend(head);
    Some(())
}

fn with_nulls<'a>(receipt: &Value<'a>, scope: Scope) -> Option<Value<'a>> {
    let receipt_type = receipt.get("receiptType")?.as_text()?;
    let mut entries = receipt.as_map()?.to_vec();
    if scope.covers(0) {
        add_nulls(
            &mut entries,
            ["deviceId", "parentCID", "rootCID"].into_iter(),
        );
    }
    if scope.covers(1) {
        let fields = Dialect::Spec.find_type(receipt_type).ok()?.fields;
        let payload = entries
            .iter_mut()
            .find(|(key, _)| key.as_text() == Some("payload"));
        let (_, Value::Map(payload)) = payload? else {
            return None;
        };
        add_nulls(payload, fields.iter().map(|field| field.name));
    }
    Some(Value::Map(entries))
}

fn add_nulls(entries: &mut Vec<(Value<'_>, Value<'_>)>, names: impl Iterator<Item = &'static str>) {
    for name in names {
        if entries.iter().all(|(key, _)| key.as_text() != Some(name)) {
            entries.push((name.into(), Value::Null));
        }
    }
}
