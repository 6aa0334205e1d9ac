//! The name by which a node knows one version of an object.

use core::fmt;
use core::str::FromStr;

use data_encoding::HEXLOWER;
use sig_core::Sha256;

use crate::error::Error;
use crate::headers::Headers;
use crate::value;
use crate::{Unverified, Verified};

/// The SHA-256 of a whole message, signature and payload included, less any unknown header.
///
/// It is what a later message's `Prev` holds. It displays and parses as 64 hex digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectHash([u8; 32]);

impl ObjectHash {
    /// The digest.
    pub const fn as_bytes(&self) -> &[u8; 32] {
        &self.0
    }
}

impl fmt::Display for ObjectHash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        HEXLOWER.encode_display(&self.0).fmt(f)
    }
}

impl FromStr for ObjectHash {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let mut digest = [0; 32];
        value::hex(text, &mut digest).map(|()| Self(digest))
    }
}

/// Works out the [`ObjectHash`] of a message whose payload arrives in pieces.
#[derive(Clone, Debug)]
pub struct ObjectHasher(Sha256);

impl ObjectHasher {
    /// A hasher that has seen the headers, and none of the payload.
    pub fn new(headers: &Headers<'_>) -> Self {
        let mut hasher = Self(Sha256::new());
        for (header, value) in headers.iter() {
            for part in [header.name(), ": ", value, "\n"] {
                hasher.update(part.as_bytes());
            }
        }
        hasher.update(b"\n");
        hasher
    }

    /// Adds the next piece of the payload.
    pub fn update(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    /// The hash.
    pub fn finalize(self) -> ObjectHash {
        ObjectHash(self.0.finalize())
    }
}

fn of(headers: &Headers<'_>, payload: Option<&[u8]>) -> ObjectHash {
    let mut hasher = ObjectHasher::new(headers);
    hasher.update(payload.unwrap_or_default());
    hasher.finalize()
}

impl Unverified<'_> {
    /// The object hash of this message, which anyone could have written.
    pub fn claimed_object_hash(&self) -> ObjectHash {
        of(self.claimed_headers(), self.claimed_payload())
    }
}

impl Verified<'_> {
    /// The object hash. For a stream, give its claimed headers and payload to an [`ObjectHasher`].
    pub fn object_hash(&self) -> ObjectHash {
        of(self, self.payload())
    }
}
