//! `sealwax chain`: messages that only mean something together, in a file or a database.

mod buds;
mod placed;
mod report;
mod tc;

use std::path::{Path, PathBuf};

pub(crate) use self::tc::{RootArgs, signers_chain};
use crate::failure::{Failure, Result};
use crate::input::{self, Input};
use crate::sink::Sink;
use canon_json::Document;
use sealwax_core::{Finding, Limits};

/// The hint for input to `append` that lacks a signature.
const SIGN_IT: &str = "to sign it first, give --key";

/// Verify, show and store Buds edit chains and TinyCongress sigchains
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  sealwax chain buds show --keyring keys.json receipts.jsonl
  sealwax chain tc show --root root.pub chain.jsonl")]
pub(crate) struct Args {
    #[command(subcommand)]
    protocol: Protocol,
}

#[derive(clap::Subcommand)]
enum Protocol {
    Buds(buds::Args),
    Tc(tc::Args),
}

#[derive(clap::Args)]
struct ExportFiles {
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// The database; it is not changed
    database: PathBuf,
}

impl ExportFiles {
    fn sink(&self) -> Result<Sink> {
        Sink::open(self.output.as_deref(), &[Some(&self.database)])
    }
}

pub(crate) fn run(args: Args, limits: Limits) -> Result {
    match args.protocol {
        Protocol::Buds(args) => buds::run(args, limits),
        Protocol::Tc(args) => tc::run(args, limits),
    }
}

/// Where a chain is read from, told by the first bytes and not by the name.
enum Source<'a> {
    Lines(Input),
    Database(&'a Path),
}

impl<'a> Source<'a> {
    fn open(path: Option<&'a Path>) -> Result<Self> {
        const SQLITE: &[u8] = b"SQLite format 3\0";
        let mut input = Input::open(path)?;
        if input.peek(SQLITE.len())? != SQLITE {
            return Ok(Self::Lines(input));
        }
        match path.filter(|_| input.size().is_some()) {
            Some(path) => Ok(Self::Database(path)),
            None => Err(not_a_file()),
        }
    }
}

pub(crate) fn is_database(path: &Path) -> Result<bool> {
    Ok(matches!(Source::open(Some(path))?, Source::Database(_)))
}

/// One link or receipt, with a fault placed on its line.
fn parse_json(text: &str, limits: Limits) -> Result<Document<'_>> {
    if text.trim().is_empty() {
        return Err(Finding::empty_input().into());
    }
    let parsed = Document::parse_with(text.as_bytes(), limits.into());
    Ok(parsed.map_err(|error| Finding::from(error).on_its_line(text))?)
}

/// Opens a database with `opener`, naming the file in any failure.
fn open<'p, T, E: Into<Failure>>(
    path: &'p Path,
    opener: fn(&'p Path) -> Result<T, E>,
) -> Result<T> {
    opener(database_path(path)?).map_err(|error| error.into().within(path.display()))
}

/// Refuses `-`, which SQLite would take for the name of a file.
fn database_path(path: &Path) -> Result<&Path> {
    match input::is_standard(Some(path)) {
        true => Err(not_a_file()),
        false => Ok(path),
    }
}

fn not_a_file() -> Failure {
    Failure::usage("a database must be a file, not a pipe; give its path")
}
