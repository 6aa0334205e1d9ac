//! Keys in JSON: JWK, the files of Myco and TinyCongress, and what `sealwax key --json` prints.

use canon_json::{Document, ErrorKind, Node};
use sig_core::{Algorithm, KeyError, PublicKey, SecretKey, Zeroizing};
use tc_envelope::Backup;

use super::{Result, Unusable, paired, raw};
use crate::finding::Finding;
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
    let document = match Document::parse(text.as_bytes()) {
        Ok(document) => document,
        Err(error) => return is_object.then(|| Err(malformed(&error))),
    };
    let root = document.root();
    let set = root.get("keys").and_then(|keys| keys.items());
    let set: Vec<_> = (set.into_iter().flatten())
        .filter(|it| it.get("kty").is_some())
        .collect();
    Some(
        if root
            .get("type")
            .and_then(|it| it.as_str())
            .is_some_and(|it| it == "Buffer")
        {
            return None;
        } else if root.get("kty").is_some() {
            jwks("JWK", &[root])
        } else if !set.is_empty() {
            jwks("JWK set", &set)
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

/// The parser's own words are left out, since they may quote the secret.
fn malformed(error: &canon_json::Error) -> Unusable {
    let fault = match error.kind() {
        ErrorKind::Syntax { wanted, .. } | ErrorKind::Truncated { wanted, .. } => {
            format!("wanted {wanted}")
        }
        _ => error.code().into(),
    };
    Unusable::Json {
        offset: error.offset().unwrap_or_default(),
        fault,
    }
}

/// Passes over keys of other algorithms, as section 5 of RFC 7517 asks, unless all are.
fn jwks(form: &'static str, members: &[Node<'_, '_>]) -> Result {
    let (mut keys, mut warnings) = (Vec::new(), Vec::new());
    for &member in members {
        match jwk(member).map(Box::new) {
            Err(Unusable::Key(KeyError::UnsupportedAlgorithm)) => {}
            key => {
                let key = key?;
                warnings.extend(forbidden_use(member, &key));
                keys.push(key);
            }
        }
    }
    match keys.is_empty() {
        true => Err(KeyError::UnsupportedAlgorithm.into()),
        false => Ok(KeyFile {
            warnings,
            ..KeyFile::of(form, keys)
        }),
    }
}

/// The warning for a JWK that says it is not for what we do with it.
fn forbidden_use(jwk: Node<'_, '_>, key: &Key) -> Option<Finding> {
    let operation = if key.as_secret().is_ok() {
        "sign"
    } else {
        "verify"
    };
    let algorithms: &[&str] = match key.public_key().as_ed25519() {
        Some(_) => &["EdDSA", "Ed25519"],
        None => &["ES256K"],
    };
    let is_one_of = |value: Node<'_, '_>, wanted: &[&str]| {
        value.as_str().is_some_and(|it| wanted.contains(&&*it))
    };
    let allows = |name: &str, value: Node<'_, '_>| match name {
        "use" => is_one_of(value, &["sig"]),
        "alg" => is_one_of(value, algorithms),
        _ => value
            .items()
            .into_iter()
            .flatten()
            .any(|it| is_one_of(it, &[operation])),
    };
    let forbids = |name: &&str| {
        jwk.get(name)
            .is_some_and(|it| !it.is_null() && !allows(name, it))
    };
    let name = ["use", "key_ops", "alg"].into_iter().find(forbids)?;
    let (public, algorithm) = (key.public_key(), algorithms[0]);
    let message = format!(
        "the `{name}` of the JWK for {public} does not allow it to {operation} with {algorithm}"
    );
    Some(Finding::new("wrong-key-use", message))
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
            is_bare: false,
            warnings: Vec::new(),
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
