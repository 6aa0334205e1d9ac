//! The headers that a stream shows before the verdict.

use sbo_wire::{BatchStream, Event, MessageStream, Trust};

use crate::support::*;

/// Good messages `a` and `c`, around a forged `b`.
fn batch() -> String {
    let key = ed25519(1);
    let named = |id| seal(&key, &post(&key).replace("sunset", id));
    named("a") + &named("x").replace("ID: x", "ID: b") + &named("c")
}

#[test]
fn every_event_comes_with_its_own_messages_headers() {
    for size in [1, 7, 400, 9999] {
        let (mut stream, mut seen) = (BatchStream::owning(Trust::anyone()), Vec::new());
        assert!(stream.claimed_headers().is_none());
        for mut piece in batch().as_bytes().chunks(size) {
            while let Some(event) = stream.push(&mut piece) {
                let what = match event {
                    Event::Verdict(verdict) => {
                        verdict.map_or_else(|error| error.code(), |_| "good")
                    }
                    _ => "payload",
                };
                seen.push(format!("{} {what}", stream.claimed_headers().unwrap().id()));
            }
        }
        seen.dedup();
        assert_eq!(
            seen,
            [
                "a payload",
                "a good",
                "b bad-signature",
                "c payload",
                "c good"
            ]
        );
        assert!(stream.push(&mut &b"junk\n\n"[..]).is_some());
        assert!(stream.claimed_headers().is_none());
    }
}

#[test]
fn headers_show_from_their_last_byte() {
    let message = seal(&ed25519(1), &post(&ed25519(1)));
    let mut stream = MessageStream::owning(Trust::anyone());
    for (index, byte) in message.bytes().enumerate() {
        assert_eq!(
            stream.claimed_headers().is_some(),
            index >= message.len() - PAYLOAD.len()
        );
        stream.push(&[byte]).unwrap();
    }
    assert_eq!(stream.claimed_headers().unwrap().id().as_str(), "sunset");
}

#[cfg(feature = "std")]
#[test]
fn peeking_changes_no_verdict() {
    use sbo_wire::BatchReader;

    let whole = batch() + "junk\n\n";
    let mut ids = String::new();
    for end in (0..whole.len())
        .step_by(13)
        .chain([batch().len(), whole.len()])
    {
        let reader = || BatchReader::owning(&whole.as_bytes()[..end], Trust::anyone());
        let mut peeking = reader();
        ids.clear();
        let verdicts = std::iter::from_fn(|| {
            peeking.peek_claimed_headers();
            ids.extend(peeking.peek_claimed_headers().map(|it| it.id().to_string()));
            Some(peeking.next()?.map(drop))
        });
        assert_eq!(
            Vec::from_iter(verdicts),
            Vec::from_iter(reader().map(|it| it.map(drop)))
        );
    }
    assert_eq!(ids, "abc");
}
