//! Signing and verifying through `std::io`, in constant memory.

use alloc::string::ToString;
use alloc::vec::Vec;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};

use sig_core::Signer;

use crate::content::{Content, PayloadHasher};
use crate::draft::Draft;
use crate::error::{Error, ErrorKind};
use crate::header::HashAlgorithm;
use crate::headers::Headers;
use crate::limits::Limits;
use crate::sign::Unsigned;
use crate::stream::{BatchStream, Event, MessageStream};
use crate::trust::Trust;
use crate::verify::Streamed;

/// Large enough that system calls cost little beside the hash, small enough to stay in the cache.
const BUFFER: usize = 128 << 10;

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::new(ErrorKind::Io {
            kind: error.kind(),
            message: error.to_string(),
        })
    }
}

impl Draft {
    /// As [`parse_with`](Self::parse_with), leaving `reader` at the first byte of the payload.
    ///
    /// # Errors
    /// As [`parse`](Self::parse), or `io`.
    pub fn read(reader: impl BufRead, limits: Limits) -> Result<Self, Error> {
        let mut reader = reader.take((limits.max_header_size() as u64).saturating_add(1));
        let mut block = Vec::new();
        while reader.read_until(b'\n', &mut block)? > "\n".len() && !block.ends_with(b"\r\n") {}
        Ok(Self::parse_with(&block, limits)?.0)
    }
}

/// Writes a signed message whose payload is the rest of `payload`.
///
/// The headers hold the hash and come first, so the payload is read twice. Copy a pipe to a file first.
///
/// # Errors
/// As [`Draft::sign`], before anything is written; `io`; or `hash-mismatch` if the payload changed
/// between the two readings, in which case what was written does not verify.
pub fn sign_reader(
    draft: &Draft,
    mut payload: impl Read + Seek,
    signer: &(impl Signer + ?Sized),
    mut out: impl Write,
) -> Result<(), Error> {
    let start = payload.stream_position()?;
    let signed = measure(draft.hash(), &mut payload, io::sink())?;
    let headers = Unsigned::detached(draft, signed, signer.public_key())?.sign(signer)?;
    payload.seek(SeekFrom::Start(start))?;
    out.write_all(&headers)?;
    // One byte more shows growth, without following a file that grows as we write to it.
    let sent = measure(
        draft.hash(),
        payload.take(signed.length().saturating_add(1)),
        &mut out,
    )?;
    if sent != signed {
        return Err(Error::new(ErrorKind::HashMismatch {
            found: sent.hash(),
            wanted: signed.hash(),
        }));
    }
    Ok(out.flush()?)
}

fn measure(
    algorithm: HashAlgorithm,
    payload: impl Read,
    mut copy: impl Write,
) -> Result<Content, Error> {
    let mut hasher = PayloadHasher::new(algorithm);
    each_piece(payload, |piece| {
        hasher.update(piece);
        Ok(copy.write_all(piece)?)
    })?;
    Ok(hasher.finalize())
}

/// Verifies the one message that `reader` holds.
///
/// The payload is copied to `unverified` as it passes, before its hash is known. Give a temporary
/// file and keep it only on success, or give [`io::sink`].
///
/// # Errors
/// As [`MessageStream::finish`], or `io`.
pub fn verify_reader(
    reader: impl Read,
    trust: &mut Trust,
    limits: Limits,
    mut unverified: impl Write,
) -> Result<Streamed, Error> {
    let mut stream = MessageStream::new(trust).with_limits(limits);
    each_piece(reader, |piece| {
        Ok(unverified.write_all(stream.push(piece)?)?)
    })?;
    unverified.flush()?;
    stream.finish()
}

/// The verdict on each message of a batch, as soon as its last byte is read.
///
/// It goes on past a wrong key, signature or hash, and ends after any other error. Empty input gives
/// one error.
#[derive(Debug)]
pub struct BatchReader<'t, R> {
    reader: BufReader<R>,
    stream: BatchStream<'t>,
    /// What went wrong while looking ahead. It is the next verdict.
    failure: Option<Error>,
}

