use buds_receipt::payload::{Blob, Location, LocationType, Session};
use buds_receipt::{Cid, Payload, Receipt, Unsigned};
use serde_json::{from_str, json, to_string};
use serde_test::{Configure, Token, assert_tokens};

use crate::support::*;

#[test]
fn a_receipt_is_its_json_header() {
    let mut random = fastrand::Rng::with_seed(12);
    let doubles = (0..200).map(|_| session(vec![("thc_percent", double(random.f64() * 100.0))]));
    let odd = session(vec![
        ("x", bytes(b"\xff")),
        ("y", array(&[])),
        ("z", double(-0.0)),
    ]);
    for preimage in doubles.chain([odd, map(app(vec![])), map(jar())]) {
        let receipt = signed(preimage);
        let text = to_string(&receipt).unwrap();
        assert_eq!(text, receipt.to_json().unwrap());
        assert_eq!(
            serde_json::from_reader::<_, Receipt>(text.as_bytes()).unwrap(),
            receipt
        );
    }
}

#[test]
fn a_header_is_judged_as_from_json_judges_it() {
    let text = signed(session(vec![("rating", int(4))])).to_json().unwrap();
    for (from, to, reason) in [
        (r#""rating":4"#, r#""rating":5"#, "payload.rating: found 5"),
        (r#""rating":4"#, r#""rating":5,"rating":4"#, "twice"),
        (r#""rawCBOR":""#, r#""rawCBOR":" "#, "base64"),
    ] {
        let error = from_str::<Receipt>(&text.replace(from, to)).unwrap_err();
        assert!(error.to_string().contains(reason), "{error}");
    }
    let extra: Receipt = from_str(&text.replacen('{', r#"{"note":1,"#, 1)).unwrap();
    assert_eq!(verified(&extra).warnings()[0].code(), "unsigned-field");
    assert!(to_string(&signed(vec![0])).is_err());
}

#[test]
fn a_binary_format_gets_byte_strings() {
    let cid: Cid = VECTOR_1_CID.parse().unwrap();
    let bytes = |bytes: &[u8]| Token::Bytes(bytes.to_vec().leak());
    assert_tokens(&cid.readable(), &[Token::Str(VECTOR_1_CID)]);
    assert_tokens(&cid.compact(), &[bytes(cid.as_ref())]);
    let receipt = first(1);
    let tokens = [
        Token::Map { len: Some(2) },
        Token::Str("signature"),
        bytes(receipt.signature().as_ref()),
        Token::Str("rawCBOR"),
        bytes(receipt.preimage()),
        Token::MapEnd,
    ];
    assert_tokens(&receipt.compact(), &tokens);
}

#[test]
fn payloads_and_blobs_are_as_in_the_header() {
    let mut place = Location::new(TIME, LocationType::Fuzzy);
    (place.fuzzy_lat, place.fuzzy_lon, place.fuzzy_radius) =
        (Some(37.77), Some(-122.42), Some(500));
    let (payload, blob) = (
        Payload::Location(place),
        Blob::new("a".into(), "image/png".into(), 3, true),
    );
    let receipt = Unsigned::new(DID, &payload)
        .with_blob(&blob)
        .sign(&key())
        .unwrap();
    let header = json!(receipt);
    assert_eq!(json!([blob]), header["blobs"]);
    assert_eq!(
        from_str::<Vec<Blob>>(&header["blobs"].to_string()).unwrap(),
        [blob]
    );
    let (kind, fields) = (&header["receiptType"], &header["payload"]);
    assert_eq!(
        json!(payload),
        json!({"receiptType": kind, "payload": fields})
    );
    for text in [
        to_string(&payload).unwrap(),
        format!(r#"{{"payload":{fields},"receiptType":{kind}}}"#),
    ] {
        assert_eq!(from_str::<Payload>(&text).unwrap(), payload);
    }
}

#[test]
fn a_payload_loses_nothing_in_silence() {
    for (fields, reason) in [
        (r#""rating":1"#, "missing field `claimed_time_ms`"),
        (r#""ratng":1"#, "unknown field `ratng`"),
        (r#""rating":null,"rating":1"#, "duplicate field `rating`"),
        (r#""method":"pipe""#, "unknown variant `pipe`"),
    ] {
        let (kind, fields) = (
            format!(r#""receiptType":"{CREATED}""#),
            format!(r#""payload":{{{fields}}}"#),
        );
        for text in [
            format!("{{{kind},{fields}}}"),
            format!("{{{fields},{kind}}}"),
        ] {
            let error = from_str::<Payload>(&text).unwrap_err();
            assert!(error.to_string().contains(reason), "{error}");
        }
    }
    let mut session = Session::new(TIME);
    session.thc_percent = Some(f64::NAN);
    assert!(to_string(&session).is_err());
}
