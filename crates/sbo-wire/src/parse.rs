//! A well-formed message in memory, not yet verified.

use core::ops::Range;

use sig_core::{Algorithm, Signature};

use crate::error::{Error, ErrorKind};
use crate::head::Head;
use crate::headers::Headers;
use crate::limits::Limits;

/// A message whose form is right, and whose signature and hash have not been checked.
#[derive(Clone, Debug)]
pub struct Unverified<'a> {
    pub(crate) head: Head<'a>,
    pub(crate) payload: &'a [u8],
}

impl<'a> Unverified<'a> {
    /// Reads exactly one message, under the default [`Limits`]. For several, see [`Batch`](crate::Batch).
    ///
    /// # Errors
    /// When the headers break a rule, or the payload is not `Content-Length` bytes.
    pub fn parse(input: &'a [u8]) -> Result<Self, Error> {
        Self::parse_with(input, Limits::new())
    }

    /// Reads exactly one message, under the given limits.
    ///
    /// # Errors
    /// As [`parse`](Self::parse).
    pub fn parse_with(input: &'a [u8], limits: Limits) -> Result<Self, Error> {
        let message = Self::parse_at(input, 0, limits)?;
        let end = message.span().end;
        if end < input.len() {
            return Err(Error::new(ErrorKind::TrailingBytes).at(end));
        }
        Ok(message)
    }

    /// Reads the message that begins at `start`, whatever follows it.
    pub(crate) fn parse_at(input: &'a [u8], start: usize, limits: Limits) -> Result<Self, Error> {
        let head = Head::parse(input.get(start..).unwrap_or_default(), start, limits)?;
        let rest = input
            .get(start + head.headers.block.len()..)
            .unwrap_or_default();
        let wanted = head.payload_length();
        match usize::try_from(wanted)
            .ok()
            .and_then(|length| rest.get(..length))
        {
            Some(payload) => Ok(Self { head, payload }),
            None => Err(Error::new(ErrorKind::TruncatedPayload {
                found: rest.len() as u64,
                wanted,
            })
            .at(input.len())),
        }
    }

    /// Where the message is in the input. Its payload is the end of that range.
    pub fn span(&self) -> Range<usize> {
        self.head.start..self.head.start + self.head.headers.block.len() + self.payload.len()
    }

    /// What the signature covers: the known header lines but `Signature`, and the blank line.
    pub fn signing_bytes(&self) -> &[u8] {
        &self.head.signing_bytes
    }

    /// The signature, as received.
    pub fn signature(&self) -> Signature {
        self.head.signature
    }

    /// The algorithm of the key that the message names.
    pub fn claimed_algorithm(&self) -> Algorithm {
        self.head.key.parts().0
    }

    /// The raw key that the message names.
    pub fn claimed_key(&self) -> &[u8] {
        self.head.key.parts().1
    }

    /// The headers, which anyone could have written.
    pub fn claimed_headers(&self) -> &Headers<'a> {
        &self.head.headers
    }

    /// The payload, if there is one, which anyone could have written.
    pub fn claimed_payload(&self) -> Option<&'a [u8]> {
        self.head.headers.content.map(|_| self.payload)
    }
}
