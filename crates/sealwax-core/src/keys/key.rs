//! A key of either kind, and reading one from a file.

use sig_core::{KeyError, PublicKey, SecretKey, Zeroizing};

use super::forms::{self, Unusable};
use super::password::untypable;
use crate::finding::{Finding, Remedy, Result, quoted};
use crate::input;
use crate::options::Limits;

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

/// Reads a key file that may be encrypted, or hold several keys.
#[derive(Clone, Copy)]
pub struct KeyReader<'a> {
    pub(super) bare: Bare,
    pub(super) password: Option<&'a [u8]>,
    pub(super) limits: Limits,
}

/// The keys of one file, and the form that they were in.
#[derive(Clone, Debug)]
pub struct KeyFile {
    pub(super) form: &'static str,
    pub(super) was_encrypted: bool,
    pub(super) is_bare: bool,
    pub(super) warnings: Vec<Finding>,
    /// At least one, each with the Myco device that it is for if the file says.
    /// Boxed, since a secret that is moved leaves a copy behind.
    pub(super) keys: Vec<(Option<String>, Box<Key>)>,
}

impl Key {
    /// Reads one key in any form that is not encrypted. See [`KeyReader`] for more.
    ///
    /// # Errors
    /// `unusable-key`, or the code of a [`KeyError`].
    pub fn read(file: &[u8], bare: Bare) -> Result<Self> {
        KeyReader::new(bare).read(file)?.only().cloned()
    }

    /// [Reads](Self::read) a secret key.
    ///
    /// # Errors
    /// As [`read`](Self::read), and `key-not-secret`.
    pub fn secret(file: &[u8]) -> Result<SecretKey> {
        Self::read(file, Bare::Secret)?.as_secret().cloned()
    }

    /// [Reads](Self::read) a public key.
    ///
    /// # Errors
    /// As [`read`](Self::read), and `key-not-public`.
    pub fn public(file: &[u8]) -> Result<PublicKey> {
        Self::read(file, Bare::Public)?.as_public().copied()
    }

    /// The key, if it is secret.
    ///
    /// # Errors
    /// `key-not-secret`.
    pub fn as_secret(&self) -> Result<&SecretKey> {
        match self {
            Self::Secret(secret) => Ok(secret),
            Self::Public(_) => Err(KeyError::NotSecret.into()),
        }
    }

    /// The key, if it is public.
    ///
    /// # Errors
    /// `key-not-public`.
    pub fn as_public(&self) -> Result<&PublicKey> {
        match self {
            Self::Secret(_) => Err(KeyError::NotPublic.into()),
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

    /// Whether `file` holds a secret key, even one that is encrypted or of no use here.
    pub fn is_secret_file(file: &[u8], bare: Bare) -> bool {
        const MARKS: [&str; 3] = ["PRIVATE KEY-----", "\"privateKeyB64\"", "\"seed32B64\""];
        let is_marked = |text: &[u8]| {
            let has = |mark: &str| memchr::memmem::find(text, mark.as_bytes()).is_some();
            MARKS.into_iter().any(has) || (has("\"kty\"") && has("\"d\""))
        };
        match forms::read(file, KeyReader::new(bare)) {
            Ok(found) if found.keys().any(|key| matches!(key, Self::Secret(_))) => true,
            Err(Unusable::Key(KeyError::Encrypted | KeyError::NotPublic)) => true,
            Err(Unusable::Key(KeyError::UnsupportedAlgorithm)) if forms::is_der(file) => true,
            _ => match input::text(file) {
                Ok(text) => is_marked(Zeroizing::new(text.into_owned()).as_bytes()),
                Err(_) => is_marked(file),
            },
        }
    }
}

impl<'a> KeyReader<'a> {
    /// A reader with no password, under the default limits.
    pub fn new(bare: Bare) -> Self {
        Self {
            bare,
            password: None,
            limits: Limits::new(),
        }
    }

    /// Opens encrypted PKCS#8 and OpenSSH keys, and TinyCongress backups. It is used exactly as it is.
    #[must_use]
    pub fn with_password(self, password: &'a [u8]) -> Self {
        Self {
            password: Some(password),
            ..self
        }
    }

    /// Replaces the default limit on what opening an encrypted key may cost.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Reads PEM, DER, OpenSSH, JWK, `did:key`, the files of Myco and TinyCongress, or bytes in any
    /// notation.
    ///
    /// # Errors
    /// `unusable-key`, or the code of a [`KeyError`]. `key-encrypted` asks for a password.
    pub fn read(self, file: &[u8]) -> Result<KeyFile> {
        forms::read(file, self).map_err(|error| {
            let is_wrong = matches!(error, Unusable::Key(KeyError::WrongPassword));
            match self.password.filter(|_| is_wrong).and_then(untypable) {
                Some(fault) => Finding::from(error).adding(format_args!("the password {fault}")),
                None => error.into(),
            }
        })
    }
}

impl std::fmt::Debug for KeyReader<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("KeyReader")
            .field("bare", &self.bare)
            .finish_non_exhaustive()
    }
}

