//! Reading and verifying a request.

use alloc::borrow::Cow;
use alloc::string::{String, ToString};

use sig_core::{KeyLookup, PublicKey, Signature, Verifier};

use super::{Claim, KID, NONCE, NonceGuard, SIGNATURE, TIMESTAMP, signing_text};
use crate::base64url;
use crate::chain::{AccountKey, Chain};
use crate::error::{Category, Error, ErrorKind, excerpt};
use crate::ids::Kid;
use crate::key::{choose, verify_as};
use crate::limits::Limits;

/// A request whose headers are well formed. Nothing in it is to be believed yet.
#[derive(Clone, Debug)]
pub struct Unverified<'a> {
    kid: Kid,
    signature: Signature,
    timestamp: i64,
    nonce: Cow<'a, str>,
    text: String,
}

impl<'a> Unverified<'a> {
    /// Reads a request: `target` is the path and query exactly as received, and `headers` are all
    /// of its headers, with names in any case.
    ///
    /// # Errors
    ///
    /// A header is missing, repeated or malformed, or the body is past the default limit.
    pub fn parse<V: AsRef<[u8]> + ?Sized + 'a>(
        method: &str,
        target: &str,
        body: &[u8],
        headers: impl IntoIterator<Item = (impl AsRef<str>, &'a V)>,
    ) -> Result<Self, Error> {
        Self::parse_with(method, target, body, headers, Limits::default())
    }

    /// As [`parse`](Self::parse), with other limits.
    ///
    /// # Errors
    ///
    /// As [`parse`](Self::parse).
    pub fn parse_with<V: AsRef<[u8]> + ?Sized + 'a>(
        method: &str,
        target: &str,
        body: &[u8],
        headers: impl IntoIterator<Item = (impl AsRef<str>, &'a V)>,
        limits: Limits,
    ) -> Result<Self, Error> {
        if body.len() > limits.max_body_size() {
            let (found, limit) = (body.len(), limits.max_body_size());
            return Err(ErrorKind::BodyTooLarge { found, limit }.into());
        }
        let mut slots = [KID, SIGNATURE, TIMESTAMP, NONCE].map(|name| (name, None));
        for (name, value) in headers {
            let slot = slots
                .iter_mut()
                .find(|slot| slot.0.eq_ignore_ascii_case(name.as_ref()));
            if let Some((name, slot)) = slot
                && slot
                    .replace(String::from_utf8_lossy(value.as_ref()))
                    .is_some()
            {
                return Err(Error::from(ErrorKind::DuplicateHeader).in_field(*name));
            }
        }
        let [kid, signature, timestamp, nonce] = slots
            .map(|(name, value)| value.ok_or_else(|| in_header(name, ErrorKind::MissingField)));
        let kid = kid?.parse().map_err(|error: Error| in_header(KID, error))?;
        let signature = base64url::decode(&signature?)
            .map(Signature::from_bytes)
            .map_err(|kind| in_header(SIGNATURE, kind))?;
        let (timestamp, nonce) = (parse_timestamp(&timestamp?)?, nonce?);
        let text = signing_text(method, target, body, timestamp, &nonce)?;
        Ok(Self {
            kid,
            signature,
            timestamp,
            nonce,
            text,
        })
    }

    /// The device that the request says signed it.
    pub fn claimed_kid(&self) -> Kid {
        self.kid
    }

    /// The bytes that the signature should cover.
    pub fn signing_bytes(&self) -> &[u8] {
        self.text.as_bytes()
    }

    /// The signature.
    pub fn signature(&self) -> Signature {
        self.signature
    }

    /// Checks that the request is fresh at Unix time `now`, signed by `key` and not seen before.
    /// Its nonce is recorded only once the signature has verified.
    ///
    /// # Errors
    ///
    /// `stale-timestamp`, `key-mismatch`, `bad-signature`, `replayed-nonce` or `nonce-guard-full`.
    pub fn verify(
        &self,
        key: &impl Verifier,
        now: i64,
        nonces: &mut NonceGuard,
    ) -> Result<Verified, Error> {
        self.verify_signature(key)?.accept(now, nonces)
    }

    /// As [`verify`](Self::verify), with the key that `keys` has for the kid.
    ///
    /// # Errors
    ///
    /// Those of [`verify`](Self::verify), and `unknown-signer`.
    pub fn verify_with(
        &self,
        keys: &impl KeyLookup<Kid>,
        now: i64,
        nonces: &mut NonceGuard,
    ) -> Result<Verified, Error> {
        self.verify_signature_with(keys)?.accept(now, nonces)
    }

