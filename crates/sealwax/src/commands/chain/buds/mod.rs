//! `sealwax chain buds`.

mod check;
mod reader;
mod store;
mod tree;

use std::path::PathBuf;

use buds_receipt::StoreError;
use sealwax_core::{Format, Limits};

use super::report::{Detail, Printer};
use super::{ExportFiles, open};
use crate::failure::{Failure, Result};
use crate::keys::{PasswordArgs, TrustArgs};

const EXAMPLES: &str = "\
Examples:
  sealwax chain buds verify --keyring keys.json receipts.jsonl
  sealwax chain buds import --keyring keys.json buds.db receipts.jsonl
  sealwax chain buds append --key phone.key buds.db edit.json
  sealwax chain buds show --keyring keys.json buds.db
  sealwax chain buds audit buds.sqlite";

/// Edit chains of Buds receipts
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Check every signature and link; the receipts may be in any order
    Verify(ReadArgs),
    /// Verify, and print each chain's edit tree
    Show(ReadArgs),
    /// Find rows whose columns disagree with raw_cbor; with keys, also verify
    Audit(DatabaseArgs),
    /// Store one receipt, unless its parent has already been edited
    Append(AppendArgs),
    /// Store many receipts, in any order, forks included
    Import(ImportArgs),
    /// Write a database's receipts as JSON Lines, rebuilt from raw_cbor and not verified
    Export(ExportFiles),
}

#[derive(clap::Args)]
struct CheckArgs {
    #[command(flatten)]
    trust: TrustArgs,

    /// Exit 1 on a warning too, and do not store its receipt
    #[arg(long)]
    strict: bool,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
struct ReadArgs {
    #[command(flatten)]
    check: CheckArgs,

    /// Receipts as JSON Lines, or a database [default: standard input]
    source: Option<PathBuf>,
}

#[derive(clap::Args)]
struct DatabaseArgs {
    #[command(flatten)]
    check: CheckArgs,

    /// A database of ours or of the Buds app; it is not changed
    database: PathBuf,
}

#[derive(clap::Args)]
struct WriteArgs {
    #[command(flatten)]
    check: CheckArgs,

    /// If a receipt is stored under a signature that no trusted key made, overwrite that signature
    #[arg(long)]
    replace_signature: bool,
}

#[derive(clap::Args)]
struct AppendArgs {
    #[command(flatten)]
    write: WriteArgs,

    /// Take INPUT as an unsigned receipt, and sign it with the secret key in this file
    #[arg(short, long, value_name = "FILE", allow_hyphen_values = true)]
    key: Option<PathBuf>,

    /// Sign a type or field that is not known
    #[arg(long, requires = "key")]
    allow_unknown: bool,

    #[command(flatten)]
    password: PasswordArgs,

    /// The database; it is created if need be
    database: PathBuf,

    /// One receipt as JSON [default: standard input]
    input: Option<PathBuf>,
}

#[derive(clap::Args)]
struct ImportArgs {
    #[command(flatten)]
    write: WriteArgs,

    /// The database; it is created if need be
    database: PathBuf,

    /// Receipts as JSON Lines, or another database [default: standard input]
    source: Option<PathBuf>,
}

impl CheckArgs {
    fn printer(&self) -> Printer {
        Printer {
            format: Format::Buds,
            json: self.json,
            strict: self.strict,
        }
    }
}

pub(super) fn run(args: Args, limits: Limits) -> Result {
    match args.action {
        Action::Verify(args) => args
            .check
            .printer()
            .run(|to| check::verify(&args, Detail::Summary, to, limits)),
        Action::Show(args) => args
            .check
            .printer()
            .run(|to| check::verify(&args, Detail::Full, to, limits)),
        Action::Audit(args) => args
            .check
            .printer()
            .run(|to| check::audit(&args, to, limits)),
        Action::Append(args) => args
            .write
            .check
            .printer()
            .run(|to| store::append(&args, to, limits)),
        Action::Import(args) => args
            .write
            .check
            .printer()
            .run(|to| store::import(&args, to, limits)),
        Action::Export(args) => store::export(&args, limits),
    }
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::Refused(_) | StoreError::DamagedRow { .. } => {
                Self::coded(error.code(), error)
            }
            _ => Self::coded(error.code(), error).into_usage(),
        }
    }
}
