//! SBO's part in `verify`: batches, with payloads that pass through in constant memory.

use std::io::{self, BufRead, BufReader, Read};
use std::sync::{Mutex, PoisonError};

use data_encoding::BASE64;
use sbo_wire::{BatchStream, Diagnosis, ErrorKind, Event, Streamed};
use serde::{Serialize, Serializer};
use sig_core::KeyCache;

use super::check::Checker;
use super::verdict::{Accepted, Notice, Refusal, Verdict};
use crate::failure::Result;
use crate::format::Format;
use crate::input::{self, Input};

/// A payload up to this size is kept, to be printed as content or searched for a known mistake.
const KEPT_PAYLOAD: usize = 4 << 20;
/// Smaller than the shared cache, because each thread has one.
const CACHE_BYTES: usize = 8 << 20;

const KEEP_THE_BYTES: &str = "; every byte counts, so write it with -o, or carry it as base64";

/// The library's trust and key cache, one for each thread that needs it.
#[derive(Default)]
pub(super) struct TrustPool(Mutex<Vec<sbo_wire::Trust>>);

pub(super) fn check_stream(
    input: Input,
    checker: &Checker,
    mut emit: impl FnMut(Verdict<'static>) -> Result,
) -> Result {
    let name = input.name().to_owned();
    let mut batch = Batch::new(
        BufReader::with_capacity(input::BUFFER_BYTES, input),
        checker,
    );
    batch.try_for_each(|verdict| emit(verdict.map_err(|error| input::unreadable(&name, &error))?))
}

pub(super) fn check_held(bytes: &[u8], checker: &Checker, emit: impl FnMut(Verdict<'static>)) {
    // Reading from memory cannot fail.
    Batch::new(bytes, checker).flatten().for_each(emit);
}

struct Batch<'c, R> {
    reader: R,
    checker: &'c Checker,
    /// Handed back to the pool when the batch ends.
    trust: Option<sbo_wire::Trust>,
    count: u64,
}

impl<'c, R: BufRead> Batch<'c, R> {
    fn new(reader: R, checker: &'c Checker) -> Self {
        let pooled = checker
            .sbo
            .0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .pop();
        let trust = pooled.unwrap_or_else(|| {
            let trust = match &checker.trust {
                Some(trust) => {
                    sbo_wire::Trust::only(trust.keyring.for_format(Format::Sbo).copied())
                }
                None => sbo_wire::Trust::anyone(),
            };
            trust.with_cache(KeyCache::new(CACHE_BYTES))
        });
        Self {
            reader,
            checker,
            trust: Some(trust),
            count: 0,
        }
    }

    fn next_verdict(&mut self, mut trust: sbo_wire::Trust) -> io::Result<Verdict<'static>> {
        let Message {
            result,
            kept,
            length,
            is_framed,
        } = self.read_message(&mut trust)?;
        let is_whole = kept.len() as u64 == length;
        let following = if is_framed {
            self.reader.fill_buf()?.first().copied()
        } else {
            None
        };
        let outcome = match (result, following) {
            (Err(error), _) => Err(refusal(error, &kept)),
            // No header starts so. It is no next message, but a payload longer than it claims.
            (Ok(_), Some(byte)) if !byte.is_ascii_alphabetic() => Err(Refusal {
                offset: usize::try_from(length).ok(),
                hint: matches!(byte, b'\n' | b'\r')
                    .then(|| Diagnosis::NewlineAfterPayload.to_string()),
                ..Refusal::new(
                    "trailing-bytes",
                    format_args!("{} (at byte {length})", ErrorKind::TrailingBytes),
                )
            }),
            (Ok(message), _) => accept(&message, is_whole.then_some(&kept), self.checker),
        };
        if following.is_some_and(|byte| byte.is_ascii_alphabetic()) {
            self.trust = Some(trust);
        } else {
            self.checker
                .sbo
                .0
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .push(trust);
        }
        self.count += 1;
        let in_batch = (self.count > 1 || self.trust.is_some()).then_some(self.count);
        Ok(Verdict {
            in_batch,
            ..Verdict::new(Some(Format::Sbo), outcome)
        })
    }

    fn read_message(&mut self, trust: &mut sbo_wire::Trust) -> io::Result<Message> {
        let limits = self.checker.limits;
        let most_kept = KEPT_PAYLOAD.saturating_add(limits.max_header_size);
        let mut stream = BatchStream::new(trust).with_limits(limits.sbo());
        let mut kept = Vec::new();
        loop {
            let available = self.reader.fill_buf()?;
            let (mut unread, has_ended) = (available, available.is_empty());
            let event = stream.push(&mut unread);
            let used = available.len() - unread.len();
            kept.extend_from_slice(&available[..used.min(most_kept - kept.len())]);
            let (length, is_framed) = (stream.position(), !stream.has_stopped());
            match event {
                Some(Event::Verdict(result)) => {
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
            .checker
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
        let trust = self.trust.take()?;
        Some(self.next_verdict(trust))
    }
}

struct Message {
    result: Result<Streamed, sbo_wire::Error>,
    /// Its first bytes, which are all of a small one.
    kept: Vec<u8>,
    length: u64,
    /// Whether its end is known, so that another may follow.
    is_framed: bool,
}

fn refusal(error: sbo_wire::Error, kept: &[u8]) -> Refusal {
    if let ErrorKind::KeyMismatch { found, .. } | ErrorKind::UnknownSigner { found, .. } =
        error.kind()
    {
        return Refusal::key_mismatch(found);
    }
    let hint = match kept {
        [0xef, 0xbb, 0xbf, ..] => Some(format!(
            "an editor put a byte-order mark before the message{KEEP_THE_BYTES}"
        )),
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [_, 0, ..] | [0, ..] => Some(format!(
            "the message was saved as UTF-16, as by PowerShell's `>`{KEEP_THE_BYTES}"
        )),
        _ => sbo_wire::diagnose(kept, None).map(|found| found.to_string()),
    };
    Refusal {
        hint,
        ..error.into()
    }
}

fn accept(
    message: &Streamed,
    bytes: Option<&[u8]>,
    checker: &Checker,
) -> Result<Accepted<'static>, Refusal> {
    #[derive(Serialize)]
    struct Content<'a> {
        #[serde(serialize_with = "in_order")]
        headers: &'a Streamed,
        #[serde(skip_serializing_if = "Option::is_none")]
        payload_base64: Option<String>,
    }
    fn in_order<S: Serializer>(message: &&Streamed, to: S) -> Result<S::Ok, S::Error> {
        to.collect_map(message.iter().map(|(header, value)| (header.name(), value)))
    }

    let length = message.content().map(|content| content.length());
    let content = if checker.json {
        let length = length
            .and_then(|length| usize::try_from(length).ok())
            .filter(|length| *length <= KEPT_PAYLOAD);
        let payload = bytes
            .zip(length)
            .map(|(bytes, length)| &bytes[bytes.len() - length..]);
        serde_json::to_string(&Content {
            headers: message,
            payload_base64: payload.map(|payload| BASE64.encode(payload)),
        })?
    } else {
        let payload = length.map(|length| {
            format!(
                ", {length} bytes of {:?}",
                message.content_type().unwrap_or_default()
            )
        });
        format!(
            "{} {}{}{}",
            message.action(),
            message.path(),
            message.id(),
            payload.unwrap_or_default()
        )
    };
    let warnings = message
        .warnings()
        .iter()
        .map(|warning| Notice::new(warning.code(), warning));
    Ok(Accepted::new(message.signer(), warnings.collect(), content))
}
