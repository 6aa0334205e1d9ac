//! Reading and writing a file that may hold a secret.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use sealwax_core::{Bare, Finding, Key, KeyReader};
use sig_core::Zeroizing;

use crate::failure::{Failure, Result};
use crate::input::{self, Input};
use crate::output;

/// Myco's file of some 80,000 devices.
const LARGEST_FILE: u64 = 16 << 20;
/// What is set aside for a pipe, whose length is unknown.
const LARGEST_PIPED: u64 = 1 << 20;

/// What 32 bare bytes in this file are.
pub(crate) fn bare(path: &Path) -> Bare {
    match path.extension() {
        Some(ending) if ending.eq_ignore_ascii_case("pub") => Bare::Public,
        _ => Bare::Secret,
    }
}

/// A file of keys, with a warning if others can read a secret in it. `-` is standard input.
pub(super) fn load(path: &Path, bare: Bare) -> Result<Zeroizing<Vec<u8>>> {
    let (file, name) = (read(path)?, path.display());
    let is_secret = |key: &Key| key.as_secret().is_ok();
    let is_plain_secret = || {
        Key::is_secret_file(&file, bare)
            && (KeyReader::new(Bare::Secret).read(&file)).is_ok_and(|it| it.keys().any(is_secret))
    };
    if others_can_read(path) == Some(true) && is_plain_secret() {
        let message =
            format!("other users can read the secret key in {name}; `chmod 600` stops that");
        output::warning(Finding::new("exposed-secret", message));
    }
    Ok(file)
}

/// The whole of a key or password file.
pub(super) fn read(path: &Path) -> Result<Zeroizing<Vec<u8>>> {
    let input = open(path)?;
    // A file in /proc says that it is empty.
    let most = input
        .size()
        .filter(|size| *size > 0)
        .map_or(LARGEST_PIPED, |size| size.min(LARGEST_FILE));
    match start_of(input, most + 1)? {
        file if file.len() as u64 > most => Err(Failure::usage(format_args!(
            "{} is too large to be a key file",
            path.display()
        ))),
        file => Ok(file),
    }
}

/// Whether writing over this file would destroy a secret key.
pub(crate) fn holds_secret(path: &Path) -> Result<bool> {
    Ok(Key::is_secret_file(
        &start_of(open(path)?, 64 << 10)?,
        bare(path),
    ))
}

fn start_of(mut input: Input, count: u64) -> Result<Zeroizing<Vec<u8>>> {
    // Allocated once, so that growing leaves no stray copy of a secret.
    let mut bytes = Zeroizing::new(Vec::with_capacity(usize::try_from(count + 1).unwrap_or(0)));
    let read = (&mut input).take(count).read_to_end(&mut bytes);
    read.map_err(|error| input.unreadable(&error))?;
    Ok(bytes)
}

/// Opens a file of keys. If there is none, the argument may be a pasted secret, and is not repeated.
pub(crate) fn open(path: &Path) -> Result<Input> {
    Input::open(Some(path)).map_err(|failure| {
        if input::is_standard(Some(path)) || path.symlink_metadata().is_ok() || !may_be_secret(path)
        {
            return failure;
        }
        Failure::usage(
            "there is no such key file, and the argument looks like a key; a secret is never \
             taken as an argument, where other users and the shell's history can see it, so \
             put it in a file",
        )
    })
}

/// Whether the part of `path` that names nothing could spell 32 bytes, in any notation.
fn may_be_secret(path: &Path) -> bool {
    const ENDINGS: [&str; 8] = ["key", "pub", "pem", "der", "json", "txt", "hex", "b64"];
    let folder = path.ancestors().find(|folder| folder.is_dir());
    let missing = path.as_os_str().len() - folder.map_or(0, |it| it.as_os_str().len());
    let ending = path.extension().and_then(OsStr::to_str).unwrap_or_default();
    missing >= 32 && !ENDINGS.iter().any(|it| it.eq_ignore_ascii_case(ending))
}

/// Whether users other than the owner can read a regular file, where the system says so.
pub(super) fn others_can_read(path: &Path) -> Option<bool> {
    #[cfg(unix)]
    if let Ok(file) = path.metadata()
        && file.is_file()
    {
        return Some(std::os::unix::fs::MetadataExt::mode(&file) & 0o044 != 0);
    }
    None
}

/// Writes a secret to a new file that only its owner can read, or to standard output.
pub(crate) fn write_new(path: Option<&Path>, secret: &[u8]) -> Result {
    let Some(path) = path.filter(|_| !input::is_standard(path)) else {
        return output::print(secret);
    };
    let mut options = File::options();
    options.write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let written = options.open(path).and_then(|mut file| {
        let written = file.write_all(secret).and_then(|()| file.sync_all());
        // The failure to write is the one worth reporting.
        written.inspect_err(|_| _ = fs::remove_file(path))
    });
    written.map_err(|error| match error.kind() {
        io::ErrorKind::AlreadyExists => Failure::usage(format_args!(
            "{} already exists, and a key is never overwritten",
            path.display()
        )),
        _ => output::unwritable(path, &error),
    })
}