impl<R: Read> BatchReader<'static, R> {
    /// As [`new`](Self::new), for a reader that is kept in a struct or sent to a task.
    pub fn owning(reader: R, trust: Trust) -> Self {
        Self::over(reader, BatchStream::owning(trust))
    }
}

impl<'t, R: Read> BatchReader<'t, R> {
    /// Reads from `reader`, which needs no buffer of its own, under the default [`Limits`].
    pub fn new(reader: R, trust: &'t mut Trust) -> Self {
        Self::over(reader, BatchStream::new(trust))
    }

    fn over(reader: R, stream: BatchStream<'t>) -> Self {
        Self {
            reader: BufReader::with_capacity(BUFFER, reader),
            stream,
            failure: None,
        }
    }

    /// Applies these limits to each message.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self {
            stream: self.stream.with_limits(limits),
            ..self
        }
    }

    /// How many bytes the messages so far have taken, with any headers that were peeked at.
    pub fn position(&self) -> u64 {
        self.stream.position()
    }

    /// Reads the next message's headers and stops before its payload. They are **unverified**, as
    /// [`BatchStream::claimed_headers`] are.
    ///
    /// It gives `None` at the end, and when they cannot be read; [`next`](Iterator::next) then gives
    /// the error, so go on until that gives `None`.
    pub fn peek_claimed_headers(&mut self) -> Option<Headers<'_>> {
        while self.stream.wants_headers() {
            if let Err(error) = self.read_headers() {
                _ = self.stream.end();
                self.failure = Some(error);
            }
        }
        self.stream
            .claimed_headers()
            .filter(|_| !self.stream.has_stopped())
    }

    fn read_headers(&mut self) -> Result<(), Error> {
        if !refill(&mut self.reader)? {
            return self.stream.end();
        }
        let mut unread = self.reader.buffer();
        let pushed = self.stream.push_headers(&mut unread);
        self.reader
            .consume(self.reader.buffer().len() - unread.len());
        pushed
    }

    /// As [`next`](Iterator::next), copying the payload to `unverified` as [`verify_reader`] does.
    pub fn next_with_payload(&mut self, unverified: impl Write) -> Option<Result<Streamed, Error>> {
        if let Some(error) = self.failure.take() {
            return Some(Err(error));
        }
        self.advance(unverified).unwrap_or_else(|error| {
            // The failure to read or write is the cause, so the truncation that follows is not news.
            _ = self.stream.end();
            Some(Err(error.into()))
        })
    }

    fn advance(
        &mut self,
        mut unverified: impl Write,
    ) -> io::Result<Option<Result<Streamed, Error>>> {
        loop {
            let mut unread = self.reader.buffer();
            let available = unread.len();
            let event = self.stream.push(&mut unread);
            let used = available - unread.len();
            match event {
                Some(Event::UnverifiedPayload(piece)) => unverified.write_all(piece)?,
                Some(Event::Verdict(verdict)) => {
                    self.reader.consume(used);
                    unverified.flush()?;
                    return Ok(Some(verdict));
                }
                None if self.stream.has_stopped() => return Ok(None),
                None => {
                    self.reader.consume(used);
                    if !refill(&mut self.reader)? {
                        return Ok(self.stream.end().err().map(Err));
                    }
                    continue;
                }
            }
            self.reader.consume(used);
        }
    }
}

impl<R: Read> Iterator for BatchReader<'_, R> {
    type Item = Result<Streamed, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_with_payload(io::sink())
    }
}

fn each_piece(
    reader: impl Read,
    mut take: impl FnMut(&[u8]) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut reader = BufReader::with_capacity(BUFFER, reader);
    while refill(&mut reader)? {
        take(reader.buffer())?;
        reader.consume(reader.buffer().len());
    }
    Ok(())
}

/// False at the end of the input.
fn refill(reader: &mut impl BufRead) -> io::Result<bool> {
    loop {
        match reader.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            filled => return filled.map(|bytes| !bytes.is_empty()),
        }
    }
}
