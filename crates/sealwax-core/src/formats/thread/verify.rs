//! THREAD's part in verifying.

use std::borrow::Cow;
use std::fmt;

use cose_thread::{Diagnosis, Unverified};
use data_encoding::HEXLOWER;
use sig_core::{Algorithm, CachedKey, Signature};

use crate::finding::{Finding, Result};
use crate::formats::{self, Claim, Context, Hint, Verified, key_mismatch};
use crate::identity::Format;
use crate::keys::Entry;
use crate::options::Options;

pub(super) fn parse<'a>(bytes: &'a [u8], options: &Options) -> Result<Unverified<'a>> {
    Ok(
        Unverified::parse_as(bytes, options.thread_majors(), options.limits.into())?
            .with_aad(&options.aad),
    )
}

pub(super) fn hint(bytes: &[u8], context: &Context) -> Hint {
    let options = &context.options;
    let key = match (&context.keyring, parse(bytes, options)) {
        (Some(keyring), Ok(message)) => {
            let kid = message.claimed_key();
            let by_agent_id = || keyring.with_digest(Format::Thread, *kid).next();
            // Under a stranger's key, the key is all that there is to say.
            let meant = keyring
                .with_key(Format::Thread, kid)
                .next()
                .or_else(by_agent_id)?;
            Some(meant.key_in_use())
        }
        (Some(keyring), Err(_)) => keyring.only(Format::Thread),
        (None, _) => None,
    };
    let found = cose_thread::diagnose_within(bytes, key, &options.aad, options.limits.into())?;
    let algorithm = (found == Diagnosis::OtherProfile).then(|| cose_thread::other_profile(bytes));
    let text = match algorithm.flatten() {
        Some(algorithm) => format!("{found} that has {algorithm}"),
        None => found.to_string(),
    };
    Some((found.id(), text))
}

impl<'a> Claim<'a> for Unverified<'a> {
    fn likely_key(&self, context: &Context) -> Result<CachedKey> {
        let carried = self.claimed_key();
        let Some(keyring) = &context.keyring else {
            return match context.cache.parse(Algorithm::Ed25519, carried) {
                Ok(key) => Ok(key),
                // The library words the refusal of a kid that is no key.
                Err(_) => Ok((*self.verify_unpinned()?.signer()).into()),
            };
        };
        let key = keyring
            .with_key(Format::Thread, carried)
            .next()
            .map(Entry::key_in_use);
        Ok(context
            .cache
            .get(key.ok_or_else(|| key_mismatch(HEXLOWER.encode(carried)))?))
    }

    fn signed(&self) -> (Cow<'_, [u8]>, Signature) {
        (self.signing_bytes().into(), self.signature())
    }

    fn accept(&self, key: &dyn sig_core::Verifier) -> Result<Verified<'a>> {
        let message = self.verify(&key)?;
        let warnings = message.warnings().iter().map(Finding::from).collect();
        let signer = *message.signer();
        let content = formats::Content::Thread(Content(message));
        Ok(Verified::new(signer, warnings, content))
    }
}

#[derive(Debug, serde::Serialize)]
pub(crate) struct Content<'a>(cose_thread::Verified<'a>);

impl fmt::Display for Content<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let size = self.0.payload().len();
        match (self.0.method(), self.0.document_type()) {
            (Some(method), _) => write!(f, "signed read of {method}"),
            (_, Some(kind)) => write!(f, "{kind} of {size} bytes"),
            _ => write!(f, "document of {size} bytes"),
        }
    }
}
