//! Options by name. Each call takes those that it heeds, and any that is left over is refused.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::str::FromStr;

use data_encoding::HEXLOWER;
use sealwax_core::sbo_wire::{Dialect, HashAlgorithm};
use sealwax_core::{Format, Limits, Options};
use serde::Deserialize;
use serde_json::value::RawValue;

use crate::failure::{Failure, Result, spelt};

/// A JavaScript engine's own stack is small, and overflowing it would leave the module broken.
const DEEPEST: usize = if cfg!(target_family = "wasm") {
    256
} else {
    canon_cbor::Limits::DEPTH_CEILING
};

/// The options of one call that have not been taken yet.
pub(crate) struct Given<'a> {
    left: BTreeMap<String, &'a RawValue>,
    known: Vec<&'static str>,
}

/// Text, or bytes.
#[derive(Deserialize)]
#[serde(untagged, expecting = "wanted text or bytes")]
pub(crate) enum Data {
    Text(String),
    Bytes {
        #[serde(rename = "$bytes")]
        hex: String,
    },
}

impl Data {
    pub(crate) fn into_bytes(self) -> Result<Vec<u8>> {
        match self {
            Self::Text(text) => Ok(text.into()),
            Self::Bytes { hex } => HEXLOWER.decode(hex.as_bytes()).map_err(Failure::misuse),
        }
    }
}

impl<'a> Given<'a> {
    /// Reads a JSON object of options with `take`, which must leave none.
    pub(crate) fn read<T>(json: &'a str, take: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let left = serde_json::from_str(json).map_err(Failure::misuse)?;
        let mut given = Self {
            left,
            known: Vec::new(),
        };
        let taken = take(&mut given)?;
        let Some((name, _)) = given.left.iter().find(|(_, value)| value.get() != "null") else {
            return Ok(taken);
        };
        let known: Vec<_> = given.known.into_iter().map(spelt).collect();
        Err(Failure::misuse(format_args!(
            "the option {name:?} does not apply here; these do: {}",
            known.join(", ")
        )))
    }

    pub(crate) fn take<T: Deserialize<'a>>(&mut self, name: &'static str) -> Result<Option<T>> {
        self.known.push(name);
        if self.left.is_empty() {
            return Ok(None);
        }
        let value = self.left.remove(&spelt(name)).map_or("null", RawValue::get);
        // serde's line and column would be those of JSON that the caller never wrote.
        let cause = |error: serde_json::Error| {
            error
                .to_string()
                .split(" at line ")
                .next()
                .unwrap_or_default()
                .to_owned()
        };
        serde_json::from_str(value).map_err(|error| bad(name, cause(error)))
    }

    pub(crate) fn require<T: Deserialize<'a>>(&mut self, name: &'static str) -> Result<T> {
        self.take(name)?.ok_or_else(|| bad(name, "it is required"))
    }

    pub(crate) fn parse<T: FromStr<Err: Display>>(
        &mut self,
        name: &'static str,
    ) -> Result<Option<T>> {
        let parsed = self.take::<String>(name)?.map(|text| text.parse());
        parsed.transpose().map_err(|error| bad(name, error))
    }

    pub(crate) fn one_of<T: Copy>(
        &mut self,
        name: &'static str,
        choices: &[(&str, T)],
    ) -> Result<Option<T>> {
        let Some(text) = self.take::<String>(name)? else {
            return Ok(None);
        };
        let found = choices
            .iter()
            .find(|(choice, _)| choice.eq_ignore_ascii_case(&text));
        let names = || Vec::from_iter(choices.iter().map(|(choice, _)| *choice)).join(" or ");
        let (_, chosen) =
            found.ok_or_else(|| bad(name, format_args!("found {text:?}, wanted {}", names())))?;
        Ok(Some(*chosen))
    }

    pub(crate) fn data(&mut self, name: &'static str) -> Result<Option<Vec<u8>>> {
        self.take(name)?.map(Data::into_bytes).transpose()
    }

    pub(crate) fn limits(&mut self) -> Result<Limits> {
        let limits = Limits::new();
        let limits = self
            .take("max_size")?
            .map_or(limits, |it| limits.with_max_size(it));
        Ok(self
            .take::<usize>("max_depth")?
            .map_or(limits, |it| limits.with_max_depth(it.min(DEEPEST))))
    }

    fn sbo_limits(&mut self, limits: Limits) -> Result<Limits> {
        let limits = self
            .take("max_header_size")?
            .map_or(limits, |it| limits.with_max_header_size(it));
        Ok(self
            .take("max_payload_size")?
            .map_or(limits, |it| limits.with_max_payload_size(it)))
    }

    /// What verifying and inspecting heed, and the only format to accept.
    pub(crate) fn for_reading(&mut self) -> Result<(Options, Option<Format>)> {
        let format = self.parse("format")?;
        let limits = self.limits().and_then(|it| self.sbo_limits(it))?;
        let options = Options::new()
            .with_limits(limits)
            .with_field(self.take::<String>("field")?.as_deref())
            .with_aad(self.data("aad")?.unwrap_or_default())
            .with_thread_majors(self.take::<Vec<u64>>("thread_majors")?.unwrap_or_default())
            .with_variant(self.parse("variant")?)
            .with_state_root(self.parse("state_root")?)
            .with_proof_layout(self.parse("proof_layout")?.unwrap_or_default());
        Ok((options, format))
    }

    pub(crate) fn for_signing(&mut self, format: Format) -> Result<Options> {
        const DIALECTS: [(&str, Dialect); 2] = [
            ("signing-key", Dialect::SigningKey),
            ("public-key", Dialect::PublicKey),
        ];
        const HASHES: [(&str, HashAlgorithm); 2] = [
            ("sha256", HashAlgorithm::Sha256),
            ("keccak256", HashAlgorithm::Keccak256),
        ];
        let limits = self.limits()?;
        let options = Options::new().with_limits(limits);
        Ok(match format {
            Format::Thread => options
                .with_aad(self.data("aad")?.unwrap_or_default())
                .with_thread_version(self.take::<(u64, u64)>("thread_version")?),
            Format::Myco => options.with_variant(self.parse("variant")?),
            Format::Buds => options
                .with_buds_dialect(self.parse("dialect")?)
                .allowing_unknown(self.take("allow_unknown")?.unwrap_or(false))
                .for_relay(self.take("relay")?.unwrap_or(false)),
            Format::Sbo => options
                .with_limits(self.sbo_limits(limits)?)
                .with_dialect(self.one_of("dialect", &DIALECTS)?)
                .with_hash(self.one_of("hash", &HASHES)?.unwrap_or_default()),
            Format::Tc => {
                options.allowing_near_miss(self.take("allow_near_miss")?.unwrap_or(false))
            }
            _ => options,
        })
    }
}

fn bad(option: &str, cause: impl Display) -> Failure {
    Failure::misuse(format_args!("the option {}: {cause}", spelt(option)))
}
