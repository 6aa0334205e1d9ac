//! Reading an envelope, in one pass and with no allocation.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use canon_cbor::{Profile, Reader, Type};
use sig_core::Signature;

use crate::schema::{self, SIGNATURE_ENTRY_LEN, key};
use crate::variant::DOMAIN;
use crate::{
    Decimal, Error, ErrorKind, Geo, Header, Limits, MessageId, Quality, Reading, Sensor, Transport,
    Unit, Variant, Warning,
};

/// A well-formed envelope whose hash and signature have not been checked. Anyone could have written it.
#[derive(Clone, Debug)]
pub struct Unverified<'a> {
    pub(crate) variant: Variant,
    pub(crate) header: Header<'a>,
    pub(crate) geo: Option<Geo>,
    /// The encoded array.
    pub(crate) readings: &'a [u8],
    pub(crate) quality_warning: Option<Warning>,
    pub(crate) metadata: Option<&'a [u8]>,
    /// Empty in the `direct` variant.
    pub(crate) hash: &'a [u8],
    pub(crate) signature: Signature,
    /// The first byte of `U`, which counts fewer entries than the message's.
    pub(crate) head: [u8; 1],
    /// The rest of `U`, as received.
    pub(crate) body: &'a [u8],
}

impl<'a> Unverified<'a> {
    /// Reads an envelope of the default variant.
    ///
    /// # Errors
    /// If the bytes are not deterministic CBOR, or do not have the envelope's fields.
    pub fn parse(input: &'a [u8]) -> Result<Self, Error> {
        Self::parse_with(input, Limits::new())
    }

    /// Reads an envelope of the default variant within `limits`. An envelope needs 3 levels of nesting,
    /// and only metadata can use more. Each takes a little stack, so a small device should lower the limit.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse).
    pub fn parse_with(input: &'a [u8], limits: Limits) -> Result<Self, Error> {
        Self::parse_as(input, Variant::Blake2b, limits)
    }

    /// Reads an envelope of the named variant within `limits`.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse).
    pub fn parse_as(input: &'a [u8], variant: Variant, limits: Limits) -> Result<Self, Error> {
        if let Some(kind) = json_form(input) {
            return Err(Error::from(kind).at(0));
        }
        let mut message = Self::blank(variant);
        let mut reader = Reader::new(input, Profile::NoFloat).with_limits(limits);
        schema::envelope(variant.hash_len() > 0).read(&mut reader, |reader, key| {
            message.read_field(input, reader, key)
        })?;
        reader.finish()?;

        // The map is canonical and has at most 12 entries, so its head is one byte and the seal comes last.
        if let Some(([head], body)) = input
            .get(..input.len() - variant.seal_len())
            .and_then(<[u8]>::split_first_chunk)
        {
            (message.head, message.body) = ([head - variant.seal_entries()], body);
        }
        Ok(message)
    }

    /// `U`, the envelope without its hash and signature, in two parts to be joined.
    pub const fn unsigned_parts(&self) -> [&[u8]; 2] {
        [&self.head, self.body]
    }

    /// The bytes that the signature must cover, in two parts to be joined. Where they hold the hash,
    /// it is the one in the message; verifying checks it.
    pub const fn signing_parts(&self) -> [&[u8]; 2] {
        if self.variant.signs_hash() {
            [DOMAIN, self.hash]
        } else {
            self.unsigned_parts()
        }
    }

    /// The [`signing_parts`](Self::signing_parts), joined.
    #[cfg(feature = "alloc")]
    pub fn signing_bytes(&self) -> Vec<u8> {
        self.signing_parts().concat()
    }

    /// The signature (`z`).
    pub const fn signature(&self) -> Signature {
        self.signature
    }

