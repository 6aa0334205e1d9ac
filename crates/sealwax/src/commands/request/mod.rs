//! `sealwax request`

mod curl;
mod sign;
mod verify;

use std::path::PathBuf;

use sealwax_core::Limits;

use crate::failure::Result;
use crate::input::Input;

/// Sign and verify TinyCongress HTTP requests
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  sealwax request sign --key phone.key --body body.json POST /rooms > headers.txt
  curl -H @headers.txt -H 'Content-Type: application/json' --data-binary @body.json https://example.org/rooms
  sealwax request sign --key phone.key --curl GET 'https://example.org/rooms?page=2'
  sealwax request verify --pubkey phone.pub --body body.json POST /rooms headers.txt
  sealwax request verify --chain chains.db --keyring keys.json --nonces nonces GET /rooms headers.txt")]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Print the four headers, one a line, as `curl -H @FILE` reads them
    Sign(sign::Args),
    /// Check a request's signature and freshness; with --chain its device, and with --nonces that it is new
    Verify(verify::Args),
}

#[derive(clap::Args)]
struct RequestArgs {
    /// The method, exactly as it is sent
    method: String,

    /// The path and query exactly as they are sent, or a whole URL
    target: String,

    /// File that holds the body, byte for byte [default: no body]
    #[arg(long, value_name = "FILE")]
    body: Option<PathBuf>,
}

pub(crate) fn run(args: &Args, limits: Limits) -> Result {
    match &args.action {
        Action::Sign(args) => sign::run(args, limits),
        Action::Verify(args) => verify::run(args, limits),
    }
}

impl RequestArgs {
    fn body(&self, limits: Limits) -> Result<Vec<u8>> {
        match &self.body {
            Some(path) => Input::open(Some(path))?.read_bytes(limits),
            None => Ok(Vec::new()),
        }
    }

    /// What follows `http://` or `https://`, if the target is a URL.
    fn after_scheme(&self) -> Option<&str> {
        let (scheme, rest) = self.target.split_once("://")?;
        ["http", "https"]
            .iter()
            .any(|known| scheme.eq_ignore_ascii_case(known))
            .then_some(rest)
    }

    /// What a client sends of a URL: no host and no fragment, and `/` for an empty path.
    fn path_and_query(&self) -> String {
        let Some(rest) = self.after_scheme() else {
            return self.target.clone();
        };
        let rest = rest.split_once('#').map_or(rest, |(before, _)| before);
        let sent = rest.find(['/', '?']).map_or("", |start| &rest[start..]);
        format!("{}{sent}", if sent.starts_with('/') { "" } else { "/" })
    }
}
