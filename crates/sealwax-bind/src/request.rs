//! TinyCongress's HTTP requests.

use std::collections::BTreeMap;
use std::sync::Mutex;

use tc_envelope::request::{self, Headers, Unsigned, Unverified};

use crate::failure::{Failure, Result};
use crate::keys::Keyring;
use crate::lock;
use crate::options::Given;

/// The parts of a request that are signed, apart from its headers.
pub struct Request<'a> {
    /// The method, exactly as it is sent.
    pub method: &'a str,
    /// The path and query, exactly as they are sent.
    pub target: &'a str,
    /// The body.
    pub body: &'a [u8],
}

impl Request<'_> {
    pub(crate) fn unsigned(&self, options: &str) -> Result<Unsigned> {
        let (timestamp, nonce): (_, String) = Given::read(options, |it| {
            Ok((it.require("timestamp")?, it.require("nonce")?))
        })?;
        if !self.target.is_ascii() {
            return Err(Failure::misuse(
                "the target is not ASCII, and clients differ in how they send that; percent-encode it",
            ));
        }
        Ok(Unsigned::new(
            self.method,
            self.target,
            self.body,
            timestamp,
            &nonce,
        )?)
    }

    /// Checks the signature, and that the request is fresh and new. `headers` is a JSON array of pairs.
    pub fn verify(
        &self,
        headers: &str,
        keys: &Keyring,
        nonces: &NonceGuard,
        options: &str,
    ) -> Result<String> {
        let (now, limits) = Given::read(options, |it| Ok((it.require("now")?, it.limits()?)))?;
        let headers: Vec<(String, String)> = serde_json::from_str(headers)
            .map_err(|_| Failure::misuse("the names and values of headers must be text"))?;
        let headers = headers.iter().map(|(name, value)| (name, value));
        let parsed =
            Unverified::parse_with(self.method, self.target, self.body, headers, limits.into())?;
        let verified = parsed
            .verify_signature_with(&keys.trusted)?
            .accept(now, &mut lock(&nonces.0))?;
        crate::to_json(&serde_json::json!({
            "signer": verified.signer().to_string(),
            "kid": verified.kid().to_string(),
            "timestamp": verified.timestamp(),
        }))
    }
}

pub(crate) fn to_json(headers: &Headers) -> Result<String> {
    crate::to_json(&BTreeMap::from_iter(headers.iter()))
}

/// The nonces that have been used.
pub struct NonceGuard(Mutex<request::NonceGuard>);

impl NonceGuard {
    /// The options are `capacity`, `per_key`, and `window` in seconds.
    pub fn new(options: &str) -> Result<Self> {
        let (capacity, per_key, window) = Given::read(options, |it| {
            Ok((
                it.take("capacity")?,
                it.take("per_key")?,
                it.take("window")?,
            ))
        })?;
        let guard =
            request::NonceGuard::new(capacity.unwrap_or(1_000_000), per_key.unwrap_or(10_000));
        Ok(Self(Mutex::new(match window {
            Some(seconds) => guard.with_window(seconds),
            None => guard,
        })))
    }

    /// All that it remembers.
    pub fn save(&self) -> Vec<u8> {
        lock(&self.0).save()
    }

    /// Adds what was saved to what it remembers.
    pub fn restore(&self, saved: &[u8]) -> Result<()> {
        lock(&self.0).restore(saved).map_err(Failure::bad_state)
    }
}
