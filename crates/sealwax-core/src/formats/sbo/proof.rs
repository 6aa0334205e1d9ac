//! The verdict on an `.sboq` proof.

use std::fmt;

use sbo_wire::ErrorKind;
use sbo_wire::proof::{self, OPENING};
use serde::ser::{Serialize, SerializeMap, Serializer};

use super::trust::trust;
use super::verify::{Content, refusal};
use crate::finding::{Finding, Result, finding, quoted};
use crate::formats::{self, Context, Verified};
use crate::options::Options;

/// A caller who gives a state root asks whether that state holds something, which only a proof shows.
pub(crate) fn check_wanted(opening: &[u8], options: &Options) -> Result<()> {
    match options.state_root.is_some() && !opening.starts_with(OPENING) {
        true => Err(Finding::new(
            "not-a-proof",
            "a state root was given, and this is no SBO proof",
        )),
        false => Ok(()),
    }
}

pub(super) fn parse<'a>(
    bytes: &'a [u8],
    options: &Options,
) -> Result<proof::Unverified<'a>, sbo_wire::Error> {
    let proof = proof::Unverified::parse_with(bytes, options.limits.into())?;
    Ok(proof.with_layout(options.proof_layout))
}

pub(super) fn verify<'a>(bytes: &'a [u8], context: &Context) -> Result<Verified<'a>> {
    let options = &context.options;
    let proof = parse(bytes, options).map_err(|error| refusal(error, OPENING, options))?;
    let proven = match &options.state_root {
        Some(root) => proof.verify(root, &mut trust(context)),
        None => proof.verify_unpinned(&mut trust(context)),
    };
    let proven = proven.map_err(|error| match error.kind() {
        // A state root would not mend this one.
        ErrorKind::NothingSigned if proof.claimed_object_hash().is_some() => {
            finding!(error).adding("get a proof that holds the message")
        }
        _ => refusal(error, OPENING, options),
    })?;
    let inner = proven.object().into_iter().flat_map(|it| it.warnings());
    let warnings = proven
        .warnings()
        .iter()
        .chain(inner)
        .map(Finding::from)
        .collect();
    let signer = proven.object().map(|it| *it.signer());
    let content = formats::Content::Sbo(Content::Proof(Box::new(Proven(proven))));
    Ok(Verified::new(signer, warnings, content))
}

#[derive(Debug)]
pub(crate) struct Proven<'a>(pub(super) proof::Verified<'a>);

impl Serialize for Proven<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let (proof, mut object) = (&self.0, to.serialize_map(None)?);
        object.serialize_entry("path", &proof.path())?;
        object.serialize_entry("id", &proof.id())?;
        if let Some(creator) = proof.creator() {
            object.serialize_entry("creator", creator)?;
        }
        object.serialize_entry("state_root", &proof.state_root().to_string())?;
        object.serialize_entry("exists", &proof.object_hash().is_some())?;
        object.serialize_entry("object_hash", &proof.object_hash().map(|it| it.to_string()))?;
        object.end()
    }
}

impl fmt::Display for Proven<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (proof, root) = (&self.0, self.0.state_root());
        write!(f, "proof that {}{} ", proof.path(), proof.id())?;
        if let Some(creator) = proof.creator() {
            write!(f, "by {} ", quoted(creator))?;
        }
        match proof.object_hash() {
            Some(hash) if proof.object().is_none() => {
                write!(f, "has the hash {hash} in the state {root}")
            }
            Some(hash) => write!(f, "is the object {hash} in the state {root}"),
            None => write!(f, "is absent from the state {root}"),
        }
    }
}
