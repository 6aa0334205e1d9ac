//! Building and signing an envelope.

use alloc::string::String;
use alloc::vec::Vec;

use canon_json::Document;
use sig_core::{PublicKey, Signature, Signer, Verifier};

use crate::body::Body;
use crate::error::{Error, ErrorKind};
use crate::ids::{AccountId, Kid, LinkHash};
use crate::json::{self, Field, Object, quoted, quoted_or_null};
use crate::key::{NamedKey, sign_as, verify_as};
use crate::limits::Limits;
use crate::link::Index;
use crate::parse::{SIGNER_MEMBERS, check_version, signer_account};
use crate::payload::{Payload, PayloadType};
use crate::warning::Warning;

/// An envelope that lacks only its signature. The kid is signed, so it is made for one key.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unsigned {
    body: Body,
    kid: Kid,
    warning: Option<Warning>,
}

impl Unsigned {
    /// An envelope for `key` to sign. [`Chain::next_link`](crate::Chain::next_link) fills in
    /// `prev_hash` and `account_id` for you.
    ///
    /// # Errors
    ///
    /// `wrong-key-algorithm`, `weak-key` for a new device or root of small order, or
    /// `wrong-account` for an approval whose helper is not `account_id`.
    pub fn new(
        payload: impl Into<Payload>,
        prev_hash: Option<LinkHash>,
        account_id: Option<AccountId>,
        key: &PublicKey,
    ) -> Result<Self, Error> {
        Self::with_member(&payload.into(), None, prev_hash, account_id, key)
    }

