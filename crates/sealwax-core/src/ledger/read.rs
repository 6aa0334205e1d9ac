//! A transaction's bytes, from what people write.

use cose_thread::AgentId;
use cose_thread::ledger::{self, Kind, Layout, Value};
use sig_core::PublicKey;

use super::source::Source;
use crate::finding::Result;
use crate::input;
use crate::json::{self, Field, Object};
use crate::options::Options;

/// Fields that may be given by what they are derived from.
const SOURCES: [(&str, &str); 2] = [("escrow_id", "bid_id"), ("output_hash", "output")];

/// The bytes of the ledger transaction in `input`: those bytes in any notation, or JSON with `type`
/// and the fields.
///
/// In JSON the party defaults to the holder of `key`, `slots_available` to 1 and `evidence_hash` to
/// zeros. `appeal_dispute_id` is derived, as are `escrow_id` from `bid_id` and `output_hash` from
/// `output`.
///
/// # Errors
/// If the input is malformed, or has a field that is unknown, missing or out of range. A variant
/// with no known layout is `unknown-transaction`, unless it is binary or one run of hex or base64,
/// and has 41 bytes or more. [`Options::allowing_unknown`] lifts that length.
pub fn read_transaction(input: &[u8], key: &PublicKey, options: &Options) -> Result<Vec<u8>> {
    to_bytes(Source::to_sign(input, options)?, key, options)
}

pub(super) fn to_bytes(source: Source, key: &PublicKey, options: &Options) -> Result<Vec<u8>> {
    let json = match source {
        Source::Json(json) => json,
        Source::Plain(bytes) | Source::Written(bytes) => return Ok(bytes),
    };
    let text = input::text(&json)?;
    from_json(
        &Field::root(&json::parse(&text, options.limits)?),
        AgentId::of(key),
    )
}

fn from_json(root: &Field<'_>, signer: AgentId) -> Result<Vec<u8>> {
    let names: Vec<_> = Layout::ALL.iter().map(Layout::name).collect();
    let simplified = |name: &str| name.to_lowercase().replace(['-', '_'], "");
    let layout = (root.object_or(&[], |_| true)?.required(&["type"])?).named(&names, |name| {
        Layout::ALL
            .iter()
            .find(|it| simplified(it.name()) == simplified(name))
    })?;
    let mut known: Vec<_> = layout.fields().iter().map(|(name, _)| *name).collect();
    let sources = SOURCES
        .iter()
        .filter(|(field, source)| known.contains(field) && !known.contains(source));
    let sources: Vec<_> = sources.map(|(_, source)| *source).collect();
    known.extend(sources.iter().chain(&["type"]));
    let object = root.object(&known)?;

    let mut bytes = vec![layout.variant()];
    for &(name, kind) in layout.fields() {
        // Where the source is no field of its own, it and the id would say one thing twice.
        let source = SOURCES
            .iter()
            .find(|it| it.0 == name && sources.contains(&it.1));
        let given = object.optional(&source.map_or(vec![name], |it| vec![name, it.1]))?;
        let written = match (given.filter(|_| object.has(name)), kind) {
            (Some(field), Kind::Integer(_)) => {
                kind.write(Value::Integer(field.amount()?), &mut bytes)
            }
            (Some(field), _) => kind.write(Value::Bytes(&field.bytes()?), &mut bytes),
            (None, _) if name == "slots_available" => kind.write(Value::Integer(1), &mut bytes),
            (None, _) => kind.write(
                Value::Bytes(&default(name, kind, &object, signer)?),
                &mut bytes,
            ),
        };
        written.map_err(|error| match kind {
            Kind::Integer(width) => given.unwrap_or(*root).refuse(
                "out-of-range",
                format_args!("wanted an integer below 2^{}", 8 * width),
            ),
            _ => given.unwrap_or(*root).locate(error.into()),
        })?;
    }
    Ok(bytes)
}

fn default(name: &str, kind: Kind, object: &Object<'_>, signer: AgentId) -> Result<[u8; 32]> {
    let id = |name| {
        let field = object.required(&[name])?;
        (field.bytes()?.try_into()).map_err(|_| field.refuse("wrong-length", "wanted 32 bytes"))
    };
    Ok(match name {
        _ if kind == Kind::Party => *signer.as_bytes(),
        "evidence_hash" => [0; 32],
        "escrow_id" if object.has("bid_id") => ledger::escrow_id(&id("bid_id")?),
        "output_hash" if object.has("output") => {
            ledger::output_hash(&object.required(&["output"])?.text()?)
        }
        "appeal_dispute_id" => {
            let appellant = object
                .has("appellant_id")
                .then(|| id("appellant_id"))
                .transpose()?;
            let nonce = object.required(&["nonce"])?.wide_integer()?;
            ledger::appeal_id(
                &id("parent_dispute_id")?,
                &appellant.map_or(signer, AgentId::from_bytes),
                nonce,
            )
        }
        _ => id(name)?,
    })
}
