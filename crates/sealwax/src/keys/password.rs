//! Passwords, from a file or the terminal. None is ever an argument.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use sig_core::Zeroizing;

use crate::failure::{Failure, Result};
use crate::{escape, input};

pub(crate) type Password = Zeroizing<Vec<u8>>;

/// `--password-file`.
#[derive(clap::Args)]
pub(crate) struct PasswordArgs {
    /// File that holds the key's password, less one final line break [default: ask on a terminal]
    #[arg(long, value_name = "FILE")]
    pub(crate) password_file: Option<PathBuf>,
}

impl PasswordArgs {
    /// The password of an encrypted key, or `None` if there is nobody to ask.
    pub(crate) fn to_open(&self, key: &Path) -> Result<Option<Password>> {
        match &self.password_file {
            Some(path) => read(path).map(Some),
            None => ask(&format!("Password for {}: ", escape::text(key.display()))),
        }
    }

    /// A password to encrypt with. One that is typed is typed twice.
    pub(crate) fn to_seal(&self) -> Result<Password> {
        let password = match &self.password_file {
            Some(path) => read(path)?,
            None => {
                let first = ask("New password: ")?
                    .ok_or_else(|| Failure::usage("a password is needed; give --password-file"))?;
                let is_repeated = ask("The same again: ")?.as_ref() == Some(&first);
                is_repeated
                    .then_some(first)
                    .ok_or_else(|| Failure::usage("the two passwords differ"))?
            }
        };
        sealable(password)
    }
}

/// The password, if it is one that could be typed again.
pub(crate) fn sealable(password: Password) -> Result<Password> {
    sealwax_core::check_new_password(&password).map_err(Failure::unusable)?;
    Ok(password)
}

fn read(path: &Path) -> Result<Password> {
    // The argument may be the password itself.
    if !input::is_standard(Some(path)) && !path.exists() {
        return Err(Failure::usage(
            "there is no such password file; --password-file takes a file's name, never the password",
        ));
    }
    let mut password = super::file::read(path)?;
    if password.pop_if(|last| *last == b'\n').is_some() {
        password.pop_if(|last| *last == b'\r');
    }
    Ok(password)
}

fn ask(prompt: &str) -> Result<Option<Password>> {
    let typed = io::stderr()
        .is_terminal()
        .then(|| rpassword::prompt_password(prompt))
        .transpose();
    let typed = typed.map_err(|error| {
        Failure::usage(format_args!(
            "cannot ask for the password: {error}; give --password-file"
        ))
    })?;
    Ok(typed.map(|text| Zeroizing::new(text.into_bytes())))
}
