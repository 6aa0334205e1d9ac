//! What mutation testing showed that no other test pins down.

use sbo_wire::{BatchStream, Event, Trust};

use crate::support::*;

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

#[test]
fn a_missing_header_is_placed_at_the_blank_line() {
    let message = seal(&ed25519(1), &without(&post(&ed25519(1)), "Path"));
    let blank_line = message.find("\n\n").unwrap() + 1;
    assert_eq!(verdict(&message).unwrap_err().offset(), Some(blank_line));
}
