//! What the specification allows and upstream's node refuses, as of its commit ae1a998.

use alloc::vec::Vec;

use sig_core::Algorithm;

use crate::header::{Action, HashAlgorithm, Header};
use crate::warning::Warning;

/// One warning for each such thing in a message of the `Public-Key` dialect.
pub(crate) fn refusals<'a>(
    get: impl Fn(Header) -> Option<&'a str>,
    action: Action,
    hash: HashAlgorithm,
    key: Algorithm,
) -> Vec<Warning> {
    const DROPPED: &str = "it drops this header before it checks the signature";
    let reason = |header, value: &str| match header {
        Header::Action if action == Action::Import => Some("it has no imports"),
        Header::Related | Header::Proof | Header::ProofType => Some(DROPPED),
        Header::Attestation | Header::ObjectPath | Header::Origin | Header::RegistryPath => {
            (action != Action::Import).then_some(DROPPED)
        }
        Header::ContentHash if hash != HashAlgorithm::Sha256 => {
            Some("it has sha256 only, not keccak256")
        }
        Header::PublicKey if key != Algorithm::Ed25519 => {
            Some("it has ed25519 only, not secp256k1")
        }
        Header::NewId | Header::NewOwner | Header::NewPath if action != Action::Transfer => {
            Some("it signs this header only in a transfer")
        }
        Header::Creator | Header::Owner | Header::NewOwner if value.contains('/') => {
            Some("it takes no cross-chain identity")
        }
        _ => None,
    };
    let refusal = |&header| {
        let reason = reason(header, get(header)?)?;
        Some(Warning::RefusedByNode { header, reason })
    };
    Header::ALL.iter().filter_map(refusal).collect()
}
