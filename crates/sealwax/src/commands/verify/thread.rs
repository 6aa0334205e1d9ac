//! THREAD's part in `verify`.

use std::borrow::Cow;

use cose_thread::{Unverified, Verified};
use data_encoding::HEXLOWER;
use sig_core::{CachedKey, Signature, Verifier};

use super::check::{Checker, Claim};
use super::verdict::{Accepted, Notice, Refusal};
use crate::format::Format;
use crate::thread_json::Payload;

pub(super) fn parse<'a>(bytes: &'a [u8], checker: &Checker) -> Result<Unverified<'a>, Refusal> {
    Ok(Unverified::parse_with(bytes, checker.limits.cbor())?.with_aad(checker.aad.as_bytes()))
}

pub(super) fn hint(bytes: &[u8], checker: &Checker) -> Option<String> {
    let key = match (&checker.trust, parse(bytes, checker)) {
        // Under a stranger's key, the key is all that there is to say.
        (Some(trust), Ok(message)) => Some(trust.meant_by(message.claimed_key())?),
        (Some(trust), Err(_)) => trust.only(Format::Thread),
        (None, _) => None,
    };
    cose_thread::diagnose(bytes, key, checker.aad.as_bytes()).map(|found| found.to_string())
}

impl<'a> Claim<'a> for Unverified<'a> {
    fn likely_key(&self, checker: &Checker) -> Result<CachedKey, Refusal> {
        match &checker.trust {
            Some(trust) => Ok(checker.cache.get(trust.carried(self.claimed_key())?)),
            None => match checker.cache.parse(self.claimed_key()) {
                Some(key) => Ok(key),
                // The library words the refusal of a kid that is no key.
                None => Ok((*self.verify_unpinned()?.signer()).into()),
            },
        }
    }

    fn signed(&self) -> (Cow<'_, [u8]>, Signature) {
        (self.signing_bytes().into(), self.signature())
    }

    fn accept(&self, key: &dyn Verifier, checker: &Checker) -> Result<Accepted<'a>, Refusal> {
        let message = self.verify(&key)?;
        let warnings = message
            .warnings()
            .iter()
            .map(|warning| Notice::new(warning.code(), warning));
        let content = if checker.json {
            content(&message)?
        } else {
            summary(&message)
        };
        Ok(Accepted::new(message.signer(), warnings.collect(), content))
    }
}

fn content(message: &Verified<'_>) -> serde_json::Result<String> {
    #[derive(serde::Serialize)]
    struct Content<'a> {
        agent_id: String,
        version: (u64, u64),
        payload_hex: String,
        document: Option<Payload<'a>>,
    }
    let read = message.method().map(|method| Payload::Read { method });
    serde_json::to_string(&Content {
        agent_id: HEXLOWER.encode(message.agent_id().as_bytes()),
        version: message.version(),
        payload_hex: HEXLOWER.encode(message.payload()),
        document: read.or_else(|| message.document().map(Payload::Document)),
    })
}

fn summary(message: &Verified<'_>) -> String {
    match (message.method(), message.document_type()) {
        (Some(method), _) => format!("signed read of {method}"),
        (_, Some(kind)) => format!("{kind} of {} bytes", message.payload().len()),
        _ => format!("document of {} bytes", message.payload().len()),
    }
}
