//! Encoding a receipt wrongly on purpose, as other implementations do by accident.

use alloc::vec::Vec;

use canon_cbor::{Profile, Reader, Value, Writer};

use super::Diagnosis;
use crate::{Dialect, Limits};

type Entry<'a> = (Value<'a>, Value<'a>);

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

    pub(super) fn encode(self, receipt: &Value<'_>, limits: Limits) -> Option<Vec<u8>> {
        let mut encoder = Encoder::new(self, limits);
        match self {
            Self::Floats(Floats::Shortest) => {
                let mut writer =
                    Writer::appending(&mut encoder.out, Profile::Core).with_limits(limits);
                writer.value(receipt);
                writer.finish().ok()?;
            }
            Self::Nulls(scope) => encoder.write(&with_nulls(receipt, scope)?, 0)?,
            _ => encoder.write(receipt, 0)?,
        }
        Some(encoder.out)
    }
}

struct Encoder {
    mistake: Mistake,
    limits: Limits,
    out: Vec<u8>,
}

// The steps stay apart: unoptimised, one frame for them all would not fit the stack at the depth ceiling.
impl Encoder {
    fn new(mistake: Mistake, limits: Limits) -> Self {
        let out = Vec::new();
        Self {
            mistake,
            limits,
            out,
        }
    }

    fn write(&mut self, value: &Value<'_>, depth: usize) -> Option<()> {
        match value {
            Value::Array(items) => {
                write_head(ARRAY, items.len(), &mut self.out)?;
                for item in items {
                    self.write(item, depth + 1)?;
                }
            }
            Value::Map(entries) => {
                write_head(MAP, entries.len(), &mut self.out)?;
                for (key, value) in self.in_order(entries, depth) {
                    self.write(key, depth + 1)?;
                    self.write(value, depth + 1)?;
                }
            }
            Value::Bytes(embedded) if depth == 1 => self.embedded(embedded)?,
            Value::Float(double) => self.float(*double),
            _ => self.out.extend(value.encode(Profile::DagCbor).ok()?),
        }
        Some(())
    }

    fn in_order<'e, 'a>(&self, entries: &'e [Entry<'a>], depth: usize) -> Vec<&'e Entry<'a>> {
        let mut entries: Vec<_> = entries.iter().collect();
        if matches!(self.mistake, Mistake::Alphabetical(scope) if scope.covers(depth)) {
            entries.sort_by_key(|(key, _)| key.as_text());
        } else {
            entries.sort_by_key(|(key, _)| key.as_text().map(|key| (key.len(), key)));
        }
        entries
    }

    /// The payload of an app or jar receipt.
    fn embedded(&mut self, payload: &[u8]) -> Option<()> {
        let repaired = canon_cbor::repair_with(payload, Profile::DagCbor, self.limits).ok()?;
        let payload = decode(payload, self.limits).or_else(|| decode(&repaired, self.limits))?;
        let mut inner = Self::new(self.mistake, self.limits);
        inner.write(&payload, 2)?;
        write_head(BYTES, inner.out.len(), &mut self.out)?;
        self.out.extend(inner.out);
        Some(())
    }

    /// Not by the DAG-CBOR encoder, which would drop the sign of a zero.
    fn float(&mut self, double: f64) {
        #[expect(clippy::cast_possible_truncation, reason = "that is the mistake")]
        let single = double as f32;
        let is_narrow = match self.mistake {
            Mistake::Floats(Floats::Single) => true,
            Mistake::Floats(_) => f64::from(single) == double,
            _ => false,
        };
        if is_narrow {
            self.out.push(SINGLE);
            self.out.extend(single.to_be_bytes());
        } else {
            self.out.push(DOUBLE);
            self.out.extend(double.to_be_bytes());
        }
    }
}

pub(super) fn decode(bytes: &[u8], limits: Limits) -> Option<Value<'_>> {
    let reader = Reader::new(bytes, Profile::DagCbor).with_limits(limits);
    reader.allowing_negative_zero().value().ok()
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

fn add_nulls(entries: &mut Vec<Entry<'_>>, names: impl Iterator<Item = &'static str>) {
    for name in names {
        if entries.iter().all(|(key, _)| key.as_text() != Some(name)) {
            entries.push((name.into(), Value::Null));
        }
    }
}
