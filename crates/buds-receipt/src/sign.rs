//! Building and signing a receipt in the specification's dialect.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::ops::Range;

use canon_cbor::{Profile, Reader, Sequence, Writer};
use sig_core::{PublicKey, Signature, Signer, Verifier};

use crate::error::{Error, ErrorKind};
use crate::parse::{Envelope, find, sort_key};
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
    /// Encoded, with its arrays in the caller's order.
    pub(crate) payload: Result<Vec<u8>, canon_cbor::Error>,
    pub(crate) blobs: Items,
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
            for item in Sequence::new(&self.bytes, Profile::DagCbor).flatten() {
                array.raw(item);
            }
        });
    }
}

impl Unsigned {
    /// A first version, by the author `did`.
    pub fn new(did: impl Into<String>, payload: &Payload) -> Self {
        Self {
            did: did.into(),
            device_id: None,
            link: None,
            receipt_type: payload.receipt_type(),
            payload: payload.to_value().encode(Profile::DagCbor),
            blobs: Items::default(),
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
        let envelope = Envelope::parse(&preimage, Limits::new())?;
        validate(&envelope, Purpose::Signing, &mut |warning| {
            match warning {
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
            sort_array(array, (field == "blobs").then_some("cid"))?;
        }
        Ok(preimage)
    }

    /// What to tell the author before `signer` signs: all that verification will warn of, and
    /// each time that looks like seconds.
    ///
    /// # Errors
    /// As for [`signing_bytes`](Self::signing_bytes), or `wrong-key-algorithm`.
    pub fn warnings(&self, signer: &PublicKey) -> Result<Vec<Warning>, Error> {
        require_ed25519(signer)?;
        let preimage = self.signing_bytes()?;
        let envelope = Envelope::parse(&preimage, Limits::new())?;
        let mut warnings = validate::warnings(&envelope, signer)?;
        let fields = Dialect::Spec.find_type(self.receipt_type)?.fields.iter();
        warnings.extend(fields.filter(|field| field.is_time()).filter_map(|time| {
            let field = time.name;
            let found = find(envelope.payload.reader(), field)?.int().ok()?;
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
        Ok(Receipt::new(preimage, &signature))
    }

    fn encode(&self) -> Result<Vec<u8>, Error> {
        let (parent, root) = (self.link)
            .map(|(parent, root)| (parent.to_string(), root.to_string()))
            .unzip();
        let last_entries = [
            ("rootCID", root.as_deref()),
            ("deviceId", self.device_id.as_deref()),
            ("parentCID", parent.as_deref()),
            ("receiptType", Some(self.receipt_type)),
        ];
        let last_entries = last_entries
            .iter()
            .filter_map(|&(key, text)| Some((key, text?)));
        let has_blobs = self.blobs.count > 0;
        let count = 2 + usize::from(has_blobs) + last_entries.clone().count();
        let payload = self.payload.as_ref().map_err(Clone::clone)?;
        let mut preimage = canon_cbor::encode(Profile::DagCbor, |receipt| {
            receipt.map(count, |map| {
                map.text("did").text(&self.did);
                if has_blobs {
                    self.blobs.write(map.text("blobs"));
                }
                map.text("payload").raw(payload);
                for (key, text) in last_entries {
                    map.text(key).text(text);
                }
            });
        })?;
        preimage.shrink_to_fit();
        Ok(preimage)
    }
}

/// Sorts the array that `bytes` start with, which holds texts or records that sort by `field`.
fn sort_array(bytes: &mut [u8], field: Option<&str>) -> Result<(), Error> {
    let unsorted = Reader::new(bytes, Profile::DagCbor).skip()?.to_vec();
    let mut reader = Reader::new(&unsorted, Profile::DagCbor);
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
