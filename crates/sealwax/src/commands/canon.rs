//! `sealwax canon`

use std::io::Write;
use std::path::PathBuf;

use canon_cbor::{Profile, Sequence};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use sealwax_core::{Encoding, Finding, Limits, Options};

use crate::arguments::CborInput;
use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::output;
use crate::sink::Sink;

/// Write the canonical bytes of JSON or CBOR, or check that they already are
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  sealwax canon json record.json | sha256sum
  sealwax canon json --check record.json
  echo 'a2 01 00 00 00' | sealwax canon cbor --hex
  sealwax canon cbor --profile dag-cbor --check block.cbor")]
pub(crate) struct Args {
    #[command(subcommand)]
    codec: Codec,
}

#[derive(clap::Subcommand)]
enum Codec {
    /// RFC 8785 JSON, with no newline after it
    Json(Common),
    /// Deterministic CBOR, from binary, hex or base64
    Cbor(CborArgs),
}

#[derive(clap::Args)]
struct Common {
    /// Write nothing, and exit 1 unless the input is canonical already
    #[arg(long, conflicts_with = "output")]
    check: bool,

    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// The input; standard input if absent or -
    file: Option<PathBuf>,
}

#[derive(clap::Args)]
struct CborArgs {
    /// The rules: RFC 8949 core, the same without floats (THREAD, Myco), or DAG-CBOR (Buds)
    #[arg(long, default_value = "core",
          value_parser = PossibleValuesParser::new(["core", "no-float", "dag-cbor"]).try_map(|name| name.parse::<Profile>()))]
    profile: Profile,

    /// Write hex instead of binary
    #[arg(long)]
    hex: bool,

    /// Take any number of items, one after another
    #[arg(long)]
    sequence: bool,

    #[command(flatten)]
    stored: CborInput,

    #[command(flatten)]
    common: Common,
}

pub(crate) fn run(args: &Args, limits: Limits) -> Result {
    let (Codec::Json(common) | Codec::Cbor(CborArgs { common, .. })) = &args.codec;
    let mut input = Input::open(common.file.as_deref())?;
    let mut sink = Sink::open(common.output.as_deref(), &[common.file.as_deref()])?;
    let bytes = input.read_bytes(limits)?;
    let canonical = match &args.codec {
        _ if bytes.is_empty() => Err(Finding::empty_input().into()),
        Codec::Json(_) => json(&bytes, common.check, limits),
        Codec::Cbor(args) => cbor(&bytes, args, limits),
    };
    match (
        canonical.map_err(|failure| input.invalid(failure))?,
        &args.codec,
    ) {
        (None, _) => Ok(()),
        (Some(bytes), Codec::Cbor(args)) => sink.finish_binary(&bytes, args.hex),
        (Some(bytes), Codec::Json(_)) => {
            sink.write_all(&bytes)?;
            sink.finish()
        }
    }
}

fn json(bytes: &[u8], check: bool, limits: Limits) -> Result<Option<Vec<u8>>> {
    if check {
        // The question is about these very bytes, so a byte-order mark or UTF-16 is a "no".
        canon_json::check_with(bytes, limits.into())?;
        return Ok(None);
    }
    let text = sealwax_core::read_text(bytes)?;
    let canonical = canon_json::canonicalize_with(text.as_bytes(), limits.into())
        .map_err(|error| Finding::from(error).on_its_line(&text))?;
    for warning in canonical.warnings() {
        output::coded_warning(warning.code(), warning);
    }
    let unlisted = canonical.warning_count() - canonical.warnings().len();
    if let (1.., Some(last)) = (unlisted, canonical.warnings().last()) {
        let rest = match unlisted {
            1 => "1 more integer is rounded".into(),
            _ => format!("{unlisted} more integers are rounded"),
        };
        output::coded_warning(last.code(), rest);
    }
    Ok(Some(canonical.into_bytes()))
}

fn cbor(bytes: &[u8], args: &CborArgs, limits: Limits) -> Result<Option<Vec<u8>>> {
    let message = args
        .stored
        .decode(bytes, args.hex, &Options::new().with_limits(limits))?;
    // `[1, 2]` spells two bytes, but it is likelier to be JSON that was given by mistake.
    let is_array = bytes.trim_ascii_start().starts_with(b"[")
        && message.encoding() == Encoding::Notation
        && canon_json::Document::parse(bytes).is_ok();
    if message.encoding() == Encoding::Json || is_array {
        return Err(Failure::invalid(
            "the input is JSON, not CBOR; `sealwax canon json` takes that",
        ));
    }
    let (bytes, profile, limits) = (message.bytes(), args.profile, limits.into());
    Ok(match (args.common.check, args.sequence) {
        (false, false) => Some(canon_cbor::repair_with(bytes, profile, limits)?),
        (false, true) => Some(canon_cbor::repair_sequence(bytes, profile, limits)?),
        (true, false) => canon_cbor::check_with(bytes, profile, limits).map(|()| None)?,
        (true, true) => {
            let mut items = Sequence::new(bytes, profile).with_limits(limits);
            items.try_for_each(|item| item.map(drop)).map(|()| None)?
        }
    })
}
