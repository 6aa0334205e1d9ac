//! Writing and signing an envelope.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;
use core::convert::Infallible;

use canon_cbor::{Profile, Reader, Writer};
use sig_core::{Signature, Signer, Verifier};

use crate::error::require_ed25519;
use crate::schema::{self, key};
use crate::variant::DOMAIN;
use crate::warning::Warnings;
use crate::{Error, ErrorKind, Geo, Header, Limits, Reading, Sensor, Unit, Variant, Warning};

/// An envelope that is ready to be signed. The methods that end in `_into` need no allocator.
///
/// A message with one reading and an 8-byte device id takes about 168 bytes, and each further reading about 12.
#[derive(Clone, Copy, Debug)]
pub struct Unsigned<'a> {
    header: Header<'a>,
    geo: Option<Geo>,
    readings: &'a [Reading<'a>],
    metadata: Option<&'a [u8]>,
    variant: Variant,
}

impl<'a> Unsigned<'a> {
    /// An envelope of the default variant. The readings keep their order.
    pub const fn new(header: Header<'a>, readings: &'a [Reading<'a>]) -> Self {
        Self {
            header,
            geo: None,
            readings,
            metadata: None,
            variant: Variant::Blake2b,
        }
    }

    /// Adds the device's position.
    #[must_use]
    pub const fn with_geo(mut self, geo: Geo) -> Self {
        self.geo = Some(geo);
        self
    }

    /// Adds metadata: one CBOR map, such as [`canon_cbor::Writer`] makes with the `no-float` profile.
    ///
    /// # Errors
    /// If `map` is anything else, or would nest past the default limit. Offsets count from the start of `map`.
    pub fn with_metadata(self, map: &'a [u8]) -> Result<Self, Error> {
        self.with_metadata_within(map, Limits::new())
    }

    /// As [`with_metadata`](Self::with_metadata), for an envelope that will be read under `limits`.
    ///
    /// # Errors
    /// As [`with_metadata`](Self::with_metadata).
    pub fn with_metadata_within(mut self, map: &'a [u8], limits: Limits) -> Result<Self, Error> {
        let inside_envelope = limits.with_max_depth(limits.max_depth().saturating_sub(1));
        let mut reader = Reader::new(map, Profile::NoFloat).with_limits(inside_envelope);
        let checked = schema::any_map(&mut reader).and_then(|_| Ok(reader.finish()?));
        checked.map_err(|error| error.at(0).in_key(key::METADATA))?;
        self.metadata = Some(map);
        Ok(self)
    }

    /// Chooses how the envelope is hashed and signed.
    #[must_use]
    pub const fn with_variant(mut self, variant: Variant) -> Self {
        self.variant = variant;
        self
    }

    /// The warnings that verifying the message will give.
    pub fn warnings(&self) -> impl ExactSizeIterator<Item = Warning> + use<> {
        let mut readings = self.readings.iter().enumerate();
        let quality = readings.find_map(|(index, it)| Warning::of_quality(index, it.quality));
        Warnings::new(&self.header, quality).into_iter()
    }

    /// The first thing in the metadata that upstream's Go verifier rejects, though it is valid.
    pub fn upstream_warning(&self) -> Option<Warning> {
        let found = crate::upstream::rejected_in(self.metadata?)?;
        Some(Warning::RejectedUpstream { found })
    }

    /// Signs the envelope, and gives the start of `buffer` that then holds the message.
    ///
    /// # Errors
    /// If the buffer is too small, the key is not Ed25519, or the signer fails.
    pub fn sign_into<'b>(
        &self,
        signer: &impl Signer,
        buffer: &'b mut [u8],
    ) -> Result<&'b [u8], Error> {
        let message = self.write_into(buffer, self.variant.seal_len())?;
        self.seal(message, |bytes| sign(signer, bytes))?;
        Ok(message)
    }

    /// The bytes to sign. `buffer` is also scratch space: one that can hold the message is enough.
    ///
    /// # Errors
    /// If the buffer is too small.
    pub fn signing_bytes_into<'b>(&self, buffer: &'b mut [u8]) -> Result<&'b [u8], Error> {
        let capacity = buffer.len();
        let unsigned_len = self.write_into(buffer, 0)?.len();
        let unsigned = buffer.get(..unsigned_len).unwrap_or_default();
        if !self.variant.signs_hash() {
            return Ok(buffer.get(..unsigned_len).unwrap_or_default());
        }
        let bytes = prefixed(&self.variant.digest([unsigned, &[]]));
        let start = buffer
            .first_chunk_mut()
            .ok_or(ErrorKind::BufferTooSmall { capacity })?;
        *start = bytes;
        Ok(start)
    }

    /// Writes the message around a signature made elsewhere, which is not checked.
    ///
    /// # Errors
    /// If the buffer is too small.
    pub fn attach_into<'b>(
        &self,
        signature: &Signature,
        buffer: &'b mut [u8],
    ) -> Result<&'b [u8], Error> {
        let message = self.write_into(buffer, self.variant.seal_len())?;
        let Ok(()) = self.seal(message, |_| Ok::<_, Infallible>(*signature));
        Ok(message)
    }

    /// As [`attach_into`](Self::attach_into), if `key` made the signature over the signing bytes.
    ///
    /// # Errors
    /// If the buffer is too small, the key is not Ed25519, or the signature is wrong.
    pub fn attach_checked_into<'b>(
        &self,
        signature: &Signature,
        key: &impl Verifier,
        buffer: &'b mut [u8],
    ) -> Result<&'b [u8], Error> {
        let message = self.write_into(buffer, self.variant.seal_len())?;
        self.seal(message, |bytes| checked(signature, key, bytes))?;
        Ok(message)
    }

    /// Writes `U`, and gives it with the `spare` bytes that follow.
    fn write_into<'b>(&self, buffer: &'b mut [u8], spare: usize) -> Result<&'b mut [u8], Error> {
        let capacity = buffer.len();
        let len = self.write(Writer::new(buffer, Profile::NoFloat))?;
        Ok(buffer
            .get_mut(..len + spare)
            .ok_or(ErrorKind::BufferTooSmall { capacity })?)
    }

    /// Writes `U` and gives its length.
    fn write(&self, writer: Writer<'_>) -> Result<usize, Error> {
        // The metadata has been held to the caller's limit already.
        let mut writer = writer.with_limits(Limits::new().with_max_depth(Limits::DEPTH_CEILING));
        let header = &self.header;
        let entries = 8 + usize::from(self.geo.is_some()) + usize::from(self.metadata.is_some());
        writer.map(entries, |map| {
            entry(map, key::VERSION).uint(schema::VERSION);
            entry(map, key::DEVICE).text(header.device);
            entry(map, key::TRANSPORT).uint(header.transport.0);
            entry(map, key::MESSAGE_ID).bytes(&header.message_id.0);
            entry(map, key::TIME).int(header.time_ms);
            entry(map, key::SEQUENCE).uint(header.sequence);
            entry(map, key::UPTIME).uint(header.uptime_ms);
            if let Some(geo) = self.geo {
                entry(map, key::GEO).map(3, |map| {
                    entry(map, key::LATITUDE).int(geo.lat_e7);
                    entry(map, key::LONGITUDE).int(geo.lon_e7);
                    entry(map, key::ACCURACY).uint(geo.acc_m);
                });
            }
            entry(map, key::READINGS).array(self.readings.len(), |array| {
                self.readings
                    .iter()
                    .for_each(|reading| write_reading(array, reading));
            });
            if let Some(metadata) = self.metadata {
                entry(map, key::METADATA).raw(metadata);
            }
        });
        Ok(writer.finish()?.len())
    }

    /// Turns `U`, followed by just enough room, into the message.
    fn seal<E>(
        &self,
        message: &mut [u8],
        sign: impl FnOnce(&[u8]) -> Result<Signature, E>,
    ) -> Result<(), E> {
        let variant = self.variant;
        let (unsigned, seal) = message.split_at_mut(message.len() - variant.seal_len());
        let digest = variant.digest([unsigned, &[]]);
        let prefixed = prefixed(&digest);
        let signature = sign(if variant.signs_hash() {
            &prefixed
        } else {
            unsigned
        })?;

        if let Some(head) = unsigned.first_mut() {
            *head += variant.seal_entries();
        }
        let hash = digest.get(..variant.hash_len()).unwrap_or_default();
        fill(
            seal,
            &[
                variant.hash_head(),
                hash,
                &[key::SIGNATURE, 0x58, 64],
                signature.as_bytes(),
            ],
        );
        Ok(())
    }
}

