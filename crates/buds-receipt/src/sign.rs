//! Building and signing a receipt.

use alloc::string::{String, ToString};
use alloc::vec::Vec;

use canon_cbor::{Profile, Reader, Sequence, Type, Value, Writer};
use sig_core::{PublicKey, Signature, Signer, Verifier};

use crate::error::{Error, ErrorKind};
use crate::parse::{Envelope, SELF, sort_key, wrong_type};
use crate::payload::{Blob, Wire};
use crate::schema::unknown_field;
use crate::validate::{self, Purpose, validate};
use crate::verify::require_ed25519;
use crate::{Cid, Dialect, Limits, Payload, Receipt, Verified, Warning, units};

/// A receipt that is yet to be signed. Its arrays are sorted when it is encoded, except in the
/// app's dialect.
#[derive(Clone, Debug, PartialEq)]
pub struct Unsigned {
    pub(crate) dialect: Dialect,
    pub(crate) did: String,
    pub(crate) device_id: Option<String>,
    pub(crate) parent: Option<Cid>,
    pub(crate) root: Option<Cid>,
    /// A jar's id and the time.
    pub(crate) jar: Option<(String, i64)>,
    pub(crate) receipt_type: String,
    /// Encoded, with its arrays in the caller's order.
    pub(crate) payload: Result<Vec<u8>, canon_cbor::Error>,
    pub(crate) blobs: Items,
    pub(crate) allows_unknown: bool,
    pub(crate) limits: Limits,
}

/// The encoded items of an array that is still growing.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Items {
    count: usize,
    bytes: Vec<u8>,
}

impl Items {
    pub(crate) fn push(&mut self, item: &[u8]) {
        self.count += 1;
        self.bytes.extend_from_slice(item);
    }

    pub(crate) fn write(&self, to: &mut Writer<'_>) {
        to.array(self.count, |array| {
            let any_depth = Limits::new().with_max_depth(Limits::DEPTH_CEILING);
            for item in Sequence::new(&self.bytes, Profile::DagCbor)
                .with_limits(any_depth)
                .flatten()
            {
                array.raw(item);
            }
        });
    }
}

impl Unsigned {
    /// A first version, by the author `did`.
    pub fn new(did: impl Into<String>, payload: &Payload) -> Self {
        Self::spec(did, payload.receipt_type(), &payload.to_value())
    }

    /// As [`new`](Self::new), from a generic map. See [`allowing_unknown`](Self::allowing_unknown).
    pub fn spec(did: impl Into<String>, receipt_type: &str, payload: &Value<'_>) -> Self {
        Self {
            dialect: Dialect::Spec,
            did: did.into(),
            device_id: None,
            parent: None,
            root: None,
            jar: None,
            receipt_type: receipt_type.into(),
            payload: payload.encode(Profile::DagCbor),
            blobs: Items::default(),
            allows_unknown: false,
            limits: Limits::new(),
        }
    }

    /// A first version as the app writes it. Give decimals [scaled](Dialect::scale_of), as integers.
    ///
    /// This layout comes from reading the app's source, and was not run against the app.
    pub fn app(
        did: impl Into<String>,
        device_id: &str,
        receipt_type: &str,
        payload: &Value<'_>,
    ) -> Self {
        let dialect = Dialect::App;
        Self {
            dialect,
            ..Self::spec(did, receipt_type, payload).with_device_id(device_id)
        }
    }

    /// An event in a jar at `timestamp`, in Unix milliseconds. `parent` is the last receipt of that
    /// jar that the sender knows.
    ///
    /// This layout comes from reading the app's source, and was not run against the app.
    pub fn jar(
        sender_did: impl Into<String>,
        jar_id: &str,
        timestamp: i64,
        parent: Option<Cid>,
        receipt_type: &str,
        payload: &Value<'_>,
    ) -> Self {
        let (dialect, jar) = (Dialect::Jar, Some((jar_id.into(), timestamp)));
        Self {
            dialect,
            jar,
            parent,
            ..Self::spec(sender_did, receipt_type, payload)
        }
    }

