//! Documents whose layout is the user's own struct.

use alloc::vec::Vec;

use canon_cbor::minicbor::{Decode, Decoder, Encode, Encoder, decode, encode};
use canon_cbor::{Limits, Profile, Reader, Value, decode_minicbor_with, encode_minicbor_with};
use sig_core::{PublicKey, Signer};

use super::TAG_NAME;
use crate::{AgentId, Error, ErrorKind, Unsigned, Verified};

/// A type of your own that is a THREAD document. Derive minicbor's traits with `#[cbor(map)]`.
///
/// Number the fields from 1. Key 0 is the tag, which is added on signing and checked on reading.
pub trait Document {
    /// The number at key 0, such as `DocumentType::Bid.tag()`.
    const TAG: u64;
}

/// Signs `document` for the bridge whose region name is `aad`, which may be empty.
///
/// # Errors
///
/// As for [`Unsigned::from_document`] and [`Unsigned::sign`].
pub fn sign_document<T: Document + Encode<()>>(
    document: &T,
    aad: &[u8],
    signer: &impl Signer,
) -> Result<Vec<u8>, Error> {
    let unsigned = Unsigned::from_document(document, signer.public_key())?;
    unsigned.with_aad(aad).sign(signer)
}

impl Unsigned {
    /// As [`Unsigned::new`], for the canonical encoding of `document` with its tag.
    ///
    /// # Errors
    ///
    /// If it is not a map, holds a float, or has anything but its tag at key 0; or the key is not
    /// an Ed25519 key.
    pub fn from_document<T: Document + Encode<()>>(
        document: &T,
        key: &PublicKey,
    ) -> Result<Self, Error> {
        Self::from_document_with(document, key, Limits::new())
    }

    /// [`Unsigned::from_document`] with the caller's limits.
    ///
    /// # Errors
    ///
    /// As for [`Unsigned::from_document`].
    pub fn from_document_with<T: Document + Encode<()>>(
        document: &T,
        key: &PublicKey,
        limits: Limits,
    ) -> Result<Self, Error> {
        let payload = encode_minicbor_with(document, Profile::NoFloat, limits)
            .map_err(Error::from)
            .and_then(|fields| tagged(fields, T::TAG, limits));
        Self::new_with(
            &payload.map_err(|error| error.within("payload"))?,
            key,
            limits,
        )
    }
}

/// The map `fields`, with `tag` at key 0.
fn tagged(fields: Vec<u8>, tag: u64, limits: Limits) -> Result<Vec<u8>, Error> {
    let Value::Map(mut entries) = Value::decode_with(&fields, Profile::NoFloat, limits)? else {
        let found = Reader::new(&fields, Profile::NoFloat).peek()?.description();
        return Err(ErrorKind::InvalidPayload { found }.at(0));
    };
    match entries.first() {
        Some((Value::Unsigned(0), Value::Unsigned(found))) if *found == tag => {}
        Some((Value::Unsigned(0), other)) => {
            let found = match other {
                Value::Unsigned(found) => Some(*found),
                _ => None,
            };
            return Err(wrong_tag(found, tag));
        }
        _ => entries.push((Value::Unsigned(0), Value::Unsigned(tag))),
    }
    Ok(Value::Map(entries).encode_with(Profile::NoFloat, limits)?)
}

fn wrong_tag(found: Option<u64>, wanted: u64) -> Error {
    Error::from(ErrorKind::WrongDocumentTag { found, wanted }).within(TAG_NAME)
}

impl<'a> Verified<'a> {
    /// The document as a type of your own, which may borrow from the message. A derived `Decode`
    /// skips the keys that it does not know.
    ///
    /// # Errors
    ///
    /// `wrong-document-tag` if this is another type of document or a signed read, and
    /// `cbor-deserialize`, with an offset in the message, if it does not fit `T`.
    pub fn decode<T: Document + Decode<'a, ()>>(&self) -> Result<T, Error> {
        let (payload, offset) = (self.message.payload, self.message.payload_offset);
        if payload.tag != Some(T::TAG) {
            return Err(wrong_tag(payload.tag, T::TAG));
        }
        decode_minicbor_with(payload.bytes, Profile::NoFloat, payload.limits)
            .map_err(|error| Error::from(error).shifted(offset).within("payload"))
    }
}

/// A byte string, as in the published documents.
impl<C> Encode<C> for AgentId {
    fn encode<W: encode::Write>(
        &self,
        to: &mut Encoder<W>,
        _: &mut C,
    ) -> Result<(), encode::Error<W::Error>> {
        to.bytes(self.as_bytes())?.ok()
    }
}

impl<C> Decode<'_, C> for AgentId {
    fn decode(from: &mut Decoder<'_>, _: &mut C) -> Result<Self, decode::Error> {
        let start = from.position();
        Self::try_from(from.bytes()?).map_err(|error| decode::Error::message(error).at(start))
    }
}
