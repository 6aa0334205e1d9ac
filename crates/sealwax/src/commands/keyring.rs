//! `sealwax keyring`

use std::io::Write;
use std::path::{Path, PathBuf};

use crate::failure::{Failure, Result};
use crate::format::Format;
use crate::keys::{self, Entry, Keyring};
use crate::limits::Limits;
use crate::replace::Replacement;
use crate::{escape, input, output};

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
        #[arg(long)]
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
            let mut added = match from {
                Some(other) => Keyring::read(&other, limits)?.0,
                None => Vec::new(),
            };
            if let Some(key) = pubkey {
                let entry = Entry {
                    format,
                    id,
                    key: keys::public(&key)?,
                    comment,
                };
                entry.check()?;
                added.push(entry);
            }
            edit(&file, limits, |entries| {
                let known: std::collections::HashSet<_> = entries.iter().collect();
                added.retain(|entry| !known.contains(entry));
                if let Some(weak) = added.iter().find(|entry| entry.key.is_weak()) {
                    return Err(Failure::coded("weak-key", keys::weakness(&weak.key)).into_usage());
                }
                entries.append(&mut added);
                Ok(())
            })
        }
        Action::Remove { file, pubkey } => {
            let key = keys::public(&pubkey)?;
            edit(&file, limits, |entries| {
                match entries.extract_if(.., |entry| entry.key == key).count() {
                    0 => {
                        Err(Failure::usage("that key is not in the keyring").within(file.display()))
                    }
                    _ => Ok(()),
                }
            })
        }
        Action::List { file } => {
            let (entries, _) = Keyring::read(&file, limits)?;
            keys::warn_of_weak(entries.iter().map(|entry| &entry.key));
            output::print(entries.iter().map(describe).collect::<String>())
        }
    }
}

fn describe(entry: &Entry) -> String {
    let format = entry.format.map_or("any format", Format::name);
    let id = entry.id.as_ref().map(|id| format!(" for {id:?}"));
    let comment = entry
        .comment
        .as_ref()
        .map(|comment| format!("  # {comment}"));
    let (id, comment) = (id.unwrap_or_default(), comment.unwrap_or_default());
    let line = format!(
        "{}:{}  {format}{id}{comment}",
        entry.key.algorithm(),
        entry.key
    );
    format!("{}\n", escape::text(&line))
}

fn edit(path: &Path, limits: Limits, change: impl FnOnce(&mut Vec<Entry>) -> Result) -> Result {
    if input::is_standard(Some(path)) {
        return Err(Failure::usage("a keyring that is changed must be a file"));
    }
    let unwritable = |error| output::unwritable(path, &error);
    let mut file = Replacement::of(path).map_err(unwritable)?;
    let _turn = file.take_turn();
    let (mut entries, is_ours) = match path.exists() {
        true => Keyring::read(path, limits)?,
        false => (Vec::new(), true),
    };
    if !is_ours && !entries.is_empty() {
        return Err(Failure::usage(format!(
            "{} is a Myco registry, which is left as it is; copy it into a keyring with \
             `sealwax keyring add NEW --from REGISTRY`",
            path.display()
        )));
    }
    change(&mut entries)?;
    keys::warn_of_weak(entries.iter().map(|entry| &entry.key));
    let json = Keyring::to_json(entries, limits.max_size)?;
    file.write_all(json.as_bytes())
        .and_then(|()| file.commit())
        .map_err(unwritable)
}
