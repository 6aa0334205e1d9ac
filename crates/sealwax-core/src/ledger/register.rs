//! Registering a key with a bridge.

use cose_thread::ledger::{ChainId, Registration};
use data_encoding::HEXLOWER;
use serde::Serialize;
use sig_core::{PublicKey, Signer};

use crate::finding::Result;
use crate::input;
use crate::json::{self, Field};
use crate::options::Options;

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
