//! Anything that lacks only its signature: a message, a ledger transaction or a request.

use sealwax_core::sig_core::{PublicKey, Signature, Signer};
use sealwax_core::{Finding, Format, Transaction};
use serde::Deserialize;

use crate::failure::{Failure, Result, advise};
use crate::keys::{SecretKey, public_key};
use crate::ledger;
use crate::options::{Data, Given};
use crate::request::{self, Request};
use crate::to_json;

/// Something that lacks only its signature.
pub struct Unsigned {
    key: PublicKey,
    kind: Kind,
}

enum Kind {
    Message(Box<sealwax_core::Unsigned>),
    Transaction(Box<Transaction>),
    Request(tc_envelope::request::Unsigned),
}

/// Whether a value to be signed in `format` may hold bytes, and keys that are not text.
pub fn holds_bytes(format: &str) -> Result<bool> {
    Ok(!format
        .parse::<Format>()
        .map_err(|it| Failure::misuse(it.message()))?
        .is_json())
}

impl Unsigned {
    /// A message. Signed, it is its bytes.
    pub fn message(format: &str, input: &[u8], key: &[u8], options: &str) -> Result<Self> {
        let (format, key): (Format, _) = (format.parse()?, public_key(key)?);
        let options = Given::read(options, |it| it.for_signing(format))?;
        let lines = (format == Format::Sbo && input.starts_with(b"{"))
            .then(|| sbo_lines(input))
            .transpose()?;
        let unsigned = sealwax_core::Unsigned::read(
            format,
            lines.as_deref().unwrap_or(input),
            &key,
            &options,
        )?;
        Ok(Self {
            key,
            kind: Kind::Message(Box::new(unsigned)),
        })
    }

    /// A THREAD ledger transaction. Signed, it is JSON.
    pub fn transaction(input: &[u8], key: &[u8], options: &str) -> Result<Self> {
        let key = public_key(key)?;
        Ok(Self {
            key,
            kind: Kind::Transaction(Box::new(ledger::transaction(input, &key, options)?)),
        })
    }

    /// A TinyCongress request. Signed, it is its headers as JSON.
    pub fn request(request: &Request<'_>, key: &[u8], options: &str) -> Result<Self> {
        let key = public_key(key)?;
        Format::Tc.check_key(&key)?;
        Ok(Self {
            key,
            kind: Kind::Request(request.unsigned(options)?),
        })
    }

    /// The bytes to sign, unhashed.
    pub fn signing_bytes(&self) -> Vec<u8> {
        match &self.kind {
            Kind::Message(it) => it.signing_bytes(),
            Kind::Transaction(it) => it.unsigned().signing_bytes().into(),
            Kind::Request(it) => it.signing_bytes().into(),
        }
    }

    /// What is odd about it, as a JSON array.
    pub fn warnings(&self) -> Result<String> {
        let mut warnings = match &self.kind {
            Kind::Message(it) => it.warnings().to_vec(),
            Kind::Transaction(it) => it.warnings(),
            Kind::Request(_) => Vec::new(),
        };
        warnings.iter_mut().for_each(advise);
        to_json(&warnings)
    }

    /// Completes it with a signature that was made elsewhere, once that has verified.
    pub fn attach(&self, signature: &[u8]) -> Result<Vec<u8>> {
        // Some libraries give ECDSA signatures only in DER.
        let der = || Signature::from_der(signature).filter(|_| self.key.as_ed25519().is_none());
        let signature = signature
            .try_into()
            .ok()
            .or_else(der)
            .ok_or_else(|| wrong_length(signature))?;
        Ok(match &self.kind {
            Kind::Message(it) => it.attach(&signature)?,
            Kind::Transaction(it) => to_json(&it.verify(&signature)?)?.into(),
            Kind::Request(it) => {
                request::to_json(&it.attach_checked(&signature, &self.key)?)?.into()
            }
        })
    }

    /// Completes it with a secret key, which must be the one that it was made for.
    pub fn sign(&self, key: &SecretKey) -> Result<Vec<u8>> {
        if let Kind::Message(it) = &self.kind {
            return Ok(it.sign(&*key.key)?);
        }
        let signature = key.key.sign(&self.signing_bytes());
        self.attach(
            signature
                .map_err(|it| Finding::new("signer-failed", it))?
                .as_bytes(),
        )
    }
}

pub(crate) fn wrong_length(signature: &[u8]) -> Finding {
    Finding::new(
        "wrong-length",
        format_args!("found a signature of {} bytes, wanted 64", signature.len()),
    )
}

/// SBO's draft from `{"headers": {...}, "payload": ...}`.
fn sbo_lines(json: &[u8]) -> Result<Vec<u8>> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Draft {
        headers: std::collections::BTreeMap<String, String>,
        payload: Option<Data>,
    }
    canon_json::Document::parse(json)?;
    let draft: Draft = serde_json::from_slice(json).map_err(|it| {
        Failure::misuse(format_args!(
            "an SBO draft has headers, which are text, and a payload: {it}"
        ))
    })?;
    let mut lines = Vec::new();
    for (name, value) in draft.headers {
        if name.contains([':', '\n', '\r']) || value.contains(['\n', '\r']) {
            return Err(Failure::misuse(format_args!(
                "the header {name:?} would not stay one header"
            )));
        }
        lines.extend(format!("{name}: {value}\n").into_bytes());
    }
    lines.push(b'\n');
    lines.extend(
        draft
            .payload
            .map(Data::into_bytes)
            .transpose()?
            .unwrap_or_default(),
    );
    Ok(lines)
}
