//! Ids and typed documents through serde.

use cose_thread::canon_cbor::{Profile::NoFloat, from_slice, to_vec};
use cose_thread::{
    AgentId, DocumentType, Offer, OfferType, OwnedOffer, OwnedWindDown, Unverified, WindDown,
    WindDownReason,
};
use serde_json::{Value, from_str, from_value, json, to_string, to_value};

use crate::draft::{bstr, public, signed};

fn offer() -> Offer<'static> {
    let mut offer = Offer::new([1; 32], [2; 32]);
    offer.offer_type = OfferType::Targeted;
    offer.target_agent_id = Some(AgentId::from_bytes([3; 32]));
    offer.escrow_tx = &[0xab];
    offer.escrow_amount = u64::MAX;
    offer.requirements = b"\xa2\x01\x41\xff\x62$a\xa1\x61b\x83\xc1\x20\xf7\xf6";
    offer.extra.insert(16, b"\x61x");
    offer
}

#[test]
fn an_agent_id_is_hex_or_a_byte_string() {
    let (agent, text) = (AgentId::from_bytes([0xab; 32]), "ab".repeat(32));
    assert_eq!(to_value(agent).unwrap(), json!(text));
    assert_eq!(from_value::<AgentId>(json!(text)).unwrap(), agent);
    assert_eq!(to_vec(&agent, NoFloat).unwrap(), bstr(&[0xab; 32]));
    assert_eq!(from_slice(&bstr(&[0xab; 32]), NoFloat), Ok(agent));
    from_slice::<AgentId>(&bstr(&[0xab; 31]), NoFloat).unwrap_err();
}

#[test]
fn an_enum_is_read_by_number_or_name() {
    let all = (
        DocumentType::WindDown,
        OfferType::Auction,
        WindDownReason::Other,
    );
    assert_eq!(to_string(&all).unwrap(), r#"["wind-down",2,3]"#);
    assert_eq!(from_str(r#"["wind-down","auction",3]"#).ok(), Some(all));
    assert_eq!(
        from_slice(&to_vec(&all, NoFloat).unwrap(), NoFloat),
        Ok(all)
    );
    from_str::<OfferType>("4").unwrap_err();
}

#[test]
fn an_offer_has_the_json_of_a_verified_message() {
    let message = signed(|draft| draft.payload = offer().encode().unwrap());
    let verified = Unverified::parse(&message)
        .unwrap()
        .verify(&public())
        .unwrap();
    let document = to_value(&verified).unwrap()["document"].take();
    assert_eq!(to_value(offer()).unwrap(), document);
    assert_eq!(from_value::<OwnedOffer>(document).unwrap().view(), offer());
    assert_eq!(
        to_value(&verified).unwrap(),
        to_value(verified.into_owned()).unwrap()
    );
}

#[test]
fn a_document_borrows_where_it_can() {
    let bytes = to_vec(&offer(), NoFloat).unwrap();
    assert_eq!(from_slice(&bytes, NoFloat), Ok(offer()));
    assert_eq!(from_slice(&bytes, NoFloat), Ok(offer().into_owned()));
    let error = from_str::<Offer>(&to_string(&offer()).unwrap()).unwrap_err();
    assert!(error.to_string().contains("OwnedOffer"), "{error}");

    let mut wind_down = WindDown::new([1; 32], AgentId::of(&public()), 9);
    wind_down.public_notice_uri = "https://example.org";
    for signature in [None, Some(&[][..])] {
        wind_down.signature_over_statement = signature;
        let text = to_string(&wind_down).unwrap();
        assert_eq!(from_str::<WindDown>(&text).unwrap(), wind_down);
        assert_eq!(from_str::<OwnedWindDown>(&text).unwrap().view(), wind_down);
    }
}

#[test]
fn json_is_held_to_the_schema() {
    let with = |name: &str, value: Value| {
        let mut document = to_value(offer()).unwrap();
        document[name] = value;
        from_value::<OwnedOffer>(document).map_err(|error| error.to_string())
    };
    assert_eq!(
        with("offer_type", json!("targeted")),
        Ok(offer().into_owned())
    );
    assert_eq!(with("target_cap_id", Value::Null), Ok(offer().into_owned()));
    for (name, value, words) in [
        ("type", json!("bid"), "wanted offer"),
        ("offer_id", json!("00"), "offer_id: found a length of 1"),
        ("offer_id", json!("0g"), "offer_id: found other text"),
        ("offer_type", json!(0), "target_agent_id"),
        ("gas_bond", Value::Null, "missing field gas_bond"),
        ("gas_bond", json!(1.5), "integer"),
        ("gas_bnd", json!(1), "unknown field \"gas_bnd\""),
        ("9", json!(1), "unknown field"),
        (
            "requirements",
            json!({"$map": [[1, 1], [1, 2]]}),
            "duplicate",
        ),
        (
            "requirements",
            json!({"a": {"$bytes": "00", "b": 1}}),
            "$bytes",
        ),
    ] {
        let error = with(name, value).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
    let twice = to_string(&offer())
        .unwrap()
        .replacen('{', r#"{"gas_bond":1,"#, 1);
    assert!(
        from_str::<OwnedOffer>(&twice)
            .unwrap_err()
            .to_string()
            .contains("duplicate")
    );
}
