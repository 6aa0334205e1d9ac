//! One module to a subcommand, each with its own `Args` and `run`.

mod canon;
mod certificate;
mod chain;
mod completions;
mod inspect;
mod key;
mod keygen;
mod keyring;
mod ledger;
mod man;
mod request;
mod sign;
mod verify;

use sealwax_core::Limits;

use crate::failure::Result;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Keygen(keygen::Args),
    Key(key::Args),
    Keyring(keyring::Args),
    Sign(Box<sign::Args>),
    Verify(verify::Args),
    Inspect(inspect::Args),
    Canon(canon::Args),
    Ledger(ledger::Args),
    Certificate(certificate::Args),
    Chain(Box<chain::Args>),
    Request(request::Args),
    Completions(completions::Args),
    Man(man::Args),
}

impl Command {
    pub(crate) fn run(self, limits: Limits) -> Result {
        match self {
            Self::Keygen(args) => keygen::run(&args),
            Self::Key(args) => key::run(&args, limits),
            Self::Keyring(args) => keyring::run(args, limits),
            Self::Sign(args) => sign::run(&args, limits),
            Self::Verify(args) => verify::run(args, limits),
            Self::Inspect(args) => inspect::run(&args, limits),
            Self::Canon(args) => canon::run(&args, limits),
            Self::Ledger(args) => ledger::run(&args, limits),
            Self::Certificate(args) => certificate::run(&args, limits),
            Self::Chain(args) => chain::run(*args, limits),
            Self::Request(args) => request::run(&args, limits),
            Self::Completions(args) => completions::run(&args),
            Self::Man(args) => man::run(&args),
        }
    }
}
