//! What an envelope carries: a document, or the method name of a signed read.

use alloc::vec::Vec;

use canon_cbor::{Limits, Profile, Reader, Type};

use crate::{AgentId, DocumentType, Error, ErrorKind, Offer, Warning, WindDown};

const METHOD_PREFIX: &[u8] = b"thread.";

/// A payload that is known to be canonical.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Payload<'a> {
    pub(crate) bytes: &'a [u8],
    /// The method name, if this is a signed read.
    pub(crate) method: Option<&'a str>,
    /// The unsigned integer at key 0, if this is a map that has one.
    pub(crate) tag: Option<u64>,
    pub(crate) limits: Limits,
}

impl<'a> Payload<'a> {
    pub(crate) fn parse(bytes: &'a [u8], limits: Limits) -> Result<Self, Error> {
        let invalid = |found| ErrorKind::InvalidPayload { found }.at(0);
        if bytes.starts_with(METHOD_PREFIX) {
            let method = method(bytes).ok_or_else(|| invalid("a malformed method name"))?;
            return Ok(Self {
                bytes,
                method: Some(method),
                tag: None,
                limits,
            });
        }
        if bytes.is_empty() {
            return Err(invalid("no bytes"));
        }
        let mut reader = Reader::new(bytes, Profile::NoFloat).with_limits(limits);
        match reader.peek()? {
            Type::Map => canon_cbor::check_with(bytes, Profile::NoFloat, limits)?,
            other => return Err(invalid(other.description())),
        }
        // No key sorts before 0, so if it is there it is first.
        let has_tag = !reader.map()?.is_empty() && reader.uint() == Ok(0);
        let tag = has_tag.then(|| reader.uint().ok()).flatten();
        Ok(Self {
            bytes,
            method: None,
            tag,
            limits,
        })
    }

    pub(crate) fn document_type(&self) -> Option<DocumentType> {
        self.tag.and_then(DocumentType::from_tag)
    }

    /// What is odd about this payload under `kid`, when it starts `offset` bytes into a message.
    pub(crate) fn warnings(&self, kid: &[u8; 32], offset: usize) -> Vec<Warning> {
        let mut warnings = Vec::new();
        match (self.document_type(), self.tag) {
            (Some(document), _) => match self.first_extra_key(document, kid, &mut warnings) {
                Ok(extra) => {
                    warnings.extend(extra.map(|key| Warning::UnknownField { document, key }))
                }
                Err(cause) => {
                    let cause = cause.shifted(offset);
                    warnings.push(Warning::SchemaMismatch { document, cause });
                }
            },
            (None, Some(tag)) => warnings.push(Warning::UnknownDocumentTag { tag }),
            (None, None) if self.method.is_some() => {}
            (None, None) => warnings.push(Warning::MissingDocumentTag),
        }
        warnings
    }

    /// Checks a document against its layout, if that is published, and gives the lowest key beyond it.
    fn first_extra_key(
        &self,
        document: DocumentType,
        kid: &[u8; 32],
        warnings: &mut Vec<Warning>,
    ) -> Result<Option<u64>, Error> {
        let extra = match document {
            DocumentType::Offer => Offer::decode_with(self.bytes, self.limits, 1)?.extra,
            DocumentType::WindDown => {
                let wind_down = WindDown::decode_with(self.bytes, self.limits, 1)?;
                let (found, wanted) = (wind_down.agent_id, AgentId::of_raw_key(kid));
                if found != wanted {
                    warnings.push(Warning::AgentIdMismatch { found, wanted });
                }
                wind_down.extra
            }
            _ => return Ok(None),
        };
        Ok(extra.into_keys().next())
    }
}

fn method(bytes: &[u8]) -> Option<&str> {
    let name = bytes.strip_prefix(METHOD_PREFIX)?;
    let is_allowed = |byte: &u8| byte.is_ascii_alphanumeric() || b"_.-".contains(byte);
    let is_name = !name.is_empty() && name.iter().all(is_allowed);
    str::from_utf8(bytes).ok().filter(|_| is_name)
}
