//! What a format gives the verifier.

use std::borrow::Cow;
use std::fmt::Display;

use sig_core::{CachedKey, Signature};

use super::{Context, Verified};
use crate::finding::{Finding, Result, quoted};
use crate::identity::Format;

/// What a format makes of an input.
pub(crate) enum Parsed<'c, 'a: 'c> {
    /// One message, whose signature the verifier will check.
    Claim(Box<dyn Claim<'a> + 'a>),
    /// Messages that the format frames and checks itself.
    Judged(Box<dyn Iterator<Item = Judged<'a>> + 'c>),
}

impl<'a> Parsed<'_, 'a> {
    pub(super) fn claim(claim: impl Claim<'a> + 'a) -> Self {
        Self::Claim(Box::new(claim))
    }
}

/// A message that its format has checked.
pub(crate) struct Judged<'a> {
    pub(crate) outcome: Result<Verified<'a>>,
    /// Its position, counted from 1, if there are several.
    pub(crate) in_batch: Option<u64>,
    /// The start of a refused input that may be no message at all, to search for a known mistake.
    pub(crate) suspect: Option<Vec<u8>>,
}

/// A parsed message that is held whole, and claims to be signed.
pub(crate) trait Claim<'a> {
    /// The key that most likely signed it.
    fn likely_key(&self, context: &Context) -> Result<CachedKey>;

    /// The signer's name, if it may have several keys.
    fn signer_id(&self) -> Option<&str> {
        None
    }

    /// The bytes that the signature covers, and the signature.
    fn signed(&self) -> (Cow<'_, [u8]>, Signature);

    /// The library's own verification, which alone decides.
    fn accept(&self, key: &dyn sig_core::Verifier) -> Result<Verified<'a>>;
}

pub(super) fn unknown_signer(format: Format, id: &str) -> Finding {
    let message = format!("the keyring has no {format} key for {}", quoted(id));
    Finding::new("unknown-signer", message)
}

/// The trusted keys are left out of the message: one might be a secret, given by mistake.
pub(super) fn key_mismatch(carried: impl Display) -> Finding {
    let message =
        format!("the message carries the key {carried}, which is not one given for this format");
    Finding::new("key-mismatch", message)
}