impl KeyFile {
    /// The form that was read, for people: `PEM`, `JWK`, `hex` and so on.
    pub fn form(&self) -> &'static str {
        self.form
    }

    /// Whether it took the password.
    pub fn was_encrypted(&self) -> bool {
        self.was_encrypted
    }

    /// Whether a key in it is 32 bytes that nothing marks as a seed or as a public key.
    pub fn is_bare(&self) -> bool {
        self.is_bare
    }

    /// Why a key may not be the one that was meant, or not meant for this. Show them before signing.
    pub fn warnings(&self) -> &[Finding] {
        &self.warnings
    }

    /// Checks keys that were read as public, and are about to be enrolled or published.
    ///
    /// # Errors
    /// `ambiguous-key` for bare bytes that no secret key has as its public key, as is so of 15 seeds
    /// in 16. Enrolling a key of small order fails by itself, as `weak-key`.
    pub fn check_publishable(&self) -> Result<()> {
        let is_honest = |key: &PublicKey| key.has_prime_order() || key.is_weak();
        match self.is_bare && !self.keys().map(Key::public_key).all(is_honest) {
            true => Err(Finding::new(
                "ambiguous-key",
                "these 32 bytes are nobody's public key, and may be a secret seed",
            )
            .because(Remedy::UsePublicHalf)),
            false => Ok(()),
        }
    }

    /// Every key, in order.
    pub fn keys(&self) -> impl ExactSizeIterator<Item = &Key> {
        self.keys.iter().map(|(_, key)| &**key)
    }

    /// The key, if there is just one.
    ///
    /// # Errors
    /// `unusable-key`.
    pub fn only(&self) -> Result<&Key> {
        let several = || {
            Finding::new(
                "unusable-key",
                format_args!("found {} keys, wanted one", self.keys.len()),
            )
        };
        match &self.keys[..] {
            [(_, key)] => Ok(key),
            [(Some(_), _), ..] => Err(several().because(Remedy::NameDevice)),
            _ => Err(several()),
        }
    }

    /// The key of one device, in Myco's file of them.
    ///
    /// # Errors
    /// `unknown-signer`.
    pub fn device(&self, id: &str) -> Result<&Key> {
        let found = self
            .keys
            .binary_search_by(|(device, _)| device.as_deref().cmp(&Some(id)));
        found.map(|at| &*self.keys[at].1).map_err(|_| {
            let known: Vec<_> = self
                .keys
                .iter()
                .filter_map(|it| it.0.as_deref())
                .take(1024)
                .collect();
            Finding::new(
                "unknown-signer",
                format_args!("the key file has no key for the device {}", quoted(id)),
            )
            .suggesting(id, &known)
        })
    }
}
