//! From the bytes of some messages to their verdicts, with the signatures checked as a group.

use std::borrow::Cow;

use myco_envelope::Variant;
use sig_core::{CachedKey, PublicKey, Signature, Verifier};

use super::trust::{SharedCache, Trust};
use super::verdict::{Accepted, Refusal, Verdict};
use super::{buds, myco, sbo, tc, thread};
use crate::decode::DecodeError;
use crate::format::Format;
use crate::limits::Limits;

/// Everything that a verdict depends on, apart from the message.
pub(super) struct Checker {
    pub(super) format: Option<Format>,
    pub(super) trust: Option<Trust>,
    pub(super) aad: String,
    pub(super) variant: Variant,
    pub(super) limits: Limits,
    /// Whether content is wanted as JSON rather than as a summary.
    pub(super) json: bool,
    pub(super) guards_replays: bool,
    pub(super) cache: SharedCache,
    pub(super) sbo: sbo::TrustPool,
}

/// A parsed message of any format that is held whole.
pub(super) trait Claim<'a> {
    /// The key that most likely signed it.
    fn likely_key(&self, checker: &Checker) -> Result<CachedKey, Refusal>;

    /// The other keys that may have.
    fn other_keys<'c>(&self, _: &'c Checker) -> Vec<&'c PublicKey> {
        Vec::new()
    }

    fn signed(&self) -> (Cow<'_, [u8]>, Signature);

    /// The library's own verification, which alone decides.
    fn accept(&self, key: &dyn Verifier, checker: &Checker) -> Result<Accepted<'a>, Refusal>;
}

type Parsed<'a> = Result<Box<dyn Claim<'a> + 'a>, Refusal>;

