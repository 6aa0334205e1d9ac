//! Device certificates: a root's bare signature over a device's key.

use alloc::string::{String, ToString};
use alloc::vec::Vec;

use canon_json::Document;
use sig_core::{PublicKey, Signature, Signer, Verifier};

use crate::base64url;
use crate::error::{Error, ErrorKind, excerpt};
use crate::ids::Kid;
use crate::json::{self, Field, Object, quoted};
use crate::key::{NamedKey, sign_as, verify_as};
use crate::request::{Claim, NonceGuard};

/// A certificate that lacks only the root's signature.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnsignedCertificate {
    pub(crate) device: NamedKey,
    timestamp: Option<i64>,
    bytes: Vec<u8>,
}

impl UnsignedCertificate {
    /// The form for signing up or adding a device: the key alone is signed.
    ///
    /// # Errors
    ///
    /// `wrong-key-algorithm` unless `device` is an Ed25519 key, or `weak-key`.
    pub fn signup(device: &PublicKey) -> Result<Self, Error> {
        Self::to_sign(device, None)
    }

    /// The form for logging in: the key and a time in Unix seconds are signed.
    ///
    /// # Errors
    ///
    /// `wrong-key-algorithm` unless `device` is an Ed25519 key, or `weak-key`.
    pub fn login(device: &PublicKey, timestamp: i64) -> Result<Self, Error> {
        Self::to_sign(device, Some(timestamp))
    }

    fn to_sign(device: &PublicKey, timestamp: Option<i64>) -> Result<Self, Error> {
        let device = NamedKey::new(device)?;
        device.check_strong()?;
        Ok(Self::new(device, timestamp))
    }

    pub(crate) fn new(device: NamedKey, timestamp: Option<i64>) -> Self {
        let mut bytes = device.key.as_bytes().to_vec();
        bytes.extend(timestamp.into_iter().flat_map(i64::to_le_bytes));
        Self {
            device,
            timestamp,
            bytes,
        }
    }

    /// The 32 or 40 bytes to sign.
    pub fn signing_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The certificate, given a signature made elsewhere. It is not checked.
    pub fn attach(&self, signature: &Signature) -> Certificate {
        Certificate {
            claims: self.clone(),
            signature: *signature,
        }
    }

    /// As [`attach`](Self::attach), once the signature has verified under the account's root key.
    ///
    /// # Errors
    ///
    /// `wrong-key-algorithm` or `bad-signature`.
    pub fn attach_checked(
        &self,
        signature: &Signature,
        root: &impl Verifier,
    ) -> Result<Certificate, Error> {
        let certificate = self.attach(signature);
        certificate.verify(root).map(|_| certificate)
    }

    /// Signs with the account's root key.
    ///
    /// # Errors
    ///
    /// `wrong-key-algorithm` or `signer-failed`.
    pub fn sign(&self, root: &impl Signer) -> Result<Certificate, Error> {
        Ok(self.attach(&sign_as(Kid::of(root.public_key())?, root, &self.bytes)?))
    }
}

/// A device certificate, which is not to be believed until it is verified.
///
/// It names no account and never expires.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Certificate {
    pub(crate) claims: UnsignedCertificate,
    pub(crate) signature: Signature,
}

impl Certificate {
    /// Reads the base64url `pubkey` and `certificate` of a request's body, and the `timestamp`
    /// that a login has.
    ///
    /// # Errors
    ///
    /// `invalid-base64`, `wrong-length` or `invalid-key`.
    pub fn parse(pubkey: &str, certificate: &str, timestamp: Option<i64>) -> Result<Self, Error> {
        let device = pubkey
            .parse()
            .map_err(|error: Error| error.in_field("pubkey"))?;
        let signature = base64url::decode(certificate)
            .map_err(|kind| Error::from(kind).in_field("certificate"))?;
        Ok(UnsignedCertificate::new(device, timestamp).attach(&Signature::from_bytes(signature)))
    }

    /// Reads what [`to_json`](Self::to_json) writes.
    ///
    /// # Errors
    ///
    /// Those of [`parse`](Self::parse), or a member that is missing, unknown or malformed.
    pub fn from_json(input: &[u8]) -> Result<Self, Error> {
        let document = Document::parse(input)?;
        let object = Field::root(document.root()).object("")?;
        object.only(&["pubkey", "certificate", "timestamp"])?;
        Self::from_members(object, object.optional("timestamp"))
    }

    pub(crate) fn from_members(
        device: Object<'_, '_>,
        timestamp: Option<Field<'_, '_>>,
    ) -> Result<Self, Error> {
        let timestamp = timestamp.map(|field| {
            let found = excerpt(field.node.text());
            field
                .node
                .as_i64()
                .ok_or_else(|| field.error(ErrorKind::InvalidTimestamp { found }))
        });
        let (pubkey, certificate) = (device.required("pubkey")?, device.required("certificate")?);
        let claims = UnsignedCertificate::new(pubkey.parse()?, timestamp.transpose()?);
        Ok(claims.attach(&Signature::from_bytes(certificate.bytes()?)))
    }

    /// One line of JSON with `pubkey`, `certificate` and, for a login, `timestamp`.
    pub fn to_json(&self) -> String {
        let members = [
            ("pubkey", quoted(self.pubkey_text())),
            ("certificate", quoted(self.signature_text())),
        ];
        let timestamp = self
            .claims
            .timestamp
            .map(|time| ("timestamp", time.to_string()));
        json::object(members.into_iter().chain(timestamp))
    }

    /// The device's key in base64url, for `pubkey`.
    pub fn pubkey_text(&self) -> String {
        self.claims.device.base64url()
    }

    /// The signature in base64url, for `certificate`.
    pub fn signature_text(&self) -> String {
        base64url::encode(self.signature.as_bytes())
    }

    /// The device that the certificate is said to be for.
    pub fn claimed_kid(&self) -> Kid {
        self.claims.device.kid
    }

    /// The time in a login certificate.
    pub fn claimed_timestamp(&self) -> Option<i64> {
        self.claims.timestamp
    }

    /// Checks that `root` signed, at whatever time, and returns the device's key.
    ///
    /// # Errors
    ///
    /// `wrong-key-algorithm` or `bad-signature`.
    pub fn verify(&self, root: &impl Verifier) -> Result<PublicKey, Error> {
        verify_as(
            Kid::of(root.public_key())?,
            root,
            &self.claims.bytes,
            &self.signature,
        )?;
        Ok(self.claims.device.key)
    }

    /// As [`verify`](Self::verify) for a login, which must be fresh at Unix time `now` and new.
    ///
    /// # Errors
    ///
    /// Those of [`verify`](Self::verify), `missing-field` for the signup form, `stale-timestamp`,
    /// `replayed-nonce` or `nonce-guard-full`.
    pub fn verify_login(
        &self,
        root: &impl Verifier,
        now: i64,
        nonces: &mut NonceGuard,
    ) -> Result<PublicKey, Error> {
        let (device, claim) = self.verify_login_signature(root)?;
        nonces.record(claim, now)?;
        Ok(device)
    }

    pub(crate) fn verify_login_signature(
        &self,
        root: &impl Verifier,
    ) -> Result<(PublicKey, Claim), Error> {
        let missing = || Error::from(ErrorKind::MissingField).in_field("timestamp");
        let timestamp = self.claims.timestamp.ok_or_else(missing)?;
        let device = self.verify(root)?;
        let kid = Kid::of(root.public_key())?;
        Ok((device, Claim::new(kid, &self.claims.bytes, timestamp)))
    }
}
