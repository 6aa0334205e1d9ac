//! What a message of tiny items costs beyond its own bytes.

use cose_thread::{AgentId, Offer, Unverified, WindDown, diagnose};

use crate::draft::{public, signed};

#[test]
fn extra_fields_are_neither_gathered_nor_copied() {
    let key = public();
    let mut offer = Offer::new([0; 32], [0; 32]);
    offer.extra = (16..15_000).map(|key| (key, &[0xa0][..])).collect();
    let mut wind_down = WindDown::new([0; 32], AgentId::of(&key), 0);
    wind_down.extra = offer.extra.clone();
    for payload in [offer.encode(), wind_down.encode()] {
        let message = signed(|it| (it.payload, it.aad) = (payload.unwrap(), b"eu-1"));
        let used = allocation_counter::measure(|| {
            let parsed = Unverified::parse(&message).unwrap();
            let verified = parsed.with_aad(b"eu-1").verify(&key).unwrap();
            assert!(verified.warnings()[0].to_string().contains("has key 16,"));
            #[cfg(feature = "serde")]
            serde_json::to_writer(std::io::sink(), &verified).unwrap();
            let found = diagnose(&message, None, b"");
            assert_eq!(found.map(|it| it.id()), Some("aad-possibly-missing"));
        });
        assert!(used.bytes_max < 2000, "{used:?} for {}", message.len());
    }
}
