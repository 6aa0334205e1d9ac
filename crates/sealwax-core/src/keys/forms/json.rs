//! Keys in JSON: JWK, the files of Myco and TinyCongress, and what `sealwax key --json` prints.

use canon_json::{Document, Node};
use sig_core::{Algorithm, KeyError, PublicKey, SecretKey, Zeroizing};
use tc_envelope::Backup;

use super::{Result, Unusable, paired, raw};
use crate::input;
use crate::keys::key::{Bare, Key, KeyFile, KeyReader};

const MEMBERS: [(&str, Bare); 5] = [
    ("privateKeyB64", Bare::Secret),
    ("seed32B64", Bare::Secret),
    ("publicKeyB64", Bare::Public),
    ("public_key", Bare::Public),
    ("publicKeyMultibase", Bare::Public),
];

pub(super) fn read(text: &str, reader: KeyReader<'_>) -> Option<Result> {
    let is_object = text.strip_prefix('{')?.trim_start().starts_with(['"', '}']);
    // This reader borrows its strings, where serde would leave copies that nobody wipes.
    let Ok(document) = Document::parse(text.as_bytes()) else {
        return is_object.then_some(Err(Unusable::NoJsonKey));
    };
    let root = document.root();
    let set = root.get("keys").and_then(|keys| keys.items());
    let mut set = set.into_iter().flatten().peekable();
    Some(
        if root
            .get("type")
            .and_then(|it| it.as_str())
            .is_some_and(|it| it == "Buffer")
        {
            return None;
        } else if root.get("kty").is_some() {
            jwk(root).map(|key| KeyFile::of("JWK", [key]))
        } else if set.peek().is_some_and(|first| first.get("kty").is_some()) {
            set.map(|key| jwk(key).map(Box::new))
                .collect::<Result<Vec<_>>>()
                .map(|keys| KeyFile::of("JWK set", keys))
        } else if root
            .get("encrypted_backup")
            .or(root.get("backup"))
            .is_some()
        {
            raw::open(Backup::from_json(text.as_bytes()), reader)
        } else {
            members(root, reader)
        },
    )
}

/// RFC 8037 for Ed25519, and RFC 8812 for secp256k1.
fn jwk(key: Node<'_, '_>) -> Result<Key> {
    let text = |name| key.get(name).and_then(|it| it.as_str());
    let bytes = |name| {
        let bytes = text(name)
            .and_then(|it| input::base64(&it).ok())
            .map(Zeroizing::new);
        bytes.filter(|it| it.len() == 32).ok_or(Unusable::Jwk(name))
    };
    let public = match (text("kty").as_deref(), text("crv").as_deref()) {
        (Some("OKP"), Some("Ed25519")) => PublicKey::from_bytes(Algorithm::Ed25519, &bytes("x")?)?,
        (Some("EC"), Some("secp256k1" | "P-256K")) => PublicKey::from_bytes(
            Algorithm::Secp256k1,
            &[&[4][..], &bytes("x")?[..], &bytes("y")?[..]].concat(),
        )?,
        _ => return Err(KeyError::UnsupportedAlgorithm.into()),
    };
    match key.get("d") {
        Some(_) => paired(
            SecretKey::from_bytes(public.algorithm(), &bytes("d")?)?,
            public.as_bytes(),
        ),
        None => Ok(Key::Public(public)),
    }
}

/// An object with any of [`MEMBERS`], or Myco's object of such objects by device.
fn members(root: Node<'_, '_>, reader: KeyReader<'_>) -> Result {
    if let Some(key) = key_in(root, reader)? {
        return Ok(KeyFile::of("JSON", [key]));
    }
    let mut keys = Vec::new();
    for device in root.members().into_iter().flatten() {
        let key = key_in(device.value(), reader)?.ok_or(Unusable::NoJsonKey)?;
        keys.push((Some(device.name().into_owned()), key));
    }
    keys.sort_by(|a, b| a.0.cmp(&b.0));
    // As one key for any signer, each key of a registry would lose the device that it is bound to.
    let is_registry = keys.len() > 1 && reader.bare == Bare::Public;
    match keys.is_empty() || is_registry {
        true => Err(Unusable::NoJsonKey),
        false => Ok(KeyFile {
            form: "Myco's JSON",
            was_encrypted: false,
            keys,
        }),
    }
}

fn key_in(object: Node<'_, '_>, reader: KeyReader<'_>) -> Result<Option<Box<Key>>> {
    let mut chosen: Option<Box<Key>> = None;
    for (name, bare) in MEMBERS {
        let Some(text) = object.get(name).and_then(|it| it.as_str()) else {
            continue;
        };
        let (text, own) = (Zeroizing::new(text.into_owned()), KeyReader::new(bare));
        let file = raw::did_key(&text, own).unwrap_or_else(|| raw::spelt(&text, own))?;
        for (_, key) in file.keys {
            match &chosen {
                Some(earlier) if earlier.public_key() != key.public_key() => {
                    return Err(Unusable::HalvesDisagree);
                }
                Some(_) if reader.bare == Bare::Secret => {}
                _ => chosen = Some(key),
            }
        }
    }
    Ok(chosen)
}
