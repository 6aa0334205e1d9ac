//! `sealwax key`

mod export;

use std::path::PathBuf;

use sealwax_core::{Format, Key, Limits};
use serde::{Serialize, Serializer};

use crate::failure::{Failure, Result};
use crate::keys::{self, PasswordArgs};
use crate::output;

/// Show the public key of a key file, and its name in each protocol, or export the secret
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  sealwax key device.key
  sealwax key device.key --pem > device.pub
  sealwax key device.key --export hex -o agent.hex
  sealwax key root.key --export tc-backup --password-file password.txt -o backup.json
  sealwax key --public d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a")]
pub(crate) struct Args {
    /// A secret or public key; 32 bare bytes are a secret seed unless the name ends in .pub
    #[arg(allow_hyphen_values = true, default_value = "-")]
    file: PathBuf,

    /// FILE is a public key, or is the text of one
    #[arg(long)]
    public: bool,

    /// Print one JSON object
    #[arg(long, conflicts_with = "pem")]
    json: bool,

    /// Print only the public key, as SPKI PEM
    #[arg(long)]
    pem: bool,

    /// The device whose key is meant, in Myco's file of several
    #[arg(long, value_name = "ID", conflicts_with = "public")]
    device: Option<String>,

    #[command(flatten)]
    password: PasswordArgs,

    #[command(flatten)]
    export: export::Flags,
}

/// Each name's member in JSON, its label and its value.
struct Names(Vec<(&'static str, &'static str, String)>);

impl Names {
    fn of(key: &Key, form: &str) -> Self {
        // Shown because 32 bare bytes can be read either way.
        let read_from = if matches!(key, Key::Secret(_)) {
            "secret key"
        } else {
            "public key"
        };
        let key = key.public_key();
        let mut names = vec![
            ("public_key", "public key", key.to_string()),
            ("algorithm", "algorithm", key.algorithm().to_string()),
            ("read_from", "read from", read_from.to_owned()),
            ("form", "form", form.to_owned()),
        ];
        // SBO's comes first, since every key has one.
        let others = Format::ALL.iter().filter(|format| **format != Format::Sbo);
        let spelt = [&Format::Sbo]
            .into_iter()
            .chain(others)
            .flat_map(|it| it.key_names(key));
        names.extend(spelt.map(|it| (it.id(), it.label(), it.value().to_owned())));
        Self(names)
    }
}

impl Serialize for Names {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_map(self.0.iter().map(|(id, _, value)| (id, value)))
    }
}

pub(crate) fn run(args: &Args, limits: Limits) -> Result {
    let (file, opened_by) = match args.public {
        // These forms are handed on, and nothing in them would show that it was a seed.
        true if args.pem || args.json => (keys::file_to_publish(&args.file)?, None),
        true => (keys::file_to_show(&args.file)?, None),
        false => {
            let unlocked = keys::unlock(&args.file, &args.password, limits)?;
            let keys = &unlocked.keys;
            if keys.is_bare()
                && !keys.warnings().is_empty()
                && keys.keys().any(|it| it.as_secret().is_ok())
            {
                output::note("if those bytes are a public key, give --public");
            }
            (unlocked.keys, unlocked.password)
        }
    };
    let one = args
        .device
        .as_deref()
        .map_or_else(|| file.only(), |id| file.device(id));
    if let Some(form) = args.export.export {
        return args.export.write(
            form,
            keys::secret_in(one, &args.file)?,
            &args.password,
            opened_by,
        );
    }
    if args.device.is_some() || file.keys().any(|key| key.as_secret().is_ok()) {
        return args.print(
            one.map_err(|it| Failure::unusable(it).within(args.file.display()))?,
            file.form(),
        );
    }
    file.keys().try_for_each(|key| args.print(key, file.form()))
}

impl Args {
    fn print(&self, key: &Key, form: &str) -> Result {
        if self.pem {
            output::print(key.public_key().to_pem().map_err(Failure::usage)?)
        } else if self.json {
            output::print_json(&Names::of(key, form))
        } else {
            let row = |(_, label, value)| format!("{label:<21}{value}\n");
            output::print(
                Names::of(key, form)
                    .0
                    .into_iter()
                    .map(row)
                    .collect::<String>(),
            )
        }
    }
}
