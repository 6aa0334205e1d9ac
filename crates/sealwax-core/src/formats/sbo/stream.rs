//! Framing a batch, with payloads that pass through in constant memory.

use std::io::{self, BufRead, Read};

use sbo_wire::proof::OPENING as PROOF_OPENING;
use sbo_wire::{BatchStream, Diagnosis, ErrorKind, Event, ObjectHash, ObjectHasher, Streamed};

use super::proof::check_wanted;
use super::trust::trust;
use super::verify::{KEPT_PAYLOAD, accept, refusal, stranger};
use crate::finding::{Finding, Result};
use crate::formats::{Context, Judged};
use crate::identity::{Format, starts_with_header};
use crate::options::Options;

/// The messages of a batch, each checked as it is read.
pub(crate) struct Stream<'c, R> {
    reader: R,
    context: &'c Context,
    /// Whether a second message is one, or is bytes too many.
    takes_several: bool,
    has_ended: bool,
    count: u64,
}

/// One message, as far as it could be read.
struct Message {
    result: Result<(Streamed, Option<ObjectHash>), sbo_wire::Error>,
    /// Its first bytes, which are all of a small one.
    kept: Vec<u8>,
    length: u64,
    /// Whether its end is known, so that another may follow.
    is_framed: bool,
}

impl Stream<'_, ()> {
    pub(crate) const FORMAT: Format = Format::Sbo;

    /// Whether an input with this opening can be streamed, where `only` is the one format accepted.
    pub(crate) fn suits(opening: &[u8], only: Option<Format>, options: &Options) -> bool {
        Self::check_allowed(only, options).is_ok()
            && options.field.is_none()
            && !opening.starts_with(PROOF_OPENING)
            && starts_with_header(opening)
    }

    /// Refuses any stream if only another format is accepted, or only proofs.
    pub(crate) fn check_allowed(only: Option<Format>, options: &Options) -> Result<()> {
        if let Some(only) = only.filter(|only| *only != Format::Sbo) {
            let message = format!("a stream holds SBO messages, and only {only} is accepted");
            return Err(Finding::new("unknown-format", message));
        }
        check_wanted(&[], options)
    }
}

impl<'c, R: BufRead> Stream<'c, R> {
    pub(crate) fn new(reader: R, context: &'c Context, takes_several: bool) -> Self {
        Self {
            reader,
            context,
            takes_several,
            has_ended: false,
            count: 0,
        }
    }

    fn judge_next(&mut self) -> io::Result<Judged<'static>> {
        let Message {
            result,
            kept,
            length,
            is_framed,
        } = self.read_message()?;
        let following = match is_framed {
            true => self.reader.fill_buf()?.first().copied(),
            false => None,
        };
        // No header starts otherwise. That is no next message, but a payload longer than it claims.
        let has_next = self.takes_several && following.is_some_and(|it| it.is_ascii_alphabetic());
        // A log's `name: ` looks like a header.
        let is_suspect =
            result.as_ref().is_err_and(|it| stranger(it).is_none()) && !kept.starts_with(b"SBO");
        let suspect = is_suspect.then(|| kept.clone());
        let outcome = match (result, following.filter(|_| !has_next)) {
            (Err(error), _) => Err(refusal(error, &kept, &self.context.options)),
            (Ok(_), Some(byte)) => {
                let hint = matches!(byte, b'\n' | b'\r').then_some(Diagnosis::NewlineAfterPayload);
                let message = format!("{} (at byte {length})", ErrorKind::TrailingBytes);
                Err(Finding::new("trailing-bytes", message)
                    .at(None::<&str>, usize::try_from(length).ok())
                    .with_hint(hint.map(|hint| (hint.id(), hint))))
            }
            (Ok((message, hash)), None) => Ok(accept(
                message,
                hash,
                (kept.len() as u64 == length).then_some(kept),
            )),
        };
        (self.count, self.has_ended) = (self.count + 1, !has_next);
        let in_batch = (self.count > 1 || has_next).then_some(self.count);
        Ok(Judged {
            outcome,
            in_batch,
            suspect,
        })
    }

    fn read_message(&mut self) -> io::Result<Message> {
        let trust = &mut trust(self.context);
        let limits = self.context.options.limits;
        let most_kept = KEPT_PAYLOAD.saturating_add(limits.max_header_size);
        let mut stream = BatchStream::new(trust).with_limits(limits.into());
        let (mut kept, mut hasher) = (Vec::new(), None);
        let wants_hash = !self.context.options.skips_object_hash;
        loop {
            let available = self.reader.fill_buf()?;
            let (mut unread, has_ended) = (available, available.is_empty());
            let event = stream.push(&mut unread);
            let used = available.len() - unread.len();
            kept.extend_from_slice(&available[..used.min(most_kept - kept.len())]);
            let (length, is_framed) = (stream.position(), !stream.has_stopped());
            match event {
                Some(Event::UnverifiedPayload(piece)) if wants_hash => {
                    hasher =
                        hasher.or_else(|| stream.claimed_headers().as_ref().map(ObjectHasher::new));
                    hasher.iter_mut().for_each(|hasher| hasher.update(piece));
                    self.reader.consume(used);
                }
                Some(Event::Verdict(result)) => {
                    let result = result.map(|message| {
                        let hash = wants_hash.then(|| {
                            hasher
                                .unwrap_or_else(|| ObjectHasher::new(&message))
                                .finalize()
                        });
                        (message, hash)
                    });
                    self.reader.consume(used);
                    if !is_framed {
                        self.keep_rest_of_headers(&mut kept)?;
                    }
                    return Ok(Message {
                        result,
                        kept,
                        length,
                        is_framed,
                    });
                }
                None if has_ended => {
                    let error = stream
                        .finish()
                        .err()
                        .unwrap_or_else(|| io::Error::from(io::ErrorKind::UnexpectedEof).into());
                    return Ok(Message {
                        result: Err(error),
                        kept,
                        length,
                        is_framed: false,
                    });
                }
                _ => self.reader.consume(used),
            }
        }
    }

    /// Parsing stops at a fault, but naming the mistake takes the signature, which comes last.
    fn keep_rest_of_headers(&mut self, kept: &mut Vec<u8>) -> io::Result<()> {
        let room = self
            .context
            .options
            .limits
            .max_header_size
            .saturating_sub(kept.len());
        let mut rest = (&mut self.reader).take(room as u64);
        while !(kept.ends_with(b"\n\n") || kept.ends_with(b"\n\r\n"))
            && rest.read_until(b'\n', kept)? > 0
        {}
        Ok(())
    }
}

impl<R: BufRead> Iterator for Stream<'_, R> {
    type Item = io::Result<Judged<'static>>;

    fn next(&mut self) -> Option<Self::Item> {
        // An error of the reader ends the batch too.
        (!std::mem::replace(&mut self.has_ended, true)).then(|| self.judge_next())
    }
}