    /// The device id (`d`), by which to find the key.
    pub const fn claimed_device(&self) -> &'a str {
        self.header.device
    }

    /// The fields `d`, `p`, `m`, `t`, `s` and `n`.
    pub const fn claimed_header(&self) -> &Header<'a> {
        &self.header
    }

    /// The position (`g`), if there is one.
    pub const fn claimed_geo(&self) -> Option<Geo> {
        self.geo
    }

    /// The readings (`r`), in the device's order.
    pub fn claimed_readings(&self) -> Readings<'a> {
        let mut reader = Reader::new(self.readings, Profile::NoFloat);
        let remaining = reader.array().map_or(0, |array| array.len());
        Readings { reader, remaining }
    }

    /// The metadata (`x`) as the bytes of a canonical CBOR map, if there is any.
    pub const fn claimed_metadata(&self) -> Option<&'a [u8]> {
        self.metadata
    }

    /// The hash (`h`), which the `direct` variant lacks.
    pub const fn claimed_hash(&self) -> Option<&'a [u8]> {
        if self.hash.is_empty() {
            None
        } else {
            Some(self.hash)
        }
    }

    /// The hash that the message should carry under the variant that it was parsed as. The `direct`
    /// variant has none.
    #[cfg(feature = "alloc")]
    pub fn computed_hash(&self) -> Option<Vec<u8>> {
        let length = self.claimed_hash()?.len();
        Some(
            self.variant
                .digest(self.unsigned_parts())
                .get(..length)?
                .into(),
        )
    }

    pub(crate) fn hash_matches(&self) -> bool {
        self.variant
            .digest(self.unsigned_parts())
            .starts_with(self.hash)
    }

    pub(crate) const fn hash_offset(&self) -> usize {
        1 + self.body.len() + 1
    }

    pub(crate) const fn signature_offset(&self) -> usize {
        self.hash_offset() + self.variant.seal_len() - SIGNATURE_ENTRY_LEN
    }

    /// A value for the fields to be read into. The schema sees to it that each required one is.
    const fn blank(variant: Variant) -> Self {
        Self {
            variant,
            header: Header {
                device: "",
                transport: Transport(0),
                message_id: MessageId([0; 16]),
                time_ms: 0,
                sequence: 0,
                uptime_ms: 0,
            },
            geo: None,
            readings: &[],
            quality_warning: None,
            metadata: None,
            hash: &[],
            signature: Signature::from_bytes([0; 64]),
            head: [0],
            body: &[],
        }
    }

    fn read_field(
        &mut self,
        input: &'a [u8],
        reader: &mut Reader<'a>,
        key: u8,
    ) -> Result<(), Error> {
        match key {
            key::VERSION => match reader.uint()? {
                schema::VERSION => {}
                found => return Err(ErrorKind::UnsupportedVersion { found }.into()),
            },
            key::DEVICE => self.header.device = reader.text()?,
            key::TRANSPORT => self.header.transport = Transport(reader.uint()?),
            key::MESSAGE_ID => self.header.message_id = MessageId(read_array(reader)?),
            key::TIME => self.header.time_ms = read_int(reader)?,
            key::SEQUENCE => self.header.sequence = reader.uint()?,
            key::UPTIME => self.header.uptime_ms = reader.uint()?,
            key::GEO => self.geo = Some(read_geo(reader)?),
            key::READINGS => {
                let start = reader.offset();
                self.quality_warning = check_readings(reader)?;
                self.readings = input.get(start..reader.offset()).unwrap_or_default();
            }
            key::METADATA => self.metadata = Some(schema::any_map(reader)?),
            key::HASH => match (reader.bytes()?, self.variant.hash_len()) {
                (_, 0) => return Err(ErrorKind::UnexpectedHash.into()),
                (hash, wanted) if hash.len() == wanted => self.hash = hash,
                (hash, wanted) => {
                    return Err(ErrorKind::WrongLength {
                        found: hash.len(),
                        wanted,
                    }
                    .into());
                }
            },
            _ => self.signature = Signature::from_bytes(read_array(reader)?),
        }
        Ok(())
    }
}

impl Variant {
    /// The variant that a message's hash field points to, for a tool that shows messages: `direct` for
    /// a signature with no hash, `short-hash` for 8 bytes, `sha256` for the right SHA-256, and
    /// otherwise `blake2b`. A malformed message is read as far as its fault.
    ///
    /// The sender chooses the answer, so a verifier names its variant instead.
    pub fn of_message(input: &[u8], limits: Limits) -> Self {
        let mut reader = Reader::new(input, Profile::NoFloat).with_limits(limits);
        let is_map = reader.map().is_ok();
        while is_map && let Ok(key) = reader.uint() {
            match u8::try_from(key) {
                Ok(key::SIGNATURE) => return Self::Direct,
                Ok(key::HASH)
                    if reader
                        .bytes()
                        .is_ok_and(|hash| hash.len() == Self::ShortHash.hash_len()) =>
                {
                    return Self::ShortHash;
                }
                Ok(key::HASH) => break,
                _ if reader.skip().is_err() => break,
                _ => {}
            }
        }
        match Unverified::parse_as(input, Self::Sha256, limits) {
            Ok(message) if message.hash_matches() => Self::Sha256,
            _ => Self::Blake2b,
        }
    }
}

