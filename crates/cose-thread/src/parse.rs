//! Reading an envelope, without trusting it.

use alloc::{format, string::ToString, vec::Vec};

use canon_cbor::{Limits, Profile, Reader, Type};
use sig_core::Signature;

use crate::header::{self, Header};
use crate::payload::Payload;
use crate::sig_structure::Aad;
use crate::{AgentId, Error, ErrorKind};

const COSE_SIGN1: u64 = 18;

/// A well-formed message whose signature has not been checked. It borrows the input.
#[derive(Clone, Debug)]
pub struct Unverified<'a> {
    pub(crate) header: Header<'a>,
    pub(crate) repeats_kid: bool,
    pub(crate) payload: Payload<'a>,
    pub(crate) payload_offset: usize,
    /// The header and the payload as they arrived, with their byte string heads.
    pub(crate) protected_item: &'a [u8],
    pub(crate) payload_item: &'a [u8],
    pub(crate) signature: Signature,
    pub(crate) aad: Aad,
}

impl<'a> Unverified<'a> {
    /// Parses exactly one message.
    ///
    /// # Errors
    ///
    /// If it is not a canonical COSE_Sign1 with THREAD's header and a THREAD payload.
    pub fn parse(input: &'a [u8]) -> Result<Self, Error> {
        Self::parse_with(input, Limits::new())
    }

    /// [`Unverified::parse`] with the caller's limits on the payload.
    ///
    /// # Errors
    ///
    /// As for [`Unverified::parse`].
    pub fn parse_with(input: &'a [u8], limits: Limits) -> Result<Self, Error> {
        Self::parse_as(input, &[header::DEFAULT_VERSION.0], limits)
    }

    /// [`Unverified::parse_with`] for a message of any of these major versions, in place of 0.
    ///
    /// # Errors
    ///
    /// As for [`Unverified::parse`].
    pub fn parse_as(input: &'a [u8], majors: &[u64], limits: Limits) -> Result<Self, Error> {
        let mut reader = Reader::new(input, Profile::NoFloat);
        read_tag(&mut reader)?;
        let start = reader.offset();
        let array = reader.array()?;
        if array.len() != 4 {
            let (found, wanted) = (array.len(), "an array of 4 elements");
            return Err(ErrorKind::WrongLength { found, wanted }.at(start));
        }

        let (header, protected_item) =
            read_wrapped(&mut reader, input, |bytes| Header::parse(bytes, majors))
                .map_err(|error| error.within("protected"))?;
        let repeats_kid = read_unprotected(&mut reader, header.kid)
            .map_err(|error| error.within("unprotected"))?;
        if reader.peek() == Ok(Type::Null) {
            return Err(ErrorKind::DetachedPayload.at(reader.offset()));
        }
        let (payload, payload_item) =
            read_wrapped(&mut reader, input, |bytes| Payload::parse(bytes, limits))
                .map_err(|error| error.within("payload"))?;
        let payload_offset = reader.offset() - payload.bytes.len();
        let signature = read_signature(&mut reader).map_err(|error| error.within("signature"))?;
        reader.end(array)?;
        reader.finish()?;

        Ok(Self {
            header,
            repeats_kid,
            payload,
            payload_offset,
            protected_item,
            payload_item,
            signature,
            aad: Aad::default(),
        })
    }

    /// Sets the external AAD that the signer used: the bridge's region name.
    #[must_use]
    pub fn with_aad(mut self, aad: &[u8]) -> Self {
        self.aad = Aad::new(aad);
        self
    }

    /// The bytes that the signature must cover: the COSE Sig_structure.
    pub fn signing_bytes(&self) -> Vec<u8> {
        self.sig_structure().concat()
    }

    /// The signature.
    pub fn signature(&self) -> Signature {
        self.signature
    }

    /// The header's `kid`: the public key that the message claims to be signed with.
    pub fn claimed_key(&self) -> &'a [u8; 32] {
        self.header.kid
    }

    /// The agent id of the claimed key.
    pub fn claimed_agent_id(&self) -> AgentId {
        AgentId::of_raw_key(self.header.kid)
    }

    /// The claimed wire version, as major and minor.
    pub fn claimed_version(&self) -> (u64, u64) {
        self.header.version
    }

    /// The payload, which anyone may have written.
    pub fn claimed_payload(&self) -> &'a [u8] {
        self.payload.bytes
    }

    /// The method name, if the payload is that of a signed read.
    pub fn claimed_method(&self) -> Option<&'a str> {
        self.payload.method
    }

    /// The unsigned integer at key 0 of the payload, if there is one.
    pub fn claimed_document_tag(&self) -> Option<u64> {
        self.payload.tag
    }

    pub(crate) fn sig_structure(&self) -> [&[u8]; 4] {
        self.aad
            .sig_structure(self.protected_item, self.payload_item)
    }
}

fn read_tag(reader: &mut Reader<'_>) -> Result<(), Error> {
    let found = match reader.peek()? {
        Type::Tag => match reader.tag()? {
            COSE_SIGN1 => return Ok(()),
            other => format!("tag {other}"),
        },
        other => other.to_string(),
    };
    Err(ErrorKind::WrongTag { found }.at(0))
}

/// Reads a byte string and parses its content. Also gives the string with its head.
fn read_wrapped<'a, T>(
    reader: &mut Reader<'a>,
    input: &'a [u8],
    parse: impl FnOnce(&'a [u8]) -> Result<T, Error>,
) -> Result<(T, &'a [u8]), Error> {
    let start = reader.offset();
    let content = reader.bytes()?;
    let end = reader.offset();
    let parsed = parse(content).map_err(|error| error.shifted(end - content.len()))?;
    Ok((parsed, input.get(start..end).unwrap_or_default()))
}

/// Reads the unprotected header, and tells whether it repeats the `kid`.
fn read_unprotected(reader: &mut Reader<'_>, kid: &[u8; 32]) -> Result<bool, Error> {
    let start = reader.offset();
    let map = reader.map()?;
    let mut entry = reader.clone();
    let length = map.len();
    reader.end(map)?;
    match length {
        0 => Ok(false),
        1 if entry.uint() == Ok(header::KID) && entry.bytes() == Ok(kid) => Ok(true),
        _ => Err(ErrorKind::UnprotectedHeader.at(start)),
    }
}

fn read_signature(reader: &mut Reader<'_>) -> Result<Signature, Error> {
    let start = reader.offset();
    let bytes = reader.bytes()?;
    let (found, wanted) = (bytes.len(), "64 bytes");
    let signature = bytes.try_into().map(Signature::from_bytes);
    signature.map_err(|_| ErrorKind::WrongLength { found, wanted }.at(start))
}
