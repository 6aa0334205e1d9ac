//! Keys that are only their bytes, however those are spelt.

use data_encoding::BASE64URL_NOPAD;
use sig_core::{Algorithm, PublicKey, SecretKey, Zeroizing};
use tc_envelope::{Backup, ErrorKind};

use super::{Result, Unusable, in_text, paired, pem};
use crate::finding::Finding;
use crate::input::{self, Spelt};
use crate::keys::key::{Bare, Key, KeyFile, KeyReader};
use crate::options::Limits;

const MAY_BE_PUBLIC: &str = "these 32 bytes were read as a secret seed, but are a valid public key too, \
    as one seed in 16 is; if they are public, anyone can sign as this key. A secret in PEM leaves no doubt";
const MAY_BE_BASE58: &str = "the key was read as base64, but its text is base58 too, and would then be \
    another key; give it as hex or PEM to be sure";
const MAY_BE_WORDS: &str = "the key's hex is in groups of several bytes, and was read from left to right; \
    if a tool such as `hexdump` printed those as numbers, it is another key. One run of hex leaves no doubt";

/// `did:key:z…`, perhaps with the fragment that names its key, or that multikey alone.
pub(super) fn did_key(text: &str, _: KeyReader<'_>) -> Option<Result> {
    let is_multikey = (text.starts_with("z6Mk") && text.len() == 48)
        || (text.starts_with("zQ3s") && text.len() == 49);
    let multikey = text
        .strip_prefix("did:key:")
        .or(is_multikey.then_some(text))?;
    let multikey = multikey
        .split_once('#')
        .filter(|(key, fragment)| key == fragment)
        .map_or(multikey, |it| it.0);
    let key = PublicKey::from_did_key(&format!("did:key:{multikey}")).map_err(Unusable::from);
    Some(key.map(|key| {
        KeyFile::of(
            if is_multikey { "multikey" } else { "did:key" },
            [Key::Public(key)],
        )
    }))
}

/// What `sealwax key` prints.
pub(super) fn listing(text: &str, _: KeyReader<'_>) -> Option<Result> {
    let first = text.strip_prefix("public key ")?.lines().next()?;
    let file = spelt(first.trim(), KeyReader::new(Bare::Public));
    Some(file.map(|file| KeyFile {
        is_bare: false,
        ..file
    }))
}

/// The 90 bytes of a TinyCongress backup in base64url, which start with two ones.
pub(super) fn backup(text: &str, reader: KeyReader<'_>) -> Option<Result> {
    // The third character also holds two bits of the memory cost.
    let opens = text
        .strip_prefix("AQ")
        .is_some_and(|it| it.starts_with(['E', 'F', 'G', 'H']));
    (text.len() == 120 && opens).then(|| open(text.parse(), reader))
}

pub(super) fn open(
    backup: std::result::Result<Backup, tc_envelope::Error>,
    reader: KeyReader<'_>,
) -> Result {
    let backup = backup.map_err(Unusable::Backup)?;
    reader.decrypt("TinyCongress backup", |password| {
        backup
            .open(password, reader.limits.password_cost)
            .map_err(|error| match error.kind() {
                ErrorKind::Backup(cause) => Unusable::Key(*cause),
                _ => Unusable::Backup(error),
            })
    })
}

/// Bytes that are no text and no DER. Nothing in a bare key says what it is, so it is refused.
pub(super) fn binary(file: &[u8], reader: KeyReader<'_>) -> Result {
    let encoded = (file.len() == 90).then(|| BASE64URL_NOPAD.encode(file));
    encoded
        .and_then(|text| backup(&text, reader))
        .unwrap_or(Err(Unusable::Raw(file.len())))
}

/// Bytes in any notation, perhaps behind the name of their algorithm.
pub(super) fn spelt(text: &str, reader: KeyReader<'_>) -> Result {
    let prefixed = text.split_once(':').and_then(|(prefix, rest)| {
        Some((
            prefix
                .trim()
                .to_ascii_lowercase()
                .parse::<Algorithm>()
                .ok()?,
            rest,
        ))
    });
    let (named, text) = prefixed.map_or((None, text), |(named, rest)| (Some(named), rest));
    // A dump's `*` may stand for no more than a key file could hold.
    let (bytes, form) = match input::spelt(text, Limits::new().with_max_size(1 << 16)) {
        Ok(Some(Spelt { bytes, name, .. })) => Ok((bytes, name)),
        Ok(None) => Err(Unusable::NoJsonKey),
        // The 43 characters of an unpadded key can all happen to be hex digits.
        Err(error) => input::base64(text)
            .ok()
            .filter(|key| key.len() == 32)
            .map(|key| (key, "base64"))
            .ok_or(error.into()),
    }
    .map_err(|error| or_base58(error, text))?;
    let bytes = Zeroizing::new(bytes);
    let mut file = from_bytes(&bytes, form, named, reader)
        .or_else(|error| spelt_twice(&bytes, reader).ok_or(error))
        .map_err(|error| or_base58(error, text))?;
    if form == "base64" && is_base58(text.trim()) {
        file.warnings
            .push(Finding::new("ambiguous-key", MAY_BE_BASE58));
    }
    if form == "hex" && is_in_words(text) {
        file.warnings
            .push(Finding::new("ambiguous-key", MAY_BE_WORDS));
    }
    match named {
        Some(named) if file.keys().any(|key| key.public_key().algorithm() != named) => {
            Err(Unusable::WrongPrefix(named))
        }
        _ => Ok(file),
    }
}

