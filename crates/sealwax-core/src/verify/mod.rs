//! From messages to their verdicts, with the signatures checked as a group.

mod claim;
mod verdict;

use std::io::{self, BufRead};
use std::sync::{Arc, OnceLock};

use sig_core::{CachedKey, KeyCache, PublicKey};

pub(crate) use self::claim::{Claim, Parsed, key_mismatch, unknown_signer};
pub use self::verdict::Verdict;
use crate::finding::{Cause, Finding, Remedy, Result};
use crate::formats::{Format, Verified, sbo};
use crate::input::{Message, Suspect, starts_with_header};
use crate::keys::Keyring;
use crate::options::Options;

/// Enough to share the cost of a group, and few enough to stay in the processor's cache.
const GROUP: usize = 64;
/// A group takes a copy of the signed bytes, which for a larger message costs more than it saves.
const LARGEST_IN_GROUP: usize = 64 << 10;

/// Checks messages of any format against the keys that it trusts. Threads can share one, and it
/// speeds up for the keys that sign often.
#[derive(Debug)]
pub struct Verifier {
    /// `None` trusts the key that a message carries.
    pub(crate) keyring: Option<Keyring>,
    pub(crate) options: Options,
    format: Option<Format>,
    pub(crate) cache: Arc<KeyCache>,
    pub(crate) sbo: OnceLock<sbo_wire::Trust>,
}

/// A message on its way to a verdict.
#[expect(clippy::large_enum_variant, reason = "nearly every step is a check")]
enum Step<'v, 'a> {
    Refused(Option<Format>, Finding),
    Check(Format, &'a [u8], Box<dyn Claim<'a> + 'a>, CachedKey),
    Batch(Box<dyn Iterator<Item = Verdict<'a>> + 'v>),
}

impl Verifier {
    /// Accepts only what a key of `keyring` signed.
    pub fn new(keyring: Keyring) -> Self {
        Self {
            keyring: Some(keyring),
            ..Self::unpinned()
        }
    }

    /// Checks THREAD and SBO messages under the key that each carries, so **anyone could have
    /// signed them**. The other formats carry none, and get `no-key`.
    pub fn unpinned() -> Self {
        Self {
            keyring: None,
            options: Options::new(),
            format: None,
            cache: Arc::default(),
            sbo: OnceLock::new(),
        }
    }

    /// Replaces the default options.
    #[must_use]
    pub fn with_options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Replaces the default cache, which is shared by every format and thread.
    #[must_use]
    pub fn with_cache(self, cache: KeyCache) -> Self {
        Self {
            cache: Arc::new(cache),
            sbo: OnceLock::new(),
            ..self
        }
    }

    /// Accepts only this format, instead of detecting it.
    #[must_use]
    pub fn with_format(self, format: impl Into<Option<Format>>) -> Self {
        let format = format.into();
        Self { format, ..self }
    }

    /// The options, with which to [read](Message::read_with) its messages.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Checks exactly one message. An SBO batch or a JSON array is refused;
    /// [`verify_all`](Self::verify_all) takes those.
    pub fn verify<'a>(&self, message: &'a Message<'_>) -> Verdict<'a> {
        let only = self.verdicts(self.prepare(Ok(message), false)).next();
        only.unwrap_or_else(|| self.refuse(Finding::empty_input()))
    }

