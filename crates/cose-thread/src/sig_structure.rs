//! The bytes that are signed (RFC 9052 §4.4).

use alloc::vec::Vec;

use canon_cbor::{Profile, Writer};

/// The head of a four-element array, and its first element.
const CONTEXT: &[u8] = b"\x84\x6aSignature1";

/// The external AAD, kept as an encoded byte string.
#[derive(Clone, Debug, Default)]
pub(crate) struct Aad(Option<Vec<u8>>);

impl Aad {
    pub(crate) fn new(aad: &[u8]) -> Self {
        Self((!aad.is_empty()).then(|| byte_string(aad)))
    }

    /// The Sig_structure in pieces, around a header and a payload that are encoded byte strings.
    pub(crate) fn sig_structure<'a>(
        &'a self,
        protected: &'a [u8],
        payload: &'a [u8],
    ) -> [&'a [u8]; 4] {
        [
            CONTEXT,
            protected,
            self.0.as_deref().unwrap_or(&[0x40]),
            payload,
        ]
    }
}

/// `bytes` behind a byte string's head.
pub(crate) fn byte_string(bytes: &[u8]) -> Vec<u8> {
    let mut item = Vec::with_capacity(bytes.len() + 9);
    // One string into a vector cannot fail, so there is nothing for `finish` to report.
    Writer::appending(&mut item, Profile::NoFloat).bytes(bytes);
    item
}
