//! The serde forms, which have the names and values of the JSON header.

mod json_text;
mod payload;

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use data_encoding::BASE64;
use serde::de::{self, Deserialize, Deserializer, Error as _};
use serde::ser::{self, Serialize, SerializeMap, Serializer};
use sig_core::Signature;

pub(crate) use self::json_text::JsonText;
pub(crate) use self::payload::{choice, fill, record, registry, unknown};
use crate::{Cid, Error, Receipt, json};

/// Its text in a human-readable format, and its 36 bytes in a binary one.
impl Serialize for Cid {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        if to.is_human_readable() {
            to.collect_str(self)
        } else {
            to.serialize_bytes(self.as_bytes())
        }
    }
}

impl<'de> Deserialize<'de> for Cid {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        /// Reads either form, because serde's buffering for `flatten` forgets the format.
        struct TextOrBytes;

        impl de::Visitor<'_> for TextOrBytes {
            type Value = Cid;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a CID")
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<Cid, E> {
                text.parse().map_err(E::custom)
            }

            fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<Cid, E> {
                Cid::from_bytes(bytes).map_err(E::custom)
            }
        }

        if from.is_human_readable() {
            from.deserialize_str(TextOrBytes)
        } else {
            from.deserialize_bytes(TextOrBytes)
        }
    }
}

/// In a human-readable format, what [`to_json`](Receipt::to_json) writes. In a binary one, a map of
/// `signature` and `rawCBOR` as byte strings. A preimage that does not parse is an error.
impl Serialize for Receipt {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let envelope = self.parse().map_err(ser::Error::custom)?.envelope;
        let has_header = to.is_human_readable();
        let mut object = to.serialize_map((!has_header).then_some(2))?;
        if has_header {
            json::write_header(&mut object, &envelope, self.cid())?;
        }
        object.serialize_entry("signature", &Bytes(self.signature().as_bytes()))?;
        object.serialize_entry("rawCBOR", &Bytes(self.preimage()))?;
        object.end()
    }
}

/// By the rules of [`from_json`](Receipt::from_json), under the default limits. The receipt is
/// unverified.
impl<'de> Deserialize<'de> for Receipt {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        if !from.is_human_readable() {
            return from.deserialize_map(SignedPart);
        }
        let JsonText(text) = JsonText::deserialize(from)?;
        // The offset would be in a text that the caller never saw.
        Self::from_json(text.as_bytes()).map_err(|error: Error| D::Error::custom(error.at(None)))
    }
}

struct SignedPart;

impl<'de> de::Visitor<'de> for SignedPart {
    type Value = Receipt;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map of signature and rawCBOR")
    }

    fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<Receipt, A::Error> {
        let (mut signature, mut preimage) = (None::<Signature>, None);
        while let Some(name) = map.next_key::<String>()? {
            match name.as_str() {
                "signature" => fill(&mut signature, "signature", &mut map)?,
                "rawCBOR" => fill(&mut preimage, "rawCBOR", &mut map)?,
                _ => return Err(unknown(&name, &["signature", "rawCBOR"])),
            }
        }
        let Bytes(preimage) = preimage.ok_or_else(|| A::Error::missing_field("rawCBOR"))?;
        let signature = signature.ok_or_else(|| A::Error::missing_field("signature"))?;
        let receipt = Receipt::new(preimage, &signature);
        receipt.parse().map_err(A::Error::custom)?;
        Ok(receipt)
    }
}

/// A byte string, which a human-readable format writes as base64.
struct Bytes<B>(B);

impl<B: AsRef<[u8]>> Serialize for Bytes<B> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        if to.is_human_readable() {
            to.collect_str(&BASE64.encode_display(self.0.as_ref()))
        } else {
            to.serialize_bytes(self.0.as_ref())
        }
    }
}

impl<'de> Deserialize<'de> for Bytes<Vec<u8>> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        struct ByteString;

        impl de::Visitor<'_> for ByteString {
            type Value = Vec<u8>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a byte string")
            }

            fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Vec<u8>, E> {
                Ok(bytes.into())
            }
        }

        from.deserialize_byte_buf(ByteString).map(Self)
    }
}
