//! The files of Myco and SBO that also serve as a keyring.

use super::entry::{Entry, bad_keyring};
use super::keyring::Keyring;
use crate::finding::Result;
use crate::identity::Format;

/// Each key is bound to SBO, and has its alias as its comment.
pub(super) fn sbo_keyring(text: &str) -> Result<Keyring> {
    let refuse = |error| bad_keyring(error).within("as SBO's keyring.json");
    let keys = sbo_wire::read_keyring(text.as_bytes()).map_err(refuse)?;
    let entries = keys.map(|named_key| {
        let (alias, key) = named_key.map_err(refuse)?;
        let entry = Entry::from(key).with_comment(Some(&alias));
        entry.bound_to(Format::Sbo, None)
    });
    let mut keyring: Keyring = entries.collect::<Result<_>>()?;
    keyring.is_foreign = true;
    Ok(keyring)
}

/// Each key is bound to its device.
pub(super) fn myco_registry(text: &str) -> Result<Keyring> {
    let registry = myco_envelope::read_registry(text.as_bytes()).map_err(|error| {
        bad_keyring(error)
            .within("neither a keyring nor a Myco registry, which has its keys in base64")
    })?;
    let entries = registry
        .iter()
        .map(|(id, key)| Entry::from(*key).bound_to(Format::Myco, Some(id)));
    let mut keyring: Keyring = entries.collect::<Result<_>>()?;
    keyring.is_foreign = !keyring.entries().is_empty();
    Ok(keyring)
}
