//! The keyring's file.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::entry::{Entry, Members, bad_keyring};
use super::foreign;
use super::keyring::Keyring;
use crate::finding::{Remedy, Result};
use crate::input::read_text;
use crate::options::Limits;

const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File<T> {
    version: u64,
    keys: Vec<T>,
}

/// A registry's values are never numbers or arrays, even for devices with these names.
#[derive(Deserialize)]
struct Outline<'a> {
    #[serde(borrow)]
    version: Option<&'a RawValue>,
    #[serde(borrow)]
    keys: Option<&'a RawValue>,
}

impl Keyring {
    /// Reads a keyring, SBO's `keyring.json`, or Myco's registry, whose keys are then bound to their devices.
    ///
    /// # Errors
    /// `bad-keyring` if any part of it is doubtful, `bad-text-encoding` or `input-too-large`.
    pub fn read(file: &[u8], limits: Limits) -> Result<Self> {
        limits.check_size(file.len() as u64)?;
        if file.starts_with(b"SQLite format 3\0") {
            return Err(
                bad_keyring("not a keyring, but a SQLite database").because(Remedy::ImportKeys)
            );
        }
        let text = read_text(file)?;
        let is_comment = |line: &str| {
            ["//", "/*", "#"]
                .iter()
                .any(|mark| line.trim_start().starts_with(mark))
        };
        if let Some(index) = text.lines().position(is_comment) {
            let message = "found a comment, which JSON does not allow; remove it, or move it to a key's `comment`";
            return Err(bad_keyring(message).within(format_args!("line {}", index + 1)));
        }
        // Checked here because serde would quote a stray string, which might be a secret.
        if !text.trim_start().starts_with('{') {
            return Err(
                bad_keyring("not a keyring, which is a JSON object").because(Remedy::UseAsKey)
            );
        }
        let malformed = |error| bad_keyring(format_args!("not a usable keyring: {error}"));
        let outline: Outline<'_> = serde_json::from_str(&text).map_err(malformed)?;
        let version = outline.version.map(RawValue::get);
        let version = version.and_then(|it| it.parse::<serde_json::Number>().ok());
        let keys = outline
            .keys
            .map(RawValue::get)
            .filter(|it| it.starts_with('['));
        match (version, keys) {
            (Some(_), None) if outline.keys.is_some_and(|it| it.get().starts_with('{')) => {
                return foreign::sbo_keyring(&text);
            }
            (None, None) => return foreign::myco_registry(&text),
            (Some(found), _) if found.as_u64() != Some(VERSION) => {
                return Err(bad_keyring(format_args!(
                    "the keyring has version {found}, and this sealwax reads version {VERSION}"
                )));
            }
            // Each of these takes no room.
            (_, Some(keys)) if serde_json::from_str::<Vec<AnyObject>>(keys).is_err() => {
                return Err(bad_keyring(
                    "each of the keyring's `keys` must be an object with a `key`",
                ));
            }
            _ => {}
        }
        let file: File<Members> = serde_json::from_str(&text).map_err(malformed)?;
        let entries = file.keys.into_iter().zip(1..).map(|(members, number)| {
            Entry(members)
                .checked()
                .map_err(|it| it.within(format_args!("key {number}")))
        });
        entries.collect::<Result<Vec<_>>>().map(Self::from_iter)
    }

    /// Whether the keys were read from a file of Myco or SBO, which other programs read too.
    pub fn is_foreign(&self) -> bool {
        self.is_foreign
    }

    /// The text of a keyring file, indented unless that would take it past the limit on size.
    ///
    /// # Errors
    /// `input-too-large` if it could not be read back under `limits`.
    pub fn to_json(&self, limits: Limits) -> Result<String> {
        let file = File {
            version: VERSION,
            keys: self.entries().iter().map(|entry| &entry.0).collect(),
        };
        let write = |write: fn(&_) -> serde_json::Result<String>| -> Result<String> {
            let json = write(&file).map_err(bad_keyring)? + "\n";
            limits.check_size(json.len() as u64).map(|()| json)
        };
        write(serde_json::to_string_pretty)
            .or_else(|_| write(serde_json::to_string))
            .map_err(|it| it.within("the keyring could not be read back"))
    }
}

/// Deserialises from an object and nothing else; a derived struct would also take an array.
struct AnyObject;

impl<'de> Deserialize<'de> for AnyObject {
    fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        match <&RawValue>::deserialize(from)?.get().starts_with('{') {
            true => Ok(Self),
            false => Err(serde::de::Error::custom("not an object")),
        }
    }
}