    /// Signs a type, or a field of a payload or blob, that the dialect does not know. Each then
    /// draws a [warning](Self::warnings).
    #[must_use]
    pub fn allowing_unknown(mut self) -> Self {
        self.allows_unknown = true;
        self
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
        (self.parent, self.root) = (Some(parent), Some(root));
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
        // Only a double could fail to encode, and a blob has none.
        self.blobs
            .push(&blob.to_value().encode(Profile::DagCbor).unwrap_or_default());
        self
    }

    /// The preimage: the bytes to sign, and the bytes that the CID is of.
    ///
    /// # Errors
    /// The first rule of the registry that the receipt breaks, or a double that is not finite.
    pub fn signing_bytes(&self) -> Result<Vec<u8>, Error> {
        // Checked before it is sorted, so that an index in an error is the caller's.
        let mut preimage = self.encode()?;
        let (mut broken_rule, mut unsorted) = (None, Vec::new());
        let envelope = Envelope::parse(&preimage, self.limits)?;
        if self.dialect != Dialect::Spec && has_float(envelope.payload.bytes, self.limits) {
            return Err(
                wrong_type(Type::Float, "an integer, since the app reads no doubles")
                    .under("payload"),
            );
        }
        validate(&envelope, Purpose::Signing, &mut |warning| {
            match warning {
                Warning::BrokenRule(error) if self.excuses(&error) => {}
                Warning::BrokenRule(error) => broken_rule = Some(error),
                Warning::UnsortedArray { field, offset, .. } => unsorted.push((field, offset)),
                _ => {}
            }
            broken_rule.is_none()
        })?;
        if let Some(error) = broken_rule {
            return Err(error.at(None));
        }
        for (field, offset) in unsorted {
            let array = preimage.get_mut(offset..).unwrap_or_default();
            let by = match field {
                "blobs" => Some("cid"),
                "member_devices" => Some("device_id"),
                _ => None,
            };
            sort_array(array, by, self.limits)?;
        }
        Ok(preimage)
    }

    /// What to tell the author before `signer` signs: all that verification will warn of, and
    /// each time that looks like another unit, or decimal that looks unscaled.
    ///
    /// # Errors
    /// As for [`signing_bytes`](Self::signing_bytes), or `wrong-key-algorithm`.
    pub fn warnings(&self, signer: &PublicKey) -> Result<Vec<Warning>, Error> {
        require_ed25519(signer)?;
        let preimage = self.signing_bytes()?;
        let envelope = Envelope::parse(&preimage, self.limits)?;
        let mut warnings = validate::warnings(&envelope, signer)?;
        warnings.extend(units::wrong_unit_warnings(&envelope));
        Ok(warnings)
    }

    /// Completes the receipt with a signature over [`signing_bytes`](Self::signing_bytes).
    ///
    /// # Errors
    /// As for [`signing_bytes`](Self::signing_bytes).
    pub fn attach(&self, signature: &Signature) -> Result<Receipt, Error> {
        Ok(Receipt::new(self.signing_bytes()?, signature).with_limits(self.limits))
    }

    /// As [`attach`](Self::attach), once `key` is seen to have made the signature. A receipt
    /// names no key, so another key's signature is simply a bad one.
    ///
    /// # Errors
    /// As for [`signing_bytes`](Self::signing_bytes), `wrong-key-algorithm` or `bad-signature`.
    pub fn attach_checked(
        &self,
        signature: &Signature,
        key: &impl Verifier,
    ) -> Result<Receipt, Error> {
        require_ed25519(key.public_key())?;
        let receipt = self.attach(signature)?;
        key.verify(receipt.preimage(), signature)
            .or(Err(ErrorKind::BadSignature))?;
        Ok(receipt)
    }

    /// Signs with an Ed25519 key.
    ///
    /// # Errors
    /// As for [`signing_bytes`](Self::signing_bytes), `wrong-key-algorithm` or `signer-failed`.
    pub fn sign(&self, signer: &(impl Signer + ?Sized)) -> Result<Receipt, Error> {
        require_ed25519(signer.public_key())?;
        let preimage = self.signing_bytes()?;
        let signature = signer.sign(&preimage).map_err(ErrorKind::SignerFailed)?;
        Ok(Receipt::new(preimage, &signature).with_limits(self.limits))
    }