/// The key that `bytes` spell in turn, if they are its text, as in `b'56…'`.
fn spelt_twice(bytes: &[u8], reader: KeyReader<'_>) -> Option<KeyFile> {
    let text = str::from_utf8(bytes).ok()?.trim();
    let is_one_run = text
        .bytes()
        .all(|it| it.is_ascii_alphanumeric() || b"+/-_=:".contains(&it));
    is_one_run.then(|| spelt(text, reader).ok())?
}

fn from_bytes(
    bytes: &[u8],
    form: &'static str,
    named: Option<Algorithm>,
    reader: KeyReader<'_>,
) -> Result {
    let algorithm = named.unwrap_or(Algorithm::Ed25519);
    let secp256k1 =
        |point: &[u8]| PublicKey::from_bytes(Algorithm::Secp256k1, point).map(Key::Public);
    // A whole key file, as a variable or a secret store holds one.
    let inner = str::from_utf8(bytes).ok().map(str::trim);
    if let Some(inner) =
        inner.filter(|it| it.len() > 65 && (it.starts_with(['{', '-']) || it.starts_with("ssh-")))
    {
        return in_text(inner, reader);
    }
    let key = match (bytes.len(), reader.bare) {
        (32, Bare::Secret) => Key::Secret(SecretKey::from_bytes(algorithm, bytes)?),
        (32, Bare::Public) => {
            Key::Public(PublicKey::from_bytes(algorithm, bytes).map_err(|_| Unusable::NotAPoint)?)
        }
        (33 | 65, _) if matches!(bytes[0], 2..=4) => secp256k1(bytes)?,
        (64, _) => {
            let pair = paired(
                SecretKey::from_bytes(Algorithm::Ed25519, &bytes[..32])?,
                &bytes[32..],
            );
            pair.or_else(|_| {
                secp256k1(&Zeroizing::new([&[4], bytes].concat())).map_err(|_| Unusable::NotAPair)
            })?
        }
        _ if pem::is_der(bytes) => return pem::der(bytes, reader),
        (length, _) => return Err(Unusable::Length(length)),
    };
    let is_seed = matches!(&key, Key::Secret(_)) && key.public_key().as_ed25519().is_some();
    let mut file = KeyFile::of(form, [key]);
    file.is_bare = bytes.len() == 32;
    if is_seed
        && PublicKey::from_bytes(Algorithm::Ed25519, bytes).is_ok_and(|it| it.has_prime_order())
    {
        file.warnings
            .push(Finding::new("ambiguous-key", MAY_BE_PUBLIC));
    }
    Ok(file)
}

/// Whether hex is grouped as numbers of 16, 32 or 64 bits are, whose bytes may be reversed.
fn is_in_words(hex: &str) -> bool {
    let groups = hex.split(|it: char| it.is_whitespace() || it == ',');
    let mut widths = groups
        .filter(|it| !it.is_empty())
        .map(|it| it.trim_start_matches("0x").len());
    let first = widths.next();
    matches!(first, Some(4 | 8 | 16)) && widths.all(|it| Some(it) == first)
}

/// Whether `text` could be the base58 of 32 or 64 bytes, or of a WIF key.
fn is_base58(text: &str) -> bool {
    let is_digit = |it: char| it.is_ascii_alphanumeric() && !"0OIl".contains(it);
    matches!(text.len(), 43 | 44 | 51 | 52 | 86..=88)
        && text.chars().all(is_digit)
        && !text.chars().all(|it| it.is_ascii_hexdigit())
}

/// Names base58 once the text has failed as anything else.
fn or_base58(error: Unusable, text: &str) -> Unusable {
    match is_base58(text) {
        true => Unusable::Base58,
        false => error,
    }
}
