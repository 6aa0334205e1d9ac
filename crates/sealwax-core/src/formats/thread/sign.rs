//! What THREAD signs: a payload as CBOR, a method's name, or a document as JSON.
//!
//! A document of a known type is `{"type": "offer", ...}`, with each published field under its
//! name and any other under its key number. A signed read is `{"method": "thread..."}`. Any other
//! map is `{"$map": ...}`, or an object of key numbers.

use std::borrow::Cow;

use canon_cbor::{Profile, Type};
use cose_thread::{DocumentType, ErrorKind, Unsigned, Warning};
use sig_core::{PublicKey, Signature};

use crate::finding::{Finding, Remedy, Result, finding, quoted};
use crate::formats::{Decode, Draft, Drafted};
use crate::input::{self, Encoding};
use crate::json::{self, Encoder, Field};
use crate::options::{Limits, Options};
use crate::spelling::{closest, suggestion};

/// The members that say which form the JSON has.
const FORMS: &[&str] = &["type", "method", "$map"];

pub(super) fn draft<'a>(
    input: &'a [u8],
    key: &PublicKey,
    options: &Options,
    decode: Decode<'a>,
) -> Drafted {
    input::notation::check_one_reading(input)?;
    let (limits, message) = (options.limits, decode(input, options));
    let (payload, is_typed): (Cow<'_, [u8]>, _) = match (input::text(input), &message) {
        (Ok(text), _) if text.trim_start().starts_with("thread.") => {
            (Vec::from(text.trim()).into(), false)
        }
        (_, Ok(message)) if message.encoding() == Encoding::Json => {
            let (payload, is_typed) = from_json(&input::text(message.bytes())?, limits)?;
            (payload.into(), is_typed)
        }
        (_, Ok(message)) => (message.bytes().into(), false),
        (_, Err(finding)) => return Err(finding.clone()),
    };
    let unsigned = Unsigned::new_with(&payload, key, limits.into()).map_err(|error| {
        let is_repairable = matches!(error.kind(), ErrorKind::Cbor(_))
            && canon_cbor::repair_with(&payload, Profile::NoFloat, limits.into()).is_ok();
        match is_repairable {
            true => Finding::from(error).because(Remedy::RepairCbor),
            false => error.into(),
        }
    })?;
    let mut warnings = Vec::new();
    for warning in unsigned.warnings() {
        // Finished bytes are the user's own affair, but a typed document is ours to get right.
        if is_typed
            && matches!(
                warning,
                Warning::SchemaMismatch { .. } | Warning::AgentIdMismatch { .. }
            )
        {
            return Err(finding!(warning));
        }
        warnings.push(finding!(warning));
    }
    let unsigned = match options.thread_version {
        Some((major, minor)) => unsigned.with_version(major, minor),
        None => unsigned,
    };
    Ok((Box::new(unsigned.with_aad(&options.aad)), warnings))
}

impl Draft for Unsigned {
    fn signing_bytes(&self) -> Vec<u8> {
        self.signing_bytes()
    }

    fn attach(&self, signature: &Signature) -> Result<Vec<u8>> {
        Ok(self.attach(signature))
    }
}

/// The payload's bytes, and whether they were given as a typed document.
fn from_json(text: &str, limits: Limits) -> Result<(Vec<u8>, bool)> {
    let (json, mut encoder) = (json::parse(text, limits)?, Encoder::default());
    let root = Field::root(&json);
    let has = |name| root.node.get(name).is_some();
    let is_typed = has("type");
    if has("$map") {
        encoder.value(&root)?;
    } else if has("method") {
        let method = root.object(&["method"])?.required(&["method"])?;
        let name = method.text()?;
        return match name.starts_with("thread.") {
            true => Ok((name.as_bytes().to_vec(), false)),
            false => Err(method.refuse("unknown-name", "a method's name starts with \"thread.\"")),
        };
    } else {
        document(&root, &mut encoder)?;
    }
    drop(json);
    Ok((encoder.finish(limits)?, is_typed))
}

fn document(root: &Field<'_>, encoder: &mut Encoder) -> Result<()> {
    let numbered = || {
        Ok::<_, Finding>(
            root.members()?
                .filter_map(|(name, given)| Some((key_number(&name)?, given))),
        )
    };
    let count = numbered()?.count();
    if count > 0 && count == root.members()?.count() {
        encoder.open_map(count)?;
    } else {
        named_fields(root, count, encoder)?;
    }
    numbered()?.try_for_each(|(key, given)| {
        encoder.leaf(|it| it.uint(key))?;
        encoder.value(&given)
    })
}

/// Opens a typed document that also has `numbered` fields, and writes its tag and named fields.
fn named_fields(root: &Field<'_>, numbered: usize, encoder: &mut Encoder) -> Result<()> {
    let kind = document_type(root)?;
    let known: Vec<_> = kind
        .fields()
        .iter()
        .map(|it| it.name())
        .chain(["type"])
        .collect();
    let object = root.object_or(&known, |name| key_number(name).is_some())?;
    let named = kind.fields().iter().filter(|it| object.has(it.name()));
    encoder.open_map(1 + named.clone().count() + numbered)?;
    encoder.leaf(|it| it.uint(0))?;
    encoder.leaf(|it| it.uint(kind.tag()))?;
    for field in named {
        let given = object.required(&[field.name()])?;
        encoder.leaf(|it| it.uint(field.key()))?;
        match field.value_type() {
            Type::Bytes => given
                .bytes()
                .and_then(|bytes| encoder.leaf(|it| it.bytes(&bytes))),
            Type::Unsigned => given
                .integer()
                .and_then(|number| encoder.leaf(|it| it.uint(number))),
            _ => encoder.value(&given),
        }?;
    }
    Ok(())
}

fn document_type(root: &Field<'_>) -> Result<DocumentType> {
    let names: Vec<_> = DocumentType::ALL.iter().map(|kind| kind.name()).collect();
    if let Some((_, kind)) = root.members()?.find(|(name, _)| name == "type") {
        return kind.named(&names, |name| {
            DocumentType::ALL
                .iter()
                .copied()
                .find(|kind| kind.name() == name)
        });
    }
    let resembles = |name: &str| name.len() < 8 && closest(name, FORMS).is_some();
    Err(match root.members()?.find(|(name, _)| resembles(name)) {
        Some((name, _)) => {
            let (found, advice) = (quoted(&name), suggestion(&name, FORMS));
            root.refuse(
                "unknown-field",
                format_args!("unknown field {found}; {advice}"),
            )
        }
        None => root.refuse(
            "missing-field",
            format_args!(
                "missing the field \"type\", which is one of {}",
                names.join(", ")
            ),
        ),
    })
}

fn key_number(name: &str) -> Option<u64> {
    name.parse()
        .ok()
        .filter(|key: &u64| key.to_string() == name)
}
