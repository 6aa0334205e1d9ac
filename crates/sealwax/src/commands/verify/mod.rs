//! `sealwax verify`

mod guard;
mod render;
mod stream;
mod tally;

use std::io::{self, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use myco_envelope::{ReplayGuard, Variant};
use sbo_wire::proof::StateRoot;
use sealwax_core::{Format, Limits, Message, Verdict, Verifier};

use self::guard::Guard;
use self::render::{Place, Style};
use self::tally::Tally;
use crate::arguments::{self, MessageArgs};
use crate::failure::{Failure, Result};
use crate::input::{self, Input};
use crate::keys::TrustArgs;
use crate::output::{self, Palette};

/// Check signed messages, and say why one fails
#[derive(clap::Args)]
#[command(after_help = "\
The format is detected, and so is the notation: binary, hex, base64, a literal or a dump. A JSON
array gets a verdict for each item. Myco, Buds and TinyCongress need a key.
THREAD and SBO carry their own, which proves nothing about the signer unless you give it too.

Examples:
  sealwax verify --pubkey device.pub reading.cbor
  sealwax verify --aad eu-west --json offer.cose
  sealwax verify --keyring keys.json --lines receipts.jsonl
  sealwax verify --keyring keys.json --lines --field rawCborB64 rows.jsonl
  mosquitto_sub -t 'myco/#' -F %x | sealwax verify --keyring keys.json --lines --reject-replays")]
pub(crate) struct Args {
    /// The messages; standard input if absent or -
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Accept only this format
    #[arg(long, value_parser = arguments::format_parser())]
    format: Option<Format>,

    #[command(flatten)]
    trust: TrustArgs,

    #[command(flatten)]
    message: MessageArgs,

    /// Accept only SBO proofs, and only of this state
    #[arg(long, value_name = "HEX")]
    state_root: Option<StateRoot>,

    /// How Myco messages were hashed and signed
    #[arg(long, default_value = "blake2b", value_parser = arguments::variant_parser())]
    variant: Variant,

    /// Exit 1 on a warning too
    #[arg(long)]
    strict: bool,

    /// Print one JSON object for each message
    #[arg(long)]
    json: bool,

    /// Print only the messages that fail or have a warning
    #[arg(short, long)]
    quiet: bool,

    /// Take one message a line (hex, base64 or JSON), and answer each as it arrives
    #[arg(long)]
    lines: bool,

    /// Refuse a Myco message that has been seen already, or that is too old to tell
    #[arg(long)]
    reject_replays: bool,

    /// Remember Myco messages in this file, which runs can share; it is made if there is none
    #[arg(long, value_name = "FILE", requires = "reject_replays")]
    replay_state: Option<PathBuf>,

    /// How far behind its device's newest a Myco message may arrive
    #[arg(long, value_name = "MESSAGES", requires = "reject_replays", default_value_t = ReplayGuard::DEFAULT_WINDOW)]
    replay_window: u16,

    /// How many devices the replay guard remembers; it refuses any further one
    #[arg(long, value_name = "COUNT", requires = "reject_replays", default_value_t = ReplayGuard::DEFAULT_MAX_DEVICES)]
    replay_devices: usize,
}

/// What lasts from one file to the next.
struct Run {
    verifier: Arc<Verifier>,
    limits: Limits,
    style: Style,
    guard: Option<Guard>,
    tally: Tally,
    /// A stream ends when its reader goes, but files are all checked, so that the status is true.
    ends_with_its_reader: bool,
}

pub(crate) fn run(args: Args, limits: Limits) -> Result {
    let verifier = match args.trust.load(limits)? {
        Some(keyring) => Verifier::new(keyring),
        None => {
            args.format
                .map(Format::check_carries_key)
                .transpose()
                .map_err(Failure::unusable)?;
            Verifier::unpinned()
        }
    };
    let options = args
        .message
        .options(limits)
        .with_variant(args.variant)
        .with_state_root(args.state_root)
        .skipping_object_hash(!args.json);
    let guard = ReplayGuard::new(args.replay_devices, args.replay_window);
    let mut run = Run {
        style: Style {
            json: args.json,
            quiet: args.quiet,
            palette: Palette::stdout(),
        },
        guard: args
            .reject_replays
            .then(|| Guard::open(guard, args.replay_state))
            .transpose()?,
        tally: Tally::default(),
        ends_with_its_reader: args.lines,
        verifier: Arc::new(verifier.with_options(options).with_format(args.format)),
        limits,
    };
    let files = if args.files.is_empty() {
        vec![PathBuf::from("-")]
    } else {
        args.files
    };
    let mut unreadable = false;
    for path in &files {
        match run.verify_file(path, args.lines, files.len() > 1) {
            Ok(()) => {}
            Err(Failure::ClosedPipe) if unreadable => return Err(Failure::UsageReported),
            Err(Failure::ClosedPipe) => return run.tally.status(args.strict),
            // The guard has failed, or is gone with a stream cut short, so later files cannot be judged.
            Err(failure) if args.reject_replays && run.guard.is_none() => return Err(failure),
            Err(failure) => {
                output::report(&failure);
                unreadable = true;
            }
        }
    }
    if args.lines || run.tally.total() > 1 {
        output::note(run.tally);
    }
    if unreadable {
        Err(Failure::UsageReported)
    } else {
        run.tally.status(args.strict)
    }
}

impl Run {
    fn verify_file(&mut self, path: &Path, lines: bool, is_one_of_many: bool) -> Result {
        let mut input = Input::open(Some(path))?;
        // The lines of a lone file need no name before each.
        let is_named = is_one_of_many || !(lines || input::is_standard(Some(path)));
        let name = input.name().to_owned();
        let file = is_named.then_some(name.as_str());
        if lines {
            return stream::verify(input, file, self);
        }
        let verifier = Arc::clone(&self.verifier);
        if verifier.can_stream(input.peek(Message::OPENING_BYTES)?) {
            let reader = BufReader::with_capacity(input::BUFFER_BYTES, input);
            return verifier.verify_stream(reader).try_for_each(|verdict| {
                self.conclude(
                    verdict.map_err(|error| input::unreadable(&name, &error))?,
                    file,
                )
            });
        }
        let bytes = input.read_within(self.limits)?;
        let message = [bytes
            .as_deref()
            .map_err(Clone::clone)
            .and_then(|bytes| Message::read_with(bytes, verifier.options()))];
        verifier
            .verify_all(&message)
            .try_for_each(|(_, verdict)| self.conclude(verdict, file))
    }

    fn conclude(&mut self, mut verdict: Verdict<'_>, file: Option<&str>) -> Result {
        if let Some(mut guard) = self.guard.take() {
            guard.judge(vec![&mut verdict])?;
            self.guard = Some(guard);
        }
        self.tally.count(&verdict);
        let mut out = BufWriter::new(io::stdout().lock());
        let written = self
            .style
            .write(&mut out, &mut verdict, Place { file, line: None });
        match written.and_then(|()| out.flush()).map_err(Failure::from) {
            Err(Failure::ClosedPipe) if !self.ends_with_its_reader => Ok(()),
            other => other,
        }
    }
}
