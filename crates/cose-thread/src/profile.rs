//! Telling other uses of COSE from a THREAD message with a mistake in it.

use canon_cbor::{Profile, Reader};

use crate::header::{self, lookup};

/// The signature algorithms of IANA's COSE registry that are met with.
const ALGORITHMS: &[(i64, &str)] = &[
    (-7, "ES256"),
    (-8, "EdDSA"),
    (-9, "ESP256"),
    (-19, "Ed25519 (algorithm -19)"),
    (-35, "ES384"),
    (-36, "ES512"),
    (-37, "PS256"),
    (-38, "PS384"),
    (-39, "PS512"),
    (-47, "ES256K"),
    (-53, "Ed448"),
    (-257, "RS256"),
    (-258, "RS384"),
    (-259, "RS512"),
];

/// The algorithm of a canonical COSE envelope, if it has neither THREAD's version, nor both its
/// algorithm and a `kid` of 32 bytes.
pub(crate) fn other(envelope: &[u8]) -> Option<&'static str> {
    let mut reader = Reader::new(envelope, Profile::Core);
    let _tag = reader.tag();
    let _array = reader.array().ok()?;
    let headers = [reader.bytes().ok()?, reader.skip().ok()?];
    let find = |label| headers.iter().find_map(|map| lookup(map, label));
    let number = Reader::new(find(header::ALG)?, Profile::Core).int().ok()?;
    let has_our_kid = number == -8 && find(header::KID).and_then(header::read_kid).is_some();
    let (_, name) = ALGORITHMS.iter().find(|(known, _)| *known == number)?;
    (find(header::VERSION)
        .and_then(header::read_version)
        .is_none()
        && !has_our_kid)
        .then_some(name)
}
