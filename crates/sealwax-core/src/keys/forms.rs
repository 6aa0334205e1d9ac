//! Every form in which a key is accepted.

use canon_json::{Document, Node};
use sig_core::{Algorithm, KeyError, PublicKey, SecretKey, Zeroizing};

use crate::finding::{Cause, Finding, Remedy};
use crate::input::{self, DecodeError};

/// A key of either kind, read from any form in which people keep one.
#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "a caller holds one")]
#[non_exhaustive]
pub enum Key {
    /// A secret key.
    Secret(SecretKey),
    /// A public key.
    Public(PublicKey),
}

/// What to take 32 bytes for, when nothing says whether they are a seed or a public key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bare {
    /// A secret seed.
    Secret,
    /// A public key.
    Public,
}

#[derive(Debug, thiserror::Error)]
enum Unusable {
    #[error(transparent)]
    Key(#[from] KeyError),
    #[error("not a key: {0}")]
    Encoding(#[from] DecodeError),
    #[error("there is no key: the text is empty")]
    Empty,
    #[error("the key has {0} bytes; wanted 32, a 64-byte Myco secret, a secp256k1 point, or DER")]
    Length(usize),
    // No advice to derive a key from them: they may be public, as an agent id is.
    #[error("these 32 bytes are no public key; they may be mistyped, an id, or a secret seed")]
    NotAPoint,
    #[error("found 32 raw bytes, wanted them as hex or base64; `base64 FILE` writes that")]
    Raw,
    #[error("the public half stored with the secret key does not belong to it")]
    HalvesDisagree,
    #[error("the prefix says {0}, but the key is of another algorithm")]
    WrongPrefix(Algorithm),
    #[error(
        "the OpenSSH key is encrypted; take the passphrase off a copy with `ssh-keygen -p -f COPY`"
    )]
    EncryptedOpenSsh,
    #[error("not a well-formed OpenSSH Ed25519 key; make one with `ssh-keygen -t ed25519`")]
    OpenSsh,
    #[error("the PEM text holds no complete key block")]
    NoBlock,
    #[error("found more than one key, wanted one")]
    Several,
    #[error("the JSON holds no `privateKeyB64`, `seed32B64` or `publicKeyB64`")]
    NoJsonKey,
}

impl From<Unusable> for Finding {
    fn from(error: Unusable) -> Self {
        let code = match &error {
            Unusable::Key(error) => error.code(),
            _ => "unusable-key",
        };
        Self::new(code, &error).because(match error {
            Unusable::Key(KeyError::NotPublic) => Remedy::UsePublicHalf.into(),
            Unusable::NoJsonKey => Remedy::UseAsKeyring.into(),
            _ => Cause::Other,
        })
    }
}

type Result<T = Key, E = Unusable> = std::result::Result<T, E>;

impl Key {
    /// Reads PEM, DER, OpenSSH, Myco's JSON, hex or base64.
    ///
    /// # Errors
    /// `unusable-key`, or the code of a [`KeyError`].
    pub fn read(file: &[u8], bare: Bare) -> Result<Self, Finding> {
        Ok(Self::parse(file, bare)?)
    }

    /// [Reads](Self::read) a secret key.
    ///
    /// # Errors
    /// As [`read`](Self::read), and `key-not-secret`.
    pub fn secret(file: &[u8]) -> Result<SecretKey, Finding> {
        match Self::parse(file, Bare::Secret)? {
            Self::Secret(secret) => Ok(secret),
            Self::Public(_) => Err(Unusable::Key(KeyError::NotSecret).into()),
        }
    }

    /// [Reads](Self::read) a public key.
    ///
    /// # Errors
    /// As [`read`](Self::read), and `key-not-public`.
    pub fn public(file: &[u8]) -> Result<PublicKey, Finding> {
        match Self::parse(file, Bare::Public)? {
            Self::Secret(_) => Err(Unusable::Key(KeyError::NotPublic).into()),
            Self::Public(public) => Ok(public),
        }
    }

    /// The key, or its public half.
    pub fn public_key(&self) -> &PublicKey {
        match self {
            Self::Secret(secret) => secret.public_key(),
            Self::Public(public) => public,
        }
    }

