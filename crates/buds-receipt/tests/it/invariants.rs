//! What must hold for any input at all. The fuzz targets include this file.

use buds_receipt::canon_cbor::{Profile, Value};
use buds_receipt::payload::{Blob, Session};
use buds_receipt::sig_core::{SecretKey, Signer};
use buds_receipt::{Cid, Payload, Receipt, Unsigned, Unverified, Warning, diagnose};

fn key() -> SecretKey {
    SecretKey::ed25519(&[0x11; 32])
}

pub(crate) fn check(data: &[u8]) {
    if let Ok(cid) = Cid::from_bytes(data) {
        assert_eq!(cid.as_bytes(), data);
    }
    if let Some(cid) = str::from_utf8(data)
        .ok()
        .and_then(|text| text.parse::<Cid>().ok())
    {
        assert_eq!(cid.to_string().as_bytes(), data);
    }
    check_preimage(data);
    #[cfg(feature = "json")]
    check_json(data);
}

fn check_preimage(data: &[u8]) {
    let unrelated = buds_receipt::sig_core::Signature::from_bytes([0xff; 64]);
    if let Err(error) = Unverified::parse(data, &unrelated) {
        assert!(error.offset().is_none_or(|offset| offset <= data.len()));
        assert!(!error.to_string().contains(char::is_control));
        diagnose(data, &unrelated, &[]);
        return;
    }
    let key = key();
    assert_eq!(diagnose(data, &unrelated, &[*key.public_key()]), None);
    let receipt = Receipt::new(data.into(), &key.sign(data).unwrap());
    let verified = receipt.parse().unwrap().verify(key.public_key()).unwrap();
    match Value::decode(data, Profile::DagCbor) {
        Ok(value) => assert_eq!(value.encode(Profile::DagCbor).unwrap(), data),
        // The one second encoding, which always draws its warning.
        Err(error) => {
            assert_eq!(error.code(), "cbor-negative-zero");
            let mut codes = verified.warnings().iter().map(Warning::code);
            assert!(codes.any(|code| code == "negative-zero"));
        }
    }
    assert!(verified.payload_value().as_map().is_some());
    if let (Some(payload), Some(blobs), []) =
        (verified.payload(), verified.blobs(), verified.warnings())
    {
        let mut again = blobs
            .iter()
            .fold(Unsigned::new(verified.did(), &payload), Unsigned::with_blob);
        if let Some(device_id) = verified.device_id() {
            again = again.with_device_id(device_id);
        }
        if let (Some(parent), Some(root)) = (verified.parent(), verified.root()) {
            again = again.with_parent(parent, root);
        }
        match again.signing_bytes() {
            Ok(preimage) => assert_eq!(preimage, data),
            // The one rule that holds only when signing.
            Err(error) => assert_eq!(error.path(), Some("payload.expires_at")),
        }
    }
    #[cfg(feature = "json")]
    match Receipt::from_json(receipt.to_json().unwrap().as_bytes()) {
        Ok(read_back) => assert_eq!(read_back, receipt),
        // An embedded payload starts its own count of levels, which the header adds one to.
        Err(error) => assert_eq!(error.code(), "json-too-deep"),
    }
}

#[cfg(feature = "json")]
fn check_json(data: &[u8]) {
    let key = key();
    match Receipt::from_json(data) {
        Ok(receipt) => check_preimage(receipt.preimage()),
        Err(error) => assert!(!error.to_string().contains(char::is_control)),
    }
    buds_receipt::diagnose_json(data, &[*key.public_key()]);
    if let Ok(unsigned) = Unsigned::from_json(data) {
        let receipt = unsigned.sign(&key).unwrap();
        let verified = receipt.parse().unwrap().verify(key.public_key()).unwrap();
        let mut foreseen = unsigned.warnings(key.public_key()).unwrap();
        foreseen.retain(|warning| !["time-in-seconds", "time-too-fine"].contains(&warning.code()));
        assert_eq!(verified.warnings(), foreseen);
        assert!(foreseen.iter().all(|it| it.code() == "did-key-mismatch"));
        check_preimage(receipt.preimage());
    }
}

pub(crate) fn seeds() -> Vec<Vec<u8>> {
    let cid = Cid::of_preimage(b"");
    let mut session = Session::new(1_704_844_800_000);
    (session.rating, session.thc_percent) = (Some(4), Some(19.9));
    session.effects = Some(vec!["calm".into(), "häppy\n".into()]);
    let edit = Unsigned::new("did:buds:a", &Payload::SessionUpdated(session))
        .with_device_id("phone")
        .with_parent(cid, cid)
        .with_blob(&Blob::new(cid.to_string(), "image/png".into(), 5, false))
        .sign(&key())
        .unwrap();
    let app = b"\xa5\x63did\x65did:a\x67payload\x52\xa2\x61x\x41\x00\x6bthc_percent\x01\x67rootCID\x64SELF\
        \x68deviceId\x61d\x6breceiptType\x78\x1bapp.buds.session.created/v1";
    let jar =
        b"\xa5\x66jar_id\x61j\x67payload\x53\xa1\x6emember_devices\x82\xa0\xa0\x69timestamp\x01\
        \x6asender_did\x65did:a\x6creceipt_type\x70jar.member_added";
    let unsigned = br#"{"did":"did:a","deviceId":null,"receiptType":"app.buds.location/v1","blobs":[],
        "payload":{"claimed_time_ms":1e3,"location_type":"named","latitude":-0.5,"place_name":"\ud83c\udf33"}}"#;
    vec![
        edit.preimage().into(),
        #[cfg(feature = "json")]
        edit.to_json().unwrap().into(),
        app.into(),
        jar.into(),
        unsigned.into(),
        cid.to_string().into(),
        cid.as_bytes().into(),
    ]
}
