//! How each format is signed, verified and inspected: a folder for each, behind one `Protocol`.

pub(crate) mod buds;
mod claim;
mod context;
pub(crate) mod myco;
mod protocol;
pub(crate) mod sbo;
pub(crate) mod tc;
mod thread;
mod verified;

use std::fmt;

use serde::Serialize;

pub(crate) use self::claim::{Claim, Judged, Parsed};
use self::claim::{key_mismatch, unknown_signer};
pub(crate) use self::context::Context;
pub(crate) use self::protocol::Draft;
use self::protocol::{Decode, Drafted, Hint, Protocol};
// What only one format has, and the verifier needs without knowing which.
pub(crate) use self::sbo::{KeptTrust, Stream, check_wanted};
pub use self::verified::Verified;
use crate::identity::Format;

macro_rules! formats {
    ($($format:ident => $folder:ident,)+) => {
        impl Format {
            pub(crate) fn protocol(self) -> &'static Protocol {
                match self {
                    $(Self::$format => &$folder::PROTOCOL,)+
                }
            }
        }

        /// What was signed. Each folder's `Content` displays as a summary, and serialises whole.
        #[derive(Debug, Serialize)]
        #[serde(untagged)]
        enum Content<'a> {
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

formats! {
    Thread => thread,
    Myco => myco,
    Buds => buds,
    Sbo => sbo,
    Tc => tc,
}
