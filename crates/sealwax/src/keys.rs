//! Keys and keyrings, from files and arguments. No message here ever repeats a secret.

use std::ffi::OsStr;
use std::io::Read;
use std::path::{Path, PathBuf};

use sealwax_core::{Bare, Finding, Key, Keyring, Limits};
use sig_core::{KeyError, PublicKey, SecretKey, Zeroizing};

use crate::failure::{Failure, Result};
use crate::input::{self, Input};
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
        let mut keyring = match &self.keyring {
            Some(path) => keyring(path, limits)?,
            None if self.pubkey.is_empty() => return Ok(None),
            None => Keyring::default(),
        };
        for key in &self.pubkey {
            keyring.extend([public(key)?]);
        }
        keyring.warning().into_iter().for_each(output::warning);
        Ok(Some(keyring))
    }
}

pub(crate) fn keyring(path: &Path, limits: Limits) -> Result<Keyring> {
    let file = open(path)?
        .read_bytes(limits)
        .map_err(Failure::into_usage)?;
    Keyring::read(&file, limits).map_err(|it| Failure::unusable(it).within(path.display()))
}

/// What 32 bare bytes in this file are.
pub(crate) fn bare(path: &Path) -> Bare {
    match path.extension() {
        Some(ending) if ending.eq_ignore_ascii_case("pub") => Bare::Public,
        _ => Bare::Secret,
    }
}

/// The secret key in a file.
pub(crate) fn secret(path: &Path) -> Result<SecretKey> {
    match load(path, bare(path), |file| Key::read(file, bare(path)))? {
        Key::Secret(key) => Ok(key),
        _ => Err(Failure::usage(KeyError::NotSecret).within(path.display())),
    }
}

/// The public key in a file, or in the argument itself.
pub(crate) fn public(argument: &Path) -> Result<PublicKey> {
    let text = argument.to_string_lossy();
    if argument.exists() || !looks_like_key(&text) {
        return load(argument, Bare::Public, Key::public);
    }
    Key::public(text.as_bytes())
        .map_err(|it| Failure::unusable(it).within("the public key given is no file, and as a key"))
}

/// What `parse` makes of a key file. `-` is standard input.
pub(crate) fn load<T>(
    path: &Path,
    bare: Bare,
    parse: impl FnOnce(&[u8]) -> Result<T, Finding>,
) -> Result<T> {
    let (file, name) = (read(path)?, path.display());
    if file.len() > LARGEST_KEY_FILE {
        return Err(Failure::usage(format!(
            "{name} is too large to be a key file"
        )));
    }
    let key = parse(&file).map_err(|it| Failure::unusable(it).within(&name))?;
    if others_can_read(path) && Key::is_secret_file(&file, bare) {
        let message =
            format!("other users can read the secret key in {name}; `chmod 600` stops that");
        output::warning(Finding::new("exposed-secret", message));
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
fn open(path: &Path) -> Result<Input> {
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
