//! Writing a header straight from its preimage.

use alloc::string::String;
use core::cell::RefCell;

use canon_cbor::{Container, Reader, Type};
use data_encoding::BASE64;
use serde::ser::{self, Serialize, SerializeMap, SerializeSeq, Serializer};

use super::COPIES;
use crate::claim::Claim;
use crate::error::Error;
use crate::parse::{Envelope, Part};
use crate::{Cid, Dialect, Receipt, Verified};

impl Receipt {
    /// The signed form, on one line: the header, then `signature` and `rawCBOR`.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse).
    pub fn to_json(&self) -> Result<String, Error> {
        let mut json = to_text(&Header(&self.parse()?.envelope));
        let signature = self.signature();
        let signed = [
            (r#","signature":""#, &signature.as_bytes()[..]),
            (r#","rawCBOR":""#, self.preimage()),
        ];
        json.pop();
        for (name, bytes) in signed {
            // Exactly, so that a large text does not double once more.
            json.reserve_exact(name.len() + BASE64.encode_len(bytes.len()) + r#""}"#.len());
            json.push_str(name);
            BASE64.encode_append(bytes, &mut json);
            json.push('"');
        }
        json.push('}');
        Ok(json)
    }
}

impl Verified<'_> {
    /// What was signed, as one line of JSON: `dialect`, then the header less its signature.
    pub fn content_json(&self) -> String {
        to_text(self)
    }
}

/// What [`content_json`](Verified::content_json) holds, read from the preimage as it is written.
///
/// There is no `Deserialize`, since only verification builds a `Verified`.
impl Serialize for Verified<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut object = to.serialize_map(None)?;
        object.serialize_entry("dialect", self.dialect().name())?;
        write_header(&mut object, self.envelope(), self.cid())?;
        object.end()
    }
}

struct Header<'e>(&'e Envelope<'e>);

impl Serialize for Header<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let cid = Cid::of_preimage(self.0.preimage);
        let mut object = to.serialize_map(None)?;
        write_header(&mut object, self.0, cid)?;
        object.end()
    }
}

pub(crate) fn write_header<M: SerializeMap>(
    object: &mut M,
    envelope: &Envelope<'_>,
    cid: Cid,
) -> Result<(), M::Error> {
    for (name, claim) in COPIES {
        let text = claim.value(envelope, cid);
        if text.is_some() || claim == Claim::Parent {
            object.serialize_entry(name, &text)?;
        }
    }
    if let Some(timestamp) = envelope.timestamp {
        object.serialize_entry("timestamp", &timestamp)?;
    }
    object.serialize_entry("payload", &Cursor::new(envelope.payload))?;
    if envelope.dialect == Dialect::Spec {
        object.serialize_entry("blobs", &Cursor::new(envelope.blobs_or_empty()))?;
    }
    Ok(())
}

/// The `payload_json` column, where the app's decimals are not scaled.
#[cfg(feature = "sqlite")]
struct Column<'e>(&'e Envelope<'e>);

#[cfg(feature = "sqlite")]
impl Serialize for Column<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let cursor = Cursor::new(self.0.payload);
        let mut object = to.serialize_map(None)?;
        for _ in 0..cursor.read(Reader::map)?.len() {
            let name = cursor.read(Reader::text)?;
            let scaled = as_scaled(self.0, name, &mut cursor.0.borrow_mut());
            match scaled {
                Some((scaled, factor)) => object.serialize_entry(name, &(scaled / factor))?,
                None => object.serialize_entry(name, &cursor)?,
            }
        }
        object.end()
    }
}

#[cfg(feature = "sqlite")]
pub(crate) fn payload_column(envelope: &Envelope<'_>) -> String {
    let mut column = to_text(&Column(envelope));
    column.shrink_to_fit();
    column
}

/// Whether `text` is what [`payload_column`] gives. It allocates nothing.
#[cfg(feature = "sqlite")]
pub(super) fn is_payload_column(text: &str, envelope: &Envelope<'_>) -> bool {
    use std::io;

    struct Expected<'t>(&'t [u8]);

    impl io::Write for Expected<'_> {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0 = self.0.strip_prefix(bytes).ok_or(io::ErrorKind::Other)?;
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    let mut rest = Expected(text.as_bytes());
    serde_json::to_writer(&mut rest, &Column(envelope)).is_ok() && rest.0.is_empty()
}

/// Reads the integer, and gives it with its factor, if this field is one of the app's decimals.
#[cfg(feature = "sqlite")]
pub(super) fn as_scaled(
    envelope: &Envelope<'_>,
    name: &str,
    value: &mut Reader<'_>,
) -> Option<(f64, f64)> {
    let (places, _) = envelope.dialect.scale_of(name)?;
    let known = envelope.dialect.find_type(envelope.receipt_type).ok()?;
    known.fields.iter().find(|field| field.name == name)?;
    let factor = 10_u32.pow(places.into());
    Some((value.wide_int().ok()? as f64, factor.into()))
}

fn to_text(value: &impl Serialize) -> String {
    // Parsing has checked every byte, and DAG-CBOR has no key that JSON would refuse.
    serde_json::to_string(value).unwrap_or_default()
}

/// Serialises as the reader's next item, and moves past it. A byte string is written as base64.
struct Cursor<'a>(RefCell<Reader<'a>>);

impl<'a> Cursor<'a> {
    fn new(part: Part<'a>) -> Self {
        Self(RefCell::new(part.reader()))
    }

    fn read<T, E: ser::Error>(
        &self,
        step: impl FnOnce(&mut Reader<'a>) -> Result<T, canon_cbor::Error>,
    ) -> Result<T, E> {
        step(&mut self.0.borrow_mut()).map_err(E::custom)
    }

    fn end<E: ser::Error>(&self, container: Container) -> Result<(), E> {
        self.read(|reader| reader.end(container))
    }

    fn array<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let array = self.read(Reader::array)?;
        let mut items = to.serialize_seq(Some(array.len()))?;
        for _ in 0..array.len() {
            items.serialize_element(self)?;
        }
        self.end(array).and_then(|()| items.end())
    }

    fn map<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let map = self.read(Reader::map)?;
        let mut object = to.serialize_map(Some(map.len()))?;
        for _ in 0..map.len() {
            object.serialize_entry(self, self)?;
        }
        self.end(map).and_then(|()| object.end())
    }

    fn leaf<S: Serializer>(&self, found: Type, to: S) -> Result<S::Ok, S::Error> {
        match found {
            Type::Bool => to.serialize_bool(self.read(Reader::bool)?),
            Type::Float => to.serialize_f64(self.read(Reader::float)?),
            Type::Text => to.serialize_str(self.read(Reader::text)?),
            Type::Bytes => to.collect_str(&BASE64.encode_display(self.read(Reader::bytes)?)),
            Type::Unsigned => to.serialize_u64(self.read(Reader::uint)?),
            _ => {
                let wide = self.read(Reader::wide_int)?;
                match i64::try_from(wide) {
                    Ok(narrow) => to.serialize_i64(narrow),
                    Err(_) => to.serialize_i128(wide),
                }
            }
        }
    }
}

// Each kind has a function of its own, which keeps a level's stack small in an unoptimised build.
impl Serialize for Cursor<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match self.read(|reader| reader.peek())? {
            Type::Array => self.array(to),
            Type::Map => self.map(to),
            found => self.leaf(found, to),
        }
    }
}
