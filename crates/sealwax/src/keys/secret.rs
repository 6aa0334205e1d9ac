//! Secret keys, which may be encrypted.

use std::path::{Path, PathBuf};

use sealwax_core::{Finding, Key, KeyFile, KeyReader, Limits, Remedy};
use sig_core::SecretKey;

use super::file;
use super::password::{Password, PasswordArgs};
use crate::failure::{Failure, Result};
use crate::output;

/// `--key`, for the commands that sign.
#[derive(clap::Args)]
pub(crate) struct SecretArgs {
    /// File that holds the secret key: PEM, DER, OpenSSH, JWK, a backup, or a seed in hex or base64
    #[arg(short, long, value_name = "FILE", allow_hyphen_values = true)]
    pub(crate) key: PathBuf,

    #[command(flatten)]
    password: PasswordArgs,
}

impl SecretArgs {
    pub(crate) fn load(&self, limits: Limits) -> Result<SecretKey> {
        secret(&self.key, &self.password, limits)
    }

    /// Every key in the file.
    pub(crate) fn load_all(&self, limits: Limits) -> Result<KeyFile> {
        to_sign_with(&self.key, &self.password, limits)
    }

    /// `input` and the files that are read here, none of which the output may replace.
    pub(crate) fn sources<'a>(&'a self, input: Option<&'a Path>) -> Vec<Option<&'a Path>> {
        let password = self.password.password_file.as_deref().map(Some);
        [input, Some(&self.key)]
            .into_iter()
            .chain(password)
            .collect()
    }
}

/// The secret key in a file.
pub(crate) fn secret(path: &Path, password: &PasswordArgs, limits: Limits) -> Result<SecretKey> {
    secret_in(to_sign_with(path, password, limits)?.only(), path).cloned()
}

/// A key that was chosen from the file at `path`, if it is secret.
pub(crate) fn secret_in<'k>(key: Result<&'k Key, Finding>, path: &Path) -> Result<&'k SecretKey> {
    key.and_then(Key::as_secret)
        .map_err(|it| Failure::unusable(it).within(path.display()))
}

fn to_sign_with(path: &Path, password: &PasswordArgs, limits: Limits) -> Result<KeyFile> {
    let keys = unlock(path, password, limits)?.keys;
    if password.password_file.is_some() && !keys.was_encrypted() {
        output::warning(format_args!(
            "{} is not encrypted, so --password-file was not read",
            path.display()
        ));
    }
    Ok(keys)
}

pub(crate) struct Unlocked {
    pub(crate) keys: KeyFile,
    /// The one that opened the file.
    pub(crate) password: Option<Password>,
}

/// The keys in a file. The password is read only if the file needs one.
pub(crate) fn unlock(path: &Path, password: &PasswordArgs, limits: Limits) -> Result<Unlocked> {
    let bytes = file::load(path, file::bare(path))?;
    let reader = KeyReader::new(file::bare(path)).with_limits(limits);
    let keys = reader.read(&bytes);
    let is_locked = keys
        .as_ref()
        .is_err_and(|it| it.remedy() == Some(Remedy::GivePassword));
    let password = is_locked
        .then(|| password.to_open(path))
        .transpose()?
        .flatten();
    let keys = password
        .as_ref()
        .map_or(keys, |it| reader.with_password(it).read(&bytes));
    let keys = keys.map_err(|it| Failure::unusable(it).within(path.display()))?;
    for warning in keys.warnings() {
        output::warning(warning.clone().within(path.display()));
    }
    Ok(Unlocked { keys, password })
}
