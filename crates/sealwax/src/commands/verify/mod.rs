//! `sealwax verify`

mod buds;
mod check;
mod myco;
mod report;
mod sbo;
mod stream;
mod tc;
mod thread;
mod trust;
mod verdict;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indicatif::ProgressBar;
use myco_envelope::{ReplayGuard, Variant};

use self::check::Checker;
use self::report::{Place, Report, Style, Tally};
use self::trust::Trust;
use self::verdict::{Refusal, Verdict};
use crate::decode::{self, DecodeError};
use crate::failure::{Failure, Result};
use crate::format::{self, Format};
use crate::input::{self, Input};
use crate::keys::TrustArgs;
use crate::limits::Limits;
use crate::output::{self, Palette};

/// Check signed messages, and say why one fails
#[derive(clap::Args)]
#[command(after_help = "\
The format is detected, and so is binary, hex or base64. Myco, Buds and TinyCongress need a key.
THREAD and SBO carry their own, which proves nothing about the signer unless you give it too.

Examples:
  sealwax verify --pubkey device.pub reading.cbor
  sealwax verify --aad eu-west --json offer.cose
  sealwax verify --keyring keys.json --lines receipts.jsonl
  mosquitto_sub -t 'myco/#' -F %x | sealwax verify --keyring keys.json --lines --reject-replays")]
pub(crate) struct Args {
    /// The messages; standard input if absent or -
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Accept only this format
    #[arg(long)]
    format: Option<Format>,

    #[command(flatten)]
    trust: TrustArgs,

    /// External AAD of THREAD messages, where its SDKs put the region's name
    #[arg(long, value_name = "TEXT")]
    aad: Option<String>,

    /// How Myco messages were hashed and signed
    #[arg(long, default_value = "blake2b", value_parser = format::variant_parser())]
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

    /// Refuse a Myco message that this run has already seen, or that is too old to tell
    #[arg(long)]
    reject_replays: bool,

    /// How far behind its device's newest a Myco message may arrive
    #[arg(long, value_name = "MESSAGES", requires = "reject_replays", default_value_t = ReplayGuard::DEFAULT_WINDOW)]
    replay_window: u16,

    /// How many devices the replay guard remembers; it refuses any further one
    #[arg(long, value_name = "COUNT", requires = "reject_replays", default_value_t = ReplayGuard::DEFAULT_MAX_DEVICES)]
    replay_devices: usize,
}

/// What lasts from one file to the next.
struct Run {
    checker: Arc<Checker>,
    style: Style,
    guard: Option<ReplayGuard>,
    tally: Tally,
    /// A stream ends when its reader goes, but files are all checked, so that the status is true.
    ends_with_its_reader: bool,
}

pub(crate) fn run(args: Args, limits: Limits) -> Result {
    let trust = args.trust.load(limits)?.map(Trust::new);
    if let (None, Some(format @ (Format::Myco | Format::Buds | Format::Tc))) = (&trust, args.format)
    {
        return Err(Failure::usage(Refusal::no_key(format).message));
    }
    let mut run = Run {
        style: Style {
            json: args.json,
            quiet: args.quiet,
            pinned: trust.is_some(),
            palette: Palette::stdout(),
        },
        guard: args
            .reject_replays
            .then(|| ReplayGuard::new(args.replay_devices, args.replay_window)),
        tally: Tally::default(),
        ends_with_its_reader: args.lines,
        checker: Arc::new(Checker {
            format: args.format,
            trust,
            aad: args.aad.unwrap_or_default(),
            variant: args.variant,
            limits,
            json: args.json,
            guards_replays: args.reject_replays,
            cache: trust::SharedCache::default(),
            sbo: sbo::TrustPool::default(),
        }),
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
            // With a stream cut short, the guard's memory is gone, so later files cannot be judged.
            Err(failure) if args.reject_replays && run.guard.is_none() => return Err(failure),
            Err(failure) => {
                failure.report();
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
        let checker = Arc::clone(&self.checker);
        let may_be_sbo = checker.format.is_none_or(|format| format == Format::Sbo);
        if may_be_sbo && decode::starts_with_header(input.peek(decode::HEADER_NAME_BYTES)?) {
            return sbo::check_stream(input, &checker, |verdict| self.conclude(verdict, file));
        }
        let bytes = match input.read_within(checker.limits)? {
            Ok(bytes) => bytes,
            Err(error) => return self.refuse(error, file),
        };
        let message = [decode::message(&bytes).map(|(message, _)| message)];
        let mut verdicts = Vec::new();
        checker.check_all(&message, |_, verdict| verdicts.push(verdict));
        verdicts
            .into_iter()
            .try_for_each(|verdict| self.conclude(verdict, file))
    }

    fn refuse(&mut self, error: DecodeError, file: Option<&str>) -> Result {
        self.conclude(Verdict::new(self.checker.format, Err(error.into())), file)
    }

    fn conclude(&mut self, mut verdict: Verdict<'_>, file: Option<&str>) -> Result {
        if let Some(guard) = &mut self.guard {
            myco::guard_against_replay(&mut verdict, guard);
        }
        let mut report = Report::default();
        report.add(&verdict, Place { file, line: None }, self.style);
        self.print(&report, None)
    }

    fn print(&mut self, report: &Report, progress: Option<&ProgressBar>) -> Result {
        self.tally.add(report.tally);
        let printed = match progress {
            _ if report.text.is_empty() => Ok(()),
            Some(bar) if !bar.is_hidden() && io::stdout().is_terminal() => {
                bar.suspend(|| output::print(&report.text))
            }
            _ => output::print(&report.text),
        };
        match printed {
            Err(Failure::ClosedPipe) if !self.ends_with_its_reader => Ok(()),
            other => other,
        }
    }
}
