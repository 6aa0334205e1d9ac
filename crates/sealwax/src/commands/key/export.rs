//! `sealwax key --export`

use std::path::PathBuf;

use sealwax_core::{Bare, Export};
use sig_core::{SecretKey, Zeroizing};
use tc_envelope::Backup;

use crate::failure::{Failure, Result};
use crate::keys::{self, PasswordArgs};
use crate::output;

#[derive(clap::Args)]
#[command(next_help_heading = "Export")]
pub(super) struct Flags {
    /// Write the secret key in this form
    #[arg(long, value_name = "FORM", requires = "output", conflicts_with_all = ["public", "json", "pem"])]
    pub(super) export: Option<Form>,

    /// The new file, which only you can read; it is never overwritten
    #[arg(short, long, value_name = "FILE", requires = "export")]
    output: Option<PathBuf>,

    /// Encrypt a pem or tc-backup with this password, and not the one that opened the key
    #[arg(long, value_name = "FILE", requires = "export")]
    new_password_file: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(super) enum Form {
    /// 64 hex digits, for THREAD's SDKs and `sbo key import`
    Hex,
    /// PKCS#8; encrypted with a password that the key itself did not need
    Pem,
    /// A JSON Web Key
    Jwk,
    /// Myco's JSON, with privateKeyB64 and seed32B64
    Myco,
    /// TinyCongress's password backup
    TcBackup,
}

impl Flags {
    /// `opened_by` is the password that the key needed.
    pub(super) fn write(
        &self,
        form: Form,
        key: &SecretKey,
        given: &PasswordArgs,
        opened_by: Option<Zeroizing<Vec<u8>>>,
    ) -> Result {
        if form == Form::Hex && self.output.as_deref().map(keys::bare) == Some(Bare::Public) {
            return Err(Failure::coded(
                "ambiguous-key",
                "hex in a file named *.pub is read as a public key, so this secret would be published; choose another name",
            )
            .into_usage());
        }
        let unused = given.password_file.as_ref().filter(|_| opened_by.is_none());
        if unused.is_some() && self.new_password_file.is_some() {
            return Err(Failure::usage(
                "the key is not encrypted, so give only one password",
            ));
        }
        let new = PasswordArgs {
            password_file: self.new_password_file.as_ref().or(unused).cloned(),
        };
        let has_new = new.password_file.is_some();
        let plain = |form: Export| match has_new {
            true => Err(Failure::usage(
                "that form cannot be encrypted; use pem or tc-backup, or give no password",
            )),
            false => form.write(key).map_err(Failure::unusable),
        };
        let text = match form {
            Form::Hex => plain(Export::Hex)?,
            Form::Jwk => plain(Export::Jwk)?,
            Form::Myco => plain(Export::Myco)?,
            Form::Pem if !has_new => plain(Export::Pem)?,
            Form::Pem => key
                .to_encrypted_pem(&new.to_seal()?)
                .map_err(Failure::usage)?
                .into(),
            Form::TcBackup => {
                let password = opened_by
                    .filter(|_| !has_new)
                    .map_or_else(|| new.to_seal(), keys::sealable)?;
                let backup =
                    Backup::seal(key, &password).map_err(|it| Failure::from(it).into_usage())?;
                (backup.to_json() + "\n").into()
            }
        };
        keys::write_new(self.output.as_deref(), text.as_bytes())?;
        let state = if has_new || form == Form::TcBackup {
            "encrypted"
        } else {
            "not encrypted"
        };
        output::note(format_args!(
            "wrote the secret key of {}, {state}",
            key.public_key()
        ));
        Ok(())
    }
}
