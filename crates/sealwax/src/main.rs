//! The `sealwax` command: files, terminals and threads around the protocol crates.

mod cbor_input;
mod cbor_json;
mod commands;
mod decode;
mod escape;
mod failure;
mod fields;
mod finding;
mod format;
mod input;
mod keys;
mod limits;
mod output;
mod replace;
mod sink;
mod thread_json;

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
    limits: limits::Limits,
}

fn main() -> ExitCode {
    let Cli { command, limits } = Cli::parse();
    match command.run(limits) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}