#[cfg(feature = "alloc")]
impl Unsigned<'_> {
    /// Signs the envelope and gives the message.
    ///
    /// # Errors
    /// If the key is not Ed25519, or the signer fails.
    pub fn sign(&self, signer: &impl Signer) -> Result<Vec<u8>, Error> {
        let mut message = self.to_vec(self.variant.seal_len());
        self.seal(&mut message, |bytes| sign(signer, bytes))?;
        Ok(message)
    }

    /// The bytes to sign.
    pub fn signing_bytes(&self) -> Vec<u8> {
        let unsigned = self.to_vec(0);
        if self.variant.signs_hash() {
            return prefixed(&self.variant.digest([&unsigned, &[]])).into();
        }
        unsigned
    }

    /// Gives the message around a signature made elsewhere, which is not checked.
    pub fn attach(&self, signature: &Signature) -> Vec<u8> {
        let mut message = self.to_vec(self.variant.seal_len());
        let Ok(()) = self.seal(&mut message, |_| Ok::<_, Infallible>(*signature));
        message
    }

    /// As [`attach`](Self::attach), if `key` made the signature over the signing bytes.
    ///
    /// # Errors
    /// If the key is not Ed25519, or the signature is wrong.
    pub fn attach_checked(
        &self,
        signature: &Signature,
        key: &impl Verifier,
    ) -> Result<Vec<u8>, Error> {
        let mut message = self.to_vec(self.variant.seal_len());
        self.seal(&mut message, |bytes| checked(signature, key, bytes))?;
        Ok(message)
    }

    /// `U`, and `spare` more bytes.
    fn to_vec(self, spare: usize) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(256);
        // A vector has room, and `with_metadata` has checked the only part that could be refused.
        _ = self.write(Writer::appending(&mut bytes, Profile::NoFloat));
        bytes.resize(bytes.len() + spare, 0);
        bytes
    }
}

