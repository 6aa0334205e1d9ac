//! The keys of the three maps, and the strict walk that reads any of them.

use canon_cbor::{Reader, Type};

use crate::{Error, ErrorKind};

/// The only value of `v`.
pub(crate) const VERSION: u64 = 1;

/// The size of the signature's entry: its key, a two-byte head and 64 bytes.
pub(crate) const SIGNATURE_ENTRY_LEN: usize = 67;

/// The envelope's keys.
pub(crate) mod key {
    pub(crate) const VERSION: u8 = 0;
    pub(crate) const DEVICE: u8 = 1;
    pub(crate) const TRANSPORT: u8 = 2;
    pub(crate) const MESSAGE_ID: u8 = 3;
    pub(crate) const TIME: u8 = 4;
    pub(crate) const SEQUENCE: u8 = 5;
    pub(crate) const UPTIME: u8 = 6;
    pub(crate) const GEO: u8 = 7;
    pub(crate) const READINGS: u8 = 8;
    pub(crate) const METADATA: u8 = 9;
    pub(crate) const HASH: u8 = 10;
    pub(crate) const SIGNATURE: u8 = 11;

    pub(crate) const LATITUDE: u8 = 0;
    pub(crate) const LONGITUDE: u8 = 1;
    pub(crate) const ACCURACY: u8 = 2;

    pub(crate) const SENSOR: u8 = 0;
    pub(crate) const SCALED: u8 = 1;
    pub(crate) const SCALE: u8 = 2;
    pub(crate) const UNIT: u8 = 3;
    pub(crate) const QUALITY: u8 = 4;
}

const UINT: &str = "an unsigned integer";
const INT: &str = "a signed 64-bit integer";
const CODE: &str = "an unsigned integer or a text string";
const BYTES: &str = "a byte string";
pub(crate) const MAP: &str = "a map";

/// A map whose keys count up from 0.
pub(crate) struct Schema {
    /// Each key's name and type.
    fields: &'static [(&'static str, &'static str)],
    /// A bit for each key that may be left out.
    optional: u16,
}

pub(crate) const GEO: Schema = Schema {
    fields: &[("lat_e7", INT), ("lon_e7", INT), ("acc_m", UINT)],
    optional: 0,
};

pub(crate) const READING: Schema = Schema {
    fields: &[
        ("id", CODE),
        ("vi", INT),
        ("vs", UINT),
        ("u", CODE),
        ("q", UINT),
    ],
    optional: 0,
};

pub(crate) const fn envelope(has_hash: bool) -> Schema {
    Schema {
        fields: &[
            ("v", UINT),
            ("d", "a text string"),
            ("p", UINT),
            ("m", BYTES),
            ("t", INT),
            ("s", UINT),
            ("n", UINT),
            ("g", MAP),
            ("r", "an array"),
            ("x", MAP),
            ("h", BYTES),
            ("z", BYTES),
        ],
        optional: 1 << key::GEO | 1 << key::METADATA | if has_hash { 0 } else { 1 << key::HASH },
    }
}

impl Schema {
    /// Reads the map at the cursor, calling `value` to read what each key holds. An error from `value`
    /// gets the field's name, and the value's offset if it has none.
    pub(crate) fn read<'a>(
        &self,
        reader: &mut Reader<'a>,
        mut value: impl FnMut(&mut Reader<'a>, u8) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let start = reader.offset();
        let map = reader
            .map()
            .map_err(|error| Error::from(error).wanting(MAP))?;
        let mut present = self.optional;
        for _ in 0..map.len() {
            let (key, name, wanted) = self.read_key(reader)?;
            let offset = reader.offset();
            value(reader, key).map_err(|error| error.wanting(wanted).at(offset).inside(name))?;
            present |= 1 << key;
        }
        reader.end(map)?;
        // Only now is it certain that a key is missing rather than out of order.
        let key = present.trailing_ones();
        match self.fields.get(key as usize) {
            Some((name, _)) => Err(Error::from(ErrorKind::MissingField { key: key.into() })
                .at(start)
                .inside(name)),
            None => Ok(()),
        }
    }

    fn read_key(&self, reader: &mut Reader<'_>) -> Result<(u8, &'static str, &'static str), Error> {
        let offset = reader.offset();
        let key = reader
            .uint()
            .map_err(|error| Error::from(error).wanting("an unsigned integer as the key"))?;
        let known = u8::try_from(key).ok().and_then(|key| {
            let &(name, wanted) = self.fields.get(usize::from(key))?;
            Some((key, name, wanted))
        });
        known.ok_or_else(|| {
            Error::from(ErrorKind::UnknownField {
                key,
                last: self.fields.len() - 1,
            })
            .at(offset)
        })
    }
}

/// Checks the map at the cursor, whatever it holds, and gives its bytes.
pub(crate) fn any_map<'a>(reader: &mut Reader<'a>) -> Result<&'a [u8], Error> {
    match reader.peek()? {
        // Skipping a float fails, with the error that a float gets anywhere else.
        Type::Map | Type::Float => Ok(reader.skip()?),
        found => Err(ErrorKind::WrongType { found, wanted: MAP }.into()),
    }
}
