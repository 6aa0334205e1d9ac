//! What `sign tc` takes: an envelope without its signature.

use canon_json::Node;
use sig_core::{PublicKey, SecretKey};
use tc_envelope::{ErrorKind, PayloadType, Unsigned, Unverified};

use crate::escape::quoted;
use crate::failure::{Failure, Result};
use crate::limits::Limits;
use crate::{fields, output};

/// Upstream's prototype puts these in payloads, so they are no misspellings.
const PROTOTYPE_MEMBERS: &[&str] = &[
    "seqno",
    "device_id",
    "created_at",
    "permissions",
    "revocation",
];

const HELPER_MEMBERS: &[&str] = &["helper_account_id", "helper_root_kid"];

pub(super) fn sign(
    json: &str,
    allow_near_miss: bool,
    key: &SecretKey,
    limits: Limits,
) -> Result<String> {
    let envelope = read(json, allow_near_miss, key.public_key(), limits)?.sign(key)?;
    let verified =
        Unverified::parse_with(envelope.as_bytes(), limits.tc())?.verify(key.public_key())?;
    for warning in verified.warnings() {
        output::coded_warning(warning.code(), warning);
    }
    if let ([], Err(error)) = (verified.warnings(), verified.payload()) {
        output::coded_warning(
            error.code(),
            format_args!("no chain will take this envelope: {error}"),
        );
    }
    Ok(envelope)
}

pub(in crate::commands) fn read(
    json: &str,
    allow_near_miss: bool,
    key: &PublicKey,
    limits: Limits,
) -> Result<Unsigned> {
    let document = fields::parse(json, limits)?;
    let unsigned =
        Unsigned::from_json_with(json.as_bytes(), key, limits.tc()).map_err(|error| match error
            .kind()
        {
            ErrorKind::UnknownField { name, .. } if **name == *"sig" => Failure::coded(
                error.code(),
                format_args!("{error}; take it out to sign anew"),
            ),
            ErrorKind::UnknownField { name, known, .. } => {
                fields::misspelt(error.code(), &error, name, known)
            }
            _ => error.into(),
        })?;
    match near_miss(document.root()).filter(|_| !allow_near_miss) {
        Some((code, found, meant)) => Err(Failure::coded(
            code,
            format_args!(
                "found {}; did you mean {meant:?}? If not, sign it with --allow-near-miss",
                quoted(&found)
            ),
        )),
        None => Ok(unsigned),
    }
}

/// A payload may have any type and any members, so only a name close to a missing one is suspect.
fn near_miss(envelope: Node<'_, '_>) -> Option<(&'static str, String, &'static str)> {
    let (name, payload) = (
        envelope.get("payload_type")?.as_str()?,
        envelope.get("payload")?,
    );
    let Some(kind) = PayloadType::from_name(&name) else {
        let known: Vec<_> = PayloadType::ALL.iter().map(|kind| kind.name()).collect();
        return Some((
            "unknown-name",
            name.to_string(),
            fields::closest(&name, &known)?,
        ));
    };
    let helpers = payload
        .get("helpers")
        .filter(|_| kind == PayloadType::RecoveryPolicySet);
    let mut helpers = helpers.and_then(|it| it.items()).into_iter().flatten();
    let (found, meant) = misspelt_member(payload, kind.member_names())
        .or_else(|| helpers.find_map(|helper| misspelt_member(helper, HELPER_MEMBERS)))?;
    Some(("unknown-field", found, meant))
}

fn misspelt_member(object: Node<'_, '_>, known: &[&'static str]) -> Option<(String, &'static str)> {
    let missing: Vec<_> = known
        .iter()
        .copied()
        .filter(|name| object.get(name).is_none())
        .collect();
    object
        .members()?
        .map(|member| member.name())
        .filter(|name| !known.contains(&&**name) && !PROTOTYPE_MEMBERS.contains(&&**name))
        .find_map(|name| Some((name.to_string(), fields::closest(&name, &missing)?)))
}
