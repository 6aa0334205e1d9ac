//! The `keyring.json` of upstream's command.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::{String, ToString};

use serde::Deserialize;
use sig_core::PublicKey;

use crate::error::{Error, ErrorKind, excerpt};
use crate::value::RawKey;

#[derive(Deserialize)]
struct File {
    version: u64,
    #[serde(deserialize_with = "crate::entries::without_repeats")]
    keys: BTreeMap<String, Entry>,
}

#[derive(Deserialize)]
struct Entry {
    algorithm: String,
    public_key: String,
}

/// Reads upstream's `~/.sbo/keys/keyring.json`, and gives each alias with its public key.
///
/// # Errors
/// `malformed-keyring` if it is of another version, or any key in it is doubtful.
pub fn read_keyring(
    json: &[u8],
) -> Result<impl Iterator<Item = Result<(String, PublicKey), Error>>, Error> {
    let file: File =
        serde_json::from_slice(json).map_err(|error| malformed(excerpt(&error.to_string())))?;
    if file.version != 1 {
        return Err(malformed(format!(
            "found version {}; wanted 1",
            file.version
        )));
    }
    Ok(file.keys.into_iter().map(|(alias, entry)| {
        let within = |cause: String| malformed(format!("the key {:?}: {cause}", excerpt(&alias)));
        let raw =
            RawKey::parse(&entry.public_key).map_err(|error| within(error.kind().to_string()))?;
        let (algorithm, bytes) = raw.parts();
        if algorithm.name() != entry.algorithm {
            return Err(within(format!(
                "its algorithm is not {algorithm}, as its public_key says"
            )));
        }
        let key =
            PublicKey::from_bytes(algorithm, bytes).map_err(|error| within(error.to_string()))?;
        Ok((alias, key))
    }))
}

fn malformed(reason: String) -> Error {
    Error::new(ErrorKind::MalformedKeyring { reason })
}
