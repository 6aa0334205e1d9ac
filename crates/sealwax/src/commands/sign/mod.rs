//! `sealwax sign`

pub(super) mod buds;
mod myco;
mod sbo;
pub(super) mod tc;
mod thread;

use std::io::{self, Write};
use std::path::PathBuf;

use data_encoding::HEXLOWER;
use myco_envelope::Variant;
use sig_core::{Algorithm, SecretKey};

use crate::decode::{self, DecodeError};
use crate::escape;
use crate::failure::{Failure, Result};
use crate::format::{self, Format};
use crate::input::Input;
use crate::keys::SecretArgs;
use crate::limits::Limits;
use crate::sink::Sink;

/// Sign a message
#[derive(clap::Args)]
#[command(after_help = "\
Input and output:
  thread  the payload as CBOR (binary or hex), or a document as JSON   binary, or --hex
  myco    the envelope's fields as JSON                                binary, or --hex
  buds    the unsigned receipt as JSON                                 one line of JSON
  sbo     headers, a blank line and the payload; or flags and a file   the message
  tc      JSON with payload_type, payload and signer.account_id        one line of JSON

Examples:
  sealwax sign myco --key device.key --hex reading.json
  sealwax sign thread --key agent.key --aad eu-west -o offer.cose offer.json
  sealwax sign sbo --key owner.key --path /art/ --id sunset --content-type image/png -o sunset.sbo sunset.png
  sealwax sign tc --key root.key delegation.json")]
pub(crate) struct Args {
    /// The format to write
    format: Format,

    /// What to sign; standard input if absent or -
    input: Option<PathBuf>,

    #[command(flatten)]
    secret: SecretArgs,

    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Write the message as one line of hex
    #[arg(long)]
    hex: bool,

    /// Sign each line of the input, and write one line for each (all but sbo)
    #[arg(long)]
    lines: bool,

    /// External AAD, where THREAD's SDKs put the region's name (thread)
    #[arg(long, value_name = "TEXT")]
    aad: Option<String>,

    /// How to hash and sign; blake2b if absent (myco)
    #[arg(long, value_parser = format::variant_parser())]
    variant: Option<Variant>,

    /// Sign a payload member or type even though it looks misspelt (tc)
    #[arg(long)]
    allow_near_miss: bool,

    #[command(flatten)]
    sbo: sbo::Flags,
}

pub(crate) fn run(args: &Args, limits: Limits) -> Result {
    args.check()?;
    let key = args.secret.load()?;
    let algorithm = key.public_key().algorithm();
    if args.format != Format::Sbo && algorithm != Algorithm::Ed25519 {
        let format = args.format;
        return Err(Failure::usage(format!(
            "found a {algorithm} key; {format} takes ed25519 only [wrong-key-algorithm]"
        )));
    }
    let mut sink = Sink::open(
        args.output.as_deref(),
        &[args.input.as_deref(), Some(&args.secret.key)],
    )?;
    if args.format == Format::Sbo {
        let sign =
            |to: &mut dyn Write| sbo::sign(&args.sbo, args.input.as_deref(), &key, to, limits);
        if args.hex {
            sign(&mut AsHex(&mut sink))?;
            writeln!(sink)?;
        } else {
            sign(&mut sink)?;
        }
        return sink.finish();
    }
    let mut input = Input::open(args.input.as_deref())?;
    if args.lines {
        let mut any = false;
        let empty = input.invalid(DecodeError::Empty);
        input.for_each_line(limits, |_, line| {
            any = true;
            Ok(sink.write_all(
                args.sign(line?.as_bytes(), &key, limits)?
                    .into_line(args.hex)
                    .as_bytes(),
            )?)
        })?;
        return if any { sink.finish() } else { Err(empty) };
    }
    let bytes = input.read_bytes(limits)?;
    match args
        .sign(&bytes, &key, limits)
        .map_err(|failure| input.invalid(failure))?
    {
        Signed::Binary(message) => sink.finish_binary(&message, args.hex),
        json @ Signed::Json(_) => {
            sink.write_all(json.into_line(args.hex).as_bytes())?;
            sink.finish()
        }
    }
}

enum Signed {
    Binary(Vec<u8>),
    Json(String),
}

impl Signed {
    fn into_line(self, as_hex: bool) -> String {
        match self {
            Self::Binary(message) => HEXLOWER.encode(&message) + "\n",
            Self::Json(message) if as_hex => HEXLOWER.encode(message.as_bytes()) + "\n",
            // Both formats sign a string's value, never its spelling.
            Self::Json(message) => escape::json(&message).into_owned() + "\n",
        }
    }
}

/// Writes a stream as hex.
struct AsHex<W>(W);

impl<W: Write> Write for AsHex<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write_all(HEXLOWER.encode(bytes).as_bytes())?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl Args {
    /// An option that would have no effect is refused, lest the user believe that it had.
    fn check(&self) -> Result {
        use Format::{Buds, Myco, Sbo, Tc, Thread};
        let options: [(&str, bool, &[Format]); 5] = [
            ("--lines", self.lines, &[Thread, Myco, Buds, Tc]),
            ("--aad", self.aad.is_some(), &[Thread]),
            ("--variant", self.variant.is_some(), &[Myco]),
            ("--allow-near-miss", self.allow_near_miss, &[Tc]),
            ("an SBO option", self.sbo.is_given(), &[Sbo]),
        ];
        if let Some((name, ..)) = options
            .iter()
            .find(|(_, given, formats)| *given && !formats.contains(&self.format))
        {
            return Err(Failure::usage(format!(
                "{name} does not apply to `sign {}`",
                self.format
            )));
        }
        Ok(())
    }

    fn sign(&self, input: &[u8], key: &SecretKey, limits: Limits) -> Result<Signed> {
        let json = || match decode::text(input)? {
            text if text.trim().is_empty() => Err(DecodeError::Empty),
            text => Ok(text),
        };
        Ok(match self.format {
            Format::Thread => Signed::Binary(thread::sign(
                input,
                self.aad.as_deref().unwrap_or_default(),
                key,
                limits,
            )?),
            Format::Myco => Signed::Binary(myco::sign(
                &json()?,
                self.variant.unwrap_or_default(),
                key,
                limits,
            )?),
            Format::Buds => Signed::Json(buds::read(&json()?, limits)?.sign(key)?.to_json()?),
            Format::Tc => Signed::Json(tc::sign(&json()?, self.allow_near_miss, key, limits)?),
            Format::Sbo => unreachable!("SBO is streamed, not held"),
        })
    }
}