    /// The envelope's own keys are never excused: a slip there would drop a link or a device.
    fn excuses(&self, error: &Error) -> bool {
        self.allows_unknown
            && match error.kind() {
                ErrorKind::UnknownType { .. } | ErrorKind::ReservedType => true,
                ErrorKind::UnknownField { .. } => error.path().is_some(),
                _ => false,
            }
    }

    fn encode(&self) -> Result<Vec<u8>, Error> {
        let [parent, root] = [self.parent, self.root].map(|cid| cid.map(|cid| cid.to_string()));
        let (did, kind) = (Some(self.did.as_str()), Some(self.receipt_type.as_str()));
        let root = root
            .as_deref()
            .or((self.dialect == Dialect::App).then_some(SELF));
        // In wire order: `blobs` and `payload` follow the first, and then a jar's `timestamp`.
        let (first, last) = match &self.jar {
            None => (
                ("did", did),
                [
                    ("rootCID", root),
                    ("deviceId", self.device_id.as_deref()),
                    ("parentCID", parent.as_deref()),
                    ("receiptType", kind),
                ],
            ),
            Some((id, _)) => (
                ("jar_id", Some(id.as_str())),
                [
                    ("rootCID", root),
                    ("parent_cid", parent.as_deref()),
                    ("sender_did", did),
                    ("receipt_type", kind),
                ],
            ),
        };
        let stray = [
            ("rootCID", root.is_some()),
            ("deviceId", self.device_id.is_some()),
        ];
        if let Some((name, _)) = stray
            .iter()
            .find(|(_, is_set)| *is_set && self.jar.is_some())
        {
            return Err(unknown_field(
                name,
                Dialect::Jar.envelope_keys().iter().copied(),
            ));
        }
        let last = last.iter().filter_map(|&(key, text)| Some((key, text?)));
        let has_blobs = self.blobs.count > 0;
        let count =
            2 + usize::from(has_blobs) + usize::from(self.jar.is_some()) + last.clone().count();
        let payload = self.payload.as_ref().map_err(Clone::clone)?;
        let mut preimage = Vec::new();
        let mut writer =
            Writer::appending(&mut preimage, Profile::DagCbor).with_limits(self.limits);
        writer.map(count, |map| {
            map.text(first.0).text(first.1.unwrap_or_default());
            if has_blobs {
                self.blobs.write(map.text("blobs"));
            }
            match self.dialect {
                Dialect::Spec => map.text("payload").raw(payload),
                Dialect::App | Dialect::Jar => map.text("payload").bytes(payload),
            };
            if let Some((_, timestamp)) = self.jar {
                map.text("timestamp").int(timestamp);
            }
            for (key, text) in last {
                map.text(key).text(text);
            }
        });
        writer.finish()?;
        preimage.shrink_to_fit();
        Ok(preimage)
    }
}

/// Checked DAG-CBOR fails the profile without floats only for having one.
fn has_float(payload: &[u8], limits: Limits) -> bool {
    canon_cbor::check_with(payload, Profile::NoFloat, limits).is_err()
}

/// Sorts the array that `bytes` start with, which holds texts or records that sort by `field`.
fn sort_array(bytes: &mut [u8], field: Option<&str>, limits: Limits) -> Result<(), Error> {
    let unsorted = Reader::new(bytes, Profile::DagCbor)
        .with_limits(limits)
        .skip()?
        .to_vec();
    let mut reader = Reader::new(&unsorted, Profile::DagCbor).with_limits(limits);
    let mut items = Vec::with_capacity(reader.array()?.len());
    let first = reader.offset();
    while reader.has_next() {
        items.push((sort_key(reader.clone(), field), reader.skip()?));
    }
    items.sort_by_key(|&(key, _)| key);
    let sorted = items.into_iter().flat_map(|(_, item)| item);
    for (byte, sorted) in bytes.iter_mut().skip(first).zip(sorted) {
        *byte = *sorted;
    }
    Ok(())
}
