//! The way from a message to its verdict, in the order in which it is taken.
//!
//! 1. Prepare: check the size, split an array, detect the format, parse, and choose a key.
//! 2. Judge: check the signature, in a group where that is quicker. If it fails, try the signer's
//!    other keys.
//! 3. Explain: add the hint that fits a refusal.

use std::iter::once;

use sig_core::{CachedKey, Verifier as _};

use super::{Verdict, Verifier};
use crate::finding::{Cause, Finding, Remedy, Result};
use crate::formats::{Claim, Context, Judged, Parsed, Verified, check_wanted};
use crate::identity::Format;
use crate::input::Message;
use crate::mistakes::{Suspect, explain_leftover};

/// A group takes a copy of the signed bytes, which for a larger message costs more than it saves.
const LARGEST_IN_GROUP: usize = 64 << 10;

/// The verdicts on one input. Only a batch or an array has more than one.
type Verdicts<'v, 'a> = Box<dyn Iterator<Item = Verdict<'a>> + 'v>;

/// An input after the first step.
pub(super) enum Prepared<'v, 'a> {
    Check(Box<Check<'a>>),
    /// It was refused, or its verdicts are made as they are taken.
    Settled(Verdicts<'v, 'a>),
}

/// A parsed message, and the key that most likely signed it.
pub(super) struct Check<'a> {
    format: Format,
    bytes: &'a [u8],
    claim: Box<dyn Claim<'a> + 'a>,
    key: CachedKey,
}

impl<'a> Prepared<'_, 'a> {
    fn for_group(&self) -> Option<&Check<'a>> {
        match self {
            Self::Check(check) if check.bytes.len() <= LARGEST_IN_GROUP => Some(check),
            _ => None,
        }
    }
}

