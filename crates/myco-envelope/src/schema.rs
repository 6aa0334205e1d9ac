//! The keys of the three maps, and the strict walk that reads any of them.

use canon_cbor::{Reader, Type};

use crate::{Error, ErrorKind};

/// The only value of `v`.
pub(crate) const VERSION: u64 = 1;

/// The size of the signature's entry: its key, a two-byte head and 64 bytes.
pub(crate) const SIGNATURE_ENTRY_LEN: usize = 67;

/// The device id follows the map's head, the version's entry and its own key.
pub(crate) const DEVICE_OFFSET: usize = 4;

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

/// A key of one of the format's three maps, for tools that show messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    name: &'static str,
    long_names: &'static [&'static str],
    title: &'static str,
    /// Its type, in words.
    wanted: &'static str,
}

impl Field {
    /// The fields of the envelope, indexed by key.
    pub const ENVELOPE: &'static [Self] = &ENVELOPE_FIELDS;
    /// The fields of the position (`g`), indexed by key.
    pub const GEO: &'static [Self] = &GEO_FIELDS;
    /// The fields of a reading, indexed by key.
    pub const READING: &'static [Self] = &READING_FIELDS;

    /// Its short name in the specification, such as `vs`.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// Its other names in JSON that people write, among them those of this crate's serde forms.
    pub const fn long_names(&self) -> &'static [&'static str] {
        self.long_names
    }

    /// What the name stands for, such as `decimal places`.
    pub const fn title(&self) -> &'static str {
        self.title
    }
}

const fn field(
    name: &'static str,
    long_names: &'static [&'static str],
    title: &'static str,
    wanted: &'static str,
) -> Field {
    Field {
        name,
        long_names,
        title,
        wanted,
    }
}

pub(crate) const ENVELOPE_FIELDS: [Field; 12] = [
    field("v", &["version"], "version", UINT),
    field("d", &["device"], "device id", "a text string"),
    field("p", &["transport"], "transport", UINT),
    field("m", &["message_id"], "message id", BYTES),
    field("t", &["time", "time_ms"], "time", INT),
    field("s", &["sequence"], "sequence", UINT),
    field("n", &["uptime_ms"], "uptime", UINT),
    field("g", &["geo"], "position", MAP),
    field("r", &["readings"], "readings", "an array"),
    field("x", &["metadata"], "metadata", MAP),
    field("h", &[], "hash", BYTES),
    field("z", &[], "signature", BYTES),
];

pub(crate) const GEO_FIELDS: [Field; 3] = [
    field("lat_e7", &["latitude"], "latitude", INT),
    field("lon_e7", &["longitude"], "longitude", INT),
    field("acc_m", &["accuracy_m"], "accuracy", UINT),
];

pub(crate) const READING_FIELDS: [Field; 5] = [
    field("id", &["sensor"], "sensor", CODE),
    field("vi", &["value"], "digits", INT),
    field("vs", &["value"], "decimal places", UINT),
    field("u", &["unit"], "unit", CODE),
    field("q", &["quality"], "quality", UINT),
];

/// The short name of `key` among `fields`.
pub(crate) fn name(fields: &[Field], key: u8) -> &'static str {
    fields.get(usize::from(key)).map_or("", Field::name)
}

/// A map whose keys count up from 0.
pub(crate) struct Schema {
    fields: &'static [Field],
    /// A bit for each key that may be left out.
    optional: u16,
}

pub(crate) const GEO: Schema = Schema {
    fields: Field::GEO,
    optional: 0,
};

pub(crate) const READING: Schema = Schema {
    fields: Field::READING,
    optional: 0,
};

pub(crate) const fn envelope(has_hash: bool) -> Schema {
    Schema {
        fields: Field::ENVELOPE,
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
            let (key, field) = self.read_key(reader)?;
            let offset = reader.offset();
            value(reader, key)
                .map_err(|error| error.wanting(field.wanted).at(offset).inside(field.name))?;
            present |= 1 << key;
        }
        reader.end(map)?;
        // Only now is it certain that a key is missing rather than out of order.
        let key = present.trailing_ones();
        match self.fields.get(key as usize) {
            Some(field) => Err(Error::from(ErrorKind::MissingField { key: key.into() })
                .at(start)
                .inside(field.name)),
            None => Ok(()),
        }
    }

    fn read_key(&self, reader: &mut Reader<'_>) -> Result<(u8, &'static Field), Error> {
        let offset = reader.offset();
        let key = reader
            .uint()
            .map_err(|error| Error::from(error).wanting("an unsigned integer as the key"))?;
        let known = u8::try_from(key)
            .ok()
            .and_then(|key| Some((key, self.fields.get(usize::from(key))?)));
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
