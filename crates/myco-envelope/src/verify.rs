//! Checking the hash and the signature.

use sig_core::{KeyLookup, PublicKey, Signature, Verifier};

use crate::error::require_ed25519;
use crate::schema::{DEVICE_OFFSET, key};
use crate::warning::Warnings;
use crate::{
    Error, ErrorKind, Geo, Header, MessageId, Readings, Transport, Unverified, Variant, Warning,
};

/// An envelope whose hash and signature are right. Only [`Unverified::verify`] and
/// [`Unverified::verify_with`] make one.
#[derive(Clone, Debug)]
pub struct Verified<'a> {
    pub(crate) message: Unverified<'a>,
    pub(crate) signer: PublicKey,
    pub(crate) warnings: Warnings,
}

impl<'a> Unverified<'a> {
    /// Checks the hash, and the signature under `key`. That the key belongs to the device is for the caller to know.
    ///
    /// # Errors
    /// If the key is not Ed25519, or the hash or the signature is wrong.
    pub fn verify(&self, key: &impl Verifier) -> Result<Verified<'a>, Error> {
        self.check_hash()?;
        self.check_signature(key)
    }

    /// Checks the hash, and the signature under each key that `keys` has for the device id.
    ///
    /// # Errors
    /// If the hash is wrong, the device has no key, or none of its keys made the signature.
    pub fn verify_with(&self, keys: &impl KeyLookup<str>) -> Result<Verified<'a>, Error> {
        self.check_hash()?;
        let mut failure = Error::from(ErrorKind::UnknownSigner)
            .in_key(key::DEVICE)
            .at(DEVICE_OFFSET);
        for key in keys.keys(self.header.device) {
            match self.check_signature(&key) {
                Ok(verified) => return Ok(verified),
                // A key that was really tried says more than one of another algorithm.
                Err(_) if matches!(failure.kind(), ErrorKind::BadSignature) => {}
                Err(error) => failure = error,
            }
        }
        Err(failure)
    }

    fn check_hash(&self) -> Result<(), Error> {
        if self.hash_matches() {
            return Ok(());
        }
        let kind = ErrorKind::HashMismatch {
            variant: self.variant,
        };
        Err(Error::from(kind).in_key(key::HASH).at(self.hash_offset()))
    }

    fn check_signature(&self, key: &impl Verifier) -> Result<Verified<'a>, Error> {
        require_ed25519(key.public_key())?;
        key.verify_parts(&self.signing_parts(), &self.signature)
            .map_err(|_| {
                Error::from(ErrorKind::BadSignature)
                    .in_key(key::SIGNATURE)
                    .at(self.signature_offset())
            })?;
        Ok(Verified {
            message: self.clone(),
            signer: *key.public_key(),
            warnings: Warnings::new(&self.header, self.quality_warning),
        })
    }
}

impl<'a> Verified<'a> {
    /// The key that made the signature.
    pub const fn signer(&self) -> &PublicKey {
        &self.signer
    }

    /// What the message does outside the specification.
    pub fn warnings(&self) -> &[Warning] {
        self.warnings.as_slice()
    }

    /// The bytes that the signature covers, in two parts to be joined.
    pub const fn signing_parts(&self) -> [&[u8]; 2] {
        self.message.signing_parts()
    }

    /// The [`signing_parts`](Self::signing_parts), joined.
    #[cfg(feature = "alloc")]
    pub fn signing_bytes(&self) -> alloc::vec::Vec<u8> {
        self.message.signing_bytes()
    }

    /// The signature (`z`).
    pub const fn signature(&self) -> Signature {
        self.message.signature
    }

    /// The variant under which the message verified.
    pub const fn variant(&self) -> Variant {
        self.message.variant
    }

    /// The fields `d`, `p`, `m`, `t`, `s` and `n` together.
    pub const fn header(&self) -> &Header<'a> {
        &self.message.header
    }

    /// The device id (`d`).
    pub const fn device(&self) -> &'a str {
        self.message.header.device
    }

    /// The link that the device sent over (`p`).
    pub const fn transport(&self) -> Transport {
        self.message.header.transport
    }

    /// The message id (`m`).
    pub const fn message_id(&self) -> MessageId {
        self.message.header.message_id
    }

    /// The device's clock, in milliseconds since 1970 UTC (`t`).
    pub const fn time_ms(&self) -> i64 {
        self.message.header.time_ms
    }

    /// The device's message counter (`s`).
    pub const fn sequence(&self) -> u64 {
        self.message.header.sequence
    }

    /// Milliseconds since the device booted (`n`).
    pub const fn uptime_ms(&self) -> u64 {
        self.message.header.uptime_ms
    }

    /// Where the device was (`g`), if it said.
    pub const fn geo(&self) -> Option<Geo> {
        self.message.geo
    }

    /// The readings (`r`), in the device's order.
    pub fn readings(&self) -> Readings<'a> {
        self.message.claimed_readings()
    }

    /// The metadata (`x`) as the bytes of a canonical CBOR map, if there is any.
    pub const fn metadata(&self) -> Option<&'a [u8]> {
        self.message.metadata
    }

    /// The hash (`h`), which the `direct` variant lacks.
    pub const fn hash(&self) -> Option<&'a [u8]> {
        self.message.claimed_hash()
    }
}
