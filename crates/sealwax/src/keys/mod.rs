//! Keys and keyrings, from files and arguments. No message here ever repeats a secret.

mod file;
mod password;
mod public;
mod secret;

pub(crate) use self::file::{holds_secret, write_new};
pub(crate) use self::password::PasswordArgs;
pub(crate) use self::public::{TrustArgs, edit_keyring, keyring, public, public_file, public_half};
pub(crate) use self::secret::{SecretArgs, secret, secret_in, unlock};
