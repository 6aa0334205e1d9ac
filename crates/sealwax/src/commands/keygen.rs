//! `sealwax keygen`

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use sig_core::{Algorithm, SecretKey, Zeroizing};

use crate::failure::{Failure, Result};
use crate::keys::{self, PasswordArgs};
use crate::output;

/// Make a secret key, as PKCS#8 PEM
#[derive(clap::Args)]
#[command(after_help = "\
Give each protocol a key of its own. Above all, never register a TinyCongress root with THREAD: a
bridge's challenge of 32 bytes cannot be told from a device certificate.

Examples:
  sealwax keygen -o device.key
  sealwax keygen --encrypt -o root.key
  sealwax keygen --alg secp256k1 -o wallet.key")]
pub(crate) struct Args {
    /// The algorithm; only SBO takes secp256k1
    #[arg(long, default_value = "ed25519",
          value_parser = PossibleValuesParser::new(["ed25519", "secp256k1"]).try_map(|name| name.parse::<Algorithm>()))]
    alg: Algorithm,

    /// Write to this new file, which only you can read; it is never overwritten
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Encrypt the key; --password-file implies this
    #[arg(long)]
    encrypt: bool,

    #[command(flatten)]
    password: PasswordArgs,
}

pub(crate) fn run(args: &Args) -> Result {
    let key = SecretKey::generate(args.alg).map_err(Failure::usage)?;
    let pem = match args.encrypt || args.password.password_file.is_some() {
        true => key
            .to_encrypted_pem(&args.password.to_seal()?)
            .map(Zeroizing::new),
        false => key.to_pem(),
    };
    keys::write_new(
        args.output.as_deref(),
        pem.map_err(Failure::usage)?.as_bytes(),
    )?;
    output::note(format_args!("public key {}:{}", args.alg, key.public_key()));
    Ok(())
}
