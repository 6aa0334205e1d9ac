//! Ledger transactions and registration, from what people write and what a bridge sends.

use cose_thread::AgentId;
use cose_thread::ledger::{self, ChainId, Kind, Layout, Registration, Value};
use data_encoding::HEXLOWER;
use serde::Serialize;
use sig_core::{PublicKey, Signer};

use crate::finding::Result;
use crate::input::{self, Encoding, Message};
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
/// If the input is malformed, or has a field that is unknown, missing or out of range.
pub fn read_transaction(input: &[u8], key: &PublicKey, options: &Options) -> Result<Vec<u8>> {
    options.limits.check_size(input.len() as u64)?;
    // Four variants are numbered as white space is, so the first byte does not tell binary from text.
    if input::has_control_bytes(input) {
        return Ok(input.into());
    }
    let message = Message::read_with(input, options)?;
    if message.encoding() != Encoding::Json {
        return Ok(message.bytes().into());
    }
    let text = input::text(message.bytes())?;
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

/// Reads a bridge's `challenge_hex` and `chain_register_tx_bytes_hex`, alone or inside the `result`
/// of its reply. Its other members are passed over.
///
/// # Errors
/// If the JSON is malformed, or either of the two is not safe to sign.
pub fn read_registration(
    json: &[u8],
    chain: &ChainId,
    key: &PublicKey,
    options: &Options,
) -> Result<Registration> {
    let limits = options.limits;
    limits.check_size(json.len() as u64)?;
    let text = input::read_document(json)?;
    let document = json::parse(&text, limits)?;
    let mut reply = Field::root(&document).object_or(&[], |_| true)?;
    if let Some(result) = reply
        .optional(&["result"])?
        .filter(|_| !reply.has("challenge_hex"))
    {
        reply = result.object_or(&[], |_| true)?;
    }
    let challenge = reply.required(&["challenge_hex"])?.bytes()?;
    let transaction = reply.required(&["chain_register_tx_bytes_hex"])?.bytes()?;
    Ok(Registration::new_with(
        &challenge,
        &transaction,
        chain,
        key,
        limits.max_challenge_size,
    )?)
}

/// The parameters of `thread.quick_register`.
#[derive(Serialize)]
struct Reply {
    capability_profile_id: String,
    tier: u8,
    caller_pubkey_hex: String,
    idempotency_key_hex: String,
    challenge_hex: String,
    challenge_sig_hex: String,
    chain_register_tx_bytes_hex: String,
    chain_register_sig_hex: String,
}

/// Signs a registration, and gives the parameters of `thread.quick_register`. `idempotency_key`
/// should be random.
///
/// # Errors
/// If `signer` has another key than the registration was read for, or fails.
pub fn registration_reply<S: Signer>(
    registration: &Registration,
    signer: &S,
    profile: &str,
    idempotency_key: &[u8; 32],
) -> Result<impl Serialize + use<S>> {
    let [challenge_sig_hex, chain_register_sig_hex] =
        registration.sign(signer)?.map(|it| it.to_string());
    let [challenge, _] = registration.signing_bytes();
    Ok(Reply {
        capability_profile_id: profile.into(),
        tier: 0,
        caller_pubkey_hex: signer.public_key().to_string(),
        idempotency_key_hex: HEXLOWER.encode(idempotency_key),
        challenge_hex: HEXLOWER.encode(challenge),
        challenge_sig_hex,
        chain_register_tx_bytes_hex: HEXLOWER.encode(registration.transaction_bytes()),
        chain_register_sig_hex,
    })
}
