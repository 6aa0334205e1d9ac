//! Verifying input that arrives in pieces, holding one header block and none of the payload.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::mem;

use crate::content::PayloadHasher;
use crate::error::{Error, ErrorKind};
use crate::head::Head;
use crate::headers::Headers;
use crate::limits::Limits;
use crate::lines;
use crate::signed::Signed;
use crate::trust::Trust;
use crate::verify::Streamed;

/// What [`BatchStream::push`] found.
#[derive(Debug)]
#[must_use]
#[non_exhaustive]
pub enum Event<'i> {
    /// A piece of a payload whose headers are correctly signed. It may be forged: keep it aside, and
    /// use it only if the next verdict is good.
    UnverifiedPayload(&'i [u8]),
    /// A message has ended, or cannot be parsed.
    Verdict(Result<Streamed, Error>),
}

/// Verifies a batch that arrives in pieces, with the verdicts that [`Batch`](crate::Batch) gives.
///
/// It goes on past a wrong key, signature or hash, and stops at a message that cannot be parsed.
///
/// ```
/// use sbo_wire::{BatchStream, Draft, Event, Trust, sig_core::SecretKey};
///
/// let key = SecretKey::ed25519(&[7; 32]);
/// let (draft, payload) = Draft::parse(b"Action: delete\nPath: /art/\nID: a\nType: object\n\n")?;
/// let batch = draft.sign(payload, &key)?.repeat(2);
///
/// let mut trust = Trust::only([*key.public_key()]);
/// let mut stream = BatchStream::new(&mut trust);
/// for mut piece in batch.chunks(100) {
///     while let Some(event) = stream.push(&mut piece) {
///         if let Event::Verdict(verdict) = event {
///             assert_eq!(verdict?.id().as_str(), "a");
///         }
///     }
/// }
/// stream.finish()?;
/// # Ok::<(), sbo_wire::Error>(())
/// ```
#[derive(Debug)]
pub struct BatchStream<'t> {
    trust: Held<'t>,
    limits: Limits,
    position: u64,
    /// The part of a header block that has arrived.
    block: Vec<u8>,
    /// Set from when `block` is parsed until the next one begins. Its text stays in `block`.
    claimed: Option<Headers<'static>>,
    payload: Option<Payload>,
    stopped: bool,
    first_refusal: Option<Error>,
}

#[derive(Debug)]
enum Held<'t> {
    Borrowed(&'t mut Trust),
    Owned(Box<Trust>),
}

#[derive(Debug)]
struct Payload {
    length: u64,
    left: u64,
    hasher: Option<PayloadHasher>,
    signed: Result<Box<Signed<'static>>, Error>,
}

impl BatchStream<'static> {
    /// As [`new`](Self::new), for a stream that is kept in a struct or sent to a task.
    pub fn owning(trust: Trust) -> Self {
        Self::holding(Held::Owned(Box::new(trust)))
    }
}

impl<'t> BatchStream<'t> {
    /// A stream under the default [`Limits`].
    pub fn new(trust: &'t mut Trust) -> Self {
        Self::holding(Held::Borrowed(trust))
    }

    fn holding(trust: Held<'t>) -> Self {
        Self {
            trust,
            claimed: None,
            limits: Limits::new(),
            position: 0,
            block: Vec::new(),
            payload: None,
            stopped: false,
            first_refusal: None,
        }
    }

