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
    #[cfg(feature = "serde")]
    check_json(data);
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
    let json = r#"{"type":"offer","offer_id":"ID","offer_type":"auction","buyer_id":"ID","setix_code":1,"subcategory":2,
        "requirements":{"$map":[[1,{"$bytes":"ff"}],[-1,{"$tag":[1,{"$simple":23}]}]]},"escrow_amount":3,"escrow_tx":"ab","gas_bond":4,
        "expires_slot":5,"created_slot":6,"verification_type_required":7,"psac_template_hash":"","16":[null]}"#;
    let json = json.replace("ID", &agent.to_string());
    [messages, payloads.into(), vec![json.into()]].concat()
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
        let owned = verified.clone().into_owned();
        assert_eq!(format!("{:?}", owned.view()), format!("{verified:?}"));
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

#[cfg(feature = "serde")]
fn check_json(data: &[u8]) {
    if let Ok(offer) = serde_json::from_slice::<cose_thread::OwnedOffer>(data) {
        check_payload(&offer.view().encode().unwrap());
        let written = serde_json::to_vec(&offer).unwrap();
        assert_eq!(serde_json::from_slice(&written).ok(), Some(offer));
    }
    if let Ok(wind_down) = serde_json::from_slice::<WindDown>(data) {
        check_payload(&wind_down.encode().unwrap());
    }
}
