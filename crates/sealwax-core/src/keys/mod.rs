//! Secret keys, public keys and the keyring. No message here ever repeats a secret.

mod entry;
mod export;
mod file;
mod foreign;
mod forms;
mod key;
mod keyring;
mod password;

pub use self::entry::Entry;
pub use self::export::Export;
pub use self::key::{Bare, Key, KeyFile, KeyReader};
pub use self::keyring::Keyring;
pub use self::password::check_new_password;