impl Verifier {
    /// The verdicts on each message of `group`, in order.
    pub(super) fn verify_group<'v, 'a: 'v>(
        &'v self,
        group: &'a [Result<Message<'_>>],
    ) -> impl Iterator<Item = Verdicts<'v, 'a>> {
        let prepared: Vec<_> = group
            .iter()
            .map(|it| self.prepare(it.as_ref(), true))
            .collect();
        let checks: Vec<_> = prepared.iter().filter_map(Prepared::for_group).collect();
        let mut judged = self.judge_together(&checks).into_iter();
        prepared.into_iter().map(move |it| match it.for_group() {
            Some(_) => Box::new(judged.next().into_iter()),
            None => self.finish(it),
        })
    }

    /// Unless it `takes_several`, a batch or an array is refused.
    pub(super) fn prepare<'v, 'a: 'v>(
        &'v self,
        message: Result<&'a Message<'_>, &Finding>,
        takes_several: bool,
    ) -> Prepared<'v, 'a> {
        let message = match message {
            Ok(message) => message,
            Err(finding) => return self.refused(self.format, finding.clone()),
        };
        if let Err(finding) = self
            .options()
            .limits
            .check_size(message.stored.len() as u64)
        {
            return self.refused(self.format, finding);
        }
        match message.items().filter(|_| takes_several) {
            Some(items) => {
                let verdicts = items
                    .zip(1..)
                    .flat_map(|(item, at)| self.verify_item(item, at));
                Prepared::Settled(Box::new(verdicts))
            }
            None => self.prepare_one(message.stored, message.bytes(), takes_several),
        }
    }

    fn verify_item<'v, 'a: 'v>(
        &'v self,
        item: Result<&'a [u8]>,
        position: u64,
    ) -> impl Iterator<Item = Verdict<'a>> + 'v {
        let prepared = match item {
            Ok(bytes) => self.prepare_one(bytes, bytes, true),
            Err(finding) => self.refused(self.format, finding),
        };
        self.finish(prepared).map(move |mut verdict| {
            verdict.in_array = Some(position);
            verdict
        })
    }

    /// `bytes` are what was decoded from `stored`.
    fn prepare_one<'v, 'a: 'v>(
        &'v self,
        stored: &[u8],
        bytes: &'a [u8],
        takes_several: bool,
    ) -> Prepared<'v, 'a> {
        let suspect = Suspect::new(stored, bytes, self.options());
        let Some(format) = self.format.or_else(|| Format::detect(bytes)) else {
            return self.refused(None, suspect.reword(self.unknown_format(bytes)));
        };
        let parsed = check_wanted(bytes, self.options())
            .and_then(|()| (format.protocol().parse)(bytes, &self.context, takes_several));
        let claim = match parsed {
            Ok(Parsed::Claim(claim)) => claim,
            Ok(Parsed::Judged(messages)) => {
                return Prepared::Settled(Box::new(messages.map(move |it| self.adopt(format, it))));
            }
            Err(finding) => {
                let finding = self.explain(finding, format, bytes);
                return self.refused(Some(format), suspect.add_hint(finding));
            }
        };
        match claim.likely_key(&self.context) {
            Ok(key) => Prepared::Check(Box::new(Check {
                format,
                bytes,
                claim,
                key,
            })),
            Err(finding) => self.refused(Some(format), self.explain(finding, format, bytes)),
        }
    }

    /// Checks all the signatures at once. Each library then finds its answer waiting.
    fn judge_together<'a>(&self, checks: &[&Check<'a>]) -> Vec<Verdict<'a>> {
        let signed: Vec<_> = checks
            .iter()
            .map(|it| (&it.key, it.claim.signed()))
            .collect();
        let claims = signed
            .iter()
            .map(|(key, (bytes, signature))| (*key, &**bytes, *signature));
        let answers = sig_core::verify_group(claims);
        let answered = checks.iter().zip(&answers);
        answered
            .map(|(check, answer)| self.judge(check, answer))
            .collect()
    }

    /// Judges an input by itself.
    pub(super) fn finish<'v, 'a: 'v>(&self, prepared: Prepared<'v, 'a>) -> Verdicts<'v, 'a> {
        match prepared {
            Prepared::Check(check) => Box::new(once(self.judge(&check, &check.key))),
            Prepared::Settled(verdicts) => verdicts,
        }
    }

    /// `key` is the check's own, or stands for it with the group's answer.
    fn judge<'a>(&self, check: &Check<'a>, key: &dyn sig_core::Verifier) -> Verdict<'a> {
        let outcome = (check.claim.accept(key))
            .or_else(|finding| self.try_other_keys(check, finding))
            .map_err(|finding| self.explain(finding, check.format, check.bytes));
        self.verdict(Some(check.format), outcome)
    }

    /// Tries the signer's other keys, after the likeliest gave `finding`, and remembers the one that fits.
    fn try_other_keys<'a>(&self, check: &Check<'a>, mut finding: Finding) -> Result<Verified<'a>> {
        let Context { keyring, cache, .. } = &self.context;
        let (format, claim, tried) = (check.format, &check.claim, check.key.public_key());
        let Some((keyring, id)) = keyring.as_ref().zip(claim.signer_id()) else {
            return Err(finding);
        };
        // An earlier message of this group may have found the key since `tried` was chosen.
        let last = cache.last_signer(id);
        for (at, key) in keyring
            .keys_from(format, id, last)
            .filter(|(_, key)| *key != tried)
        {
            match claim.accept(&cache.get(key)) {
                Ok(verified) => {
                    cache.remember(id, at);
                    return Ok(verified);
                }
                // A key that could have signed says more than one of another algorithm.
                Err(other) if finding.cause() == Cause::WrongAlgorithm => finding = other,
                Err(_) => {}
            }
        }
        Err(finding)
    }

    fn explain(&self, finding: Finding, format: Format, bytes: &[u8]) -> Finding {
        if finding.remedy() == Some(Remedy::GiveKeys) {
            return finding;
        }
        let finding = finding.with_hint((format.protocol().hint)(bytes, &self.context));
        explain_leftover(finding, format, bytes)
    }

    fn unknown_format(&self, bytes: &[u8]) -> Finding {
        let text = bytes.trim_ascii_start();
        if matches!(text.first(), Some(b'{' | b'['))
            && let Err(error) =
                canon_json::Document::parse_with(bytes, self.options().limits.into())
        {
            return error.into();
        }
        let message = format!("this is no signed {} message", Format::titles());
        Finding::new("unknown-format", message).because(Remedy::NameFormat)
    }

    /// The verdict on a message that its format has checked.
    pub(super) fn adopt<'a>(&self, format: Format, judged: Judged<'a>) -> Verdict<'a> {
        let outcome = judged.outcome.map_err(|finding| match &judged.suspect {
            Some(start) => Suspect::new(start, start, self.options()).add_hint(finding),
            None => finding,
        });
        let mut verdict = self.verdict(Some(format), outcome);
        verdict.in_batch = judged.in_batch;
        verdict
    }

    fn refused<'v, 'a: 'v>(&self, format: Option<Format>, finding: Finding) -> Prepared<'v, 'a> {
        Prepared::Settled(Box::new(once(self.verdict(format, Err(finding)))))
    }
}
