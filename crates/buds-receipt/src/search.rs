//! Finding the values on which Buds and DAG-CBOR disagree, wherever they lie.

use canon_cbor::{Reader, Type};

use crate::Warning;
use crate::error::{Error, ErrorKind};
use crate::parse::{Envelope, Part};

const NULL: u8 = 0xf6;
const ONE_BYTE_TAG: u8 = 0xd8;
const DOUBLE: u8 = 0xfb;
const NEGATIVE_ZERO: [u8; 9] = [DOUBLE, 0x80, 0, 0, 0, 0, 0, 0, 0];

impl Part<'_> {
    /// DAG-CBOR allows these two, and Buds does not.
    pub(crate) fn refuse_nulls_and_tags(self) -> Result<(), Error> {
        // Most preimages have neither byte anywhere, and are spared the walk.
        if !self.bytes.contains(&NULL) && !self.bytes.contains(&ONE_BYTE_TAG) {
            return Ok(());
        }
        Search::run(self, |item| match item {
            [NULL, ..] => Some(ErrorKind::NullValue),
            [ONE_BYTE_TAG, ..] => Some(ErrorKind::TaggedValue),
            _ => None,
        })
    }

    fn first_negative_zero(self) -> Option<Error> {
        let kind = |item: &[u8]| {
            item.starts_with(&NEGATIVE_ZERO)
                .then_some(ErrorKind::Cbor(canon_cbor::ErrorKind::NegativeZero))
        };
        Search::run(self, kind).err()
    }
}

impl Envelope<'_> {
    /// Buds allows `-0.0`, and DAG-CBOR does not. The first one draws a warning.
    pub(crate) fn negative_zero(&self) -> Option<Warning> {
        let bytes = self.preimage;
        if !bytes.contains(&DOUBLE) || !bytes.array_windows().any(|it| *it == NEGATIVE_ZERO) {
            return None;
        }
        // An app's or a jar's payload is a byte string, which a walk of the whole does not enter.
        let in_payload = || Some(self.payload.first_negative_zero()?.under("payload"));
        let found = self.whole().first_negative_zero().or_else(in_payload)?;
        let (path, offset) = (found.path()?.into(), found.offset()?);
        Some(Warning::NegativeZero { path, offset })
    }
}

/// A walk over checked bytes, which stops with the place of the first item that `fault` names.
struct Search<'a> {
    part: Part<'a>,
    /// Is given the bytes from an item's start onwards.
    fault: fn(&[u8]) -> Option<ErrorKind>,
}

impl<'a> Search<'a> {
    fn run(part: Part<'a>, fault: fn(&[u8]) -> Option<ErrorKind>) -> Result<(), Error> {
        Self { part, fault }.item(&mut part.reader())
    }

    // The steps stay apart: unoptimised, one frame for them all would not fit the stack at the depth ceiling.
    fn item(&self, reader: &mut Reader<'a>) -> Result<(), Error> {
        match self.check_and_peek(reader)? {
            Type::Array => self.array(reader),
            Type::Map => self.map(reader),
            _ => reader.skip().map(drop).map_err(Error::from),
        }
    }

    fn check_and_peek(&self, reader: &Reader<'a>) -> Result<Type, Error> {
        match self.part.bytes.get(reader.offset()..).and_then(self.fault) {
            Some(kind) => Err(Error::from(kind).at(self.part.offset + reader.offset())),
            None => Ok(reader.peek()?),
        }
    }

    fn array(&self, reader: &mut Reader<'a>) -> Result<(), Error> {
        let array = reader.array()?;
        for index in 0..array.len() {
            self.item(reader).map_err(|e| e.under_index(index))?;
        }
        Ok(reader.end(array)?)
    }

    fn map(&self, reader: &mut Reader<'a>) -> Result<(), Error> {
        let map = reader.map()?;
        while reader.has_next() {
            let key = reader.text()?;
            self.item(reader).map_err(|error| error.under(key))?;
        }
        Ok(reader.end(map)?)
    }
}
