//! Reading the signed form: `rawCBOR`, `signature`, and a header that must agree with them.

use alloc::vec::Vec;

use canon_cbor::{Profile, Reader, Value};
use sig_core::Signature;

use super::agree::{Comparison, check_absent};
use super::read::{Json, Members, text};
use super::{COPIES, relay, syntax};
use crate::error::{Error, ErrorKind, excerpt, path_step};
use crate::parse::Envelope;
use crate::schema::decode_base64;
use crate::warning::MAX_WARNINGS;
use crate::{Cid, Limits, Receipt, Warning};

impl Receipt {
    /// Reads a JSON header. Only `rawCBOR` and `signature` are required. One receipt as the relay
    /// has it, with `receipt_data` for `rawCBOR`, is read too.
    ///
    /// A member that is no header field is dropped, and earns a warning at verification.
    ///
    /// # Errors
    /// If the JSON or the preimage is malformed, or a header field differs from the preimage.
    pub fn from_json(json: &[u8]) -> Result<Self, Error> {
        Self::from_json_with(json, Limits::new())
    }

    /// [`from_json`](Self::from_json) with the caller's limits, which also hold for the preimage.
    ///
    /// # Errors
    /// As for [`from_json`](Self::from_json).
    pub fn from_json_with(json: &[u8], limits: Limits) -> Result<Self, Error> {
        Self::from_header(syntax::parse(json, limits)?.root(), limits)
    }

    pub(super) fn from_header(json: Json<'_>, limits: Limits) -> Result<Self, Error> {
        let header = Members::of(json)?;
        let mut receipt = read_signed_part(&header, limits)?;
        let envelope = Envelope::parse(receipt.preimage(), limits)?;
        receipt.header_warnings = check_header(&header, &envelope)?;
        Ok(receipt)
    }

    /// Takes `rawCBOR` and `signature` from a JSON header and drops the rest unread, to show what
    /// a refused receipt holds.
    ///
    /// # Errors
    /// If the JSON or either of the two is malformed.
    pub fn from_json_ignoring_header(json: &[u8], limits: Limits) -> Result<Self, Error> {
        read_signed_part(&Members::of(syntax::parse(json, limits)?.root())?, limits)
    }
}

fn is_relayed(header: &Members<'_>) -> bool {
    header.find("rawCBOR").is_none() && header.find(relay::PREIMAGE).is_some()
}

fn read_signed_part(header: &Members<'_>, limits: Limits) -> Result<Receipt, Error> {
    let name = if is_relayed(header) {
        relay::PREIMAGE
    } else {
        "rawCBOR"
    };
    let preimage = header.required(name, |json| {
        read_base64(&text(json)?).map_err(|error| error.at(json.span().start))
    })?;
    let signature = header.required("signature", |json| {
        read_signature(&text(json)?).map_err(|error| error.at(json.span().start))
    })?;
    Ok(Receipt::new(preimage, &signature).with_limits(limits))
}

pub(crate) fn read_signature(base64: &str) -> Result<Signature, Error> {
    let bytes = read_base64(base64)?;
    let found = bytes.len();
    let bytes = bytes.try_into().or(Err(ErrorKind::WrongLength { found }))?;
    Ok(Signature::from_bytes(bytes))
}

fn read_base64(text: &str) -> Result<Vec<u8>, Error> {
    Ok(decode_base64(text).ok_or(ErrorKind::InvalidBase64)?)
}

fn check_header(header: &Members<'_>, envelope: &Envelope<'_>) -> Result<Vec<Warning>, Error> {
    let cid = Cid::of_preimage(envelope.preimage);
    let comparison = Comparison::new(envelope.dialect);
    let mut warnings = Vec::new();
    let is_relayed = is_relayed(header);
    for &(ref name, json) in header.iter() {
        let relayed = relay::COPIES.iter().filter(|_| is_relayed);
        let claim = COPIES
            .iter()
            .chain(relayed)
            .find(|(known, _)| known == name);
        let checked = match (claim, name.as_ref()) {
            (Some((_, claim)), _) => {
                let copy = (!json.is_null()).then(|| text(json)).transpose();
                let checked = copy.and_then(|copy| claim.check(copy.as_deref(), envelope, cid));
                checked.map_err(|error| error.at(json.span().start))
            }
            (_, "rawCBOR" | "signature") => Ok(()),
            (_, name)
                if is_relayed && (name == relay::PREIMAGE || relay::ADDED.contains(&name)) =>
            {
                Ok(())
            }
            // The relay would read another receipt than the one that is verified.
            (_, relay::PREIMAGE)
                if json
                    .as_str()
                    .and_then(|it| decode_base64(&it))
                    .is_some_and(|it| it != envelope.preimage) =>
            {
                let (found, signed) = ("other bytes".into(), "those of rawCBOR".into());
                Err(Error::from(ErrorKind::HeaderMismatch { found, signed }).at(json.span().start))
            }
            (_, "payload") => comparison.check(json, &mut envelope.payload.reader()),
            (_, "blobs") if envelope.blobs.is_none() && json.is_null() => Ok(()),
            (_, "blobs") => comparison.check_blobs(json, &mut envelope.blobs_or_empty().reader()),
            (_, "timestamp") => match envelope.timestamp {
                Some(timestamp) => {
                    let signed = Value::from(timestamp).encode(Profile::DagCbor)?;
                    comparison.check(json, &mut Reader::new(&signed, Profile::DagCbor))
                }
                None => check_absent(json),
            },
            _ => {
                if warnings.len() < MAX_WARNINGS {
                    let (name, path) = (excerpt(name), path_step(name));
                    warnings.push(Warning::UnsignedField { name, path });
                }
                Ok(())
            }
        };
        checked.map_err(|error| error.under(name))?;
    }
    Ok(warnings)
}
