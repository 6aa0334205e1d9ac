//! TinyCongress's part in verifying.

use std::borrow::Cow;
use std::fmt;

use serde::ser::{Error, Serialize, Serializer};
use serde_json::value::RawValue;
use sig_core::{CachedKey, KeyLookup, PublicKey, Signature};
use tc_envelope::{AccountId, Diagnosis, Kid, Unverified};

use crate::finding::{Finding, Result};
use crate::formats::{self, Claim, Context, Verified, unknown_signer};
use crate::identity::{Format, padded};
use crate::keys::{Entry, Keyring};
use crate::options::Options;

impl Keyring {
    /// Each TinyCongress account's first root key.
    pub fn tc_roots(&self) -> impl Iterator<Item = (AccountId, &PublicKey)> {
        let roots = self
            .entries()
            .iter()
            .filter(|entry| entry.may_sign(Format::Tc));
        roots.filter_map(|entry| Some((root_of(entry)?, entry.key_in_use())))
    }
}

/// The TinyCongress keys under their kids, less the roots, which are no devices.
impl KeyLookup<Kid> for Keyring {
    fn keys(&self, kid: &Kid) -> impl Iterator<Item = impl sig_core::Verifier> {
        let entries = self.with_digest(Format::Tc, padded(kid.as_bytes()));
        entries
            .filter(|entry| entry.id().is_none())
            .map(Entry::key_in_use)
    }
}

fn root_of(entry: &Entry) -> Option<AccountId> {
    entry.id()?.parse().ok()
}

pub(super) fn parse<'a>(bytes: &'a [u8], options: &Options) -> Result<Unverified<'a>> {
    Ok(Unverified::parse_with(bytes, options.limits.into())?)
}

pub(super) fn hint(bytes: &[u8], context: &Context) -> Option<Diagnosis> {
    let (keyring, options) = (context.keyring.as_ref()?, &context.options);
    let limits = tc_envelope::Limits::from(options.limits);
    if bytes.len() > limits.max_diagnosed_size() {
        return None;
    }
    // Only so many keys are tried, so the likeliest go first.
    let claims = parse(bytes, options)
        .ok()
        .map(|it| (it.claimed_kid(), it.claimed_account_id()));
    let named = claims.and_then(|(kid, account)| key_for(keyring, kid, account).ok());
    let account = claims.and_then(|(_, account)| account);
    let roots = keyring
        .tc_roots()
        .filter(|(own, _)| account.is_none_or(|named| named == *own));
    let keys = named
        .into_iter()
        .chain(roots.map(|(_, key)| key))
        .chain(keyring.keys(Format::Tc, None));
    tc_envelope::diagnose_within(bytes, keys, limits)
}

/// The key with this kid, unless it is trusted only as the root of other accounts. If there is
/// none, the only key there is, for the library to refuse.
fn key_for(keyring: &Keyring, kid: Kid, account: Option<AccountId>) -> Result<&PublicKey> {
    let mut entries = keyring
        .with_digest(Format::Tc, padded(kid.as_bytes()))
        .peekable();
    let is_known = entries.peek().is_some();
    let fits = |entry: &&Entry| {
        root_of(entry)
            .zip(account)
            .is_none_or(|(own, named)| own == named)
    };
    match (entries.find(fits), account.filter(|_| is_known)) {
        (Some(entry), _) => Ok(entry.key_in_use()),
        (None, Some(account)) => Err(Finding::new(
            "unknown-signer",
            format_args!("the keyring has the key {kid} for another account than {account}"),
        )),
        (None, None) => keyring
            .only(Format::Tc)
            .ok_or_else(|| unknown_signer(Format::Tc, &kid.to_string())),
    }
}

impl<'a> Claim<'a> for Unverified<'a> {
    fn likely_key(&self, context: &Context) -> Result<CachedKey> {
        let keyring = context.keyring(Format::Tc)?;
        Ok(context.cache.get(key_for(
            keyring,
            self.claimed_kid(),
            self.claimed_account_id(),
        )?))
    }

    fn signed(&self) -> (Cow<'_, [u8]>, Signature) {
        (self.signing_bytes().into(), self.signature())
    }

    fn accept(&self, key: &dyn sig_core::Verifier) -> Result<Verified<'a>> {
        let envelope = self.verify(&key)?;
        let warnings = envelope.warnings().iter().map(Finding::from).collect();
        let signer = *envelope.signer();
        let content = formats::Content::Tc(Content(envelope));
        Ok(Verified::new(signer, warnings, content))
    }
}

#[derive(Debug)]
pub(crate) struct Content<'a>(tc_envelope::Verified<'a>);

/// The signed bytes are themselves the JSON of all that is signed, with each number as it was.
impl Serialize for Content<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let signed: &RawValue =
            serde_json::from_slice(self.0.signing_bytes()).map_err(S::Error::custom)?;
        signed.serialize(to)
    }
}

impl fmt::Display for Content<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.0.payload_type())?;
        if let Some(account) = self.0.account_id() {
            write!(f, " of account {account}")?;
        }
        write!(f, ", link hash {}", self.0.hash())
    }
}
