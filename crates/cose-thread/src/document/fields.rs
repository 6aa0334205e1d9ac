//! Reading and writing the fields of a typed document, whose keys count up from 0.

use alloc::{collections::BTreeMap, vec::Vec};

use canon_cbor::{Container, Limits, Profile, Reader, Writer};

use super::TAG_NAME;
use crate::{DocumentType, Error, ErrorKind};

/// Reads a document's fields in key order. Each error names its field.
pub(super) struct Fields<'a> {
    document: DocumentType,
    reader: Reader<'a>,
    map: Container,
    next_key: u64,
}

impl<'a> Fields<'a> {
    /// Enters the map and checks its tag.
    pub(super) fn open(
        payload: &'a [u8],
        document: DocumentType,
        limits: Limits,
    ) -> Result<Self, Error> {
        let mut reader = Reader::new(payload, Profile::NoFloat).with_limits(limits);
        let map = reader.map()?;
        let mut fields = Self {
            document,
            reader,
            map,
            next_key: 0,
        };
        fields.number("this document type's tag", |tag| {
            (tag == document.tag()).then_some(())
        })?;
        Ok(fields)
    }

    pub(super) fn uint(&mut self) -> Result<u64, Error> {
        self.field(|reader| Ok(reader.uint()?))
    }

    /// An unsigned integer that `convert` accepts.
    pub(super) fn number<T>(
        &mut self,
        wanted: &'static str,
        convert: impl FnOnce(u64) -> Option<T>,
    ) -> Result<T, Error> {
        self.field(|reader| {
            let (offset, found) = (reader.offset(), reader.uint()?);
            convert(found).ok_or_else(|| ErrorKind::OutOfRange { found, wanted }.at(offset))
        })
    }

    pub(super) fn bytes(&mut self) -> Result<&'a [u8], Error> {
        self.field(|reader| Ok(reader.bytes()?))
    }

    /// A byte string whose length `convert` accepts.
    pub(super) fn sized<T>(
        &mut self,
        wanted: &'static str,
        convert: impl FnOnce(&'a [u8]) -> Option<T>,
    ) -> Result<T, Error> {
        self.field(|reader| {
            let (offset, bytes) = (reader.offset(), reader.bytes()?);
            let found = bytes.len();
            convert(bytes).ok_or_else(|| ErrorKind::WrongLength { found, wanted }.at(offset))
        })
    }

    pub(super) fn id(&mut self) -> Result<[u8; 32], Error> {
        self.sized("32 bytes", |bytes| bytes.try_into().ok())
    }

    pub(super) fn text(&mut self) -> Result<&'a str, Error> {
        self.field(|reader| Ok(reader.text()?))
    }

    /// The encoding of a map.
    pub(super) fn map(&mut self) -> Result<&'a [u8], Error> {
        self.field(|reader| {
            let _is_a_map = reader.clone().map()?;
            Ok(reader.skip()?)
        })
    }

    /// Whether the next key is there, for an optional field.
    pub(super) fn is_present(&self) -> bool {
        self.reader.clone().uint() == Ok(self.next_key)
    }

    /// Ends the document, and gives the first `most` fields beyond the published ones.
    pub(super) fn finish(mut self, most: usize) -> Result<BTreeMap<u64, &'a [u8]>, Error> {
        let mut extra = BTreeMap::new();
        while self.reader.has_next() {
            let (key, item) = (self.reader.uint()?, self.reader.skip()?);
            if extra.len() < most {
                extra.insert(key, item);
            }
        }
        self.reader.end(self.map)?;
        self.reader.finish()?;
        Ok(extra)
    }

    fn field<T>(
        &mut self,
        read: impl FnOnce(&mut Reader<'a>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (document, key, offset) = (self.document, self.next_key, self.reader.offset());
        let name = || document.field(key).map_or(TAG_NAME, |field| field.name());
        self.next_key += 1;
        if !self.reader.has_next() || self.reader.uint()? != key {
            let name = name();
            return Err(ErrorKind::MissingField { name, key }
                .at(offset)
                .within(name));
        }
        read(&mut self.reader).map_err(|error| error.within(name()))
    }
}

/// Encodes a document: its tag, the `count` fields that `fields` writes, and the extra ones.
pub(super) fn encode(
    document: DocumentType,
    count: usize,
    extra: &BTreeMap<u64, &[u8]>,
    fields: impl FnOnce(&mut Writer<'_>),
) -> Result<Vec<u8>, Error> {
    if let Some(&found) = extra
        .keys()
        .find(|&&key| key <= document.fields().len() as u64)
    {
        let wanted = "a key above the published ones";
        return Err(Error::from(ErrorKind::OutOfRange { found, wanted }).within("extra"));
    }
    Ok(canon_cbor::encode(Profile::NoFloat, |writer| {
        writer.map(1 + count + extra.len(), |map| {
            fields(map.uint(0).uint(document.tag()));
            for (&key, item) in extra {
                map.uint(key).raw(item);
            }
        });
    })?)
}
