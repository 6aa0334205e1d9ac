//! Upstream's device registry: a JSON object from device id to public key.

use alloc::string::{String, ToString};
use core::fmt;

use data_encoding::BASE64;
use serde::de::{self, Deserializer, IgnoredAny, MapAccess, Visitor};
use sig_core::{Algorithm, Keyring, PublicKey};

/// The member that holds the key when an entry is an object.
const KEY_MEMBER: &str = "publicKeyB64";

/// Why a device registry cannot be read. The message names the device, the line and the column.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct RegistryError {
    message: String,
}

/// Reads a device registry: a JSON object from device id to an Ed25519 key in standard padded base64,
/// or to an object that has such a key in `publicKeyB64`.
///
/// ```
/// let keyring = myco_envelope::read_registry(br#"{"bench-07": "11qYAYKxCrfVS/7TyWQHOg7hcvPapiMlrwIaaPcHURo="}"#)?;
/// assert_eq!(keyring.get("bench-07").len(), 1);
/// # Ok::<(), myco_envelope::RegistryError>(())
/// ```
///
/// # Errors
/// If the text has another shape, lists a device twice, holds an unusable key or is a secret key file.
pub fn read_registry(json: &[u8]) -> Result<Keyring<String>, RegistryError> {
    let mut parser = serde_json::Deserializer::from_slice(json);
    // `deserialize_any`, so that the visitor rather than the parser words the refusal of a bare string.
    let keyring = parser
        .deserialize_any(Devices)
        .and_then(|keyring| parser.end().map(|()| keyring));
    keyring.map_err(|error| RegistryError {
        message: error.to_string(),
    })
}

struct Devices;

impl<'de> Visitor<'de> for Devices {
    type Value = Keyring<String>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object from device id to public key")
    }

    fn visit_str<E: de::Error>(self, _: &str) -> Result<Self::Value, E> {
        // The text is left out: it could be a secret key, and of any length.
        Err(E::invalid_type(de::Unexpected::Other("string"), &self))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut keyring = Keyring::new();
        while let Some(id) = map.next_key::<String>()? {
            if names_a_secret(&id) {
                return Err(de::Error::custom(
                    "this file holds a secret key, not public ones",
                ));
            }
            if !keyring.get(&id).is_empty() {
                return Err(Entry(&id).error("it is listed twice"));
            }
            let key = map.next_value_seed(Entry(&id))?;
            keyring.insert(id, key);
        }
        Ok(keyring)
    }
}

/// A seed passes for a public key half the time, so only its name keeps a secret key file from
/// reading as a registry, and being trusted or shown.
fn names_a_secret(id: &str) -> bool {
    let letters = id.chars().filter(char::is_ascii_alphanumeric).take(32);
    let name: String = letters.map(|it| it.to_ascii_lowercase()).collect();
    let stem = name.strip_suffix("b64").or(name.strip_suffix("base64"));
    matches!(stem, Some("seed" | "seed32"))
        || matches!(stem.unwrap_or(&name), "privatekey" | "secretkey")
}

/// Reads the key of the device with this id.
#[derive(Clone, Copy)]
struct Entry<'a>(&'a str);

impl Entry<'_> {
    fn error<E: de::Error>(self, problem: impl fmt::Display) -> E {
        E::custom(format_args!("{self}: {problem}"))
    }
}

impl fmt::Display for Entry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown: String = self.0.chars().take(64).collect();
        let more = if shown.len() < self.0.len() {
            "..."
        } else {
            ""
        };
        write!(f, "device {shown:?}{more}")
    }
}

impl<'de> de::DeserializeSeed<'de> for Entry<'_> {
    type Value = PublicKey;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<PublicKey, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Entry<'_> {
    type Value = PublicKey;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a base64 key or an object with {KEY_MEMBER} for {self}")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<PublicKey, E> {
        let bytes = BASE64
            .decode(text.as_bytes())
            .map_err(|_| self.error("the key is not standard padded base64"))?;
        PublicKey::from_bytes(Algorithm::Ed25519, &bytes).map_err(|error| self.error(error))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<PublicKey, A::Error> {
        let mut key = None;
        while let Some(name) = map.next_key::<String>()? {
            if name != KEY_MEMBER {
                map.next_value::<IgnoredAny>()?;
            } else if key.is_some() {
                return Err(self.error(format_args!("{KEY_MEMBER} is given twice")));
            } else {
                key = Some(self.visit_str(&map.next_value::<String>()?)?);
            }
        }
        key.ok_or_else(|| self.error(format_args!("{KEY_MEMBER} is missing")))
    }
}
