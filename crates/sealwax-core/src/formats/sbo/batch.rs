//! Framing a batch, with payloads that pass through in constant memory.

use std::io::{self, BufRead, Read};
use std::sync::Arc;

use sbo_wire::{
    BatchStream, Diagnosis, ErrorKind, Event, ObjectHash, ObjectHasher, Streamed, Trust,
};

use super::verify::{KEPT_PAYLOAD, accept, refusal};
use crate::finding::Finding;
use crate::formats::Format;
use crate::keys::Entry;
use crate::verify::{Verdict, Verifier};

/// The verifier's keys and cache, as the library takes them.
pub(super) fn trust(verifier: &Verifier) -> Trust {
    let trust = verifier.sbo.get_or_init(|| {
        let trust = match &verifier.keyring {
            Some(keyring) => Trust::only(keyring.entries_for(Format::Sbo, None).map(Entry::key)),
            None => Trust::anyone(),
        };
        trust.sharing_cache(Arc::clone(&verifier.cache))
    });
    trust.clone()
}

pub(crate) struct Batch<'v, R> {
    reader: R,
    verifier: &'v Verifier,
    /// Whether a second message is one, or is bytes too many.
    takes_several: bool,
    has_ended: bool,
    count: u64,
}

struct Message {
    result: Result<(Streamed, Option<ObjectHash>), sbo_wire::Error>,
    /// Its first bytes, which are all of a small one.
    kept: Vec<u8>,
    length: u64,
    /// Whether its end is known, so that another may follow.
    is_framed: bool,
}

impl<'v, R: BufRead> Batch<'v, R> {
    pub(crate) fn new(reader: R, verifier: &'v Verifier, takes_several: bool) -> Self {
        Self {
            reader,
            verifier,
            takes_several,
            has_ended: false,
            count: 0,
        }
    }

    fn next_verdict(&mut self) -> io::Result<Verdict<'static>> {
        let message = self.read_message(&mut trust(self.verifier));
        let Message {
            result,
            kept,
            length,
            is_framed,
        } = message?;
        let following = match is_framed {
            true => self.reader.fill_buf()?.first().copied(),
            false => None,
        };
        // No header starts otherwise. That is no next message, but a payload longer than it claims.
        let has_next = self.takes_several && following.is_some_and(|it| it.is_ascii_alphabetic());
        let outcome = match (result, following.filter(|_| !has_next)) {
            (Err(error), _) => Err(refusal(error, &kept, &self.verifier.options)),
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
        let mut verdict = self.verifier.verdict(Some(Format::Sbo), outcome);
        verdict.in_batch = (self.count > 1 || has_next).then_some(self.count);
        Ok(verdict)
    }

    fn read_message(&mut self, trust: &mut Trust) -> io::Result<Message> {
        let limits = self.verifier.options.limits;
        let most_kept = KEPT_PAYLOAD.saturating_add(limits.max_header_size);
        let mut stream = BatchStream::new(trust).with_limits(limits.into());
        let (mut kept, mut hasher) = (Vec::new(), None);
        let wants_hash = !self.verifier.options.skips_object_hash;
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
            .verifier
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

impl<R: BufRead> Iterator for Batch<'_, R> {
    type Item = io::Result<Verdict<'static>>;

    fn next(&mut self) -> Option<Self::Item> {
        // An error of the reader ends the batch too.
        (!std::mem::replace(&mut self.has_ended, true)).then(|| self.next_verdict())
    }
}
