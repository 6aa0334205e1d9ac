//! Public keys and keyrings.

use std::io::Write;
use std::path::{Path, PathBuf};

use sealwax_core::{Bare, Finding, KeyFile, KeyReader, Keyring, Limits};
use sealwax_files::Replacement;
use sig_core::PublicKey;

use super::file;
use crate::failure::{Failure, Result};
use crate::{input, output};

/// `--pubkey` and `--keyring`, for the commands that verify.
#[derive(clap::Args)]
pub(crate) struct TrustArgs {
    /// Public keys to trust for any signer: a file, or the key itself; may be repeated
    #[arg(short, long, value_name = "KEY", allow_hyphen_values = true)]
    pub(crate) pubkey: Vec<PathBuf>,

    /// File of trusted keys: see `sealwax keyring`; Myco's registry and SBO's keyring.json also serve
    #[arg(long, value_name = "FILE")]
    pub(crate) keyring: Option<PathBuf>,
}

impl TrustArgs {
    /// The keys to trust, or `None` if the user gave neither option.
    pub(crate) fn load(&self, limits: Limits) -> Result<Option<Keyring>> {
        let mut keyring = match &self.keyring {
            Some(path) => keyring(path, limits)?,
            None if self.pubkey.is_empty() => return Ok(None),
            None => Keyring::default(),
        };
        for argument in &self.pubkey {
            keyring.extend(public_file(argument)?.keys().map(|key| *key.public_key()));
        }
        keyring.warning().into_iter().for_each(output::warning);
        Ok(Some(keyring))
    }
}

pub(crate) fn keyring(path: &Path, limits: Limits) -> Result<Keyring> {
    let file = file::open(path)?
        .read_bytes(limits)
        .map_err(Failure::into_usage)?;
    Keyring::read(&file, limits).map_err(|it| Failure::unusable(it).within(path.display()))
}

/// Replaces a keyring, or makes one, unless `change` fails.
pub(crate) fn edit_keyring(
    path: &Path,
    limits: Limits,
    change: impl FnOnce(&mut Keyring) -> Result,
) -> Result {
    if input::is_standard(Some(path)) {
        return Err(Failure::usage("a keyring that is changed must be a file"));
    }
    let unwritable = |error| output::unwritable(path, &error);
    let mut file = Replacement::of(path).map_err(unwritable)?;
    // Where a folder cannot be locked, the edit goes on without.
    let _turn = file.take_turn();
    let mut keyring = match path.exists() {
        true => keyring(path, limits)?,
        false => Keyring::default(),
    };
    if keyring.is_foreign() {
        return Err(Failure::usage(format!(
            "{} is a Myco registry or SBO's keyring, which is left as it is; copy it into a keyring \
             with `sealwax keyring add NEW --from FILE`",
            path.display()
        )));
    }
    change(&mut keyring)?;
    keyring.warning().into_iter().for_each(output::warning);
    let json = keyring.to_json(limits).map_err(Failure::unusable)?;
    file.write_all(json.as_bytes())
        .and_then(|()| file.commit())
        .map_err(unwritable)
}

/// The one public key in a file, or in the argument itself.
pub(crate) fn public(argument: &Path) -> Result<PublicKey> {
    read(argument, |keys| keys.only()?.as_public().copied())
}

/// The keys in a file, or in the argument itself, which are all public.
fn public_file(argument: &Path) -> Result<KeyFile> {
    read(argument, all_public)
}

/// Public keys that are to be shown. Bytes that are plainly no public key are not.
pub(crate) fn file_to_show(argument: &Path) -> Result<KeyFile> {
    read(argument, |keys| {
        keys.check_publishable().and_then(|()| all_public(keys))
    })
}

/// Public keys that are to be enrolled or published.
pub(crate) fn file_to_publish(argument: &Path) -> Result<KeyFile> {
    read(argument, |keys| {
        check_no_seed(&keys, argument).and_then(|()| all_public(keys))
    })
}

