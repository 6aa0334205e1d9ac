//! Every form in which a key is accepted. A secret is wiped from each buffer that held it.

mod json;
mod pem;
mod raw;

use sig_core::{Algorithm, KeyError, SecretKey, Zeroizing};

pub(super) use self::pem::is_der;
use super::key::{Bare, Key, KeyFile, KeyReader};
use crate::finding::{Finding, Remedy};
use crate::input::{self, DecodeError, LINE_ENDS};

type Result<T = KeyFile> = std::result::Result<T, Unusable>;
/// `None` if the text is not in this form at all.
type Form = fn(&str, KeyReader<'_>) -> Option<Result>;

/// Tried in order on trimmed text. Whatever is none of these is read as [bytes](raw::spelt).
const FORMS: &[Form] = &[
    json::read,
    pem::read,
    pem::ssh_export,
    pem::ssh_line,
    raw::did_key,
    raw::listing,
    raw::backup,
];

/// No variant holds any of the input.
#[derive(Debug, thiserror::Error)]
pub(super) enum Unusable {
    #[error(transparent)]
    Key(#[from] KeyError),
    #[error("not a key: {0}")]
    Encoding(#[from] DecodeError),
    #[error("not a usable TinyCongress backup: {0}")]
    Backup(tc_envelope::Error),
    #[error("there is no key: the text is empty")]
    Empty,
    #[error("the key has {0} bytes; wanted 32, a 64-byte Myco secret, a secp256k1 point, or DER")]
    Length(usize),
    // No advice to derive a key from them: they may be public, as an agent id is.
    #[error("these 32 bytes are no public key; they may be mistyped, an id, or a secret seed")]
    NotAPoint,
    #[error(
        "these 64 bytes are no secp256k1 public key, and no seed and its public key, since the second half does not belong to the first; they may be two keys"
    )]
    NotAPair,
    #[error("found {0} raw bytes, wanted them as hex or base64; `base64 FILE` writes that")]
    Raw(usize),
    #[error(
        "the key seems to be in base58, which cannot be told safely from base64; convert it to hex"
    )]
    Base58,
    #[error("the public half stored with the secret key does not belong to it")]
    HalvesDisagree,
    #[error("the prefix says {0}, but the key is of another algorithm")]
    WrongPrefix(Algorithm),
    #[error("not a well-formed OpenSSH Ed25519 key; make one with `ssh-keygen -t ed25519`")]
    OpenSsh,
    #[error("the PEM text holds no complete key block")]
    NoBlock,
    #[error("the key's JSON is malformed at byte {offset}: {fault}")]
    Json { offset: usize, fault: String },
    #[error("the JWK has no well-formed `{0}`")]
    Jwk(&'static str),
    #[error(
        "the JSON is no JWK or backup, and holds no `privateKeyB64`, `seed32B64` or `publicKeyB64`"
    )]
    NoJsonKey,
}

impl From<Unusable> for Finding {
    fn from(error: Unusable) -> Self {
        match error {
            Unusable::Key(error) => error.into(),
            Unusable::NoJsonKey => Self::new("unusable-key", error).because(Remedy::UseAsKeyring),
            _ => Self::new("unusable-key", error),
        }
    }
}

impl KeyFile {
    fn of(form: &'static str, keys: impl IntoIterator<Item = impl Into<Box<Key>>>) -> Self {
        Self {
            form,
            was_encrypted: false,
            is_bare: false,
            warnings: Vec::new(),
            keys: keys.into_iter().map(|key| (None, key.into())).collect(),
        }
    }
}

impl KeyReader<'_> {
    /// Gives `open` the password. Whoever wants a public key is not asked for one.
    fn decrypt(self, form: &'static str, open: impl FnOnce(&[u8]) -> Result<SecretKey>) -> Result {
        let missing = if self.bare == Bare::Public {
            KeyError::NotPublic
        } else {
            KeyError::Encrypted
        };
        let key = open(self.password.ok_or(missing)?)?;
        Ok(KeyFile {
            was_encrypted: true,
            ..KeyFile::of(form, [Key::Secret(key)])
        })
    }
}

pub(super) fn read(file: &[u8], reader: KeyReader<'_>) -> Result {
    if is_der(file) {
        return pem::der(file, reader);
    }
    if input::has_control_bytes(file)
        && !matches!(input::text(file), Err(DecodeError::BadText { .. } | DecodeError::Utf32) if file.len() > 65)
    {
        return raw::binary(file, reader);
    }
    let text = Zeroizing::new(input::text(file)?.into_owned());
    in_text(text.trim(), reader).or_else(|error| match error {
        Unusable::Key(KeyError::NotPublic | KeyError::Encrypted) => Err(error),
        _ => one_a_line(&text, reader).ok_or(error),
    })
}

fn in_text(text: &str, reader: KeyReader<'_>) -> Result {
    if text.is_empty() {
        return Err(Unusable::Empty);
    }
    let found = FORMS.iter().find_map(|read| read(text, reader));
    found.unwrap_or_else(|| raw::spelt(text, reader))
}

/// Public keys, one on each line that is no comment. Two bare seeds might be one damaged key.
fn one_a_line(text: &str, reader: KeyReader<'_>) -> Option<KeyFile> {
    let lines = text
        .split(LINE_ENDS)
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with('#'));
    let files: Vec<_> = lines
        .map(|line| in_text(line, reader).ok())
        .collect::<Option<_>>()?;
    let mut files = files.into_iter();
    let mut whole = files.next()?;
    for file in files {
        whole.is_bare |= file.is_bare;
        whole.warnings.extend(file.warnings);
        whole.keys.extend(file.keys);
    }
    whole.keys.iter_mut().for_each(|(device, _)| *device = None);
    let is_public = whole.keys().all(|key| key.as_public().is_ok());
    is_public.then_some(whole)
}

/// `secret`, if `public` is its other half.
fn paired(secret: SecretKey, public: &[u8]) -> Result<Key> {
    match secret.public_key().as_bytes() == public {
        true => Ok(Key::Secret(secret)),
        false => Err(Unusable::HalvesDisagree),
    }
}