    /// The first half of [`verify_with`](Self::verify_with).
    ///
    /// # Errors
    ///
    /// `unknown-signer`, `key-mismatch` or `bad-signature`.
    pub fn verify_signature_with(&self, keys: &impl KeyLookup<Kid>) -> Result<Signed<'_>, Error> {
        self.verify_signature(&choose(self.kid, keys.keys(&self.kid))?)
    }

    /// As [`verify`](Self::verify), for a signer that must be an active device of `chain`.
    ///
    /// # Errors
    ///
    /// Those of [`verify`](Self::verify), `unknown-signer`, and `revoked-device`, which only the
    /// holder of that key is told.
    pub fn verify_device(
        &self,
        chain: &Chain,
        now: i64,
        nonces: &mut NonceGuard,
    ) -> Result<Verified, Error> {
        self.verify_device_signature(chain)?.accept(now, nonces)
    }

    /// The first half of [`verify_device`](Self::verify_device), for a server that shares one
    /// guard among threads and should not hold its lock while a signature is checked.
    ///
    /// # Errors
    ///
    /// `unknown-signer`, `bad-signature`, and `revoked-device`, which only the holder of that key
    /// is told.
    pub fn verify_device_signature(&self, chain: &Chain) -> Result<Signed<'_>, Error> {
        let kid = self.kid;
        let device = chain.device(&kid).ok_or(ErrorKind::UnknownSigner { kid })?;
        self.verify_account_key(&AccountKey::of_device(chain.account(), device))
    }

    /// As [`verify_device_signature`](Self::verify_device_signature), with the one key that it needs
    /// of the chain, so that a store's lock can be let go first.
    ///
    /// # Errors
    ///
    /// `key-mismatch` or `bad-signature`; then, for the holder of the key, `revoked-device`,
    /// `retired-root`, or `wrong-signer` for a root, which signs no requests.
    pub fn verify_account_key(&self, signer: &AccountKey) -> Result<Signed<'_>, Error> {
        let signed = self.verify_signature(signer.key())?;
        signer.check_active_device().map(|()| signed)
    }

    /// The first half of [`verify`](Self::verify). A bare key does not show whether its device is
    /// revoked: with a chain, use [`verify_device_signature`](Self::verify_device_signature).
    ///
    /// # Errors
    ///
    /// `key-mismatch` or `bad-signature`.
    pub fn verify_signature(&self, key: &impl Verifier) -> Result<Signed<'_>, Error> {
        verify_as(self.kid, key, self.signing_bytes(), &self.signature)?;
        Ok(Signed {
            request: self,
            signer: *key.public_key(),
        })
    }
}

fn in_header(name: &str, fault: impl Into<Error>) -> Error {
    let error = fault.into().in_field(name);
    error.counted_as(Category::Unauthenticated)
}

/// Upstream's server reads `+1` and `01` as 1. One spelling leaves the header nothing unsigned.
fn parse_timestamp(text: &str) -> Result<i64, Error> {
    let timestamp = text
        .parse::<i64>()
        .ok()
        .filter(|timestamp| timestamp.to_string() == text);
    timestamp.ok_or_else(|| {
        Error::from(ErrorKind::InvalidTimestamp {
            found: excerpt(text),
        })
        .in_field(TIMESTAMP)
    })
}

/// A request with a good signature, which may still be stale or a replay.
#[derive(Clone, Debug)]
#[must_use = "the request has not been checked for freshness or replay"]
pub struct Signed<'a> {
    request: &'a Unverified<'a>,
    signer: PublicKey,
}

impl Signed<'_> {
    /// Checks that the request is fresh at Unix time `now` and new, and records its nonce.
    ///
    /// # Errors
    ///
    /// `stale-timestamp`, `replayed-nonce` or `nonce-guard-full`.
    pub fn accept(self, now: i64, nonces: &mut NonceGuard) -> Result<Verified, Error> {
        nonces.record(self.claim(), now)?;
        Ok(self.into_verified())
    }

    /// What [`accept`](Self::accept) would answer, with nothing recorded.
    ///
    /// # Errors
    ///
    /// As [`accept`](Self::accept).
    pub fn check(&self, now: i64, nonces: &NonceGuard) -> Result<(), Error> {
        nonces.check(self.claim(), now)
    }

    pub(super) fn claim(&self) -> Claim {
        let request = self.request;
        Claim::new(request.kid, request.nonce.as_bytes(), request.timestamp)
    }

    pub(super) fn into_verified(self) -> Verified {
        Verified {
            signer: self.signer,
            kid: self.request.kid,
            timestamp: self.request.timestamp,
        }
    }
}

/// A request that was signed by the key, is fresh, and had not been seen.
#[derive(Clone, Debug)]
pub struct Verified {
    signer: PublicKey,
    kid: Kid,
    timestamp: i64,
}

impl Verified {
    /// The device's key.
    pub fn signer(&self) -> &PublicKey {
        &self.signer
    }

    /// The device's kid.
    pub fn kid(&self) -> Kid {
        self.kid
    }

    /// The signed time, in Unix seconds.
    pub fn timestamp(&self) -> i64 {
        self.timestamp
    }
}
