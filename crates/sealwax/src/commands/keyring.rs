//! `sealwax keyring`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use sealwax_core::{Entry, Format, Keyring, Limits};

use crate::failure::{Failure, Result};
use crate::replace::Replacement;
use crate::{arguments, escape, input, keys, output};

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
        /// Add every key of another keyring, or of a Myco registry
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
        /// The keyring, or a Myco registry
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
            let other = from.map(|other| keys::keyring(&other, limits));
            let mut added = other.transpose()?.unwrap_or_default();
            if let Some(key) = pubkey {
                let mut entry = Entry::from(keys::public(&key)?).with_comment(comment.as_deref());
                if let Some(format) = format {
                    entry = entry
                        .bound_to(format, id.as_deref())
                        .map_err(Failure::unusable)?;
                }
                added.extend([entry]);
            }
            edit(&file, limits, |keyring| {
                keyring.add(added).map_err(Failure::usage)
            })
        }
        Action::Remove { file, pubkey } => {
            let key = keys::public(&pubkey)?;
            edit(&file, limits, |keyring| match keyring.remove(&key) {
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

fn edit(path: &Path, limits: Limits, change: impl FnOnce(&mut Keyring) -> Result) -> Result {
    if input::is_standard(Some(path)) {
        return Err(Failure::usage("a keyring that is changed must be a file"));
    }
    let unwritable = |error| output::unwritable(path, &error);
    let mut file = Replacement::of(path).map_err(unwritable)?;
    let _turn = file.take_turn();
    let mut keyring = match path.exists() {
        true => keys::keyring(path, limits)?,
        false => Keyring::default(),
    };
    if keyring.is_registry() {
        return Err(Failure::usage(format!(
            "{} is a Myco registry, which is left as it is; copy it into a keyring with \
             `sealwax keyring add NEW --from REGISTRY`",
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
