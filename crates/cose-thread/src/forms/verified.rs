//! A verified message as JSON, written straight from its bytes.

use canon_cbor::{AsJson, Profile, Reader, Type};
use serde::ser::{Error as _, Serialize, SerializeMap, SerializeStruct, Serializer};

use crate::agent_id::Hex;
use crate::payload::Payload;
use crate::{OwnedVerified, Verified};

/// Writes `agent_id`, `version`, `payload_hex` and `document`.
///
/// A document of a known type is `{"type": "offer", ...}`, with each published field under its
/// name and any other under its key number. A signed read is `{"method": "thread..."}`. Any other
/// map is `{"$map": ...}`. Free-form values are as [`AsJson`] writes them.
impl Serialize for Verified<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut object = to.serialize_struct("Verified", 4)?;
        object.serialize_field("agent_id", &Hex(self.agent_id().as_bytes()))?;
        object.serialize_field("version", &self.version())?;
        object.serialize_field("payload_hex", &Hex(self.payload()))?;
        object.serialize_field("document", &self.message.payload)?;
        object.end()
    }
}

/// As [`Verified`].
impl Serialize for OwnedVerified {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.view().serialize(to)
    }
}

impl Serialize for Hex<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(self)
    }
}

impl Serialize for Payload<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        if let Some(method) = self.method {
            return to.collect_map([("method", method)]);
        }
        let mut reader = Reader::new(self.bytes, Profile::NoFloat).with_limits(self.limits);
        let length = reader.map().map_err(S::Error::custom)?.len();
        let is_numbered = |_: &_| numbered(reader.clone()).count() == length;
        let Some(document) = self.document_type().filter(is_numbered) else {
            return AsJson::new(self.bytes).in_pairs().serialize(to);
        };
        let mut object = to.serialize_map(Some(length))?;
        object.serialize_entry("type", document.name())?;
        for (key, found, item) in numbered(reader).skip(1) {
            let field = (document.field(key)).filter(|field| field.value_type() == found);
            match field {
                Some(field) if found == Type::Bytes => {
                    let bytes = Reader::new(item, Profile::NoFloat).bytes();
                    object.serialize_entry(field.name(), &Hex(bytes.map_err(S::Error::custom)?))
                }
                Some(field) => object.serialize_entry(field.name(), &AsJson::new(item)),
                None => object.serialize_entry(&format_args!("{key}"), &AsJson::new(item)),
            }?;
        }
        object.end()
    }
}

/// The key, type and encoding of an open map's values, for as long as the keys are unsigned.
fn numbered(mut map: Reader<'_>) -> impl Iterator<Item = (u64, Type, &[u8])> {
    core::iter::from_fn(move || Some((map.uint().ok()?, map.peek().ok()?, map.skip().ok()?)))
}
