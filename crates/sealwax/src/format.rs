//! The five formats, and how to tell them apart.

use std::fmt;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use myco_envelope::Variant;

use crate::decode;

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Format {
    /// THREAD COSE_Sign1 envelope
    Thread,
    /// MycoEnvelope v1
    Myco,
    /// Buds receipt
    Buds,
    /// SBO message or batch
    Sbo,
    /// TinyCongress envelope
    Tc,
}

impl Format {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Thread => "thread",
            Self::Myco => "myco",
            Self::Buds => "buds",
            Self::Sbo => "sbo",
            Self::Tc => "tc",
        }
    }

    /// The format that a decoded message is meant to be in. Near misses count, so that the
    /// format's own parser gets to say what is wrong with them.
    pub(crate) fn detect(message: &[u8]) -> Option<Self> {
        match message {
            // Tag 18 or 98, or an untagged array that opens with a protected header.
            [0xd2, ..] | [0xd8, 0x12 | 0x62, ..] | [0x84 | 0x9f, 0x40..=0x59, ..] => {
                Some(Self::Thread)
            }
            // A map of about the right size whose first key is one of Myco's.
            [0xa6..=0xad | 0xbf, 0..=11, ..] | [0xb8, 6..=13, 0..=11, ..] => Some(Self::Myco),
            _ if message.trim_ascii_start().starts_with(b"{") => Self::detect_json(message),
            _ => decode::starts_with_header(message).then_some(Self::Sbo),
        }
    }

    fn detect_json(json: &[u8]) -> Option<Self> {
        top_level_names(json).find_map(|name| match name {
            b"rawCBOR" | b"receiptType" | b"did" | b"cid" | b"receipt_data" => Some(Self::Buds),
            b"payload_type" | b"signer" => Some(Self::Tc),
            // Myco's separate JSON envelope, which its parser refuses by name.
            b"hdr" | b"pack" => Some(Self::Myco),
            _ => None,
        })
    }
}

/// Reads `--variant`.
pub(crate) fn variant_parser() -> impl TypedValueParser<Value = Variant> {
    PossibleValuesParser::new(Variant::ALL.iter().map(|variant| variant.name()))
        .try_map(|name| name.parse::<Variant>())
}

/// The member names of the outermost object, as far as the text goes. It need not be valid JSON.
fn top_level_names(json: &[u8]) -> impl Iterator<Item = &[u8]> {
    let (mut depth, mut rest) = (0_isize, json);
    std::iter::from_fn(move || {
        loop {
            match rest.split_off_first()? {
                b'{' | b'[' => depth += 1,
                b'}' | b']' => depth -= 1,
                b'"' => {
                    let mut end = memchr::memchr2(b'"', b'\\', rest)?;
                    while rest[end] == b'\\' {
                        end += 2 + memchr::memchr2(b'"', b'\\', rest.get(end + 2..)?)?;
                    }
                    let name = &rest[..end];
                    rest = &rest[end + 1..];
                    if depth == 1 && rest.trim_ascii_start().starts_with(b":") {
                        return Some(name);
                    }
                }
                _ => {}
            }
        }
    })
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
