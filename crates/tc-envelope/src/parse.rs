//! Reading an envelope, without believing it.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use canon_json::Document;
use sig_core::Signature;

use crate::body::Body;
use crate::error::{Error, ErrorKind, excerpt};
use crate::ids::{AccountId, Kid, LinkHash};
use crate::json::{Field, Object};
use crate::limits::Limits;
use crate::warning::{MAX_WARNINGS, Warning};

const MEMBERS: &[&str] = &["v", "payload_type", "payload", "signer", "sig"];
pub(crate) const SIGNER_MEMBERS: &[&str] = &["account_id", "device_id", "kid"];

/// A well-formed envelope whose signature has not been checked.
#[derive(Clone, Debug)]
pub struct Unverified<'a> {
    pub(crate) input: Cow<'a, [u8]>,
    pub(crate) payload_type: Cow<'a, str>,
    pub(crate) account_id: Option<AccountId>,
    pub(crate) kid: Kid,
    pub(crate) body: Body,
    pub(crate) signature: Signature,
    pub(crate) warnings: Vec<Warning>,
}

impl<'a> Unverified<'a> {
    /// Reads one envelope. White space, the order of members and escapes are free, since the
    /// signature covers the canonical form.
    ///
    /// # Errors
    ///
    /// The text is not JSON that has a canonical form, or is not an envelope of version 1.
    pub fn parse(input: &'a [u8]) -> Result<Self, Error> {
        Self::parse_with(input, Limits::new())
    }

    /// As [`parse`](Self::parse), with other limits.
    ///
    /// # Errors
    ///
    /// As [`parse`](Self::parse).
    pub fn parse_with(input: &'a [u8], limits: Limits) -> Result<Self, Error> {
        Self::read(input, &Document::parse_with(input, limits.json)?)
    }

    /// Keeps nothing of `document`, which may be many times the size of `input`.
    pub(crate) fn read(input: &'a [u8], document: &Document<'a>) -> Result<Self, Error> {
        let envelope = Field::root(document.root()).object("")?;
        // First, since another version may well have other members.
        check_version(envelope.required("v")?)?;
        envelope.only(MEMBERS)?;
        let type_field = envelope.required("payload_type")?;
        let payload_type = type_field.text()?;
        let payload = envelope.required("payload")?.object("payload")?;
        let signer = envelope.required("signer")?.object("signer")?;
        let account_id = signer_account(signer)?;
        let kid = signer.required("kid")?.parse()?;
        let signature = Signature::from_bytes(envelope.required("sig")?.bytes()?);

        let mut warnings = Vec::from_iter(Warning::of_payload_type(&payload_type));
        if let Some(member) = signer.first_unknown(SIGNER_MEMBERS) {
            warnings.push(Warning::UnknownSignerField {
                name: excerpt(&member.name()),
            });
        }
        let rounded = document.warnings().iter().take(MAX_WARNINGS);
        warnings.extend(rounded.cloned().map(Warning::Json));

        let body = Body::new(payload.node, type_field.node, signer.node);
        Ok(Self {
            input: input.into(),
            payload_type,
            account_id,
            kid,
            body,
            signature,
            warnings,
        })
    }

    /// The bytes that the signature should cover.
    pub fn signing_bytes(&self) -> &[u8] {
        self.body.signing_bytes()
    }

    /// The signature.
    pub fn signature(&self) -> Signature {
        self.signature
    }

    /// The key that the envelope says signed it.
    pub fn claimed_kid(&self) -> Kid {
        self.kid
    }

    /// The account that the envelope says acted.
    pub fn claimed_account_id(&self) -> Option<AccountId> {
        self.account_id
    }

    /// The name of the payload's type, known or not.
    pub fn claimed_payload_type(&self) -> &str {
        &self.payload_type
    }

    /// The payload as canonical JSON.
    pub fn claimed_payload_json(&self) -> &str {
        self.body.payload()
    }

    /// The hash that the envelope would have as a link.
    pub fn claimed_hash(&self) -> LinkHash {
        LinkHash::of(self.signing_bytes())
    }
}

/// `v` is not signed, so it gets one spelling: `1.0` is refused.
pub(crate) fn check_version(v: Field<'_, '_>) -> Result<(), Error> {
    match v.node.text() {
        "1" => Ok(()),
        other => Err(v.error(ErrorKind::UnsupportedVersion {
            found: excerpt(other),
        })),
    }
}

/// The signer's account. The prototype's `device_id` must be a UUID too, though nothing reads it.
pub(crate) fn signer_account(signer: Object<'_, '_>) -> Result<Option<AccountId>, Error> {
    signer
        .optional("device_id")
        .map(Field::parse::<AccountId>)
        .transpose()?;
    signer
        .required("account_id")?
        .non_null()
        .map(Field::parse)
        .transpose()
}
