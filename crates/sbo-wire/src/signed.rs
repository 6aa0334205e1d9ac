//! Checking a header block's key, signature and hash, for messages in memory and streams alike.

use alloc::vec::Vec;

use sig_core::{PublicKey, Signature, Verifier};

use crate::content::ContentHash;
use crate::error::{Error, ErrorKind};
use crate::head::{Head, in_value};
use crate::header::Header;
use crate::headers::Headers;
use crate::warning::Warning;
use crate::{lines, value};

/// Headers whose signature is good. The payload's hash is still to be checked.
#[derive(Clone, Debug)]
pub(crate) struct Signed<'a> {
    pub(crate) start: usize,
    pub(crate) headers: Headers<'a>,
    pub(crate) signer: PublicKey,
    pub(crate) signature: Signature,
    pub(crate) warnings: Vec<Warning>,
}

impl<'a> Signed<'a> {
    /// Checks that the message names `key`, and that `key` signed the headers.
    pub(crate) fn verify(head: &Head<'a>, key: &impl Verifier) -> Result<Self, Error> {
        let signer = *key.public_key();
        if head.key.parts() != (signer.algorithm(), signer.as_bytes()) {
            let wanted = value::key_text(&signer);
            return Err(head.key_error(|found| ErrorKind::KeyMismatch { found, wanted }));
        }
        let low_s = value::lowered(signer.algorithm(), &head.signature);
        key.verify(&head.signing_bytes, &low_s.unwrap_or(head.signature))
            .map_err(|_| head.error(Header::Signature, ErrorKind::BadSignature))?;
        let mut warnings = head.warnings.clone();
        warnings.extend(low_s.map(|_| Warning::HighS));
        Ok(Self {
            start: head.start,
            headers: head.headers.clone(),
            signer,
            signature: head.signature,
            warnings,
        })
    }

    pub(crate) fn check_hash(&self, found: ContentHash) -> Result<(), Error> {
        match self.headers.content.map(|content| content.hash()) {
            Some(wanted) if wanted != found => {
                let kind = ErrorKind::HashMismatch { found, wanted };
                Err(in_value(&self.headers.spans, Header::ContentHash, kind).at(self.start))
            }
            _ => Ok(()),
        }
    }

    /// Written again from the headers, so that verifying copies nothing for it.
    pub(crate) fn signing_bytes(&self) -> Vec<u8> {
        let signed = self
            .headers
            .iter()
            .filter(|(header, _)| *header != Header::Signature);
        let mut bytes = Vec::with_capacity(self.headers.block.len());
        signed.for_each(|(header, value)| lines::push(&mut bytes, header.name(), value));
        bytes.push(b'\n');
        bytes
    }

    pub(crate) fn into_owned(self) -> Signed<'static> {
        Signed {
            headers: self.headers.into_owned(),
            ..self
        }
    }
}