impl Checker {
    /// Gives `emit` each verdict in order, with the index of its message. An SBO batch has several.
    pub(super) fn check_all<'a>(
        &self,
        messages: &'a [Result<Cow<'a, [u8]>, DecodeError>],
        mut emit: impl FnMut(usize, Verdict<'a>),
    ) {
        let steps: Vec<_> = messages
            .iter()
            .map(|message| self.prepare(message))
            .collect();
        let signed: Vec<_> = steps
            .iter()
            .filter_map(|step| match step {
                Step::Check { claim, key, .. } => Some((key, claim.signed())),
                _ => None,
            })
            .collect();
        let group = signed
            .iter()
            .map(|(key, (bytes, signature))| (*key, &**bytes, *signature));
        let checked = sig_core::verify_group(group);
        let mut checked = checked.iter();

        for (index, step) in steps.iter().enumerate() {
            let (format, outcome) = match step {
                Step::Refused(format, refusal) => (*format, Err(refusal.clone())),
                Step::Sbo(batch) => {
                    sbo::check_held(batch, self, |verdict| emit(index, verdict));
                    continue;
                }
                Step::Check {
                    format,
                    bytes,
                    claim,
                    key,
                } => {
                    let key = checked
                        .next()
                        .map_or(key as &dyn Verifier, |checked| checked);
                    let outcome = claim
                        .accept(key, self)
                        .or_else(|refusal| self.try_others(&**claim, refusal));
                    (
                        Some(*format),
                        outcome.map_err(|refusal| self.explain(refusal, *format, bytes)),
                    )
                }
            };
            emit(index, Verdict::new(format, outcome));
        }
    }

    fn prepare<'a>(&self, message: &'a Result<Cow<'a, [u8]>, DecodeError>) -> Step<'a> {
        let bytes = match message {
            Ok(bytes) => &**bytes,
            Err(error) => return Step::Refused(self.format, error.clone().into()),
        };
        let Some(format) = self.format.or_else(|| Format::detect(bytes)) else {
            return Step::Refused(None, self.unknown_format(bytes));
        };
        let parsed: Parsed<'a> = match format {
            Format::Thread => thread::parse(bytes, self).map(|claim| Box::new(claim) as _),
            Format::Myco => myco::parse(bytes, self).map(|claim| Box::new(claim) as _),
            Format::Buds => buds::parse(bytes, self).map(|claim| Box::new(claim) as _),
            Format::Tc => tc::parse(bytes, self).map(|claim| Box::new(claim) as _),
            Format::Sbo => return Step::Sbo(bytes),
        };
        let refusal = match parsed {
            Ok(claim) => match claim.likely_key(self) {
                Ok(key) => {
                    return Step::Check {
                        format,
                        bytes,
                        claim,
                        key,
                    };
                }
                Err(refusal) => self.explain(refusal, format, bytes),
            },
            Err(refusal) => self.explain(refusal, format, bytes),
        };
        Step::Refused(Some(format), refusal)
    }

    fn try_others<'a>(
        &self,
        claim: &dyn Claim<'a>,
        mut refusal: Refusal,
    ) -> Result<Accepted<'a>, Refusal> {
        for key in claim.other_keys(self) {
            match claim.accept(&self.cache.get(key), self) {
                Ok(accepted) => return Ok(accepted),
                // A key that could have signed says more than one of another algorithm.
                Err(other) if refusal.code == "wrong-key-algorithm" => refusal = other,
                Err(_) => {}
            }
        }
        Err(refusal)
    }

    /// Adds the hint that fits, if one does.
    fn explain(&self, refusal: Refusal, format: Format, bytes: &[u8]) -> Refusal {
        if refusal.code == Refusal::NO_KEY {
            return refusal;
        }
        let diagnosis = || match format {
            Format::Thread => thread::hint(bytes, self),
            Format::Myco => myco::hint(bytes, self),
            Format::Buds => buds::hint(bytes, self),
            Format::Tc => tc::hint(bytes, self),
            Format::Sbo => None,
        };
        let hint = diagnosis().or_else(|| packaging_hint(&refusal, format, bytes));
        Refusal { hint, ..refusal }
    }

    fn unknown_format(&self, bytes: &[u8]) -> Refusal {
        let opening = bytes.trim_ascii_start().first();
        if matches!(opening, Some(b'{' | b'['))
            && let Err(error) = canon_json::Document::parse_with(bytes, self.limits.json())
        {
            return error.into();
        }
        let is_list = bytes
            .trim_ascii_start()
            .strip_prefix(b"[")
            .and_then(Format::detect)
            .is_some();
        Refusal {
            hint: is_list.then(|| {
                "this is an array of messages; pipe it through `jq -c '.[]'`, and use --lines"
                    .to_owned()
            }),
            ..Refusal::new(
                "unknown-format",
                "this is no signed THREAD, Myco, Buds, SBO or TinyCongress message; --format says what it should be",
            )
        }
    }

    pub(super) fn trust(&self, format: Format) -> Result<&Trust, Refusal> {
        self.trust.as_ref().ok_or_else(|| Refusal::no_key(format))
    }

    /// The first key that may sign for a Myco device or a Buds DID.
    pub(super) fn first_key(&self, format: Format, id: &str) -> Result<CachedKey, Refusal> {
        match self.trust(format)?.keyring.for_signer(format, id).next() {
            Some(key) => Ok(self.cache.get(key)),
            None => Err(Refusal::unknown_signer(format, id)),
        }
    }

    /// Every key that may sign for a Myco device or a Buds DID.
    pub(super) fn keys_of(
        &self,
        format: Format,
        id: &str,
    ) -> impl Iterator<Item = &PublicKey> + use<'_> {
        self.trust
            .as_ref()
            .map(|trust| trust.keyring.for_signer(format, id))
            .into_iter()
            .flatten()
    }
}

enum Step<'a> {
    Refused(Option<Format>, Refusal),
    Sbo(&'a [u8]),
    Check {
        format: Format,
        bytes: &'a [u8],
        claim: Box<dyn Claim<'a> + 'a>,
        key: CachedKey,
    },
}

/// Explains bytes after the end of a message, which come from how it was saved.
fn packaging_hint(refusal: &Refusal, format: Format, bytes: &[u8]) -> Option<String> {
    let rest = bytes
        .get(refusal.offset?..)
        .filter(|_| refusal.code.ends_with("trailing-bytes") || refusal.code == "json-syntax")?;
    let hint = if !rest.is_empty() && rest.trim_ascii().is_empty() {
        "a line break was added after the binary message; save it without one, or as hex"
    } else if Format::detect(rest) == Some(format) {
        "another message follows; give one a line, and use --lines"
    } else {
        return None;
    };
    Some(hint.to_owned())
}
