//! Keys and keyrings.

use std::collections::BTreeMap;

use data_encoding::HEXLOWER;
use sealwax_core::sig_core::{self, Algorithm, PublicKey, Zeroizing};
use sealwax_core::{
    Bare, Entry, Export, Finding, Format, Key, KeyFile, KeyReader, Limits, read_text,
};

use crate::failure::{Failure, Result};
use crate::options::Given;
use crate::to_json;

/// A secret key.
pub struct SecretKey {
    /// Boxed, since a secret that is moved leaves a copy behind.
    pub(crate) key: Box<sig_core::SecretKey>,
    warnings: Vec<Finding>,
}

impl SecretKey {
    /// Reads a key file, or 32 raw bytes. The options are `algorithm` for raw bytes, `device`,
    /// `max_password_cost`, and `is_seed` for raw bytes that are known to be secret.
    pub fn read(file: &[u8], password: Option<&[u8]>, options: &str) -> Result<Self> {
        let (algorithm, device, cost, is_seed) = Given::read(options, |it| {
            Ok((
                it.parse::<Algorithm>("algorithm")?,
                it.take::<String>("device")?,
                it.take("max_password_cost")?,
                it.take("is_seed")? == Some(true),
            ))
        })?;
        if let Some(algorithm) = algorithm.filter(|_| file.len() == 32 || is_seed) {
            let key = Box::new(sig_core::SecretKey::from_bytes(algorithm, file)?);
            let mut warnings = Vec::new();
            if algorithm == Algorithm::Ed25519 && !is_seed {
                let hex = Zeroizing::new(HEXLOWER.encode(file));
                warnings = KeyReader::new(Bare::Secret)
                    .read(hex.as_bytes())?
                    .warnings()
                    .into();
            }
            return Ok(Self { key, warnings });
        }
        let limits = cost.map_or(Limits::new(), |it| Limits::new().with_max_password_cost(it));
        let reader = KeyReader::new(Bare::Secret).with_limits(limits);
        let keys = read(password.map_or(reader, |it| reader.with_password(it)), file)?;
        let key = device
            .map_or_else(|| keys.only(), |id| keys.device(&id))?
            .as_secret()?;
        match (key.public_key().algorithm(), algorithm) {
            (found, Some(wanted)) if found != wanted => Err(Finding::new(
                "wrong-key-algorithm",
                format_args!("found a {found} key, wanted {wanted}"),
            )
            .into()),
            _ => Ok(Self {
                key: Box::new(key.clone()),
                warnings: keys.warnings().into(),
            }),
        }
    }

    /// Why it may not be the key that was meant, as a JSON array.
    pub fn warnings(&self) -> Result<String> {
        to_json(&self.warnings)
    }

    /// The public half, as text that any call here reads.
    pub fn public_key(&self) -> String {
        let key = self.key.public_key();
        format!("{}:{key}", key.algorithm())
    }

    /// The secret itself, as `hex`, `pem`, `jwk` or `myco`.
    pub fn export(&self, form: &str) -> Result<Zeroizing<String>> {
        let form = match form {
            "hex" => Export::Hex,
            "pem" => Export::Pem,
            "jwk" => Export::Jwk,
            "myco" => Export::Myco,
            _ => {
                return Err(Failure::misuse(format_args!(
                    "found the form {form:?}, wanted hex, pem, jwk or myco"
                )));
            }
        };
        Ok(form.write(&self.key)?)
    }
}

/// One public key as JSON: its `algorithm`, `hex`, `pem`, `names` in each protocol, and `warnings`.
pub fn describe_key(file: &[u8]) -> Result<String> {
    let keys = read(KeyReader::new(Bare::Public), file)?;
    let key = *keys.only()?.as_public()?;
    let names = Format::ALL.iter().flat_map(|format| format.key_names(&key));
    let names: BTreeMap<_, _> = names.map(|it| (it.id(), it.value().to_owned())).collect();
    to_json(&serde_json::json!({
        "algorithm": key.algorithm().to_string(),
        "hex": key.to_string(),
        "pem": key.to_pem()?,
        "names": names,
        "warnings": keys.warnings(),
    }))
}

/// The keys that are trusted.
#[derive(Default)]
pub struct Keyring {
    pub(crate) trusted: sealwax_core::Keyring,
    /// Bare bytes that may be seeds. Trusting them harms nobody, but saving would publish them.
    unpublishable: Vec<(PublicKey, Finding)>,
}

