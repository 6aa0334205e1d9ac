//! `sealwax keyring`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use buds_receipt::{DeviceKey, Store};
use sealwax_core::{Entry, Format, Keyring, Limits};

use super::chain;
use crate::failure::{Failure, Result};
use crate::{arguments, escape, keys, output};

/// Keep the file of trusted public keys that serves every format
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  sealwax keyring add keys.json --pubkey device.pub --format myco --id bench-07
  sealwax keyring add keys.json --from registry.json
  sealwax keyring list keys.json
  sealwax verify --keyring keys.json reading.cbor")]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Trust a key, making the file if there is none
    Add {
        /// The keyring
        file: PathBuf,
        /// The public key: a file, or the key itself
        #[arg(
            short,
            long,
            value_name = "KEY",
            allow_hyphen_values = true,
            required_unless_present = "from"
        )]
        pubkey: Option<PathBuf>,
        /// Trust it in this format only
        #[arg(long, value_parser = arguments::format_parser())]
        format: Option<Format>,
        /// Trust it for this Myco device id or Buds DID only, or as this TinyCongress account's
        /// first root
        #[arg(long, requires = "format")]
        id: Option<String>,
        /// A note for whoever reads the file
        #[arg(long, value_name = "TEXT")]
        comment: Option<String>,
        /// Add every key of another keyring, a Myco registry, SBO's keyring.json or the Buds app's database
        #[arg(long, value_name = "FILE", conflicts_with_all = ["pubkey", "format", "id", "comment"])]
        from: Option<PathBuf>,
    },
    /// Stop trusting a key, whatever it was trusted for
    Remove {
        /// The keyring
        file: PathBuf,
        /// The public key: a file, or the key itself
        #[arg(short, long, value_name = "KEY", allow_hyphen_values = true)]
        pubkey: PathBuf,
    },
    /// Show each key and what it is trusted for
    List {
        /// The keyring, a Myco registry or SBO's keyring.json
        file: PathBuf,
    },
}

pub(crate) fn run(args: Args, limits: Limits) -> Result {
    match args.action {
        Action::Add {
            file,
            pubkey,
            format,
            id,
            comment,
            from,
        } => {
            let other = from.map(|other| keys_in(&other, limits));
            let mut added = other.transpose()?.unwrap_or_default();
            for key in pubkey
                .map(|it| keys::public_file(&it))
                .transpose()?
                .iter()
                .flat_map(|it| it.keys())
            {
                let mut entry = Entry::from(*key.public_key()).with_comment(comment.as_deref());
                if let Some(format) = format {
                    entry = entry
                        .bound_to(format, id.as_deref())
                        .map_err(Failure::unusable)?;
                }
                added.extend([entry]);
            }
            keys::edit_keyring(&file, limits, |keyring| {
                keyring.add(added).map_err(Failure::usage)
            })
        }
        Action::Remove { file, pubkey } => {
            let key = keys::public(&pubkey)?;
            keys::edit_keyring(&file, limits, |keyring| match keyring.remove(&key) {
                true => Ok(()),
                false => {
                    Err(Failure::usage("that key is not in the keyring").within(file.display()))
                }
            })
        }
        Action::List { file } => {
            let keyring = keys::keyring(&file, limits)?;
            keyring.warning().into_iter().for_each(output::warning);
            let mut out = io::BufWriter::new(io::stdout().lock());
            for entry in keyring.entries() {
                writeln!(out, "{}", escape::text(describe(entry)))?;
            }
            Ok(out.flush()?)
        }
    }
}

fn describe(entry: &Entry) -> String {
    let (key, format) = (
        entry.key(),
        entry.format().map_or("any format", Format::name),
    );
    let id = entry.id().map(|id| format!(" for {id:?}"));
    let comment = entry.comment().map(|comment| format!("  # {comment}"));
    let (id, comment) = (id.unwrap_or_default(), comment.unwrap_or_default());
    format!("{}:{key}  {format}{id}{comment}", key.algorithm())
}

/// The keys in another keyring, or of the active devices in the Buds app's database.
fn keys_in(path: &Path, limits: Limits) -> Result<Keyring> {
    if !path.is_file() || !chain::is_database(path)? {
        return keys::keyring(path, limits);
    }
    let devices = Store::open_read_only(path).and_then(|store| store.device_keys());
    let devices = devices.map_err(|it| {
        Failure::from(it).into_usage().within(format_args!(
            "{}, as the Buds app's database",
            path.display()
        ))
    })?;
    let (active, others): (Vec<_>, Vec<_>) = devices.iter().partition(|it| it.is_active());
    output::note(format_args!(
        "devices: {} active, {} left out; under its own keys a database is only shown to be consistent",
        active.len(),
        others.len()
    ));
    let entry = |it: &DeviceKey| {
        Entry::from(*it.key())
            .with_comment(Some(it.device_id()))
            .bound_to(Format::Buds, Some(it.did()))
    };
    active
        .into_iter()
        .map(entry)
        .collect::<Result<_, _>>()
        .map_err(Failure::unusable)
}
