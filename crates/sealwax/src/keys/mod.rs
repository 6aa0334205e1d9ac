//! Keys and keyrings, from files and arguments. No message here ever repeats a secret.

mod file;
mod password;
mod public;
mod secret;

pub(crate) use self::file::{bare, holds_secret, open, write_new};
pub(crate) use self::password::{PasswordArgs, sealable};
pub(crate) use self::public::{
    TrustArgs, edit_keyring, file_to_publish, file_to_show, keyring, public, public_half, to_name,
};
pub(crate) use self::secret::{SecretArgs, secret, secret_in, unlock};