/// An envelope's readings, decoded as they are asked for.
#[derive(Clone, Debug)]
pub struct Readings<'a> {
    reader: Reader<'a>,
    remaining: usize,
}

impl<'a> Iterator for Readings<'a> {
    type Item = Reading<'a>;

    fn next(&mut self) -> Option<Reading<'a>> {
        self.remaining = self.remaining.checked_sub(1)?;
        // Parsing has read these bytes once already, so this cannot fail.
        read_reading(&mut self.reader).ok()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.remaining, Some(self.remaining))
    }
}

impl ExactSizeIterator for Readings<'_> {}

/// Upstream has two JSON objects with a member `hdr`. Some firmware does not write valid JSON.
fn json_form(input: &[u8]) -> Option<ErrorKind> {
    let text = input
        .strip_prefix(b"\xef\xbb\xbf")
        .unwrap_or(input)
        .trim_ascii_start();
    let has = |name: &[u8]| text.windows(name.len()).any(|window| window == name);
    (text.first() == Some(&b'{') && has(b"\"hdr\"")).then(|| {
        match has(b"\"_compact\"") || has(b"\"sig_b64\"") {
            true => ErrorKind::StorageBody,
            false => ErrorKind::JsonEnvelope,
        }
    })
}

/// Checks every reading, and warns of the first whose quality is unknown.
fn check_readings(reader: &mut Reader<'_>) -> Result<Option<Warning>, Error> {
    let array = reader.array()?;
    let mut warning = None;
    for index in 0..array.len() {
        let Reading { quality, .. } =
            read_reading(reader).map_err(|error| error.in_element(index))?;
        warning = warning.or_else(|| Warning::of_quality(index, quality));
    }
    reader.end(array)?;
    Ok(warning)
}

fn read_reading<'a>(reader: &mut Reader<'a>) -> Result<Reading<'a>, Error> {
    let mut reading = Reading::new(Sensor::Code(0), Decimal::from(0), Unit::Code(0));
    schema::READING.read(reader, |reader, key| {
        match key {
            key::SENSOR if reader.peek()? == Type::Text => {
                reading.sensor = Sensor::Text(reader.text()?)
            }
            key::SENSOR => reading.sensor = Sensor::Code(reader.uint()?),
            key::SCALED => reading.value = read_int(reader)?.into(),
            key::SCALE => {
                let scale = reader.uint()?;
                let value = u8::try_from(scale)
                    .ok()
                    .and_then(|scale| Decimal::new(reading.value.scaled(), scale).ok());
                reading.value = value.ok_or_else(|| Error::bad_scale(scale))?;
            }
            key::UNIT if reader.peek()? == Type::Text => reading.unit = Unit::Text(reader.text()?),
            key::UNIT => reading.unit = Unit::Code(reader.uint()?),
            _ => reading.quality = Quality(reader.uint()?),
        }
        Ok(())
    })?;
    Ok(reading)
}

fn read_geo(reader: &mut Reader<'_>) -> Result<Geo, Error> {
    let mut geo = Geo {
        lat_e7: 0,
        lon_e7: 0,
        acc_m: 0,
    };
    schema::GEO.read(reader, |reader, key| {
        match key {
            key::LATITUDE => geo.lat_e7 = read_int(reader)?,
            key::LONGITUDE => geo.lon_e7 = read_int(reader)?,
            _ => geo.acc_m = reader.uint()?,
        }
        Ok(())
    })?;
    Ok(geo)
}

fn read_int(reader: &mut Reader<'_>) -> Result<i64, Error> {
    let found = reader.wide_int()?;
    i64::try_from(found).map_err(|_| {
        ErrorKind::OutOfRange {
            found,
            min: i64::MIN,
            max: i64::MAX,
        }
        .into()
    })
}

fn read_array<const N: usize>(reader: &mut Reader<'_>) -> Result<[u8; N], Error> {
    let bytes = reader.bytes()?;
    bytes.try_into().map_err(|_| {
        ErrorKind::WrongLength {
            found: bytes.len(),
            wanted: N,
        }
        .into()
    })
}
