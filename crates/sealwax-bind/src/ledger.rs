//! THREAD's ledger transactions, and registration.

use sealwax_core::cose_thread::ledger::ChainId;
use sealwax_core::sig_core::{PublicKey, Signature};
use sealwax_core::{Message, Options, Transaction, draft};

use crate::failure::{Failure, Result};
use crate::keys::{SecretKey, public_key};
use crate::options::Given;
use crate::sign::wrong_length;
use crate::to_json;

/// A transaction to be signed.
pub(crate) fn transaction(input: &[u8], key: &PublicKey, options: &str) -> Result<Transaction> {
    let (chain_id, limits, allows_unknown): (String, _, _) = Given::read(options, |it| {
        Ok((
            it.require("chain_id")?,
            it.limits()?,
            it.take("allow_unknown")? == Some(true),
        ))
    })?;
    let options = Options::new()
        .with_limits(limits)
        .allowing_unknown(allows_unknown);
    Ok(Transaction::read(input, &chain_id, key, &options)?)
}

/// Checks a transaction's signature, raw or in any notation, and gives both as JSON.
pub fn verify_transaction(
    input: &[u8],
    signature: &[u8],
    key: &[u8],
    options: &str,
) -> Result<String> {
    let signature = match Signature::try_from(signature) {
        Ok(raw) => raw,
        Err(_) => {
            let decoded = Message::read(signature)?;
            decoded
                .bytes()
                .try_into()
                .map_err(|_| wrong_length(decoded.bytes()))?
        }
    };
    let key = public_key(key)?;
    let (chain_id, limits): (String, _) =
        Given::read(options, |it| Ok((it.require("chain_id")?, it.limits()?)))?;
    let options = Options::new().with_limits(limits);
    to_json(&Transaction::read_signed(input, &chain_id, &key, &options)?.verify(&signature)?)
}

/// Answers a bridge's challenge, as JSON. `random` is 32 fresh bytes.
pub fn register(challenge: &[u8], key: &SecretKey, random: &[u8], options: &str) -> Result<String> {
    let (chain_id, profile, limits): (String, Option<String>, _) = Given::read(options, |it| {
        let limits = it.limits()?;
        let limits = it
            .take("max_challenge_size")?
            .map_or(limits, |most| limits.with_max_challenge_size(most));
        Ok((it.require("chain_id")?, it.take("profile")?, limits))
    })?;
    let (chain, options) = (ChainId::new(&chain_id)?, Options::new().with_limits(limits));
    let registration = draft::registration(challenge, &chain, key.key.public_key(), &options)?;
    let (profile, random) = (
        profile.as_deref().unwrap_or("general"),
        random.try_into().map_err(Failure::misuse)?,
    );
    to_json(&draft::registration_reply(
        &registration,
        &*key.key,
        profile,
        random,
    )?)
}