    /// `member` is a name, and the JSON text of a value, for the payload to have besides its own.
    pub(crate) fn with_member(
        payload: &Payload,
        member: Option<(&'static str, String)>,
        prev_hash: Option<LinkHash>,
        account_id: Option<AccountId>,
        key: &PublicKey,
    ) -> Result<Self, Error> {
        let account_id = match (payload, account_id) {
            (Payload::RecoveryApproval(approval), Some(found)) if found != approval.helper() => {
                return Err(ErrorKind::WrongAccount {
                    found,
                    wanted: approval.helper(),
                }
                .into());
            }
            (Payload::RecoveryApproval(approval), _) => Some(approval.helper()),
            _ => account_id,
        };
        let members = payload.members().into_iter().chain(member);
        let text = json::object([
            ("payload_type", quoted(payload.payload_type())),
            (
                "payload",
                json::object(members.chain([("prev_hash", quoted_or_null(prev_hash))])),
            ),
            (
                "signer",
                json::object([("account_id", quoted_or_null(account_id))]),
            ),
        ]);
        Self::from_json(text.as_bytes(), key)
    }

    /// An envelope for `key` to sign, from a JSON object with `payload_type`, `payload` and
    /// `signer.account_id`. The payload may be any object, and is signed whole.
    ///
    /// `v` and `signer.kid` are optional and must be right. With `signer.device_id`, even null,
    /// the envelope has the shape of upstream's prototype.
    ///
    /// # Errors
    ///
    /// `unknown-field` for any other member, `json-unsafe-integer` for an integer that signing
    /// would change, `key-mismatch`, `wrong-key-algorithm`, `weak-key`, or a missing or malformed
    /// member.
    pub fn from_json(input: &[u8], key: &PublicKey) -> Result<Self, Error> {
        Self::from_json_with(input, key, Limits::new())
    }

    /// As [`from_json`](Self::from_json), with other limits.
    ///
    /// # Errors
    ///
    /// As [`from_json`](Self::from_json).
    pub fn from_json_with(input: &[u8], key: &PublicKey, limits: Limits) -> Result<Self, Error> {
        Self::completed(input, key, limits, None, |_| Vec::new())
    }

    /// An input with no `signer` is for `account`, and its payload gets the members that `lacking`
    /// gives: names, and the JSON text of values.
    pub(crate) fn completed(
        input: &[u8],
        key: &PublicKey,
        limits: Limits,
        account: Option<AccountId>,
        lacking: impl FnOnce(Object<'_, '_>) -> Vec<(&'static str, String)>,
    ) -> Result<Self, Error> {
        let kid = Kid::of(key)?;
        let document = Document::parse_with(input, limits.json)?;
        document.require_exact()?;
        let envelope = Field::root(document.root()).object("")?;
        envelope.only(&["v", "payload_type", "payload", "signer"])?;
        envelope.get("v").map(check_version).transpose()?;
        let payload_type = envelope.required("payload_type")?;
        let known_type = PayloadType::from_name(&payload_type.text()?);
        let payload = envelope.required("payload")?.object("payload")?;
        check_new_key(known_type, payload)?;
        let signer = match account.filter(|_| envelope.get("signer").is_none()) {
            Some(account) => json::object([("account_id", quoted(account)), ("kid", quoted(kid))]),
            None => signer_text(envelope.required("signer")?.object("signer")?, kid, key)?,
        };
        let signer = Document::parse(signer.as_bytes())?;
        let warning = Warning::of_payload_type(&payload_type.text()?);
        let added = lacking(payload);
        let body = if added.is_empty() {
            Body::new(payload.node, payload_type.node, signer.root())
        } else {
            let (payload, name) = (payload.with_members(added), payload_type.node.text());
            drop(document);
            let payload = Document::parse_with(payload.as_bytes(), limits.json)?;
            let name = Document::parse(name.as_bytes())?;
            Body::new(payload.root(), name.root(), signer.root())
        };
        Ok(Self { body, kid, warning })
    }

    /// The warnings that verifying the envelope will give.
    pub fn warnings(&self) -> &[Warning] {
        self.warning.as_slice()
    }

    /// The payload as a chain will read it.
    ///
    /// # Errors
    ///
    /// As [`Verified::payload`](crate::Verified::payload).
    pub fn payload(&self) -> Result<Payload, Error> {
        let payload = Index::again(self.signing_bytes())?.payload();
        payload.map_err(|error| match error.offset() {
            Some(offset) => error.at(self.body.offset_in_envelope(offset)),
            None => error,
        })
    }

    /// The bytes to sign.
    pub fn signing_bytes(&self) -> &[u8] {
        self.body.signing_bytes()
    }

    /// The hash that the envelope will have as a link.
    pub fn hash(&self) -> LinkHash {
        LinkHash::of(self.signing_bytes())
    }

    /// The envelope as one line of JSON, given a signature made elsewhere. It is not checked.
    pub fn attach(&self, signature: &Signature) -> String {
        self.body.envelope(signature)
    }

    /// As [`attach`](Self::attach), once the signature has verified under `key`.
    ///
    /// # Errors
    ///
    /// `key-mismatch` or `wrong-key-algorithm` if the envelope was made for another key, or
    /// `bad-signature`.
    pub fn attach_checked(
        &self,
        signature: &Signature,
        key: &impl Verifier,
    ) -> Result<String, Error> {
        verify_as(self.kid, key, self.signing_bytes(), signature)?;
        Ok(self.attach(signature))
    }

    /// Signs, and returns the envelope as one line of JSON.
    ///
    /// # Errors
    ///
    /// `key-mismatch` or `wrong-key-algorithm` if `signer` is not the key that the envelope was
    /// made for, or `signer-failed`.
    pub fn sign(&self, signer: &impl Signer) -> Result<String, Error> {
        Ok(self.attach(&sign_as(self.kid, signer, self.signing_bytes())?))
    }
}

/// The signer as it is signed, with the kid of `key`.
fn signer_text(signer: Object<'_, '_>, kid: Kid, key: &PublicKey) -> Result<String, Error> {
    signer_account(signer.only(SIGNER_MEMBERS)?)?;
    if let Some(claimed) = signer.get("kid") {
        let checked = claimed.parse::<Kid>()?.check(key);
        checked.map_err(|error| claimed.error(error))?;
    }
    let ids = ["account_id", "device_id"].into_iter();
    // Upstream's verifier lowers a UUID's case before it canonicalises.
    let ids = ids.filter_map(|name| {
        let id = signer.get(name)?.node.as_str();
        Some((name, quoted_or_null(id.map(|id| id.to_ascii_lowercase()))))
    });
    Ok(json::object(ids.chain([("kid", quoted(kid))])))
}

/// Refuses to give a role to a key of small order. A payload's other faults are a chain's to find.
fn check_new_key(payload_type: Option<PayloadType>, payload: Object<'_, '_>) -> Result<(), Error> {
    let field = match payload_type {
        Some(PayloadType::DeviceDelegation) => payload.get("device_pubkey"),
        Some(PayloadType::RecoveryApproval | PayloadType::RootRotation) => {
            payload.get("new_root_pubkey")
        }
        _ => None,
    };
    match field.map(|field| (field, field.parse::<NamedKey>())) {
        Some((field, Ok(key))) => key.check_strong().map_err(|error| field.error(error)),
        _ => Ok(()),
    }
}
