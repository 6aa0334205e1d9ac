use sbo_wire::{Batch, BatchStream, Event, MessageStream, Trust, verify_batch};

use crate::invariants;
use crate::support::*;

fn message() -> String {
    seal(&ed25519(1), &post(&ed25519(1)))
}

#[test]
fn a_batch_goes_on_past_a_bad_message_but_not_a_malformed_one() {
    let good = message();
    let batch = [
        good.replace("sunset", "sunsex"),
        good.replace("gold", "mold"),
        good.clone(),
        good.replace("post", "move"),
        good.clone(),
    ]
    .concat();
    invariants::check(batch.as_bytes());
    let verdicts = Batch::new(batch.as_bytes()).map(|message| message?.verify_unpinned());
    let errors: Vec<_> = verdicts
        .map(|it| {
            it.err()
                .map(|error| (error.code(), error.offset().unwrap() / good.len()))
        })
        .collect();
    assert_eq!(
        errors,
        [
            Some(("bad-signature", 0)),
            Some(("hash-mismatch", 1)),
            None,
            Some(("unknown-action", 3))
        ]
    );
}

#[test]
fn a_batch_as_a_whole_is_all_or_nothing() {
    let good = message();
    let verify = |parts: &[&str]| {
        let batch = parts.concat();
        invariants::check(batch.as_bytes());
        verify_batch(batch.as_bytes(), &mut Trust::anyone())
            .map(|all| all.len())
            .map_err(|error| error.code())
    };
    assert_eq!(verify(&[&good, &good]), Ok(2));
    assert_eq!(verify(&[]), Err("truncated"));
    assert_eq!(verify(&[&good, "S"]), Err("truncated"));
    assert_eq!(verify(&[&good, "\n", &good]), Err("trailing-bytes"));
    assert_eq!(
        verify(&[&good, &good.replace("gold", "mold")]),
        Err("hash-mismatch")
    );
}

#[test]
fn a_key_that_the_cache_has_prepared_gives_the_same_verdicts() {
    let batch = message().repeat(100);
    for mut trust in [Trust::anyone(), Trust::only([*ed25519(1).public_key()])] {
        assert_eq!(
            verify_batch(batch.as_bytes(), &mut trust).unwrap().len(),
            100
        );
        let forged = message().replace("sunset", "dusk");
        assert_eq!(
            verify_batch(forged.as_bytes(), &mut trust)
                .unwrap_err()
                .code(),
            "bad-signature"
        );
    }
}

#[test]
fn a_message_may_be_cut_into_pieces_anywhere() {
    let message = message();
    let mut trust = Trust::only([*ed25519(1).public_key()]);
    for at in 0..=message.len() {
        let (first, second) = message.as_bytes().split_at(at);
        let mut stream = MessageStream::new(&mut trust);
        let payload = [first, b"", second, b""]
            .map(|piece| stream.push(piece).unwrap())
            .concat();
        assert_eq!(payload, PAYLOAD.as_bytes());
        assert_eq!(stream.finish().unwrap().signer(), ed25519(1).public_key());
    }
}

#[test]
fn no_payload_is_handed_out_under_an_untrusted_key() {
    let message = message();
    let mut trust = Trust::only([*ed25519(2).public_key()]);
    let mut stream = MessageStream::new(&mut trust);
    assert_eq!(stream.push(message.as_bytes()), Ok(&b""[..]));
    assert_eq!(stream.finish().unwrap_err().code(), "key-mismatch");
}

#[test]
fn a_header_that_never_ends_stops_the_stream_at_the_limit() {
    let mut trust = Trust::anyone();
    let mut stream = BatchStream::new(&mut trust);
    let endless = vec![b'a'; 2 << 20];
    let mut unread = &endless[..];
    assert!(matches!(
        stream.push(&mut unread),
        Some(Event::Verdict(Err(_)))
    ));
    assert!(stream.push(&mut unread).is_none() && stream.has_stopped());
    assert_eq!(stream.position(), (1 << 20) + 1);
    assert_eq!(stream.finish().unwrap_err().code(), "header-too-large");
}

#[test]
fn finishing_a_stream_gives_a_verdict_that_was_not_yet_taken() {
    let finish = |message: &str| {
        let mut trust = Trust::anyone();
        let mut stream = BatchStream::new(&mut trust);
        let event = stream.push(&mut message.as_bytes());
        assert!(matches!(event, Some(Event::UnverifiedPayload(_))));
        stream.finish().map_err(|error| error.code())
    };
    let good = seal(&ed25519(1), &post(&ed25519(1)));
    assert_eq!(finish(&good), Ok(()));
    assert_eq!(finish(&good.replace("gold", "mold")), Err("hash-mismatch"));
}
