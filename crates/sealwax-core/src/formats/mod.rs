//! The table of formats. A new one is a folder here, and a row of `formats!`.

mod detect;
mod protocol;
mod verified;

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use sig_core::PublicKey;

pub(crate) use self::protocol::{Hint, Protocol, no_ids};
pub use self::verified::Verified;
use crate::finding::{Cause, Finding, Remedy, Result};
use crate::keys::KeyName;

macro_rules! formats {
    ($($(#[$doc:meta])* $format:ident => $folder:ident,)+) => {
        /// A protocol's signed message.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[serde(rename_all = "lowercase")]
        #[non_exhaustive]
        pub enum Format {
            $($(#[$doc])* $format,)+
        }

        impl Format {
            /// Every format.
            pub const ALL: &[Self] = &[$(Self::$format),+];

            pub(crate) fn protocol(self) -> &'static dyn Protocol {
                match self {
                    $(Self::$format => &$folder::$format,)+
                }
            }
        }

        /// What was signed. Each folder's `Content` displays as a summary, and serialises whole.
        #[derive(Debug, Serialize)]
        #[serde(untagged)]
        pub(crate) enum Content<'a> {
            $($format($folder::Content<'a>),)+
        }

        impl fmt::Display for Content<'_> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match self {
                    $(Self::$format(content) => content.fmt(f),)+
                }
            }
        }
    };
}

pub(crate) mod buds;
pub(crate) mod myco;
pub(crate) mod sbo;
pub(crate) mod tc;
pub(crate) mod thread;

formats! {
    /// A THREAD COSE_Sign1 envelope.
    Thread => thread,
    /// A MycoEnvelope, version 1.
    Myco => myco,
    /// A Buds receipt.
    Buds => buds,
    /// An SBO message or batch.
    Sbo => sbo,
    /// A TinyCongress envelope.
    Tc => tc,
}

impl Format {
    /// The name in lower case, which [`FromStr`] reads.
    pub fn name(self) -> &'static str {
        self.protocol().name()
    }

    /// The protocol's name, for people.
    pub fn title(self) -> &'static str {
        self.protocol().title()
    }

    /// Whether a message is JSON on one line, rather than bytes that all count.
    pub fn is_json(self) -> bool {
        self.protocol().is_json()
    }

    /// What this format calls `key`; nothing, if it takes no such key.
    pub fn key_names(self, key: &PublicKey) -> Vec<KeyName> {
        self.check_key(key)
            .map_or(Vec::new(), |()| self.protocol().key_names(key))
    }

    /// Checks that `key` can sign in this format.
    ///
    /// # Errors
    /// `wrong-key-algorithm`.
    pub fn check_key(self, key: &PublicKey) -> Result<()> {
        let found = key.algorithm();
        if self.protocol().takes(found) {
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
        self.protocol()
            .carries_key()
            .then_some(())
            .ok_or_else(|| self.no_key())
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
                format_args!("unknown format {}", crate::finding::quoted(name)),
            );
            unknown.adding(crate::spelling::suggestion(name, &known))
        })
    }
}
