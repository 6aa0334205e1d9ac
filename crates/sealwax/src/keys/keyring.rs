//! The one keyring file that serves every format.

use std::collections::HashMap;
use std::path::Path;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use sig_core::{KeyLookup, PublicKey, Verifier};
use tc_envelope::{AccountId, Kid};

use crate::escape::quoted;
use crate::failure::{Failure, Result};
use crate::format::Format;
use crate::limits::Limits;

const VERSION: u64 = 1;

/// A trusted key, and what it is trusted for.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Entry {
    /// The only format that the key may sign.
    #[serde(
        default,
        deserialize_with = "not_null",
        skip_serializing_if = "Option::is_none"
    )]
    pub(crate) format: Option<Format>,
    /// The only Myco device or Buds DID that the key may sign for, or the TinyCongress account
    /// whose first root it is.
    #[serde(
        default,
        deserialize_with = "not_null",
        skip_serializing_if = "Option::is_none"
    )]
    pub(crate) id: Option<String>,
    #[serde(serialize_with = "write_key", deserialize_with = "read_key")]
    pub(crate) key: PublicKey,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) comment: Option<String>,
}

impl Entry {
    pub(crate) fn for_anything(key: PublicKey) -> Self {
        Self {
            format: None,
            id: None,
            key,
            comment: None,
        }
    }

    pub(crate) fn check(&self) -> Result {
        let is_ed25519 = self.key.as_ed25519().is_some();
        match (self.format, &self.id) {
            (Some(format), _) if format != Format::Sbo && !is_ed25519 => {
                Err(Failure::usage(format!("{format} takes Ed25519 keys only")))
            }
            (Some(Format::Myco | Format::Buds), _) | (_, None) => Ok(()),
            (Some(Format::Tc), Some(id)) => match id.parse::<AccountId>() {
                Ok(_) => Ok(()),
                Err(error) => Err(Failure::usage(error).within("an id for tc is an account")),
            },
            (_, Some(id)) => Err(Failure::usage(format!(
                "the id {} needs the format myco, buds or tc; the other formats name a signer by its key",
                quoted(id)
            ))),
        }
    }
}

/// The keys that the user trusts.
pub(crate) struct Keyring {
    entries: Vec<Entry>,
    by_id: HashMap<String, Vec<usize>>,
    without_id: Vec<usize>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    version: u64,
    keys: Vec<Entry>,
}

impl Keyring {
    pub(crate) fn new(entries: Vec<Entry>) -> Self {
        let (mut by_id, mut without_id) = (HashMap::<_, Vec<_>>::new(), Vec::new());
        for (index, entry) in entries.iter().enumerate() {
            match &entry.id {
                Some(id) => by_id.entry(id.clone()).or_default().push(index),
                None => without_id.push(index),
            }
        }
        Self {
            entries,
            by_id,
            without_id,
        }
    }

    /// The entries of a file, and whether it is in our own format rather than Myco's registry.
    pub(crate) fn read(path: &Path, limits: Limits) -> Result<(Vec<Entry>, bool)> {
        let text = super::open(path)?
            .read_text(limits)
            .map_err(Failure::into_usage)?;
        parse(&text).map_err(|failure| failure.within(path.display()))
    }

    /// The file's text, indented unless that would take it past `max_size`.
    pub(crate) fn to_json(keys: Vec<Entry>, max_size: usize) -> Result<String> {
        let file = File {
            version: VERSION,
            keys,
        };
        for write in [serde_json::to_string_pretty, serde_json::to_string] {
            let json = write(&file).map_err(Failure::usage)? + "\n";
            if json.len() <= max_size {
                return Ok(json);
            }
        }
        Err(Failure::usage(format!(
            "the keyring would be larger than the limit of {max_size} bytes, and could not be read \
             back; raise it with --max-size, here and wherever the keyring is used [input-too-large]"
        )))
    }

    /// The keys that may sign for anyone in `format`. In THREAD and SBO that is all.
    pub(crate) fn for_format(&self, format: Format) -> impl Iterator<Item = &PublicKey> {
        self.select(format, &self.without_id)
    }

    /// The TinyCongress keys under their kids, less the roots, which are no devices.
    pub(crate) fn by_kid(&self) -> sig_core::Keyring<Kid> {
        let keys = self.for_format(Format::Tc);
        keys.filter_map(|key| Some((Kid::of(key).ok()?, *key)))
            .collect()
    }

