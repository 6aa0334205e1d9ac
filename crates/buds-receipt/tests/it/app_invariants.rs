//! What must hold of any bytes as the relay's JSON or a receipt to sign. A fuzz target includes this file.

use buds_receipt::sig_core::SecretKey;
use buds_receipt::{Dialect, JsonReader, Limits, Receipt};
use serde_json::{Value, json};

pub(crate) fn check(data: &[u8]) {
    let key = SecretKey::ed25519(&[0x11; 32]);
    let mut receipts = Receipt::from_relay_download(data, Limits::new()).unwrap_or_default();
    receipts.extend(Receipt::from_json(data));
    for dialect in [Dialect::Spec, Dialect::App, Dialect::Jar] {
        if let Ok(unsigned) = JsonReader::new(dialect).allowing_unknown(true).read(data) {
            let receipt = unsigned.sign(&key).unwrap();
            assert_eq!(
                receipt
                    .parse()
                    .unwrap()
                    .verify(key.public_key())
                    .unwrap()
                    .dialect(),
                dialect
            );
            receipts.push(receipt);
        }
    }
    for receipt in receipts {
        let again = Receipt::from_json(receipt.to_relay_json().unwrap().as_bytes()).unwrap();
        assert_eq!(
            (again.preimage(), again.signature()),
            (receipt.preimage(), receipt.signature())
        );
    }
}

pub(crate) fn seeds() -> Vec<Vec<u8>> {
    let file: Value =
        serde_json::from_str(include_str!("../../../../vectors/interop/workflows.json")).unwrap();
    let app = json!({"did": "did:buds:a", "deviceId": "b", "receiptType": "app.buds.session.created/v1",
        "payload": {"product_name": "c", "product_type": "flower", "rating": 1, "effects": ["d"], "thc_percent": 19}});
    let jar = json!({"jar_id": "a", "timestamp": 1, "sender_did": "b", "receipt_type": "jar.new", "payload": {"c": [1, {"d": true}]}});
    [
        &app,
        &jar,
        &file["buds_relay"]["upload"],
        &file["buds_relay"]["download"],
    ]
    .map(|json| json.to_string().into())
    .into()
}
