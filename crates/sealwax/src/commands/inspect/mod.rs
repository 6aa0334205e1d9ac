//! `sealwax inspect`: what a message says, with no key and no verdict on its signature.
//!
//! [`read`] takes any bytes apart, [`formats`] names the pieces and asks each library whether the
//! message is well formed, and [`show`] prints the resulting [`report`].

mod formats;
mod read;
mod report;
mod show;

use std::io::Write;
use std::path::PathBuf;

use data_encoding::HEXLOWER;
use myco_envelope::Variant;

use self::formats::Kind;
use self::report::Report;
use crate::cbor_input::CborInput;
use crate::failure::{Failure, Result};
use crate::finding::Finding;
use crate::format;
use crate::input::Input;
use crate::limits::Limits;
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
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The message, as binary, hex, base64 or JSON; standard input if absent or `-`
    file: Option<PathBuf>,

    /// Read the message as this format, instead of detecting it
    #[arg(long)]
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

    /// THREAD: the external AAD, which is signed but not sent
    #[arg(long, value_name = "TEXT")]
    aad: Option<String>,

    /// Myco: the variant, instead of telling it from the hash
    #[arg(long, value_parser = format::variant_parser())]
    variant: Option<Variant>,

    #[command(flatten)]
    input: CborInput,
}

pub(crate) fn run(args: &Args, limits: Limits) -> Result {
    let mut input = Input::open(args.file.as_deref())?;
    let refuse = |failure| match failure {
        Failure::Coded { code, message } if args.json => {
            let error = Finding::new(code, message);
            let report = serde_json::json!({"format": null, "verified": false, "error": error});
            despite_closed_pipe(output::print_json(&report))
                .err()
                .unwrap_or(Failure::InvalidReported)
        }
        other => other,
    };
    let stored = input.read_bytes(limits).map_err(refuse)?;
    let (bytes, encoding) = args
        .input
        .decode(&stored, true, limits)
        .map_err(|failure| refuse(input.invalid(failure)))?;
    let kind = args
        .format
        .or_else(|| Kind::detect(&bytes, encoding, limits));
    let aad = args.aad.as_deref().unwrap_or_default();
    let report = formats::report(kind, &bytes, aad, args.variant, limits);

    if args.signed_bytes {
        return print_signed(&report, args.hex).map_err(|failure| input.invalid(failure));
    }
    let shown = if args.json {
        show::json(&report)
    } else {
        show::text(&report, args.hex)
    };
    match shown {
        Ok(()) | Err(Failure::ClosedPipe) if report.fault.is_some() => {
            Err(Failure::InvalidReported)
        }
        shown => shown,
    }
}

fn print_signed(report: &Report<'_>, as_hex: bool) -> Result {
    if let Some(fault) = &report.fault {
        return Err(Failure::coded(fault.code, &fault.message));
    }
    let mut sink = Sink::open(None, &[])?;
    match &report.signed[..] {
        [] => return Err(Failure::usage("plain CBOR has no signed bytes")),
        all if as_hex => all
            .iter()
            .try_for_each(|signed| writeln!(sink, "{}", HEXLOWER.encode(signed)))?,
        [signed] if report.message.is_text && report.preimage.is_none() => {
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
