//! What a format gives the verifier.

use std::borrow::Cow;
use std::fmt::Display;

use sig_core::{CachedKey, Signature};

use super::{Verdict, Verifier};
use crate::finding::{Finding, Result, quoted};
use crate::formats::{Format, Verified};

/// What a format makes of an input.
pub(crate) enum Parsed<'v, 'a> {
    Claim(Box<dyn Claim<'a> + 'a>),
    /// Messages that the format frames and checks itself.
    Batch(Box<dyn Iterator<Item = Verdict<'a>> + 'v>),
}

/// A parsed message that is held whole.
pub(crate) trait Claim<'a> {
    /// The key that most likely signed it.
    fn likely_key(&self, verifier: &Verifier) -> Result<CachedKey>;

    /// The signer's name, if it may have several keys.
    fn signer_id(&self) -> Option<&str> {
        None
    }

    fn signed(&self) -> (Cow<'_, [u8]>, Signature);

    /// The library's own verification, which alone decides.
    fn accept(&self, key: &dyn sig_core::Verifier) -> Result<Verified<'a>>;
}

pub(crate) fn unknown_signer(format: Format, id: &str) -> Finding {
    let message = format!("the keyring has no {format} key for {}", quoted(id));
    Finding::new("unknown-signer", message)
}

/// The trusted keys are left out of the message: one might be a secret, given by mistake.
pub(crate) fn key_mismatch(carried: impl Display) -> Finding {
    let message =
        format!("the message carries the key {carried}, which is not one given for this format");
    Finding::new("key-mismatch", message)
}
