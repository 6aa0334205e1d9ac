//! Verdicts as JSON, and Myco's replay guard.

use std::sync::Mutex;

use sealwax_core::{Finding, Message, Verdict, myco_envelope};

use crate::failure::{Failure, Result, advise};
use crate::keys::Keyring;
use crate::options::Given;
use crate::{lock, to_json};

/// The engine's verifier, with its key cache.
pub struct Verifier(sealwax_core::Verifier);

impl Verifier {
    /// Takes either keys or the option `unpinned`.
    pub fn new(keys: Option<&Keyring>, options: &str) -> Result<Self> {
        let (unpinned, (options, format)) =
            Given::read(options, |it| Ok((it.take("unpinned")?, it.for_reading()?)))?;
        let verifier = match (keys, unpinned.unwrap_or(false)) {
            (Some(keys), false) => sealwax_core::Verifier::new(keys.trusted.clone()),
            (None, true) => sealwax_core::Verifier::unpinned(),
            (Some(_), true) => {
                return Err(Failure::misuse(
                    "give either keys or the option unpinned, and not both",
                ));
            }
            (None, false) => {
                let message = "give the keys to trust, or the option unpinned to trust the key that a message carries, which anyone could have made";
                return Err(Finding::new("no-key", message).into());
            }
        };
        Ok(Self(verifier.with_options(options).with_format(format)))
    }

    /// The verdict on exactly one message.
    pub fn check(&self, input: &[u8], guard: Option<&ReplayGuard>) -> Result<String> {
        finish(self.one(&self.read(input)), guard)
    }

    /// An array with exactly one verdict for each input. An input that holds several messages is
    /// refused, or it would shift the later verdicts onto other messages.
    pub fn check_batch<'a>(
        &self,
        inputs: impl Iterator<Item = &'a [u8]>,
        guard: Option<&ReplayGuard>,
    ) -> Result<String> {
        let messages: Vec<_> = inputs.map(|input| self.read(input)).collect();
        let mut all = self.0.verify_all(&messages).peekable();
        array(messages.iter().enumerate().map(|(index, message)| {
            while all.next_if(|(at, _)| *at < index).is_some() {}
            let alone =
                all.next_if(|(at, it)| *at == index && it.in_array().or(it.in_batch()).is_none());
            finish(alone.map_or_else(|| self.one(message), |(_, it)| it), guard)
        }))
    }

    /// An array with a verdict for each message of one SBO batch or JSON array.
    pub fn check_each(&self, input: &[u8], guard: Option<&ReplayGuard>) -> Result<String> {
        let message = [self.read(input)];
        array(self.0.verify_all(&message).map(|(_, it)| finish(it, guard)))
    }

    fn read<'a>(&self, input: &'a [u8]) -> std::result::Result<Message<'a>, Finding> {
        Message::read_with(input, self.0.options())
    }

    fn one<'a>(&self, message: &'a std::result::Result<Message<'_>, Finding>) -> Verdict<'a> {
        match message {
            Ok(message) => self.0.verify(message),
            Err(finding) => self.0.refuse(finding.clone()),
        }
    }
}

fn finish(mut verdict: Verdict<'_>, guard: Option<&ReplayGuard>) -> Result<String> {
    if let Some(guard) = guard {
        verdict.guard_against_replay(&mut lock(&guard.0));
    }
    verdict.error_mut().into_iter().for_each(advise);
    to_json(&verdict)
}

fn array(items: impl Iterator<Item = Result<String>>) -> Result<String> {
    Ok(format!(
        "[{}]",
        items.collect::<Result<Vec<_>>>()?.join(",")
    ))
}

/// The Myco messages that have been seen.
pub struct ReplayGuard(Mutex<myco_envelope::ReplayGuard>);

impl ReplayGuard {
    /// The options are `max_devices` and `window`.
    pub fn new(options: &str) -> Result<Self> {
        use myco_envelope::ReplayGuard as Guard;
        let (devices, window) = Given::read(options, |it| {
            Ok((it.take("max_devices")?, it.take("window")?))
        })?;
        Ok(Self(Mutex::new(Guard::new(
            devices.unwrap_or(Guard::DEFAULT_MAX_DEVICES),
            window.unwrap_or(Guard::DEFAULT_WINDOW),
        ))))
    }

    /// All that it remembers, or what it remembers of one device.
    pub fn save(&self, device: Option<&str>) -> Vec<u8> {
        let guard = lock(&self.0);
        device.map_or_else(|| guard.save(), |it| guard.save_device(it))
    }

    /// Adds what was saved to what it remembers.
    pub fn restore(&self, saved: &[u8]) -> Result<()> {
        lock(&self.0).restore(saved).map_err(Failure::bad_state)
    }
}
