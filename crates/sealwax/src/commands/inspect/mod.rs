//! `sealwax inspect`: what a message says, with no key and no verdict on its signature.

mod fields;
mod hex;
mod pointer;
mod text;
mod words;

use std::io::Write;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use myco_envelope::Variant;
use sealwax_core::{Format, Inspection, Limits};

use crate::advice;
use crate::arguments::{self, CborInput, MessageArgs};
use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::output::{self, despite_closed_pipe};
use crate::sink::Sink;

const EXAMPLES: &str = "\
Examples:
  sealwax inspect reading.cbor
  sealwax inspect --hex offer.cose
  sealwax inspect --json receipt.json
  sealwax inspect --signed-bytes --aad eu-west offer.cose > signed.bin
  echo a26161016162820203 | sealwax inspect";

/// Show what a message or any CBOR holds, without a key and without verifying it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("from", |it| it.conflicts_with("field")))]
pub(crate) struct Args {
    /// The message, in any notation; standard input if absent or `-`
    file: Option<PathBuf>,

    /// Read the message as this format, instead of detecting it
    #[arg(long, value_parser = kind_parser())]
    format: Option<Kind>,

    /// Print one JSON object
    #[arg(long, conflicts_with_all = ["hex", "signed_bytes"])]
    json: bool,

    /// Show each byte range beside its meaning; with --signed-bytes, print those as hex
    #[arg(long)]
    hex: bool,

    /// Print only the exact bytes that the signature must cover
    #[arg(long)]
    signed_bytes: bool,

    #[command(flatten)]
    message: MessageArgs,

    /// Myco: the variant, instead of telling it from the hash
    #[arg(long, value_parser = arguments::variant_parser())]
    variant: Option<Variant>,

    #[command(flatten)]
    input: CborInput,
}

/// A format, or CBOR that is none of them.
#[derive(Clone, Copy)]
enum Kind {
    Message(Format),
    Cbor,
}

fn kind_parser() -> impl TypedValueParser<Value = Kind> {
    let names = PossibleValuesParser::new(arguments::format_names().chain(["cbor".into()]));
    names.map(|name| name.parse().map_or(Kind::Cbor, Kind::Message))
}

pub(crate) fn run(args: &Args, limits: Limits) -> Result {
    let mut input = Input::open(args.file.as_deref())?;
    let refuse = |failure| match failure {
        Failure::Refused(error) if args.json => {
            let report = serde_json::json!({"format": null, "verified": false, "error": error});
            despite_closed_pipe(output::print_json(&report))
                .err()
                .unwrap_or(Failure::InvalidReported)
        }
        other => other,
    };
    let stored = input.read_bytes(limits).map_err(refuse)?;
    let options = args.message.options(limits).with_variant(args.variant);
    let message = args
        .input
        .decode(&stored, true, &options)
        .map_err(|failure| refuse(input.invalid(failure)))?;
    let mut report = match args.format {
        None => sealwax_core::inspect(&message, &options),
        Some(Kind::Message(format)) => format.inspect(&message, &options),
        Some(Kind::Cbor) => sealwax_core::inspect_cbor(&message, &options),
    };
    if let Some(error) = report.error_mut() {
        error.advise(advice::words);
    }
    if args.signed_bytes {
        return print_signed(&report, args.hex).map_err(|failure| input.invalid(failure));
    }
    let shown = if args.json {
        output::print_json(&report)
    } else {
        text::print(&report, args.hex)
    };
    match shown {
        Ok(()) | Err(Failure::ClosedPipe) if report.error().is_some() => {
            Err(Failure::InvalidReported)
        }
        shown => shown,
    }
}

fn print_signed(report: &Inspection<'_>, as_hex: bool) -> Result {
    if let Some(fault) = report.error() {
        return Err(fault.clone().into());
    }
    let mut sink = Sink::open(None, &[])?;
    match report.signed_bytes() {
        [] => return Err(Failure::usage("plain CBOR has no signed bytes")),
        all if as_hex => all.iter().try_for_each(|signed| sink.write_hex(signed))?,
        [signed] if report.message().is_text() && report.preimage().is_none() => {
            sink.write_all(signed)?
        }
        [_] if sink.is_terminal() => {
            return Err(Failure::usage(
                "binary is not written to a terminal; use --hex or a pipe",
            ));
        }
        [signed] => sink.write_all(signed)?,
        all => {
            let count = all.len();
            return Err(Failure::usage(format!(
                "the batch has {count} signatures; --hex gives a line for each"
            )));
        }
    }
    sink.finish()
}
