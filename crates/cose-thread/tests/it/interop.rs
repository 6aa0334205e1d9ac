//! Messages that THREAD's own SDK signed.

use cose_thread::sig_core::SecretKey;
use cose_thread::{Unsigned, Unverified};

use crate::draft::hex;

#[test]
fn the_sdks_messages_verify_and_are_signed_to_the_same_bytes() {
    let path = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../vectors/interop/thread.json"
    );
    let file: serde_json::Value = std::fs::read_to_string(path).unwrap().parse().unwrap();
    let (mut offers, mut wind_downs, mut reads) = (0, 0, 0);
    for case in file["cases"].as_array().unwrap() {
        let field = |name: &str| hex(case[name].as_str().unwrap_or_default());
        let (payload, message, aad) = (
            field("payload_hex"),
            field("message_hex"),
            field("external_aad_hex"),
        );
        let secret = SecretKey::ed25519(&field("secret_key_hex").try_into().unwrap());
        let name = &case["name"];

        let unsigned = Unsigned::new(&payload, secret.public_key())
            .unwrap()
            .with_aad(&aad);
        assert_eq!(unsigned.sign(&secret).unwrap(), message, "{name}");

        let parsed = Unverified::parse(&message).unwrap().with_aad(&aad);
        let verified = parsed.verify_unpinned().unwrap();
        let verdict = if verified.warnings().is_empty() {
            "valid"
        } else {
            "warning"
        };
        assert_eq!(verdict, case["expect"], "{name}");
        assert_eq!(verified.warnings(), unsigned.warnings());
        assert_eq!(verified.signer().as_bytes(), field("public_key_hex"));
        assert_eq!(verified.payload(), payload);

        if let Some(offer) = verified.offer() {
            assert_eq!(offer.encode().unwrap(), payload);
            offers += 1;
        }
        if let Some(wind_down) = verified.wind_down() {
            assert_eq!(wind_down.encode().unwrap(), payload);
            wind_downs += 1;
        }
        reads += usize::from(verified.method() == Some("thread.await_owner_events"));
    }
    assert_eq!((offers, wind_downs, reads), (7, 1, 2));
}