    /// Gives every verdict in order, with the index of its message; an SBO batch or a JSON array has several. It
    /// is faster than [`verify`](Self::verify) on each, and a bad signature still fails alone.
    pub fn verify_all<'v, 'a: 'v>(
        &'v self,
        messages: &'a [Result<Message<'_>>],
    ) -> impl Iterator<Item = (usize, Verdict<'a>)> + 'v {
        let groups = messages
            .chunks(GROUP)
            .flat_map(|group| self.verify_group(group));
        groups.enumerate().flat_map(|(index, (one, batch))| {
            let verdicts = one.into_iter().chain(batch.into_iter().flatten());
            verdicts.map(move |verdict| (index, verdict))
        })
    }

    /// Whether an input with this opening is one for [`verify_stream`](Self::verify_stream).
    pub fn can_stream(&self, opening: &[u8]) -> bool {
        self.format.is_none_or(|format| format == Format::Sbo)
            && self.options.field.is_none()
            && sbo::check_wanted(opening, &self.options).is_ok()
            && !opening.starts_with(sbo_wire::proof::OPENING)
            && starts_with_header(opening)
    }

    /// Checks an SBO message or batch as it is read, in constant memory.
    pub fn verify_stream(
        &self,
        reader: impl BufRead,
    ) -> impl Iterator<Item = io::Result<Verdict<'static>>> {
        let refusal = self.format.filter(|only| *only != Format::Sbo).map(|only| {
            let message = format!("a stream holds SBO messages, and only {only} is accepted");
            Finding::new("unknown-format", message)
        });
        let refusal = refusal.or(sbo::check_wanted(&[], &self.options).err());
        let refusal = refusal.map(|finding| Ok(self.refuse(finding)));
        let batch = refusal
            .is_none()
            .then(|| sbo::Batch::new(reader, self, true));
        refusal.into_iter().chain(batch.into_iter().flatten())
    }

    /// The verdict on an input that never became a [`Message`].
    pub fn refuse(&self, finding: Finding) -> Verdict<'static> {
        self.verdict(self.format, Err(finding))
    }

    #[expect(clippy::type_complexity, reason = "one verdict is not worth a box")]
    fn verify_group<'v, 'a: 'v>(
        &'v self,
        group: &'a [Result<Message<'_>>],
    ) -> Vec<(
        Option<Verdict<'a>>,
        Option<Box<dyn Iterator<Item = Verdict<'a>> + 'v>>,
    )> {
        let steps: Vec<_> = group
            .iter()
            .map(|it| self.prepare(it.as_ref(), true))
            .collect();
        let signed: Vec<_> = steps
            .iter()
            .filter_map(|step| match step {
                Step::Check(_, bytes, claim, key) if bytes.len() <= LARGEST_IN_GROUP => {
                    Some((key, claim.signed()))
                }
                _ => None,
            })
            .collect();
        let claims = signed
            .iter()
            .map(|(key, (bytes, signature))| (*key, &**bytes, *signature));
        let checked = sig_core::verify_group(claims);
        let mut checked = checked.iter();
        let verdicts: Vec<_> = steps
            .iter()
            .map(|step| match step {
                Step::Refused(format, finding) => Some(self.verdict(*format, Err(finding.clone()))),
                Step::Check(format, bytes, claim, key) => {
                    let grouped = (bytes.len() <= LARGEST_IN_GROUP)
                        .then(|| checked.next())
                        .flatten();
                    let key = grouped.map_or(key as &dyn sig_core::Verifier, |it| it);
                    Some(self.judge(*format, bytes, &**claim, key))
                }
                Step::Batch(_) => None,
            })
            .collect();
        let batches = steps.into_iter().map(|step| match step {
            Step::Batch(batch) => Some(batch),
            _ => None,
        });
        verdicts.into_iter().zip(batches).collect()
    }

    fn verdicts<'v, 'a: 'v>(
        &'v self,
        step: Step<'v, 'a>,
    ) -> impl Iterator<Item = Verdict<'a>> + 'v {
        let (one, batch) = match step {
            Step::Check(format, bytes, claim, key) => {
                (Some(self.judge(format, bytes, &*claim, &key)), None)
            }
            Step::Refused(format, finding) => (Some(self.verdict(format, Err(finding))), None),
            Step::Batch(batch) => (None, Some(batch)),
        };
        one.into_iter().chain(batch.into_iter().flatten())
    }

    fn prepare<'v, 'a: 'v>(
        &'v self,
        message: Result<&'a Message<'_>, &Finding>,
        takes_several: bool,
    ) -> Step<'v, 'a> {
        let within_limit = |it: &'a Message<'_>| {
            self.options
                .limits
                .check_size(it.stored.len() as u64)
                .map(|()| it)
        };
        let message = match message.map_err(Finding::clone).and_then(within_limit) {
            Ok(message) => message,
            Err(finding) => return Step::Refused(self.format, finding),
        };
        let Some(items) = message.items().filter(|_| takes_several) else {
            return self.prepare_one(message.stored, message.bytes(), takes_several);
        };
        Step::Batch(Box::new(items.zip(1..).flat_map(
            move |(item, position)| {
                let step = match item {
                    Ok(bytes) => self.prepare_one(bytes, bytes, true),
                    Err(finding) => Step::Refused(self.format, finding),
                };
                self.verdicts(step).map(move |mut verdict| {
                    verdict.in_array = Some(position);
                    verdict
                })
            },
        )))
    }

    fn prepare_one<'v, 'a: 'v>(
        &'v self,
        stored: &[u8],
        bytes: &'a [u8],
        takes_batch: bool,
    ) -> Step<'v, 'a> {
        let suspect = || Suspect::new(stored, bytes, &self.options);
        let Some(format) = self.format.or_else(|| Format::detect(bytes)) else {
            return Step::Refused(None, suspect().reword(self.unknown_format(bytes)));
        };
        let parsed = sbo::check_wanted(bytes, &self.options)
            .and_then(|()| format.protocol().parse(bytes, self, takes_batch));
        let finding = match parsed {
            Ok(Parsed::Batch(batch)) => return Step::Batch(batch),
            Ok(Parsed::Claim(claim)) => match claim.likely_key(self) {
                Ok(key) => return Step::Check(format, bytes, claim, key),
                Err(finding) => self.explain(finding, format, bytes),
            },
            Err(finding) => suspect().hint(self.explain(finding, format, bytes)),
        };
        Step::Refused(Some(format), finding)
    }

    fn judge<'a>(
        &self,
        format: Format,
        bytes: &[u8],
        claim: &dyn Claim<'a>,
        likely: &dyn sig_core::Verifier,
    ) -> Verdict<'a> {
        let outcome = claim.accept(likely).or_else(|finding| {
            let searched = self.search(format, claim, likely.public_key(), finding);
            searched.map_err(|finding| self.explain(finding, format, bytes))
        });
        self.verdict(Some(format), outcome)
    }

    /// Tries the signer's other keys, after `tried` gave `finding`, and remembers the one that fits.
    fn search<'a>(
        &self,
        format: Format,
        claim: &dyn Claim<'a>,
        tried: &PublicKey,
        mut finding: Finding,
    ) -> Result<Verified<'a>> {
        let Some((keyring, id)) = self.keyring.as_ref().zip(claim.signer_id()) else {
            return Err(finding);
        };
        // An earlier message of this group may have found the key since `tried` was chosen.
        let last = self.cache.last_signer(id);
        for (at, key) in keyring
            .keys_from(format, id, last)
            .filter(|(_, key)| *key != tried)
        {
            match claim.accept(&self.cache.get(key)) {
                Ok(verified) => {
                    self.cache.remember(id, at);
                    return Ok(verified);
                }
                // A key that could have signed says more than one of another algorithm.
                Err(other) if finding.cause() == Cause::WrongAlgorithm => finding = other,
                Err(_) => {}
            }
        }
        Err(finding)
    }

    pub(crate) fn verdict<'a>(
        &self,
        format: Option<Format>,
        outcome: Result<Verified<'a>>,
    ) -> Verdict<'a> {
        Verdict::new(format, outcome, self.keyring.is_some())
    }

    /// Adds the hint that fits, if one does.
    fn explain(&self, finding: Finding, format: Format, bytes: &[u8]) -> Finding {
        if finding.remedy() == Some(Remedy::GiveKeys) {
            return finding;
        }
        let finding = finding.with_hint(format.protocol().hint(bytes, self));
        let is_leftover = finding.cause() == Cause::Leftover && finding.hint().is_none();
        // Bytes after the end of a message come from how it was saved.
        match finding.offset().and_then(|end| bytes.get(end..)).filter(|_| is_leftover) {
            Some(rest) if !rest.is_empty() && rest.trim_ascii().is_empty() => finding.with_hint(Some((
                "line-break-added",
                "a line break was added after the binary message; save it without one, or as hex",
            ))),
            Some(rest) if Format::detect(rest).is_some_and(|next| next == format || next.is_json()) => finding
                .with_hint(Some(("several-messages", "another message follows; give one a line")))
                .because(Remedy::ReadLines),
            _ => finding,
        }
    }

    fn unknown_format(&self, bytes: &[u8]) -> Finding {
        let text = bytes.trim_ascii_start();
        if matches!(text.first(), Some(b'{' | b'['))
            && let Err(error) = canon_json::Document::parse_with(bytes, self.options.limits.into())
        {
            return error.into();
        }
        let message = format!("this is no signed {} message", Format::titles());
        Finding::new("unknown-format", message).because(Remedy::NameFormat)
    }

    /// The keyring, for a format whose messages carry no key.
    pub(crate) fn keyring(&self, format: Format) -> Result<&Keyring> {
        self.keyring.as_ref().ok_or_else(|| format.no_key())
    }

    /// The key that last signed for a Myco device or a Buds DID, or else the first that may.
    pub(crate) fn likely_key(&self, format: Format, id: &str) -> Result<CachedKey> {
        let mut keys = self
            .keyring(format)?
            .keys_from(format, id, self.cache.last_signer(id));
        let (_, key) = keys.next().ok_or_else(|| unknown_signer(format, id))?;
        Ok(self.cache.get(key))
    }
}
