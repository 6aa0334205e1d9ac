use std::io::{self, Cursor, Read, Seek, SeekFrom};

use sbo_wire::{BatchReader, Draft, Limits, Trust, sign_reader, verify_reader};

use crate::support::*;

const HEADERS: &str =
    "Action: post\nPath: /art/\nID: sunset\nType: object\nContent-Type: text/plain\n\n";

/// Fails once with this kind of error, and then is at its end.
struct Failing(Option<io::ErrorKind>);

impl Read for Failing {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.take().map_or(Ok(0), |kind| Err(kind.into()))
    }
}

#[test]
fn a_payload_larger_than_the_buffer_signs_and_verifies() {
    let key = ed25519(1);
    let payload = PAYLOAD.repeat(40_000);
    let mut input = Cursor::new(format!("{HEADERS}{payload}"));
    let draft = Draft::read(&mut input, Limits::new()).unwrap();
    let mut message = Vec::new();
    sign_reader(&draft, input, &key, &mut message).unwrap();
    assert!(message == draft.sign(payload.as_bytes(), &key).unwrap());

    let (mut trust, mut copy) = (Trust::anyone(), Vec::new());
    let interrupted = Failing(Some(io::ErrorKind::Interrupted)).chain(&message[..]);
    let verified = verify_reader(interrupted, &mut trust, Limits::new(), &mut copy).unwrap();
    assert!(copy == payload.as_bytes() && verified.id().as_str() == "sunset");

    let batch = message.repeat(2);
    let mut reader = BatchReader::new(&batch[..], &mut trust);
    copy.clear();
    assert!(reader.next_with_payload(&mut copy).unwrap().is_ok() && copy == payload.as_bytes());
    assert_eq!(reader.position(), message.len() as u64);
    assert!(reader.next().unwrap().is_ok() && reader.next().is_none());

    *message.last_mut().unwrap() ^= 1;
    let error = verify_reader(&message[..], &mut trust, Limits::new(), io::sink()).unwrap_err();
    assert_eq!(error.code(), "hash-mismatch");
}

#[test]
fn a_payload_that_changes_while_it_is_signed_is_an_error() {
    struct Growing(Cursor<Vec<u8>>);
    impl Read for Growing {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(buffer)
        }
    }
    impl Seek for Growing {
        fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
            self.0.get_mut().push(0);
            self.0.seek(to)
        }
    }
    let (draft, _) = Draft::parse(HEADERS.as_bytes()).unwrap();
    let error =
        sign_reader(&draft, Growing(Cursor::default()), &ed25519(1), io::sink()).unwrap_err();
    assert_eq!(error.code(), "hash-mismatch");
}

#[test]
fn a_batch_reader_gives_one_verdict_a_message_and_then_ends() {
    fn codes(reader: impl Read) -> Vec<&'static str> {
        let mut trust = Trust::anyone();
        BatchReader::new(reader, &mut trust)
            .map(|it| it.map_or_else(|error| error.code(), |_| "ok"))
            .collect()
    }
    let good = seal(&ed25519(1), &post(&ed25519(1)));
    let batch = [
        &good.replace("gold", "mold"),
        &good,
        &good[..good.len() - 1],
    ]
    .concat();
    assert_eq!(
        codes(batch.as_bytes()),
        ["hash-mismatch", "ok", "truncated"]
    );
    assert_eq!(codes(io::empty()), ["truncated"]);
    assert_eq!(
        codes(good.as_bytes().chain(io::repeat(b'a'))),
        ["ok", "header-too-large"]
    );
    assert_eq!(
        codes(good.as_bytes().chain(Failing(Some(io::ErrorKind::Other)))),
        ["ok", "io"]
    );
}

#[test]
fn endless_input_and_failed_writes_are_errors() {
    let limits = Limits::new().with_max_header_size(1000);
    assert_eq!(
        Draft::read(io::BufReader::new(io::repeat(b'a')), limits)
            .unwrap_err()
            .code(),
        "header-too-large"
    );

    let good = seal(&ed25519(1), &post(&ed25519(1)));
    let mut trust = Trust::anyone();
    let endless = good.as_bytes().chain(io::repeat(b'a'));
    assert_eq!(
        verify_reader(endless, &mut trust, limits, io::sink())
            .unwrap_err()
            .code(),
        "trailing-bytes"
    );
    assert_eq!(
        verify_reader(good.as_bytes(), &mut trust, limits, &mut [0; 4][..])
            .unwrap_err()
            .code(),
        "io"
    );
}
