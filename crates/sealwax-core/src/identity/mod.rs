//! What each format is called, how to recognise it, and which keys it takes.

mod detect;
mod key_name;
mod table;

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use sig_core::{Algorithm, PublicKey};

pub(crate) use self::detect::{OPENING_BYTES, starts_with_header};
pub use self::key_name::KeyName;
pub(crate) use self::table::{KeyDigest, no_ids, padded};
use crate::finding::{Cause, Finding, Remedy, Result, quoted};
use crate::spelling::suggestion;

/// A protocol's signed message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// A THREAD COSE_Sign1 envelope.
    Thread,
    /// A MycoEnvelope, version 1.
    Myco,
    /// A Buds receipt.
    Buds,
    /// An SBO message or batch.
    Sbo,
    /// A TinyCongress envelope.
    Tc,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[Self::Thread, Self::Myco, Self::Buds, Self::Sbo, Self::Tc];

    /// The name in lower case, which [`FromStr`] reads.
    pub fn name(self) -> &'static str {
        self.identity().name
    }

    /// The protocol's name, for people.
    pub fn title(self) -> &'static str {
        self.identity().title
    }

    /// Whether a message is JSON on one line, rather than bytes that all count.
    pub fn is_json(self) -> bool {
        self.identity().is_json
    }

    /// What this format calls `key`; nothing, if it takes no such key.
    pub fn key_names(self, key: &PublicKey) -> Vec<KeyName> {
        self.check_key(key)
            .map_or(Vec::new(), |()| (self.identity().key_names)(key))
    }

    /// Checks that `key` can sign in this format.
    ///
    /// # Errors
    /// `wrong-key-algorithm`.
    pub fn check_key(self, key: &PublicKey) -> Result<()> {
        let found = key.algorithm();
        if self.takes(found) {
            return Ok(());
        }
        let message = format!("found a {found} key; {self} takes ed25519 only");
        Err(Finding::new("wrong-key-algorithm", message).because(Cause::WrongAlgorithm))
    }

    /// Checks that a message carries its own key, so that it can be verified unpinned.
    ///
    /// # Errors
    /// `no-key`.
    pub fn check_carries_key(self) -> Result<()> {
        self.identity()
            .carries_key
            .then_some(())
            .ok_or_else(|| self.no_key())
    }

    pub(crate) fn takes(self, algorithm: Algorithm) -> bool {
        algorithm == Algorithm::Ed25519 || !self.identity().is_ed25519_only
    }

    pub(crate) fn no_key(self) -> Finding {
        let message = format!("a {self} message does not carry its key");
        Finding::new("no-key", message).because(Remedy::GiveKeys)
    }

    /// "THREAD, Myco or …"
    pub(crate) fn titles() -> String {
        let titles: Vec<_> = Self::ALL.iter().map(|format| format.title()).collect();
        let (last, others) = titles.split_last().unwrap_or((&"", &[]));
        format!("{} or {last}", others.join(", "))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Format {
    type Err = Finding;

    fn from_str(name: &str) -> Result<Self> {
        let known: Vec<_> = Self::ALL.iter().map(|format| format.name()).collect();
        let found = Self::ALL.iter().find(|format| format.name() == name);
        found.copied().ok_or_else(|| {
            let unknown = Finding::new(
                "unknown-format",
                format_args!("unknown format {}", quoted(name)),
            );
            unknown.adding(suggestion(name, &known))
        })
    }
}
