//! The `sealwax` command: files, terminals and threads around `sealwax-core`.

mod advice;
mod arguments;
mod commands;
mod escape;
mod failure;
mod input;
mod keys;
mod output;
mod pipeline;
mod sink;
mod system;
mod verdict;

use std::process::ExitCode;

use clap::Parser;

const AFTER_HELP: &str = "\
Examples:
  sealwax keygen -o device.key
  sealwax key device.key --pem > device.pub
  sealwax sign myco --key device.key -o reading.cbor reading.json
  sealwax verify --pubkey device.pub reading.cbor
  sealwax inspect reading.cbor

Exit status:
  0  all is valid
  1  a message is invalid or cannot be parsed
  2  bad usage, an unreadable file or key, or no key where the format needs one";

/// Sign, verify and explain THREAD, Myco, Buds, SBO and TinyCongress messages
#[derive(Parser)]
#[command(name = "sealwax", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,

    #[command(flatten)]
    limits: arguments::LimitArgs,
}

fn main() -> ExitCode {
    let Cli { command, limits } = Cli::parse();
    match command.run(limits.into()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => output::report(&failure),
    }
}
