//! What TinyCongress signs: an envelope without its signature.

use canon_json::Node;
use sig_core::{PublicKey, Signature};
use tc_envelope::{Chain, ErrorKind, PayloadType, Unsigned};

use crate::finding::{Finding, Remedy, Result, quoted};
use crate::formats::{Decode, Draft, Drafted};
use crate::options::Options;
use crate::spelling::closest;
use crate::{input, json};

/// Upstream's prototype puts these in payloads, so they are no misspellings.
const PROTOTYPE_MEMBERS: &[&str] = &[
    "seqno",
    "device_id",
    "created_at",
    "permissions",
    "revocation",
];

const HELPER_MEMBERS: &[&str] = &["helper_account_id", "helper_root_kid"];

/// Reads a TinyCongress envelope for `key` to sign, from JSON with `payload_type`, `payload` and
/// `signer.account_id`. With `chain`, it is that chain's next link, and what the chain knows may be
/// left out.
///
/// # Errors
/// If the JSON is malformed, or has a name that is unknown or looks misspelt.
pub fn read_draft(
    json: &[u8],
    chain: Option<&Chain>,
    key: &PublicKey,
    options: &Options,
) -> Result<Unsigned> {
    options.limits.check_size(json.len() as u64)?;
    let text = input::read_document(json)?;
    let near_miss = near_miss(json::parse(&text, options.limits)?.root());
    let unsigned = match chain {
        Some(chain) => chain.next_link_from_json(text.as_bytes(), key),
        None => Unsigned::from_json_with(text.as_bytes(), key, options.limits.into()),
    };
    let unsigned = unsigned.map_err(|error| {
        let finding = Finding::from(error.clone());
        match error.kind() {
            ErrorKind::UnknownField { name, .. } if **name == *"sig" => {
                finding.adding("take it out to sign anew")
            }
            ErrorKind::UnknownField { name, known, .. } => finding.suggesting(name, known),
            _ => finding,
        }
    })?;
    match near_miss.filter(|_| !options.allows_near_miss) {
        Some((code, found, meant)) => {
            let message = format!("found {}; did you mean {meant:?}?", quoted(&found));
            Err(Finding::new(code, message).because(Remedy::AllowNearMiss))
        }
        None => Ok(unsigned),
    }
}

pub(super) fn draft(input: &[u8], key: &PublicKey, options: &Options, _: Decode<'_>) -> Drafted {
    let unsigned = read_draft(input, None, key, options)?;
    let mut warnings: Vec<_> = unsigned.warnings().iter().map(Finding::from).collect();
    if warnings.is_empty()
        && let Err(error) = unsigned.payload()
    {
        warnings.push(Finding::from(error).within("no chain will take this envelope"));
    }
    Ok((Box::new(unsigned), warnings))
}

impl Draft for Unsigned {
    fn signing_bytes(&self) -> Vec<u8> {
        self.signing_bytes().to_vec()
    }

    fn attach(&self, signature: &Signature) -> Result<Vec<u8>> {
        Ok(self.attach(signature).into())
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
        return Some(("unknown-name", name.to_string(), closest(&name, &known)?));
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
        .find_map(|name| Some((name.to_string(), closest(&name, &missing)?)))
}
