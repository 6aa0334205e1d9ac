//! Secret keys, public keys and the keyring. No message here ever repeats key material.

mod forms;
mod keyring;

use std::ffi::OsStr;
use std::io::Read;
use std::path::{Path, PathBuf};

use sig_core::{KeyError, PublicKey, SecretKey, Zeroizing};

pub(crate) use self::forms::{Bare, Key};
pub(crate) use self::keyring::{Entry, Keyring};
use crate::failure::{Failure, Result};
use crate::input::{self, Input};
use crate::limits::Limits;
use crate::output;

/// Far more than any key takes, even in UTF-16 with OpenSSL's commentary.
const LARGEST_KEY_FILE: usize = 64 * 1024;

/// `--key`, for the commands that sign.
#[derive(clap::Args)]
pub(crate) struct SecretArgs {
    /// File that holds the secret key: PEM, DER, OpenSSH, or a seed in hex or base64
    #[arg(short, long, value_name = "FILE", allow_hyphen_values = true)]
    pub(crate) key: PathBuf,
}

impl SecretArgs {
    pub(crate) fn load(&self) -> Result<SecretKey> {
        secret(&self.key)
    }
}

/// `--pubkey` and `--keyring`, for the commands that verify.
#[derive(clap::Args)]
pub(crate) struct TrustArgs {
    /// Public key to trust for any signer: a file, or the key itself; may be repeated
    #[arg(short, long, value_name = "KEY", allow_hyphen_values = true)]
    pub(crate) pubkey: Vec<PathBuf>,

    /// File of trusted keys: see `sealwax keyring`; Myco's registry JSON also serves
    #[arg(long, value_name = "FILE")]
    pub(crate) keyring: Option<PathBuf>,
}

impl TrustArgs {
    /// The keys to trust, or `None` if the user gave neither option.
    pub(crate) fn load(&self, limits: Limits) -> Result<Option<Keyring>> {
        let mut entries = match &self.keyring {
            Some(path) => Keyring::read(path, limits)?.0,
            None if self.pubkey.is_empty() => return Ok(None),
            None => Vec::new(),
        };
        for key in &self.pubkey {
            entries.push(Entry::for_anything(public(key)?));
        }
        warn_of_weak(entries.iter().map(|entry| &entry.key));
        Ok(Some(Keyring::new(entries)))
    }
}

/// The secret key in a file.
pub(crate) fn secret(path: &Path) -> Result<SecretKey> {
    match load(path, Bare::by_file_name(path))? {
        Key::Secret(key) => Ok(key),
        Key::Public(_) => Err(Failure::usage(KeyError::NotSecret).within(path.display())),
    }
}

/// The public key in a file, or in the argument itself.
pub(crate) fn public(argument: &Path) -> Result<PublicKey> {
    let text = argument.to_string_lossy();
    if argument.exists() || !looks_like_key(&text) {
        let key = load(argument, Bare::Public)?;
        return key
            .public_only()
            .map_err(|cause| Failure::usage(cause).within(&text));
    }
    public_text(&text).map_err(|cause| {
        Failure::usage(format!(
            "the public key given is no file, and as a key: {cause}"
        ))
    })
}

fn public_text(text: &str) -> Result<PublicKey, forms::Unusable> {
    Key::parse(text.as_bytes(), Bare::Public)?.public_only()
}

/// The key in a file, of either kind. `-` is standard input.
pub(crate) fn load(path: &Path, bare: Bare) -> Result<Key> {
    parse(&read(path)?, path, bare)
}

/// The key in `bytes`, which came from `path`.
pub(crate) fn parse(bytes: &[u8], path: &Path, bare: Bare) -> Result<Key> {
    let name = path.display();
    if bytes.len() > LARGEST_KEY_FILE {
        return Err(Failure::usage(format!(
            "{name} is too large to be a key file"
        )));
    }
    let key = Key::parse(bytes, bare).map_err(|cause| Failure::usage(cause).within(&name))?;
    if others_can_read(path) && Key::is_secret_file(bytes, bare) {
        output::coded_warning(
            "exposed-secret",
            format_args!("other users can read the secret key in {name}; `chmod 600` stops that"),
        );
    }
    Ok(key)
}

