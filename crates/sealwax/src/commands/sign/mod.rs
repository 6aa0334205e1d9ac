//! `sealwax sign`

mod lines;
mod sbo;

use std::io::{self, Write};
use std::path::PathBuf;

use data_encoding::HEXLOWER;
use myco_envelope::Variant;
use sealwax_core::{Finding, Format, KeyFile, Limits, Options, Remedy, Unsigned, draft};
use sig_core::SecretKey;

use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::keys::{self, SecretArgs};
use crate::sink::Sink;
use crate::{arguments, escape, output};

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
  sealwax sign sbo --key owner.key --dialect public-key --path /art/ --id sunset --content-type image/png -o sunset.sbo sunset.png
  sealwax sign tc --key root.key delegation.json")]
pub(crate) struct Args {
    /// The format to write
    #[arg(value_parser = arguments::format_parser())]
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

    /// The protocol's version; 0.7 if absent (thread)
    #[arg(long, value_name = "MAJOR.MINOR", value_parser = version)]
    thread_version: Option<(u64, u64)>,

    /// Whose form to write: the specification's if absent (buds, sbo)
    #[arg(long, ignore_case = true)]
    dialect: Option<Dialect>,

    /// Sign a type or field that the dialect does not know (buds)
    #[arg(long)]
    allow_unknown: bool,

    /// Write the body of an upload to the relay (buds)
    #[arg(long)]
    relay: bool,

    /// How to hash and sign; blake2b if absent (myco)
    #[arg(long, value_parser = arguments::variant_parser())]
    variant: Option<Variant>,

    /// Sign a payload member or type even though it looks misspelt (tc)
    #[arg(long)]
    allow_near_miss: bool,

    #[command(flatten)]
    sbo: sbo::Flags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Dialect {
    /// Buds: the specification's, which no shipped code reads
    Spec,
    /// Buds: the app's session receipts
    App,
    /// Buds: the jar receipts that the app and the relay exchange
    Jar,
    /// SBO: the specification's, which upstream's node refuses
    SigningKey,
    /// SBO: upstream's
    PublicKey,
}

impl Dialect {
    fn buds(self) -> Option<buds_receipt::Dialect> {
        match self {
            Self::Spec => Some(buds_receipt::Dialect::Spec),
            Self::App => Some(buds_receipt::Dialect::App),
            Self::Jar => Some(buds_receipt::Dialect::Jar),
            Self::SigningKey | Self::PublicKey => None,
        }
    }

    fn sbo(self) -> Option<sbo_wire::Dialect> {
        match self {
            Self::SigningKey => Some(sbo_wire::Dialect::SigningKey),
            Self::PublicKey => Some(sbo_wire::Dialect::PublicKey),
            Self::Spec | Self::App | Self::Jar => None,
        }
    }
}

fn version(text: &str) -> Result<(u64, u64), &'static str> {
    let numbers = text
        .split_once('.')
        .and_then(|(major, minor)| major.parse().ok().zip(minor.parse().ok()));
    numbers.ok_or("wanted two whole numbers, such as 1.0")
}

pub(crate) fn run(args: &Args, limits: Limits) -> Result {
    args.check()?;
    let (keys, options) = (Keys::load(args, limits)?, args.options(limits));
    let mut sink = Sink::open(
        args.output.as_deref(),
        &args.secret.sources(args.input.as_deref()),
    )?;
    if args.format == Format::Sbo {
        let sign = |to: &mut dyn Write| {
            sbo::sign(
                &args.sbo,
                args.input.as_deref(),
                keys.key_for(&[], &options)?,
                to,
                &options,
            )
        };
        if args.hex {
            sign(&mut AsHex(&mut sink))?;
            writeln!(sink)?;
        } else {
            sign(&mut sink)?;
        }
        return sink.finish();
    }
    let signer = Signer {
        format: args.format,
        as_hex: args.hex,
        keys,
        options,
    };
    let mut input = Input::open(args.input.as_deref())?;
    if args.lines {
        return lines::sign(signer, input, sink, limits);
    }
    let (message, warnings) =
        (signer.sign(&input.read_bytes(limits)?)).map_err(|failure| input.invalid(failure))?;
    warnings.iter().for_each(output::warning);
    if !args.format.is_json() {
        return sink.finish_binary(&message, args.hex);
    }
    signer.write_line(&mut sink, &message)?;
    sink.finish()
}

