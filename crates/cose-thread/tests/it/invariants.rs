//! What must hold for any input. The fuzz targets include this file.

use cose_thread::sig_core::SecretKey;
use cose_thread::{AgentId, Offer, Unsigned, Unverified, Warning, WindDown, diagnose};

const REGION: &[u8] = b"region";

fn secret() -> SecretKey {
    SecretKey::ed25519(&[1; 32])
}

pub(crate) fn check(data: &[u8]) {
    check_message(data);
    check_payload(data);
}

pub(crate) fn seeds() -> Vec<Vec<u8>> {
    let secret = secret();
    let agent = AgentId::of(secret.public_key());
    let payloads = [
        Offer::new([2; 32], *agent.as_bytes()).encode().unwrap(),
        WindDown::new([3; 32], agent, 1000).encode().unwrap(),
        b"thread.await_owner_events".to_vec(),
        b"\xa2\x00\x1aTHR\x03\x01\x82\x61a\xc1\x20".to_vec(),
    ];
    let sign = |payload: &Vec<u8>| Unsigned::new(payload, secret.public_key())?.sign(&secret);
    let messages: Vec<_> = payloads
        .iter()
        .map(|payload| sign(payload).unwrap())
        .collect();
    [messages, payloads.into()].concat()
}

fn check_message(data: &[u8]) {
    let secret = secret();
    let diagnosis = diagnose(data, None, b"");
    diagnose(data, Some(secret.public_key()), REGION);
    let Ok(message) = Unverified::parse(data) else {
        return;
    };
    check_payload(message.claimed_payload());

    // Under the header that we write, there is one spelling of the rest, but for a repeated kid.
    let ours = Unsigned::new(message.claimed_payload(), secret.public_key()).unwrap();
    if ours.signing_bytes() == message.signing_bytes() {
        let mut rewritten = ours.attach(&message.signature());
        if rewritten != data {
            let repeated = [&[0xa1, 0x04, 0x58, 0x20][..], message.claimed_key()].concat();
            rewritten.splice(46..47, repeated);
        }
        assert_eq!(rewritten, data);
    }
    if let Ok(verified) = message.verify_unpinned() {
        assert_eq!(diagnosis, None);
        assert_eq!(verified.document().is_none(), verified.method().is_some());
        message.with_aad(REGION).verify_unpinned().unwrap_err();
    }
}

fn check_payload(data: &[u8]) {
    let typed = match (Offer::decode(data), WindDown::decode(data)) {
        (Ok(offer), _) => offer.encode(),
        (_, Ok(wind_down)) => wind_down.encode(),
        _ => return,
    };
    assert_eq!(typed.unwrap(), data);
    let unsigned = Unsigned::new(data, secret().public_key()).unwrap();
    let is_mismatch = |warning: &Warning| matches!(warning, Warning::SchemaMismatch { .. });
    assert!(!unsigned.warnings().iter().any(is_mismatch));
}
