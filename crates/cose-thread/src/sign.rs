//! Building and signing a message.

use alloc::vec::Vec;

use canon_cbor::Limits;
use sig_core::{PublicKey, Signature, Signer, Verifier};

use crate::header::{self, Header};
use crate::payload::Payload;
use crate::sig_structure::{Aad, byte_string};
use crate::{Error, ErrorKind, Warning};

/// Tag 18 and the head of a four-element array.
const OPENING: &[u8] = &[0xd2, 0x84];
const EMPTY_MAP: &[u8] = &[0xa0];

/// A message that lacks only its signature.
#[derive(Clone, Debug)]
pub struct Unsigned {
    kid: [u8; 32],
    /// The header and the payload, as encoded byte strings.
    protected: Vec<u8>,
    payload: Vec<u8>,
    aad: Aad,
    warnings: Vec<Warning>,
}

impl Unsigned {
    /// Prepares `payload` for the holder of `key` to sign, as version 0.7.
    ///
    /// The payload is a canonical map, such as [`Offer::encode`](crate::Offer::encode) gives, or
    /// the method name of a signed read, such as `b"thread.await_owner_events"`. It is signed
    /// exactly as given.
    ///
    /// # Errors
    ///
    /// If the payload is neither, or the key is not an Ed25519 key.
    pub fn new(payload: &[u8], key: &PublicKey) -> Result<Self, Error> {
        Self::new_with(payload, key, Limits::new())
    }

    /// [`Unsigned::new`] with the caller's limits.
    ///
    /// # Errors
    ///
    /// As for [`Unsigned::new`].
    pub fn new_with(payload: &[u8], key: &PublicKey, limits: Limits) -> Result<Self, Error> {
        let kid = header::kid_of(key)?;
        let checked = Payload::parse(payload, limits).map_err(|error| error.within("payload"))?;
        Ok(Self {
            kid: *kid,
            protected: byte_string(&Header::encode(kid, header::DEFAULT_VERSION)),
            payload: byte_string(payload),
            aad: Aad::default(),
            warnings: checked.warnings(kid, 0),
        })
    }

    /// Signs as this wire version, in place of 0.7.
    #[must_use]
    pub fn with_version(mut self, major: u64, minor: u64) -> Self {
        self.protected = byte_string(&Header::encode(&self.kid, (major, minor)));
        self
    }

    /// Sets the external AAD: the bridge's region name. It is signed, but not sent.
    #[must_use]
    pub fn with_aad(mut self, aad: &[u8]) -> Self {
        self.aad = Aad::new(aad);
        self
    }

    /// The warnings that the message will verify with.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The bytes to sign: the COSE Sig_structure.
    pub fn signing_bytes(&self) -> Vec<u8> {
        self.aad
            .sig_structure(&self.protected, &self.payload)
            .concat()
    }

    /// The message, with a signature that was made elsewhere. It is not checked.
    pub fn attach(&self, signature: &Signature) -> Vec<u8> {
        let signature = byte_string(signature.as_bytes());
        [
            OPENING,
            &self.protected,
            EMPTY_MAP,
            &self.payload,
            &signature,
        ]
        .concat()
    }

    /// As [`attach`](Self::attach), once the signature is known to be good.
    ///
    /// # Errors
    ///
    /// If `key` is not the one given to [`Unsigned::new`], or did not sign the signing bytes.
    pub fn attach_checked(
        &self,
        signature: &Signature,
        key: &impl Verifier,
    ) -> Result<Vec<u8>, Error> {
        header::expect_key(&self.kid, key.public_key())?;
        let signed = self.aad.sig_structure(&self.protected, &self.payload);
        key.verify_parts(&signed, signature)
            .map_err(|_| ErrorKind::BadSignature)?;
        Ok(self.attach(signature))
    }

    /// Signs, and gives the message.
    ///
    /// # Errors
    ///
    /// If the signer fails, or its key is not the one given to [`Unsigned::new`].
    pub fn sign(&self, signer: &impl Signer) -> Result<Vec<u8>, Error> {
        header::expect_key(&self.kid, signer.public_key())?;
        let signature = signer
            .sign(&self.signing_bytes())
            .map_err(ErrorKind::SignerFailed)?;
        Ok(self.attach(&signature))
    }
}