    /// Each TinyCongress account's first root key.
    pub(crate) fn tc_roots(&self) -> impl Iterator<Item = (AccountId, &PublicKey)> {
        let entries = self
            .entries
            .iter()
            .filter(|entry| entry.format == Some(Format::Tc));
        entries.filter_map(|entry| Some((entry.id.as_ref()?.parse().ok()?, &entry.key)))
    }

    /// The keys that may sign for this Myco device or Buds DID.
    pub(crate) fn for_signer<'a>(
        &'a self,
        format: Format,
        id: &str,
    ) -> impl Iterator<Item = &'a PublicKey> + use<'a> {
        let bound = self.by_id.get(id).map_or(&[][..], Vec::as_slice);
        self.select(format, bound).chain(self.for_format(format))
    }

    /// [`for_signer`](Self::for_signer), as the protocol crates take it.
    pub(crate) fn lookup(&self, format: Format) -> impl KeyLookup<str> {
        Lookup(self, format)
    }

    fn select<'a>(
        &'a self,
        format: Format,
        indices: &'a [usize],
    ) -> impl Iterator<Item = &'a PublicKey> {
        let entries = indices.iter().map(|&index| &self.entries[index]);
        entries
            .filter(move |entry| entry.format.is_none_or(|only| only == format))
            .map(|entry| &entry.key)
    }
}

struct Lookup<'a>(&'a Keyring, Format);

impl KeyLookup<str> for Lookup<'_> {
    fn keys(&self, id: &str) -> impl Iterator<Item = impl Verifier> {
        self.0.for_signer(self.1, id)
    }
}

fn parse(text: &str) -> Result<(Vec<Entry>, bool)> {
    /// A registry's values are never numbers or arrays, even for devices with these names.
    #[derive(Deserialize)]
    struct Outline {
        #[serde(default)]
        version: serde_json::Value,
        #[serde(default)]
        keys: serde_json::Value,
    }
    // Checked here because serde would quote a stray string, which might be a secret.
    if !text.trim_start().starts_with('{') {
        return Err(Failure::usage(
            "not a keyring, which is a JSON object; one key goes with --pubkey",
        ));
    }
    let malformed = |error| Failure::usage(format!("not a usable keyring: {error}"));
    let outline: Outline = serde_json::from_str(text).map_err(malformed)?;
    if !outline.version.is_number() && !outline.keys.is_array() {
        return Ok((from_registry(text)?, false));
    }
    if outline.version.is_number() && outline.version != VERSION {
        let found = outline.version;
        return Err(Failure::usage(format!(
            "the keyring has version {found}, and this sealwax reads version {VERSION}"
        )));
    }
    if outline
        .keys
        .as_array()
        .is_some_and(|keys| !keys.iter().all(|key| key.is_object()))
    {
        return Err(Failure::usage(
            "each of the keyring's `keys` must be an object with a `key`",
        ));
    }
    let file: File = serde_json::from_str(text).map_err(malformed)?;
    for (number, entry) in (1..).zip(&file.keys) {
        entry
            .check()
            .map_err(|failure| failure.within(format_args!("key {number}")))?;
    }
    Ok((file.keys, true))
}

fn from_registry(text: &str) -> Result<Vec<Entry>> {
    let registry = myco_envelope::read_registry(text.as_bytes()).map_err(|error| {
        Failure::usage(error)
            .within("neither a keyring nor a Myco registry, which has its keys in base64")
    })?;
    let entries = registry.iter().map(|(id, key)| Entry {
        format: Some(Format::Myco),
        id: Some(id.clone()),
        ..Entry::for_anything(*key)
    });
    Ok(entries.collect())
}

/// A null from a script's unset variable must not widen what a key may sign.
fn not_null<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    from: D,
) -> Result<Option<T>, D::Error> {
    T::deserialize(from).map(Some)
}

fn write_key<S: Serializer>(key: &PublicKey, to: S) -> Result<S::Ok, S::Error> {
    to.collect_str(&format_args!("{}:{key}", key.algorithm()))
}

fn read_key<'de, D: Deserializer<'de>>(from: D) -> Result<PublicKey, D::Error> {
    super::public_text(&String::deserialize(from)?).map_err(de::Error::custom)
}