/// A key file, or one byte more than any has.
pub(crate) fn read(path: &Path) -> Result<Zeroizing<Vec<u8>>> {
    // Allocated once, so that growing leaves no stray copy of a secret.
    let mut bytes = Zeroizing::new(Vec::with_capacity(LARGEST_KEY_FILE + 2));
    let mut file = open(path)?;
    let read = (&mut file)
        .take(LARGEST_KEY_FILE as u64 + 1)
        .read_to_end(&mut bytes);
    read.map_err(|error| file.unreadable(&error))?;
    Ok(bytes)
}

/// Opens a file of keys. If there is none, the argument may be a pasted secret, and is not repeated.
pub(crate) fn open(path: &Path) -> Result<Input> {
    Input::open(Some(path)).map_err(|failure| {
        if input::is_standard(Some(path)) || path.symlink_metadata().is_ok() || !may_be_secret(path)
        {
            return failure;
        }
        Failure::usage(
            "there is no such key file, and the argument looks like a key; a secret is never \
             taken as an argument, where other users and the shell's history can see it, so \
             put it in a file",
        )
    })
}

/// Whether the part of `path` that names nothing could spell 32 bytes, in any notation.
fn may_be_secret(path: &Path) -> bool {
    const ENDINGS: [&str; 8] = ["key", "pub", "pem", "der", "json", "txt", "hex", "b64"];
    let folder = path.ancestors().find(|folder| folder.is_dir());
    let missing = path.as_os_str().len() - folder.map_or(0, |it| it.as_os_str().len());
    let ending = path.extension().and_then(OsStr::to_str).unwrap_or_default();
    missing >= 32 && !ENDINGS.iter().any(|it| it.eq_ignore_ascii_case(ending))
}

fn others_can_read(path: &Path) -> bool {
    #[cfg(unix)]
    if let Ok(file) = path.metadata() {
        return file.is_file() && std::os::unix::fs::MetadataExt::mode(&file) & 0o044 != 0;
    }
    false
}

/// Warns of stored keys that can verify nothing.
pub(crate) fn warn_of_weak<'a>(keys: impl IntoIterator<Item = &'a PublicKey>) {
    let mut weak = keys.into_iter().filter(|key| key.is_weak());
    if let Some(first) = weak.next() {
        let others = match weak.count() {
            0 => String::new(),
            count => format!("; so do {count} more"),
        };
        output::coded_warning("weak-key", format_args!("{}{others}", weakness(first)));
    }
}

pub(crate) fn weakness(key: &PublicKey) -> String {
    format!(
        "the key {key} has small order, so it verifies nothing here and anyone can sign for it elsewhere"
    )
}

/// Whether an argument that names no file is a key, perhaps a damaged one, and not a mistyped path.
fn looks_like_key(argument: &str) -> bool {
    let digits = argument.bytes().filter(u8::is_ascii_hexdigit).count();
    let is_hex = |c: char| c.is_ascii_hexdigit() || c.is_whitespace() || "xX:,-".contains(c);
    let has_mixed_case =
        argument.contains(char::is_uppercase) && argument.contains(char::is_lowercase);
    let is_base64 = |c: char| c.is_ascii_alphanumeric() || c.is_whitespace() || "+/-_=".contains(c);
    let lower = argument.trim_start().to_ascii_lowercase();
    ["ed25519:", "secp256k1:", "ssh-", "{", "public key"]
        .iter()
        .any(|start| lower.starts_with(start))
        || lower.contains("-----begin")
        || (digits >= 32 && argument.chars().all(is_hex))
        || (argument.len() >= 40 && has_mixed_case && argument.chars().all(is_base64))
}
