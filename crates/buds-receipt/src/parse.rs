//! Reading a preimage, before anything in it is trusted.

use canon_cbor::{Profile, Reader, Type, Value};
use sig_core::Signature;

use crate::error::{Error, ErrorKind};
use crate::schema::out_of_range;
use crate::{Cid, Dialect, Limits, Warning};

/// What the app signs as the root of a first version, whose CID it cannot yet know.
pub(crate) const SELF: &str = "SELF";

/// A well-formed receipt whose signature has not been checked.
#[derive(Clone, Debug)]
pub struct Unverified<'a> {
    pub(crate) envelope: Envelope<'a>,
    pub(crate) signature: Signature,
    pub(crate) header_warnings: &'a [Warning],
}

impl<'a> Unverified<'a> {
    /// Reads a preimage of any dialect.
    ///
    /// # Errors
    /// If it is not canonical DAG-CBOR, holds a null or a tag, or lacks its dialect's envelope.
    /// Unlike DAG-CBOR, Buds allows `-0.0`.
    pub fn parse(preimage: &'a [u8], signature: &Signature) -> Result<Self, Error> {
        Self::parse_with(preimage, signature, Limits::new())
    }

    /// [`parse`](Self::parse) with the caller's limits.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse).
    pub fn parse_with(
        preimage: &'a [u8],
        signature: &Signature,
        limits: Limits,
    ) -> Result<Self, Error> {
        Ok(Self {
            envelope: Envelope::parse(preimage, limits)?,
            signature: *signature,
            header_warnings: &[],
        })
    }

    /// The preimage, which is signed as it is.
    pub fn signing_bytes(&self) -> &'a [u8] {
        self.envelope.preimage
    }

    /// The signature.
    pub fn signature(&self) -> Signature {
        self.signature
    }

    /// The wire format.
    pub fn claimed_dialect(&self) -> Dialect {
        self.envelope.dialect
    }

    /// The CID of the preimage, which anyone may have written.
    pub fn claimed_cid(&self) -> Cid {
        Cid::of_preimage(self.envelope.preimage)
    }

    /// Who the receipt says wrote it.
    pub fn claimed_did(&self) -> &'a str {
        self.envelope.did
    }

    /// The device that the receipt says it was written on.
    pub fn claimed_device_id(&self) -> Option<&'a str> {
        self.envelope.device_id
    }

    /// The type that the receipt says it has.
    pub fn claimed_receipt_type(&self) -> &'a str {
        self.envelope.receipt_type
    }
}

/// The fields of a preimage, under the same names for all dialects.
#[derive(Clone, Debug)]
pub(crate) struct Envelope<'a> {
    pub(crate) preimage: &'a [u8],
    pub(crate) limits: Limits,
    pub(crate) dialect: Dialect,
    pub(crate) did: &'a str,
    pub(crate) device_id: Option<&'a str>,
    pub(crate) receipt_type: &'a str,
    pub(crate) parent: Option<Cid>,
    /// Only an edit has one.
    pub(crate) root: Option<Cid>,
    /// What an app's first version signs in place of a root, such as [`SELF`].
    pub(crate) root_placeholder: Option<&'a str>,
    pub(crate) jar_id: Option<&'a str>,
    pub(crate) timestamp: Option<i64>,
    pub(crate) payload: Part<'a>,
    pub(crate) blobs: Option<Part<'a>>,
    pub(crate) has_unknown_fields: bool,
}

/// One encoded item of a preimage.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part<'a> {
    pub(crate) offset: usize,
    pub(crate) bytes: &'a [u8],
    pub(crate) limits: Limits,
}

