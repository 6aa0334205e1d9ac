use std::thread::spawn;

use sbo_wire::{BatchStream, Event, MessageStream, Trust, Unverified};

use crate::support::*;

#[test]
fn an_owned_message_shows_all_that_the_borrowed_one_did() {
    let key = ed25519(1);
    let message = seal_over(
        &key,
        &with(&post(&key), "X: y"),
        &format!("{}\n", post(&key)),
    );
    let verified = Unverified::parse(message.as_bytes())
        .unwrap()
        .verify_unpinned()
        .unwrap();
    assert_eq!(verified.warnings().len(), 1);
    let (wanted, owned) = (format!("{verified:?}"), verified.into_owned());
    drop(message);
    assert_eq!(
        spawn(move || format!("{:?}", owned.view())).join().unwrap(),
        wanted
    );
}

#[test]
fn a_stream_takes_its_trust_to_another_thread() {
    for (signer, wanted) in [(ed25519(1), Ok(())), (ed25519(2), Err("key-mismatch"))] {
        let trust = || Trust::only([*ed25519(1).public_key()]);
        let message = seal(&signer, &post(&signer)).into_bytes();
        let (mut one, mut batch) = (MessageStream::owning(trust()), BatchStream::owning(trust()));
        let task = spawn(move || {
            one.push(&message).unwrap();
            let mut rest = &message[..];
            while let Some(Event::UnverifiedPayload(_)) = batch.push(&mut rest) {}
            [one.finish().map(drop), batch.finish()].map(|it| it.map_err(|error| error.code()))
        });
        assert_eq!(task.join().unwrap(), [wanted; 2]);
    }
}
