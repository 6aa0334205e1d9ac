//! The verifier. `steps` has the way from a message to its verdict.

mod steps;
mod verdict;

use std::io::{self, BufRead};

use sig_core::KeyCache;

pub use self::verdict::Verdict;
use crate::finding::{Finding, Result};
use crate::formats::{Context, Stream};
use crate::identity::Format;
use crate::input::Message;
use crate::keys::Keyring;
use crate::options::Options;

/// Enough to share the cost of a group, and few enough to stay in the processor's cache.
const GROUP: usize = 64;

/// Checks messages of any format against the keys that it trusts. Threads can share one, and it
/// speeds up for the keys that sign often.
#[derive(Debug)]
pub struct Verifier {
    context: Context,
    /// The only format that is accepted.
    format: Option<Format>,
}

impl Verifier {
    /// Accepts only what a key of `keyring` signed.
    pub fn new(keyring: Keyring) -> Self {
        Self {
            context: Context::new(Some(keyring), Options::new()),
            format: None,
        }
    }

    /// Checks THREAD and SBO messages under the key that each carries, so **anyone could have
    /// signed them**. The other formats carry none, and get `no-key`.
    pub fn unpinned() -> Self {
        Self {
            context: Context::new(None, Options::new()),
            format: None,
        }
    }

    /// Replaces the default options.
    #[must_use]
    pub fn with_options(mut self, options: Options) -> Self {
        self.context.options = options;
        self
    }

    /// Replaces the default cache, which is shared by every format and thread.
    #[must_use]
    pub fn with_cache(mut self, cache: KeyCache) -> Self {
        self.context.set_cache(cache);
        self
    }

    /// Accepts only this format, instead of detecting it.
    #[must_use]
    pub fn with_format(self, format: impl Into<Option<Format>>) -> Self {
        let format = format.into();
        Self { format, ..self }
    }

    /// The options, with which to [read](Message::read_with) its messages.
    pub fn options(&self) -> &Options {
        &self.context.options
    }

    /// Checks exactly one message. An SBO batch or a JSON array is refused;
    /// [`verify_all`](Self::verify_all) takes those.
    pub fn verify<'a>(&self, message: &'a Message<'_>) -> Verdict<'a> {
        let only = self.finish(self.prepare(Ok(message), false)).next();
        only.unwrap_or_else(|| self.refuse(Finding::empty_input()))
    }

    /// Gives every verdict in order, with the index of its message; an SBO batch or a JSON array has several. It
    /// is faster than [`verify`](Self::verify) on each, and a bad signature still fails alone.
    pub fn verify_all<'v, 'a: 'v>(
        &'v self,
        messages: &'a [Result<Message<'_>>],
    ) -> impl Iterator<Item = (usize, Verdict<'a>)> + 'v {
        let groups = messages.chunks(GROUP);
        let of_each_message = groups.flat_map(|group| self.verify_group(group));
        of_each_message
            .enumerate()
            .flat_map(|(index, verdicts)| verdicts.map(move |verdict| (index, verdict)))
    }

    /// Whether an input with this opening is one for [`verify_stream`](Self::verify_stream).
    pub fn can_stream(&self, opening: &[u8]) -> bool {
        Stream::suits(opening, self.format, self.options())
    }

    /// Checks an SBO message or batch as it is read, in constant memory.
    pub fn verify_stream(
        &self,
        reader: impl BufRead,
    ) -> impl Iterator<Item = io::Result<Verdict<'static>>> {
        let allowed = Stream::check_allowed(self.format, self.options());
        let stream = allowed
            .is_ok()
            .then(|| Stream::new(reader, &self.context, true));
        let verdicts = stream.into_iter().flatten();
        let verdicts = verdicts.map(|judged| Ok(self.adopt(Stream::FORMAT, judged?)));
        let refusal = allowed.err().map(|finding| Ok(self.refuse(finding)));
        refusal.into_iter().chain(verdicts)
    }

    /// The verdict on an input that never became a [`Message`].
    pub fn refuse(&self, finding: Finding) -> Verdict<'static> {
        self.verdict(self.format, Err(finding))
    }
}