impl<'a> Envelope<'a> {
    pub(crate) fn parse(preimage: &'a [u8], limits: Limits) -> Result<Self, Error> {
        let mut fields = Fields::read(preimage, limits)?;
        let payload = fields.required("payload")?;
        let dialect = match payload.reader().peek()? {
            _ if fields.slot("jar_id").is_some_and(|slot| slot.is_some()) => Dialect::Jar,
            Type::Bytes => Dialect::App,
            _ => Dialect::Spec,
        };
        let payload = match dialect {
            Dialect::Spec => payload.expect(Type::Map),
            Dialect::App | Dialect::Jar => payload.embedded_map(),
        };
        let (did, receipt_type) = match dialect {
            Dialect::Spec | Dialect::App => ("did", "receiptType"),
            Dialect::Jar => ("sender_did", "receipt_type"),
        };
        let mut envelope = Self {
            preimage,
            limits,
            dialect,
            payload: payload.map_err(|error| error.under("payload"))?,
            did: fields.required_as(did, Part::text)?,
            receipt_type: fields.required_as(receipt_type, Part::text)?,
            device_id: None,
            parent: None,
            root: None,
            root_placeholder: None,
            jar_id: None,
            timestamp: None,
            blobs: None,
            has_unknown_fields: false,
        };
        envelope.read_dialect_fields(&mut fields)?;
        envelope.has_unknown_fields = fields.unread > 0;
        Ok(envelope)
    }

    /// The whole preimage.
    pub(crate) fn whole(&self) -> Part<'a> {
        Part {
            offset: 0,
            bytes: self.preimage,
            limits: self.limits,
        }
    }

    pub(crate) fn blobs_or_empty(&self) -> Part<'a> {
        const EMPTY_ARRAY: &[u8] = &[0x80];
        self.blobs.unwrap_or(Part {
            bytes: EMPTY_ARRAY,
            ..self.whole()
        })
    }

    fn read_dialect_fields(&mut self, fields: &mut Fields<'a>) -> Result<(), Error> {
        if self.dialect == Dialect::Jar {
            self.jar_id = Some(fields.required_as("jar_id", Part::text)?);
            self.timestamp = Some(fields.required_as("timestamp", Part::int)?);
            self.parent = fields.optional_as("parent_cid", Part::cid)?;
            return Ok(());
        }
        self.parent = fields.optional_as("parentCID", Part::cid)?;
        if self.dialect == Dialect::Spec {
            self.device_id = fields.optional_as("deviceId", Part::text)?;
            self.root = fields.optional_as("rootCID", Part::cid)?;
            self.blobs = fields.optional_as("blobs", |part| part.expect(Type::Array))?;
        } else {
            self.device_id = Some(fields.required_as("deviceId", Part::text)?);
            let is_edit = self.parent.is_some();
            (self.root, self.root_placeholder) = fields.required_as("rootCID", |part| {
                Ok(match part.text()? {
                    word if word == SELF || !is_edit => (None, Some(word)),
                    _ => (Some(part.cid()?), None),
                })
            })?;
        }
        check_link(self.parent, self.root)
    }
}

/// The `rootCID` rule: an edit names its parent and its root, and a first version neither.
pub(crate) fn check_link(parent: Option<Cid>, root: Option<Cid>) -> Result<(), Error> {
    if parent.is_some() == root.is_some() {
        return Ok(());
    }
    Err(Error::from(ErrorKind::IncompleteLink).under("rootCID"))
}

/// The envelope keys of all dialects.
const KEYS: [&str; 12] = [
    "did",
    "payload",
    "receiptType",
    "deviceId",
    "parentCID",
    "rootCID",
    "blobs",
    "jar_id",
    "timestamp",
    "parent_cid",
    "sender_did",
    "receipt_type",
];

/// The envelope's values, held until the dialect is known.
struct Fields<'a> {
    slots: [Option<Part<'a>>; KEYS.len()],
    unread: usize,
}

impl<'a> Fields<'a> {
    fn read(preimage: &'a [u8], limits: Limits) -> Result<Self, Error> {
        let (offset, bytes) = (0, preimage);
        let whole = Part {
            offset,
            bytes,
            limits,
        }
        .expect(Type::Map)?;
        let mut reader = whole.reader();
        let map = reader.map()?;
        let mut fields = Self {
            slots: [None; KEYS.len()],
            unread: map.len(),
        };
        while reader.has_next() {
            let key = reader.text()?;
            let (offset, bytes) = (reader.offset(), reader.skip()?);
            if let Some(slot) = fields.slot(key) {
                *slot = Some(Part {
                    offset,
                    bytes,
                    limits,
                });
            }
        }
        reader.end(map)?;
        reader.finish()?;
        whole.refuse_nulls_and_tags().and(Ok(fields))
    }

