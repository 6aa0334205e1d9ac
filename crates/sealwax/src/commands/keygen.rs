//! `sealwax keygen`

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use sig_core::{Algorithm, SecretKey};

use crate::failure::{Failure, Result};
use crate::{input, output};

/// Make a secret key, as PKCS#8 PEM
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  sealwax keygen -o device.key
  sealwax keygen --alg secp256k1 -o wallet.key")]
pub(crate) struct Args {
    /// The algorithm; only SBO takes secp256k1
    #[arg(long, default_value = "ed25519",
          value_parser = PossibleValuesParser::new(["ed25519", "secp256k1"]).try_map(|name| name.parse::<Algorithm>()))]
    alg: Algorithm,

    /// Write to this new file, which only you can read; it is never overwritten
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(crate) fn run(args: &Args) -> Result {
    let key = SecretKey::generate(args.alg).map_err(Failure::usage)?;
    let pem = key.to_pem().map_err(Failure::usage)?;
    match args.output.as_deref() {
        Some(path) if !input::is_standard(Some(path)) => {
            write_new(path, pem.as_bytes()).map_err(|error| match error.kind() {
                io::ErrorKind::AlreadyExists => Failure::usage(format!(
                    "{} already exists, and a key is never overwritten",
                    path.display()
                )),
                _ => output::unwritable(path, &error),
            })?;
        }
        _ => output::print(pem.as_bytes())?,
    }
    output::note(format_args!("public key {}:{}", args.alg, key.public_key()));
    Ok(())
}

fn write_new(path: &Path, secret: &[u8]) -> io::Result<()> {
    let mut options = File::options();
    options.write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let mut file = options.open(path)?;
    file.write_all(secret)
        .and_then(|()| file.sync_all())
        .inspect_err(|_| {
            // The failure to write is the one worth reporting.
            let _ = fs::remove_file(path);
        })
}