struct Signer {
    format: Format,
    as_hex: bool,
    keys: Keys,
    options: Options,
}

impl Signer {
    fn sign(&self, input: &[u8]) -> Result<(Vec<u8>, Vec<Finding>)> {
        let key = self.keys.key_for(input, &self.options)?;
        let unsigned = Unsigned::read(self.format, input, key.public_key(), &self.options)?;
        Ok((unsigned.sign(key)?, unsigned.warnings().to_vec()))
    }

    fn write_line(&self, to: impl Write, message: &[u8]) -> io::Result<()> {
        let mut out = io::BufWriter::new(to);
        if self.as_hex || !self.format.is_json() {
            writeln!(out, "{}", HEXLOWER.encode_display(message))?;
        } else {
            // The JSON formats sign a string's value, never its spelling.
            escape::write_json_line(&mut out, &String::from_utf8_lossy(message))?;
        }
        out.flush()
    }
}

/// The key to sign with, or Myco's file of them, in which each message finds its device's.
#[expect(clippy::large_enum_variant, reason = "there is one")]
enum Keys {
    One(SecretKey),
    ByDevice(KeyFile, PathBuf),
}

impl Keys {
    fn load(args: &Args, limits: Limits) -> Result<Self> {
        let (file, path) = (args.secret.load_all(limits)?, &args.secret.key);
        if args.format == Format::Myco
            && file
                .only()
                .is_err_and(|it| it.remedy() == Some(Remedy::NameDevice))
        {
            return Ok(Self::ByDevice(file, path.clone()));
        }
        let key = keys::secret_in(file.only(), path)?;
        args.format
            .check_key(key.public_key())
            .map_err(Failure::usage)?;
        Ok(Self::One(key.clone()))
    }

    fn key_for(&self, input: &[u8], options: &Options) -> Result<&SecretKey> {
        match self {
            Self::One(key) => Ok(key),
            Self::ByDevice(file, path) => {
                keys::secret_in(file.device(&draft::myco_device(input, options)?), path)
            }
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
    fn options(&self, limits: Limits) -> Options {
        Options::new()
            .with_limits(limits)
            .with_aad(self.aad.clone().unwrap_or_default())
            .with_thread_version(self.thread_version)
            .with_variant(self.variant)
            .with_buds_dialect(self.dialect.and_then(Dialect::buds))
            .allowing_unknown(self.allow_unknown)
            .for_relay(self.relay)
            .with_dialect(self.dialect.and_then(Dialect::sbo))
            .with_hash(self.sbo.hash.unwrap_or_default())
            .allowing_near_miss(self.allow_near_miss)
    }

    /// An option that would have no effect is refused, lest the user believe that it had.
    fn check(&self) -> Result {
        use Format::{Buds, Myco, Sbo, Tc, Thread};
        let options = [
            ("--lines", self.lines, self.format != Sbo),
            ("--aad", self.aad.is_some(), self.format == Thread),
            (
                "--thread-version",
                self.thread_version.is_some(),
                self.format == Thread,
            ),
            (
                "that --dialect",
                self.dialect.and_then(Dialect::buds).is_some(),
                self.format == Buds,
            ),
            (
                "that --dialect",
                self.dialect.and_then(Dialect::sbo).is_some(),
                self.format == Sbo,
            ),
            ("--allow-unknown", self.allow_unknown, self.format == Buds),
            ("--relay", self.relay, self.format == Buds),
            ("--variant", self.variant.is_some(), self.format == Myco),
            ("--allow-near-miss", self.allow_near_miss, self.format == Tc),
            ("an SBO option", self.sbo.is_given(), self.format == Sbo),
        ];
        if let Some((name, ..)) = options
            .iter()
            .find(|(_, given, applies)| *given && !applies)
        {
            return Err(Failure::usage(format!(
                "{name} does not apply to `sign {}`",
                self.format
            )));
        }
        Ok(())
    }
}