impl Keyring {
    /// Trusts all that a file holds: a keyring with its bindings, or public keys for any signer.
    /// Gives the warnings about them, as a JSON array.
    pub fn trust(&mut self, file: &[u8], options: &str) -> Result<String> {
        let limits = Given::read(options, Given::limits)?;
        let is_keyring = !is_raw(file)
            && read_text(file)
                .is_ok_and(|it| it.trim_start().starts_with('{') && !it.contains("\"kty\""))
            && !Key::is_secret_file(file, Bare::Public);
        if is_keyring {
            self.trusted
                .extend(sealwax_core::Keyring::read(file, limits)?);
            return Ok("[]".into());
        }
        let found = read(KeyReader::new(Bare::Public), file)?;
        let keys: std::result::Result<Vec<_>, _> =
            found.keys().map(|it| it.as_public().copied()).collect();
        let keys = keys?;
        if let Err(why) = found.check_publishable() {
            let doubtful = keys.iter().filter(|it| !it.has_prime_order());
            self.unpublishable
                .extend(doubtful.map(|it| (*it, why.clone())));
        }
        self.trusted.extend(keys);
        to_json(&found.warnings())
    }

    /// Trusts all that `other` does.
    pub fn join(&mut self, other: &Self) {
        self.trusted.extend(other.trusted.entries().iter().cloned());
        self.unpublishable.extend_from_slice(&other.unpublishable);
    }

    /// Enrols one key, and gives the warnings about it. The options are `format`, `id` and `comment`.
    pub fn add(&mut self, key: &[u8], options: &str) -> Result<String> {
        let (format, id, comment): (_, Option<String>, Option<String>) =
            Given::read(options, |it| {
                Ok((it.parse("format")?, it.take("id")?, it.take("comment")?))
            })?;
        let found = read(KeyReader::new(Bare::Public), key)?;
        found.check_publishable()?;
        let entry = Entry::from(*found.only()?.as_public()?).with_comment(comment.as_deref());
        let entry = match (format, id) {
            (Some(format), id) => entry.bound_to(format, id.as_deref())?,
            (None, None) => entry,
            (None, Some(_)) => return Err(Failure::misuse("an id needs the option format")),
        };
        // Only an account's first root can conflict with an entry, and a fleet's keyring is long.
        let account = entry.id().filter(|_| entry.format() == Some(Format::Tc));
        let rivals = account.into_iter().flat_map(|account| {
            let entries = self.trusted.entries().iter();
            entries.filter(|it| it.id().is_some_and(|id| id.eq_ignore_ascii_case(account)))
        });
        sealwax_core::Keyring::from_iter(rivals.cloned()).add([entry.clone()])?;
        self.trusted.extend([entry]);
        to_json(&found.warnings())
    }

    /// Stops trusting a key for anything, and tells whether it was trusted.
    pub fn remove(&mut self, key: &[u8]) -> Result<bool> {
        let key = public_key(key)?;
        self.unpublishable.retain(|(it, _)| *it != key);
        Ok(self.trusted.remove(&key))
    }

    /// How many entries it has.
    pub fn size(&self) -> usize {
        self.trusted.entries().len()
    }

    /// The text of a keyring file.
    pub fn to_json(&self) -> Result<String> {
        if let Some((_, why)) = self.unpublishable.first() {
            return Err(why.clone().into());
        }
        Ok(self
            .trusted
            .to_json(Limits::new().with_max_size(usize::MAX))?)
    }
}

pub(crate) fn public_key(file: &[u8]) -> Result<PublicKey> {
    Ok(*read(KeyReader::new(Bare::Public), file)?
        .only()?
        .as_public()?)
}

/// A program holds raw keys where a person holds text, so here they are read too.
fn read(reader: KeyReader<'_>, file: &[u8]) -> Result<KeyFile> {
    Ok(match is_raw(file) {
        true => reader.read(Zeroizing::new(HEXLOWER.encode(file)).as_bytes()),
        false => reader.read(file),
    }?)
}

/// Text of the same length is a key that was cut short, and must not pass for another. One byte
/// repeated is a test key.
fn is_raw(file: &[u8]) -> bool {
    let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    matches!(
        (file.len(), file),
        (32, _) | (33, [2 | 3, ..]) | (65, [4, ..])
    ) && (!file.iter().all(is_text) || file.iter().all(|byte| *byte == file[0]))
}
