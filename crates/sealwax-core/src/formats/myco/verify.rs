//! Myco's part in verifying.

use std::borrow::Cow;
use std::fmt;

use myco_envelope::{Diagnosis, Unverified};
use sig_core::{CachedKey, Signature};

use crate::finding::{Result, finding};
use crate::formats::{self, Claim, Context, Verified};
use crate::identity::Format;
use crate::keys::Keyring;
use crate::options::Options;

pub(super) fn parse<'a>(bytes: &'a [u8], options: &Options) -> Result<Unverified<'a>> {
    Ok(Unverified::parse_as(
        bytes,
        options.variant.unwrap_or_default(),
        options.limits.into(),
    )?)
}

pub(super) fn hint(bytes: &[u8], context: &Context) -> Option<Diagnosis> {
    let (nobody, options) = (Keyring::default(), &context.options);
    let keys = context
        .keyring
        .as_ref()
        .unwrap_or(&nobody)
        .lookup(Format::Myco);
    myco_envelope::diagnose_within(
        bytes,
        &keys,
        options.variant.unwrap_or_default(),
        options.limits.into(),
    )
}

impl<'a> Claim<'a> for Unverified<'a> {
    fn likely_key(&self, context: &Context) -> Result<CachedKey> {
        context.likely_key(Format::Myco, self.claimed_device())
    }

    fn signer_id(&self) -> Option<&str> {
        Some(self.claimed_device())
    }

    fn signed(&self) -> (Cow<'_, [u8]>, Signature) {
        (self.signing_bytes().into(), self.signature())
    }

    fn accept(&self, key: &dyn sig_core::Verifier) -> Result<Verified<'a>> {
        let message = self.verify(&key)?;
        let warnings = message.warnings().iter().map(|it| finding!(it)).collect();
        let signer = *message.signer();
        let content = formats::Content::Myco(Content(message));
        Ok(Verified::new(signer, warnings, content))
    }
}

#[derive(Debug, serde::Serialize)]
pub(crate) struct Content<'a>(pub(crate) myco_envelope::Verified<'a>);

impl fmt::Display for Content<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(message) = self;
        write!(f, "{:?} #{} at ", message.device(), message.sequence())?;
        match jiff::Timestamp::from_millisecond(message.time_ms()) {
            Ok(time) => write!(f, "{time:.3}"),
            Err(_) => write!(f, "{} ms", message.time_ms()),
        }?;
        for (index, reading) in message.readings().enumerate() {
            write!(f, "{}{reading}", if index == 0 { ": " } else { ", " })?;
        }
        Ok(())
    }
}