/// One key to enrol or publish. A file that says it is a secret key gives its public half.
pub(crate) fn public_half(argument: &Path) -> Result<PublicKey> {
    read(argument, |keys| {
        check_no_seed(&keys, argument)?;
        Ok(*keys.only()?.public_key())
    })
}

/// One key that is only to be named by its hash. A secret key gives its public half.
pub(crate) fn to_name(argument: &Path) -> Result<PublicKey> {
    read(argument, |keys| {
        match keys.is_bare() && is_named_secret(argument) {
            true => Err(may_be_seed("its name ends in .key")),
            false => Ok(*keys.only()?.public_key()),
        }
    })
}

fn all_public(keys: KeyFile) -> Result<KeyFile, Finding> {
    keys.keys().try_for_each(|key| key.as_public().map(drop))?;
    Ok(keys)
}

/// Taken for a public key, a seed would be published.
fn check_no_seed(keys: &KeyFile, argument: &Path) -> Result<(), Finding> {
    keys.check_publishable()?;
    let is_standard = input::is_standard(Some(argument));
    let path = if is_standard {
        Path::new("/dev/stdin")
    } else {
        argument
    };
    if !keys.is_bare() || file::bare(argument) == Bare::Public {
        Ok(())
    } else if is_named_secret(argument) {
        Err(may_be_seed("its name ends in .key"))
    } else if file::others_can_read(path) == Some(false) {
        Err(may_be_seed("only its owner can read it"))
    } else {
        Ok(())
    }
}

fn is_named_secret(argument: &Path) -> bool {
    argument
        .extension()
        .is_some_and(|it| it.eq_ignore_ascii_case("key"))
}

fn may_be_seed(sign: &str) -> Finding {
    let message = format!(
        "the file's 32 bytes may be a secret seed, since {sign}; if they are, give what \
         `sealwax key FILE --pem` prints, and if they are public, end the file's name in .pub"
    );
    Finding::new("ambiguous-key", message)
}

/// Reads bare bytes as a public key, and prints any warning about what `choose` accepts.
fn read<T>(argument: &Path, choose: impl FnOnce(KeyFile) -> Result<T, Finding>) -> Result<T> {
    let text = argument.to_string_lossy();
    let (bytes, place) = match argument.exists() || !looks_like_key(&text) {
        true => (file::load(argument, Bare::Public)?, &*text),
        false => (
            Vec::from(&*text).into(),
            "the public key given is no file, and as a key",
        ),
    };
    let unusable = |it| Failure::unusable(it).within(place);
    let keys = KeyReader::new(Bare::Public)
        .read(&bytes)
        .map_err(unusable)?;
    let warnings = keys.warnings().to_vec();
    let chosen = choose(keys).map_err(unusable)?;
    warnings.iter().for_each(output::warning);
    Ok(chosen)
}

/// Whether an argument that names no file is a key, perhaps a damaged one, and not a mistyped path.
fn looks_like_key(argument: &str) -> bool {
    const OPENINGS: [&str; 11] = [
        "ed25519:",
        "secp256k1:",
        "ssh-",
        "did:key:",
        "public key",
        "{",
        "[",
        "b'",
        "b\"",
        "\\x",
        "<buffer",
    ];
    let digits = argument.bytes().filter(u8::is_ascii_hexdigit).count();
    let is_hex = |c: char| c.is_ascii_hexdigit() || c.is_whitespace() || "xX:,-".contains(c);
    let has_mixed_case =
        argument.contains(char::is_uppercase) && argument.contains(char::is_lowercase);
    let is_base64 = |c: char| c.is_ascii_alphanumeric() || c.is_whitespace() || "+/-_=".contains(c);
    let lower = argument.trim_start().to_ascii_lowercase();
    OPENINGS.iter().any(|start| lower.starts_with(start))
        || lower.contains("-----begin")
        || (digits >= 32 && argument.chars().all(is_hex))
        || (argument.len() >= 40 && has_mixed_case && argument.chars().all(is_base64))
}
