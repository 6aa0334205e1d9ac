//! The limits on input, which every subcommand shares.

use std::fmt::Display;

const DEEPEST: u64 = canon_cbor::Limits::DEPTH_CEILING as u64;
/// A longer payload cannot be real, so it is refused at once rather than waited for.
const LARGEST_FILE: u64 = u64::MAX / 2;

#[derive(Clone, Copy, clap::Args)]
#[command(next_help_heading = "Limits")]
pub(crate) struct Limits {
    /// Largest message, document or line held in memory, in bytes or with K, M or G
    #[arg(long, global = true, value_name = "SIZE", default_value = "64M", value_parser = size)]
    pub(crate) max_size: usize,

    /// Deepest nesting of CBOR and JSON
    #[arg(long, global = true, value_name = "LEVELS", default_value_t = 128,
          value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(1..=DEEPEST))]
    pub(crate) max_depth: usize,

    /// Largest SBO header block
    #[arg(long, global = true, value_name = "SIZE", default_value = "1M", value_parser = size)]
    pub(crate) max_header_size: usize,

    /// Largest SBO payload to verify; it is streamed, so by default any that a file could hold
    #[arg(long, global = true, value_name = "SIZE", value_parser = size)]
    max_payload_size: Option<usize>,
}

impl Limits {
    pub(crate) fn cbor(self) -> canon_cbor::Limits {
        canon_cbor::Limits::new().with_max_depth(self.max_depth)
    }

    pub(crate) fn sbo(self) -> sbo_wire::Limits {
        let payload = self
            .max_payload_size
            .map_or(LARGEST_FILE, |size| size as u64);
        sbo_wire::Limits::new()
            .with_max_header_size(self.max_header_size)
            .with_max_payload_size(payload)
    }

    pub(crate) fn tc(self) -> tc_envelope::Limits {
        tc_envelope::Limits::new().with_max_depth(self.max_depth)
    }

    pub(crate) fn json(self) -> canon_json::Limits {
        canon_json::Limits::new().with_max_depth(self.max_depth)
    }
}

/// A library's message, with the option to change if it is about one of these limits.
pub(crate) fn name_option(code: &str, message: impl Display) -> String {
    let option = match code {
        "cbor-too-deep" | "json-too-deep" => "--max-depth",
        "header-too-large" => "--max-header-size",
        "payload-too-large" => "--max-payload-size",
        _ => return message.to_string(),
    };
    format!("{message}; {option} sets this limit")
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
