//! `sealwax keyring`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use buds_receipt::{DeviceKey, Store};
use sealwax_core::{Entry, Format, Key, Keyring, Limits};

use super::chain;
use crate::failure::{Failure, Result};
use crate::{arguments, escape, keys, output};

/// Keep the file of trusted public keys that serves every format
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  sealwax keyring add keys.json --pubkey device.pub --format myco --id bench-07
  sealwax keyring add keys.json --from registry.json
  sealwax keyring add keys.json --from bobs-keys.json --id bbbbbbbb-0000-4000-8000-000000000002
  sealwax keyring list keys.json
  sealwax verify --keyring keys.json reading.cbor")]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Trust a key, making the file if there is none
    Add(AddArgs),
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

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("narrowed").args(["format", "from"]).multiple(true))]
struct AddArgs {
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
    /// Trust it in this format only; with --from, copy only the entries that are bound to it
    #[arg(long, value_parser = arguments::format_parser())]
    format: Option<Format>,
    /// Trust it for this Myco device id or Buds DID only, or as this TinyCongress account's
    /// first root; with --from, copy only the entries that have this id
    #[arg(long, requires = "narrowed")]
    id: Option<String>,
    /// A note for whoever reads the file
    #[arg(long, value_name = "TEXT")]
    comment: Option<String>,
    /// Copy and list the keys of another keyring, a Myco registry, SBO's keyring.json or the Buds app's database
    #[arg(long, value_name = "FILE", conflicts_with_all = ["pubkey", "comment"])]
    from: Option<PathBuf>,
}

pub(crate) fn run(args: Args, limits: Limits) -> Result {
    match args.action {
        Action::Add(args) => add(&args, limits),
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

fn add(args: &AddArgs, limits: Limits) -> Result {
    let offered = match (&args.from, &args.pubkey) {
        (Some(other), _) => args.entries_in(other, limits)?,
        (None, Some(key)) => args.entries_for(key)?,
        (None, None) => Vec::new(),
    };
    let (count, mut added) = (offered.len(), Vec::new());
    keys::edit_keyring(&args.file, limits, |keyring| {
        let known = keyring.entries().len();
        let advice = args
            .from
            .as_ref()
            .map_or("", |_| "; --id copies only one signer's entries");
        keyring
            .add(offered)
            .map_err(|it| Failure::usage(format_args!("{it}{advice}")))?;
        added = keyring.entries()[known..].to_vec();
        Ok(())
    })?;
    if args.from.is_some() {
        for entry in &added {
            output::note(format_args!("added {}", describe(entry)));
        }
        let (new, known) = (added.len(), count - added.len());
        output::note(format_args!("entries: {new} added, {known} there already"));
    }
    Ok(())
}

impl AddArgs {
    fn entries_for(&self, key: &Path) -> Result<Vec<Entry>> {
        let entry = |key: &Key| {
            let entry = Entry::from(*key.public_key()).with_comment(self.comment.as_deref());
            match self.format {
                Some(format) => entry.bound_to(format, self.id.as_deref()),
                None => Ok(entry),
            }
        };
        let entries: Result<_, _> = keys::file_to_publish(key)?.keys().map(entry).collect();
        entries.map_err(Failure::unusable)
    }

    /// The entries of another file that `--format` and `--id` leave.
    fn entries_in(&self, other: &Path, limits: Limits) -> Result<Vec<Entry>> {
        let has_id = |entry: &Entry, wanted: &str| match (entry.format(), entry.id()) {
            (Some(Format::Tc), Some(account)) => account.eq_ignore_ascii_case(wanted),
            (_, id) => id == Some(wanted),
        };
        let entries: Vec<_> = (keys_in(other, limits)?.into_iter())
            .filter(|it| self.format.is_none_or(|format| it.format() == Some(format)))
            .filter(|it| self.id.as_ref().is_none_or(|id| has_id(it, id)))
            .collect();
        if entries.is_empty() && (self.format.is_some() || self.id.is_some()) {
            let message = "no entry has that format and id; `sealwax keyring list` shows them all";
            return Err(Failure::usage(message).within(other.display()));
        }
        Ok(entries)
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