    /// Applies these limits to each message.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Takes bytes from the front of `input` until something happens. Call it again until it gives
    /// `None`: by then `input` is used up, or the stream [has stopped](Self::has_stopped).
    pub fn push<'i>(&mut self, input: &mut &'i [u8]) -> Option<Event<'i>> {
        loop {
            if let Some(done) = self.payload.take_if(|payload| payload.left == 0) {
                return Some(self.verdict(done.verdict()));
            }
            if self.stopped || input.is_empty() {
                return None;
            }
            if let Some(payload) = &mut self.payload {
                let piece = take(input, usize::try_from(payload.left).unwrap_or(usize::MAX));
                payload.left -= piece.len() as u64;
                self.position += piece.len() as u64;
                if let Some(hasher) = &mut payload.hasher {
                    hasher.update(piece);
                    return Some(Event::UnverifiedPayload(piece));
                }
            } else if let Err(error) = self.push_headers(input) {
                return Some(self.verdict(Err(error)));
            }
        }
    }

    /// The headers of the message that the last [`Event`] was about, or whose payload is awaited.
    /// They are there by the first piece of payload, and stay until the next message begins.
    ///
    /// They are **unverified**, and shown even under a wrong key or signature. Use them to choose
    /// where a payload is kept aside, or to give up early, and act only on a good verdict.
    pub fn claimed_headers(&self) -> Option<Headers<'_>> {
        Some(
            self.claimed
                .as_ref()?
                .over(str::from_utf8(&self.block).ok()?),
        )
    }

    /// Whether a message could not be parsed, so that no more input is wanted.
    pub fn has_stopped(&self) -> bool {
        self.stopped
    }

    /// How many bytes have been taken.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// Ends the input, and gives the verdict on the batch as a whole.
    ///
    /// # Errors
    /// The first refusal, if there was any; otherwise `truncated`, if the input was empty or ends
    /// inside a message.
    pub fn finish(mut self) -> Result<(), Error> {
        let end = self.end();
        self.first_refusal.map_or(end, Err)
    }

    /// Stops, and refuses a message that has begun but not ended.
    pub(crate) fn end(&mut self) -> Result<(), Error> {
        if mem::replace(&mut self.stopped, true) {
            return Ok(());
        }
        match self.payload.take() {
            Some(done) if done.left == 0 => done.verdict().map(drop),
            Some(Payload { length, left, .. }) => Err(Error::new(ErrorKind::TruncatedPayload {
                found: length - left,
                wanted: length,
            })
            .at(self.offset())),
            None if self.claimed.is_some() => Ok(()),
            // The block has no blank line, so parsing names that or an earlier fault.
            None => self.begin_payload(),
        }
    }

    /// Whether the next byte belongs to a header block.
    #[cfg(feature = "std")]
    pub(crate) fn wants_headers(&self) -> bool {
        !self.stopped && self.payload.is_none()
    }

    /// Takes header bytes, and nothing past the end of their block. `input` is not empty.
    pub(crate) fn push_headers(&mut self, input: &mut &[u8]) -> Result<(), Error> {
        if self.claimed.take().is_some() {
            self.block.clear();
        }
        if self.gather_block(input) {
            self.begin_payload().inspect_err(|_| self.stopped = true)?;
        }
        Ok(())
    }

    /// Moves header bytes into `block`. True once there are enough to parse or to refuse.
    fn gather_block(&mut self, input: &mut &[u8]) -> bool {
        let room = self
            .limits
            .max_header_size()
            .saturating_sub(self.block.len())
            .saturating_add(1);
        let within = input.get(..room).unwrap_or(input);
        let end = lines::block_end(within, self.block.last().is_none_or(|byte| *byte == b'\n'));
        let piece = take(input, end.unwrap_or(within.len()));
        self.block.extend_from_slice(piece);
        self.position += piece.len() as u64;
        end.is_some() || piece.len() == room
    }

    fn begin_payload(&mut self) -> Result<(), Error> {
        let head = Head::parse(&self.block, self.offset() - self.block.len(), self.limits)?;
        let trust = match &mut self.trust {
            Held::Borrowed(trust) => &mut **trust,
            Held::Owned(trust) => trust,
        };
        let signed = trust
            .verify(&head)
            .map(|signed| Box::new(signed.into_owned()));
        let content = head.headers.content.filter(|_| signed.is_ok());
        let hasher = content.map(|content| PayloadHasher::new(content.hash().algorithm()));
        let length = head.payload_length();
        self.payload = Some(Payload {
            length,
            left: length,
            hasher,
            signed,
        });
        self.claimed = Some(head.headers.over(""));
        Ok(())
    }

    fn verdict(&mut self, verdict: Result<Streamed, Error>) -> Event<'static> {
        if let Err(error) = &verdict {
            self.first_refusal.get_or_insert_with(|| error.clone());
        }
        Event::Verdict(verdict)
    }

    fn offset(&self) -> usize {
        usize::try_from(self.position).unwrap_or(usize::MAX)
    }
}

impl Payload {
    fn verdict(self) -> Result<Streamed, Error> {
        let signed = self.signed?;
        if let Some(hasher) = self.hasher {
            signed.check_hash(hasher.finalize().hash())?;
        }
        Ok(Streamed(signed))
    }
}

/// Cuts up to `len` bytes from the front of `input`.
fn take<'i>(input: &mut &'i [u8], len: usize) -> &'i [u8] {
    input.split_off(..len).unwrap_or_else(|| mem::take(input))
}

/// Verifies exactly one message that arrives in pieces, with the verdict that
/// [`Unverified`](crate::Unverified) gives.
#[derive(Debug)]
pub struct MessageStream<'t> {
    batch: BatchStream<'t>,
    verdict: Option<Result<Streamed, Error>>,
}

impl MessageStream<'static> {
    /// As [`new`](Self::new), for a stream that is kept in a struct or sent to a task.
    pub fn owning(trust: Trust) -> Self {
        Self {
            batch: BatchStream::owning(trust),
            verdict: None,
        }
    }
}

impl<'t> MessageStream<'t> {
    /// A stream under the default [`Limits`].
    pub fn new(trust: &'t mut Trust) -> Self {
        Self {
            batch: BatchStream::new(trust),
            verdict: None,
        }
    }

    /// Applies these limits.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self {
            batch: self.batch.with_limits(limits),
            ..self
        }
    }

    /// Takes the next piece of input, and gives the part of it that is payload. That may be forged:
    /// keep it aside, and use it only if [`finish`](Self::finish) succeeds.
    ///
    /// # Errors
    /// When the message cannot be parsed, or bytes follow it.
    pub fn push<'i>(&mut self, mut input: &'i [u8]) -> Result<&'i [u8], Error> {
        let mut payload: &[u8] = &[];
        while self.verdict.is_none() {
            match self.batch.push(&mut input) {
                Some(Event::UnverifiedPayload(piece)) => payload = piece,
                Some(Event::Verdict(verdict)) => self.verdict = Some(verdict),
                None => break,
            }
        }
        if !input.is_empty() && !mem::replace(&mut self.batch.stopped, true) {
            self.verdict = Some(Err(
                Error::new(ErrorKind::TrailingBytes).at(self.batch.offset())
            ));
        }
        match &self.verdict {
            Some(Err(error)) if self.batch.stopped => Err(error.clone()),
            _ => Ok(payload),
        }
    }

    /// The headers, once they have arrived, which is before [`push`](Self::push) gives any payload.
    /// They are **unverified**, as [`BatchStream::claimed_headers`] are.
    pub fn claimed_headers(&self) -> Option<Headers<'_>> {
        self.batch.claimed_headers()
    }

    /// Ends the input, and gives the verdict.
    ///
    /// # Errors
    /// When the message is malformed or cut short, or its key, signature or hash is wrong.
    pub fn finish(mut self) -> Result<Streamed, Error> {
        self.batch.end()?;
        self.verdict
            .unwrap_or_else(|| Err(Error::new(ErrorKind::TruncatedHeaders)))
    }
}