fn sign(signer: &impl Signer, bytes: &[u8]) -> Result<Signature, Error> {
    require_ed25519(signer.public_key())?;
    Ok(signer.sign(bytes).map_err(ErrorKind::SignerFailed)?)
}

fn checked(signature: &Signature, key: &impl Verifier, bytes: &[u8]) -> Result<Signature, Error> {
    require_ed25519(key.public_key())?;
    key.verify_parts(&[bytes], signature)
        .map_err(|_| ErrorKind::BadSignature)?;
    Ok(*signature)
}

fn prefixed(digest: &[u8; 32]) -> [u8; 37] {
    let mut bytes = [0; 37];
    fill(&mut bytes, &[DOMAIN, digest]);
    bytes
}

fn fill(target: &mut [u8], parts: &[&[u8]]) {
    for (slot, byte) in target.iter_mut().zip(parts.iter().copied().flatten()) {
        *slot = *byte;
    }
}

fn entry<'w, 'b>(map: &'w mut Writer<'b>, key: u8) -> &'w mut Writer<'b> {
    map.uint(key.into())
}

fn write_reading(array: &mut Writer<'_>, reading: &Reading<'_>) {
    array.map(5, |map| {
        match reading.sensor {
            Sensor::Code(code) => entry(map, key::SENSOR).uint(code),
            Sensor::Text(text) => entry(map, key::SENSOR).text(text),
        };
        entry(map, key::SCALED).int(reading.value.scaled());
        entry(map, key::SCALE).uint(reading.value.scale().into());
        match reading.unit {
            Unit::Code(code) => entry(map, key::UNIT).uint(code),
            Unit::Text(text) => entry(map, key::UNIT).text(text),
        };
        entry(map, key::QUALITY).uint(reading.quality.0);
    });
}
