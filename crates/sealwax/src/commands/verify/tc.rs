//! TinyCongress's part in `verify`.

use std::borrow::Cow;

use sig_core::{CachedKey, Signature, Verifier};
use tc_envelope::Unverified;

use super::check::{Checker, Claim};
use super::verdict::{Accepted, Notice, Refusal};
use crate::format::Format;

pub(super) fn parse<'a>(bytes: &'a [u8], checker: &Checker) -> Result<Unverified<'a>, Refusal> {
    Ok(Unverified::parse_with(bytes, checker.limits.tc())?)
}

pub(super) fn hint(bytes: &[u8], checker: &Checker) -> Option<String> {
    let keyring = &checker.trust.as_ref()?.keyring;
    // Only so many keys are tried, so the likeliest go first.
    let account = parse(bytes, checker)
        .ok()
        .and_then(|it| it.claimed_account_id());
    let roots = keyring
        .tc_roots()
        .filter(|(own, _)| account.is_none_or(|named| named == *own));
    let keys = roots
        .map(|(_, key)| key)
        .chain(keyring.for_format(Format::Tc));
    tc_envelope::diagnose(bytes, keys).map(|found| found.to_string())
}

impl<'a> Claim<'a> for Unverified<'a> {
    fn likely_key(&self, checker: &Checker) -> Result<CachedKey, Refusal> {
        let trust = checker.trust(Format::Tc)?;
        Ok(checker
            .cache
            .get(trust.by_kid(self.claimed_kid(), self.claimed_account_id())?))
    }

    fn signed(&self) -> (Cow<'_, [u8]>, Signature) {
        (self.signing_bytes().into(), self.signature())
    }

    fn accept(&self, key: &dyn Verifier, checker: &Checker) -> Result<Accepted<'a>, Refusal> {
        let envelope = self.verify(&key)?;
        let warnings = envelope
            .warnings()
            .iter()
            .map(|warning| Notice::new(warning.code(), warning));
        let content = if checker.json {
            // The signed bytes are themselves the JSON of all that is signed.
            String::from_utf8_lossy(envelope.signing_bytes()).into_owned()
        } else {
            let account = envelope.account_id().map(|id| format!(" of account {id}"));
            format!(
                "{:?}{}, link hash {}",
                envelope.payload_type(),
                account.unwrap_or_default(),
                envelope.hash()
            )
        };
        Ok(Accepted::new(
            envelope.signer(),
            warnings.collect(),
            content,
        ))
    }
}