    fn slot(&mut self, name: &str) -> Option<&mut Option<Part<'a>>> {
        self.slots
            .get_mut(KEYS.iter().position(|key| *key == name)?)
    }

    fn required(&mut self, name: &str) -> Result<Part<'a>, Error> {
        self.required_as(name, Ok)
    }

    fn required_as<T>(
        &mut self,
        name: &str,
        read: impl FnOnce(Part<'a>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let missing = || Error::from(ErrorKind::MissingField).under(name);
        self.optional_as(name, read)?.ok_or_else(missing)
    }

    fn optional_as<T>(
        &mut self,
        name: &str,
        read: impl FnOnce(Part<'a>) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        let Some(part) = self.slot(name).and_then(Option::take) else {
            return Ok(None);
        };
        self.unread -= 1;
        read(part).map(Some).map_err(|error| error.under(name))
    }
}

impl<'a> Part<'a> {
    pub(crate) fn reader(&self) -> Reader<'a> {
        Reader::new(self.bytes, Profile::DagCbor)
            .with_limits(self.limits)
            .allowing_negative_zero()
    }

    /// Parsing has checked these bytes under the same limits, so they always decode.
    pub(crate) fn value(&self) -> Value<'a> {
        self.reader().value().unwrap_or(Value::Null)
    }

    fn check(&self) -> Result<(), canon_cbor::Error> {
        let mut reader = self.reader();
        reader.skip()?;
        reader.finish()
    }

    fn expect(self, wanted: Type) -> Result<Self, Error> {
        let found = self.reader().peek().map_err(|e| e.shifted(self.offset))?;
        if found == wanted {
            return Ok(self);
        }
        Err(wrong_type(found, wanted.description()).at(self.offset))
    }

    fn text(self) -> Result<&'a str, Error> {
        let text = self.reader().text();
        text.or_else(|error| self.expect(Type::Text).and(Err(error.into())))
    }

    fn int(self) -> Result<i64, Error> {
        read_int(&mut self.reader()).map_err(|error| error.at(self.offset))
    }

    fn cid(self) -> Result<Cid, Error> {
        let cid = Cid::parse_link(self.text()?);
        cid.map_err(|error| error.at(self.offset))
    }

    /// The map inside a byte string, held to the same rules as the envelope around it.
    fn embedded_map(self) -> Result<Self, Error> {
        let bytes = self.expect(Type::Bytes)?.reader().bytes()?;
        let offset = self.offset + self.bytes.len() - bytes.len();
        let inner = Self {
            offset,
            bytes,
            ..self
        };
        inner.check().map_err(|error| error.shifted(offset))?;
        inner
            .expect(Type::Map)?
            .refuse_nulls_and_tags()
            .and(Ok(inner))
    }
}

/// Reads an integer in the range of Swift's `Int64`.
pub(crate) fn read_int(reader: &mut Reader<'_>) -> Result<i64, Error> {
    match reader.peek()? {
        Type::Unsigned | Type::Negative => {
            let number = reader.wide_int()?;
            i64::try_from(number).map_err(|_| out_of_range(number, "a signed 64-bit integer"))
        }
        found => Err(wrong_type(found, "an integer")),
    }
}

pub(crate) fn wrong_type(found: Type, wanted: &'static str) -> Error {
    let found = found.description();
    ErrorKind::WrongType { found, wanted }.into()
}

/// What the reader's next item sorts by in an array: a record by its `field`, a text by itself.
pub(crate) fn sort_key<'a>(reader: Reader<'a>, field: Option<&str>) -> Option<&'a str> {
    let mut key = match field {
        Some(field) => find(reader, field)?,
        None => reader,
    };
    key.text().ok()
}

/// Moves a reader that stands before a map to the value of `name`.
pub(crate) fn find<'a>(mut reader: Reader<'a>, name: &str) -> Option<Reader<'a>> {
    let _map = reader.map().ok()?;
    while reader.text().ok()? != name {
        reader.skip().ok()?;
    }
    Some(reader)
}
