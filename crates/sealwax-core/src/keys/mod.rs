//! Secret keys, public keys and the keyring. No message here ever repeats a secret.

mod entry;
mod file;
mod forms;
mod keyring;
mod names;

pub use self::entry::Entry;
pub use self::forms::{Bare, Key};
pub use self::keyring::Keyring;
pub use self::names::KeyName;
