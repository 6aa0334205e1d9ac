//! Arguments that several subcommands share.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use myco_envelope::Variant;
use sbo_wire::proof::Layout;
use sealwax_core::{Encoding, Format, Limits, Message, Options};

use crate::failure::{Failure, Result};
use crate::output;

const DEEPEST: u64 = canon_cbor::Limits::DEPTH_CEILING as u64;

#[derive(Clone, Copy, clap::Args)]
#[command(next_help_heading = "Limits")]
pub(crate) struct LimitArgs {
    /// Largest message, document or line held in memory, in bytes or with K, M or G
    #[arg(long, global = true, value_name = "SIZE", default_value = "64M", value_parser = size)]
    max_size: usize,

    /// Deepest nesting of CBOR and JSON
    #[arg(long, global = true, value_name = "LEVELS", default_value_t = 128,
          value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(1..=DEEPEST))]
    max_depth: usize,

    /// Largest SBO header block
    #[arg(long, global = true, value_name = "SIZE", default_value = "1M", value_parser = size)]
    max_header_size: usize,

    /// Largest SBO payload to verify; it is streamed, so by default any that a file could hold
    #[arg(long, global = true, value_name = "SIZE", value_parser = size)]
    max_payload_size: Option<usize>,

    /// Longest THREAD registration challenge to sign
    #[arg(long, global = true, value_name = "SIZE", default_value = "64", value_parser = size)]
    max_challenge_size: usize,

    /// Most that opening an encrypted key may cost, as a multiple of the usual
    #[arg(long, global = true, value_name = "MULTIPLE", default_value_t = 16)]
    max_password_cost: u32,
}

impl From<LimitArgs> for Limits {
    fn from(args: LimitArgs) -> Self {
        let limits = Self::new()
            .with_max_size(args.max_size)
            .with_max_depth(args.max_depth)
            .with_max_header_size(args.max_header_size)
            .with_max_challenge_size(args.max_challenge_size)
            .with_max_password_cost(args.max_password_cost);
        let payload = args.max_payload_size;
        payload.map_or(limits, |size| limits.with_max_payload_size(size as u64))
    }
}

fn size(text: &str) -> Result<usize, String> {
    let digits = text.find(|c: char| !c.is_ascii_digit());
    let (number, unit) = text.split_at(digits.unwrap_or(text.len()));
    let unit: Option<usize> = match unit.trim().to_ascii_lowercase().as_str() {
        "" | "b" => Some(1),
        "k" | "kib" => Some(1 << 10),
        "m" | "mib" => Some(1 << 20),
        "g" | "gib" => Some(1 << 30),
        "kb" => Some(1_000),
        "mb" => Some(1_000_000),
        "gb" => Some(1_000_000_000),
        _ => None,
    };
    unit.zip(number.parse::<usize>().ok())
        .and_then(|(unit, number)| number.checked_mul(unit))
        .ok_or_else(|| "wanted a whole number of bytes, such as 4096, 512K or 64M".to_owned())
}

pub(crate) fn format_names() -> impl Iterator<Item = PossibleValue> {
    Format::ALL
        .iter()
        .map(|it| PossibleValue::new(it.name()).help(it.title()))
}

pub(crate) fn format_parser() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(format_names()).try_map(|name| name.parse::<Format>())
}

pub(crate) fn variant_parser() -> impl TypedValueParser<Value = Variant> {
    PossibleValuesParser::new(Variant::ALL.iter().map(|variant| variant.name()))
        .try_map(|name| name.parse::<Variant>())
}

fn layout_parser() -> impl TypedValueParser<Value = Layout> {
    PossibleValuesParser::new(Layout::ALL.iter().map(|layout| layout.name()))
        .try_map(|name| name.parse::<Layout>())
}

/// How to read a message, for `verify` and `inspect`.
#[derive(clap::Args)]
pub(crate) struct MessageArgs {
    /// The message is this member of JSON input, as in params.cose_sign1_hex; the rest is unsigned
    #[arg(long, value_name = "PATH")]
    field: Option<String>,

    /// External AAD of THREAD messages, where its SDKs put the region's name
    #[arg(long, value_name = "TEXT")]
    aad: Option<String>,

    /// Accept this major version of THREAD; may be repeated [default: 0]
    #[arg(long, value_name = "N")]
    thread_major: Vec<u64>,

    /// Layout of the state that SBO proofs are about; nodes had `creator` until 16 July 2026
    #[arg(long, value_name = "LAYOUT", default_value_t, value_parser = layout_parser())]
    proof_layout: Layout,
}

impl MessageArgs {
    pub(crate) fn options(&self, limits: Limits) -> Options {
        Options::new()
            .with_limits(limits)
            .with_field(self.field.as_deref())
            .with_aad(self.aad.clone().unwrap_or_default())
            .with_thread_majors(self.thread_major.clone())
            .with_proof_layout(self.proof_layout)
    }
}

/// `--from`, for the commands that read bare CBOR.
#[derive(Clone, Copy, clap::Args)]
pub(crate) struct CborInput {
    /// How the input is stored, for the few short ones that could be read two ways
    #[arg(long, value_name = "ENCODING")]
    from: Option<Stored>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Stored {
    Binary,
    Hex,
    Base64,
}

impl CborInput {
    /// The CBOR in `input`, or its text if it is JSON. A user who `works_in_hex` is told of an
    /// ambiguity instead of being stopped by it.
    pub(crate) fn decode<'a>(
        self,
        input: &'a [u8],
        works_in_hex: bool,
        options: &Options,
    ) -> Result<Message<'a>> {
        let message = match self.from {
            Some(Stored::Binary) => Message::from(input),
            Some(Stored::Hex) => Message::read_as(input, Encoding::Hex)?,
            Some(Stored::Base64) => Message::read_as(input, Encoding::Base64)?,
            None => Message::read_cbor(input, options)?,
        };
        if message.is_ambiguous() && works_in_hex && message.encoding() == Encoding::Hex {
            output::warning(
                "the input was read as hex, but is also CBOR as it stands; --from settles it",
            );
        } else if message.is_ambiguous() {
            return Err(Failure::usage(
                "the input is ambiguous: it is CBOR as it stands, and also once decoded; say which with \
                 --from binary, --from hex or --from base64",
            ));
        }
        Ok(message)
    }
}
