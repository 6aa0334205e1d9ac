//! Building and signing a receipt in the specification's dialect.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::ops::Range;

use canon_cbor::{Profile, Value};
use sig_core::{PublicKey, Signature, Signer};

use crate::error::{Error, ErrorKind};
use crate::parse::Envelope;
use crate::payload::{Blob, Wire};
use crate::validate::{self, Purpose, validate};
use crate::verify::require_ed25519;
use crate::{Cid, Dialect, Limits, Payload, Receipt, Verified, Warning};

/// As seconds, these are the years 1973 to 5138. As milliseconds, they all lie before April 1973.
const LIKELY_SECONDS: Range<i64> = 100_000_000..100_000_000_000;

/// A receipt that is yet to be signed. Its arrays are sorted when it is encoded.
#[derive(Clone, Debug, PartialEq)]
pub struct Unsigned {
    pub(crate) did: String,
    pub(crate) device_id: Option<String>,
    /// Parent and root.
    pub(crate) link: Option<(Cid, Cid)>,
    pub(crate) receipt_type: &'static str,
    pub(crate) payload: Value<'static>,
    pub(crate) blobs: Vec<Value<'static>>,
}

impl Unsigned {
    /// A first version, by the author `did`.
    pub fn new(did: impl Into<String>, payload: &Payload) -> Self {
        Self {
            did: did.into(),
            device_id: None,
            link: None,
            receipt_type: payload.receipt_type(),
            payload: payload.to_value(),
            blobs: Vec::new(),
        }
    }

    /// The version that follows `parent`, with its author and its root.
    ///
    /// # Errors
    /// `not-a-version` if `parent` is a jar receipt.
    pub fn edit(parent: &Verified<'_>, payload: &Payload) -> Result<Self, Error> {
        let root = parent.root().ok_or(ErrorKind::NotAVersion)?;
        Ok(Self::new(parent.did(), payload).with_parent(parent.cid(), root))
    }

    /// Makes this an edit of `parent`, in the chain whose first version is `root`.
    #[must_use]
    pub fn with_parent(mut self, parent: Cid, root: Cid) -> Self {
        self.link = Some((parent, root));
        self
    }

    /// Names the device that signs.
    #[must_use]
    pub fn with_device_id(mut self, device_id: impl Into<String>) -> Self {
        self.device_id = Some(device_id.into());
        self
    }

    /// Lists one more file.
    #[must_use]
    pub fn with_blob(mut self, blob: &Blob) -> Self {
        self.blobs.push(blob.to_value());
        self
    }

    /// The preimage: the bytes to sign, and the bytes that the CID is of.
    ///
    /// # Errors
    /// The first rule of the registry that the receipt breaks, or a double that is not finite.
    pub fn signing_bytes(&self) -> Result<Vec<u8>, Error> {
        // Checked before it is sorted, so that an index in an error is the caller's.
        let mut value = self.to_value();
        let preimage = value.encode(Profile::DagCbor)?;
        let (mut broken_rule, mut sorted) = (None, true);
        let envelope = Envelope::parse(&preimage, Limits::new())?;
        validate(&envelope, Purpose::Signing, &mut |warning| match warning {
            Warning::BrokenRule(error) => drop(broken_rule.get_or_insert(error)),
            _ => sorted = false,
        })?;
        match broken_rule {
            Some(error) => Err(error.at(None)),
            None if sorted => Ok(preimage),
            None => {
                sort_arrays(&mut value);
                Ok(value.encode(Profile::DagCbor)?)
            }
        }
    }

    /// What to tell the author before `signer` signs: all that verification will warn of, and
    /// each time that looks like seconds.
    ///
    /// # Errors
    /// As for [`signing_bytes`](Self::signing_bytes), or `wrong-key-algorithm`.
    pub fn warnings(&self, signer: &PublicKey) -> Result<Vec<Warning>, Error> {
        require_ed25519(signer)?;
        let preimage = self.signing_bytes()?;
        let mut warnings = validate::warnings(&Envelope::parse(&preimage, Limits::new())?, signer)?;
        let fields = Dialect::Spec.find_type(self.receipt_type)?.fields.iter();
        warnings.extend(fields.filter(|field| field.is_time()).filter_map(|time| {
            let field = time.name;
            let found = i64::from_value(self.payload.get(field)?)?;
            LIKELY_SECONDS
                .contains(&found)
                .then(|| Warning::TimeInSeconds {
                    field,
                    found,
                    path: format!("payload.{field}"),
                })
        }));
        Ok(warnings)
    }

    /// Completes the receipt with a signature over [`signing_bytes`](Self::signing_bytes).
    ///
    /// # Errors
    /// As for [`signing_bytes`](Self::signing_bytes).
    pub fn attach(&self, signature: &Signature) -> Result<Receipt, Error> {
        Ok(Receipt::new(self.signing_bytes()?, signature))
    }

    /// Signs with an Ed25519 key.
    ///
    /// # Errors
    /// As for [`signing_bytes`](Self::signing_bytes), `wrong-key-algorithm` or `signer-failed`.
    pub fn sign(&self, signer: &impl Signer) -> Result<Receipt, Error> {
        require_ed25519(signer.public_key())?;
        let preimage = self.signing_bytes()?;
        let signature = signer.sign(&preimage).map_err(ErrorKind::SignerFailed)?;
        Ok(Receipt::new(preimage, &signature))
    }

    fn to_value(&self) -> Value<'_> {
        let blobs = (!self.blobs.is_empty()).then(|| Value::Array(self.blobs.clone()));
        let (parent, root) = self.link.unzip();
        let entries = [
            ("did", Some(self.did.as_str().into())),
            ("blobs", blobs),
            ("payload", Some(self.payload.clone())),
            ("rootCID", root.map(|cid| cid.to_string().into())),
            ("deviceId", self.device_id.as_deref().map(Value::from)),
            ("parentCID", parent.map(|cid| cid.to_string().into())),
            ("receiptType", Some(self.receipt_type.into())),
        ];
        let present = |(key, value): (&'static str, Option<_>)| Some((key.into(), value?));
        Value::Map(entries.into_iter().filter_map(present).collect())
    }
}

/// Every array of a valid receipt holds texts, or blobs, which sort by their `cid`.
fn sort_arrays(value: &mut Value<'_>) {
    fn key<'v>(item: &'v Value<'_>) -> Option<&'v str> {
        item.get("cid").unwrap_or(item).as_text()
    }
    match value {
        Value::Array(items) => items.sort_by(|a, b| key(a).cmp(&key(b))),
        Value::Map(entries) => entries.iter_mut().for_each(|(_, value)| sort_arrays(value)),
        _ => {}
    }
}