    fn parse(file: &[u8], bare: Bare) -> Result {
        if is_der(file) {
            return Self::from_der(file);
        }
        if file.len() == 32
            && !file
                .iter()
                .all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace())
        {
            return Err(Unusable::Raw);
        }
        let text = Zeroizing::new(input::text(file)?.into_owned());
        let text = text.trim();
        if text.is_empty() {
            Err(Unusable::Empty)
        } else if text.starts_with('{') {
            Self::from_json(text, bare)
        } else if text.contains("-----BEGIN ") {
            Self::from_pem(text)
        } else if text.starts_with("---- BEGIN SSH2 PUBLIC KEY") {
            Self::from_ssh_export(text)
        } else if ["ssh-", "ecdsa-sha2-", "sk-"]
            .iter()
            .any(|kind| text.starts_with(kind))
            && text.contains(' ')
        {
            Self::from_openssh_line(text)
        } else if let Some(listing) = text.strip_prefix("public key ") {
            // What `sealwax key` prints.
            Self::from_encoded(
                listing.lines().next().unwrap_or_default().trim(),
                Bare::Public,
            )
        } else {
            Self::from_encoded(text, bare)
        }
    }

    /// Whether `file` holds a secret key, even one that is encrypted or of no use here.
    pub fn is_secret_file(file: &[u8], bare: Bare) -> bool {
        const MARKS: [&str; 3] = ["PRIVATE KEY-----", "\"privateKeyB64\"", "\"seed32B64\""];
        let is_marked = |text: &[u8]| {
            let has = |mark: &&str| memchr::memmem::find(text, mark.as_bytes()).is_some();
            MARKS.iter().any(has)
        };
        match Self::parse(file, bare) {
            Ok(Self::Secret(_)) => true,
            Err(Unusable::Key(KeyError::Encrypted | KeyError::UnsupportedAlgorithm))
                if is_der(file) =>
            {
                true
            }
            _ => match input::text(file) {
                Ok(text) => is_marked(Zeroizing::new(text.into_owned()).as_bytes()),
                Err(_) => is_marked(file),
            },
        }
    }

    fn from_der(der: &[u8]) -> Result {
        // The object identifier of PBES2, with which OpenSSL encrypts PKCS#8.
        const ENCRYPTED: &[u8] = b"\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x05\x0d";
        match SecretKey::from_der(der) {
            Ok(secret) => Ok(Self::Secret(secret)),
            Err(KeyError::NotSecret) => Ok(Self::Public(PublicKey::from_der(der)?)),
            Err(_) if memchr::memmem::find(der, ENCRYPTED).is_some() => {
                Err(KeyError::Encrypted.into())
            }
            Err(error) => Err(error.into()),
        }
    }

    /// The one key among the PEM blocks. OpenSSL may put `EC PARAMETERS` and prose around it.
    fn from_pem(text: &str) -> Result {
        let mut blocks = text
            .split("-----BEGIN ")
            .skip(1)
            .filter_map(|block| block.split_once("-----END ")?.0.split_once("-----"))
            .filter(|(label, _)| label.ends_with(" KEY"));
        let (label, body) = blocks.next().ok_or(Unusable::NoBlock)?;
        if blocks.next().is_some() {
            return Err(Unusable::Several);
        }
        if label.starts_with("ENCRYPTED") || body.contains("Proc-Type:") {
            return Err(KeyError::Encrypted.into());
        }
        let bytes = Zeroizing::new(input::base64(body)?);
        match label {
            "PRIVATE KEY" | "EC PRIVATE KEY" | "PUBLIC KEY" => Self::from_der(&bytes),
            "OPENSSH PRIVATE KEY" => Self::from_openssh_secret(&bytes),
            _ => Err(KeyError::UnsupportedAlgorithm.into()),
        }
    }

    fn from_openssh_secret(bytes: &[u8]) -> Result {
        let key = ssh_key::PrivateKey::from_bytes(bytes).map_err(|_| Unusable::OpenSsh)?;
        if key.is_encrypted() {
            return Err(Unusable::EncryptedOpenSsh);
        }
        let pair = key.key_data().ed25519().ok_or(Unusable::OpenSsh)?;
        Self::from_halves(&*Zeroizing::new(pair.private.to_bytes()), &pair.public.0)
    }

    fn from_openssh_line(text: &str) -> Result {
        if text.contains('\n') {
            return Err(Unusable::Several);
        }
        Self::from_ssh_public(
            &ssh_key::PublicKey::from_openssh(text).map_err(|_| Unusable::OpenSsh)?,
        )
    }

    /// RFC 4716, which `ssh-keygen -e` writes.
    fn from_ssh_export(text: &str) -> Result {
        let lines = text
            .lines()
            .filter(|line| !line.starts_with("----") && !line.contains(':'));
        let bytes = input::base64(&lines.collect::<String>())?;
        Self::from_ssh_public(
            &ssh_key::PublicKey::from_bytes(&bytes).map_err(|_| Unusable::OpenSsh)?,
        )
    }

    fn from_ssh_public(key: &ssh_key::PublicKey) -> Result {
        let key = key.key_data().ed25519().ok_or(Unusable::OpenSsh)?;
        Ok(Self::Public(PublicKey::ed25519(&key.0)?))
    }

    /// Myco's key files, with or without the device id around them, and `sealwax key --json`.
    fn from_json(text: &str, bare: Bare) -> Result {
        const MEMBERS: [(&str, Bare); 4] = [
            ("privateKeyB64", Bare::Secret),
            ("seed32B64", Bare::Secret),
            ("publicKeyB64", Bare::Public),
            ("public_key", Bare::Public),
        ];
        // This reader borrows its strings, where serde would leave copies that nobody wipes.
        let document = Document::parse(text.as_bytes()).map_err(|_| Unusable::NoJsonKey)?;
        let texts = |object: Node<'_, '_>| {
            MEMBERS.map(|(name, kind)| {
                let text = object.get(name)?.as_str()?;
                Some((Zeroizing::new(text.into_owned()), kind))
            })
        };
        let mut found = texts(document.root());
        if found.iter().all(Option::is_none) {
            let mut devices = document.root().members().into_iter().flatten();
            found = texts(devices.next().ok_or(Unusable::NoJsonKey)?.value());
            if found.iter().any(Option::is_some) && devices.next().is_some() {
                return Err(Unusable::Several);
            }
        }
        let mut chosen: Option<Self> = None;
        for (text, kind) in found.into_iter().flatten() {
            let key = Self::from_encoded(&text, kind)?;
            match &chosen {
                Some(earlier) if earlier.public_key() != key.public_key() => {
                    return Err(Unusable::HalvesDisagree);
                }
                Some(_) if bare == Bare::Secret => {}
                _ => chosen = Some(key),
            }
        }
        chosen.ok_or(Unusable::NoJsonKey)
    }

    /// Hex or base64, perhaps behind the name of its algorithm.
    fn from_encoded(text: &str, bare: Bare) -> Result {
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
        let decoded = input::binary(text).map(|(bytes, _)| Zeroizing::new(bytes));
        // The 43 characters of an unpadded key can all happen to be hex digits.
        let decoded = decoded.or_else(|error| {
            let bytes = input::base64(text).ok().map(Zeroizing::new);
            bytes.filter(|key| key.len() == 32).ok_or(error)
        });
        let bytes = decoded?;
        let algorithm = named.unwrap_or(Algorithm::Ed25519);
        let key = match (bytes.len(), bare) {
            (32, Bare::Secret) => Self::Secret(SecretKey::from_bytes(algorithm, &bytes)?),
            (32, Bare::Public) => Self::Public(
                PublicKey::from_bytes(algorithm, &bytes).map_err(|_| Unusable::NotAPoint)?,
            ),
            (33 | 65, _) if matches!(bytes[0], 2..=4) => {
                Self::Public(PublicKey::from_bytes(Algorithm::Secp256k1, &bytes)?)
            }
            (64, _) => Self::from_halves(&bytes[..32], &bytes[32..])?,
            _ if is_der(&bytes) => Self::from_der(&bytes)?,
            (length, _) => return Err(Unusable::Length(length)),
        };
        match named {
            Some(named) if named != key.public_key().algorithm() => {
                Err(Unusable::WrongPrefix(named))
            }
            _ => Ok(key),
        }
    }

    fn from_halves(seed: &[u8], public: &[u8]) -> Result {
        let secret = SecretKey::from_bytes(Algorithm::Ed25519, seed)?;
        if secret.public_key().as_bytes() != public {
            return Err(Unusable::HalvesDisagree);
        }
        Ok(Self::Secret(secret))
    }
}

/// Whether these bytes are exactly one DER sequence that opens as a key does, with a version
/// number or an algorithm.
fn is_der(bytes: &[u8]) -> bool {
    let (length, content) = match bytes {
        [0x30, 0x82, high, low, content @ ..] => (u16::from_be_bytes([*high, *low]), content),
        [0x30, 0x81, length, content @ ..] | [0x30, length @ ..=0x7f, content @ ..] => {
            ((*length).into(), content)
        }
        _ => return false,
    };
    usize::from(length) == content.len()
        && matches!(content, [0x02, 0x01, ..] | [0x30, _, 0x06, ..])
}
