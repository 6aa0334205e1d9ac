use cose_thread::canon_cbor::{Profile, Reader, Value};
use cose_thread::{
    AgentId, DocumentType, Offer, OfferType, Unverified, Warning, WindDown, WindDownReason,
};

use crate::draft::{hex, public, signed, verdict, warnings};

/// Each field differs from every other, so that a swap would show.
fn offer() -> Offer<'static> {
    let mut offer = Offer::new([1; 32], [3; 32]);
    offer.offer_type = OfferType::Targeted;
    offer.target_agent_id = Some(AgentId::from_bytes([4; 32]));
    offer.target_cap_id = Some([5; 32]);
    offer.setix_code = 6;
    offer.subcategory = 7;
    offer.requirements = &[0xa1, 8, 8];
    offer.escrow_amount = 9;
    offer.escrow_tx = &[10];
    offer.gas_bond = 11;
    offer.expires_slot = 12;
    offer.created_slot = 13;
    offer.verification_type_required = 14;
    offer
}

fn wind_down() -> WindDown<'static> {
    let mut wind_down = WindDown::new([1; 32], AgentId::of(&public()), 3);
    wind_down.stop_accepting_new_slot = 4;
    wind_down.obligations_deadline_slot = 5;
    wind_down.reason = WindDownReason::Degraded;
    wind_down.successor_id = &[7];
    wind_down.successor_policy = 6;
    wind_down.delegation_bundle_hash = [9; 32];
    wind_down.created_slot = 11;
    wind_down.signature_over_statement = Some(&[12]);
    wind_down
}

fn changed<T>(mut document: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut document);
    document
}

/// `payload` with the value under `key` replaced, added or removed.
fn edited(payload: &[u8], key: u64, value: Option<Value<'_>>) -> Vec<u8> {
    let mut entries = Value::decode(payload, Profile::NoFloat)
        .unwrap()
        .as_map()
        .unwrap()
        .to_vec();
    entries.retain(|entry| entry.0 != key.into());
    entries.extend(value.map(|value| (key.into(), value)));
    Value::Map(entries).encode(Profile::NoFloat).unwrap()
}

/// The code and path of the schema fault that a signed `payload` is warned of.
#[track_caller]
fn schema_fault(payload: Vec<u8>) -> (&'static str, String) {
    match &verdict(&signed(|draft| draft.payload = payload)).unwrap()[..] {
        [Warning::SchemaMismatch { cause, .. }] => (cause.code(), cause.path().unwrap().into()),
        other => panic!("{other:?}"),
    }
}

#[test]
fn every_field_has_its_published_key() {
    let id = |byte: &str| format!("5820{}", byte.repeat(32));
    let bytes = hex(&format!(
        "b0 001a54485202 01{} 0201 03{} 04{} 05{} 0606 0707 08a10808 0909 0a410a 0b0b 0c0c 0d0d 0e0e 0f40",
        id("01"),
        id("03"),
        id("04"),
        id("05"),
    ));
    assert_eq!(offer().encode().unwrap(), bytes);
    assert_eq!(Offer::decode(&bytes), Ok(offer()));

    let bytes = hex(&format!(
        "ad 001a54485291 01{} 025820{} 0303 0404 0505 0602 074107 0806 09{} 0a646e6f6e65 0b0b 0c410c",
        id("01"),
        AgentId::of(&public()),
        id("09"),
    ));
    assert_eq!(wind_down().encode().unwrap(), bytes);
    assert_eq!(WindDown::decode(&bytes), Ok(wind_down()));
    assert_eq!(
        Offer::decode(&bytes).unwrap_err().path(),
        Some("document_tag")
    );
}

#[test]
fn every_listed_field_is_required_and_has_its_listed_type() {
    let documents = [
        (DocumentType::Offer, offer().encode()),
        (DocumentType::WindDown, wind_down().encode()),
    ];
    for (document, payload) in documents {
        let payload = payload.unwrap();
        let mut reader = Reader::new(&payload, Profile::NoFloat);
        let _tag = (reader.map(), reader.skip(), reader.skip());
        for field in document.fields() {
            assert_eq!(
                (reader.uint(), reader.peek()),
                (Ok(field.key()), Ok(field.value_type()))
            );
            reader.skip().unwrap();
            let nulled = edited(&payload, field.key(), Some(Value::Null));
            assert_eq!(schema_fault(nulled), ("wrong-type", field.name().into()));
            let removed = edited(&payload, field.key(), None);
            match field.name() {
                "signature_over_statement" => {
                    assert_eq!(
                        WindDown::decode(&removed).unwrap().encode().unwrap(),
                        removed
                    );
                }
                name => assert_eq!(schema_fault(removed), ("missing-field", name.into())),
            }
        }
    }
}

#[test]
fn lengths_and_ranges_are_enforced() {
    let (offer, wind_down) = (offer().encode().unwrap(), wind_down().encode().unwrap());
    let bytes = |length| Value::from(vec![0; length]);
    let cases = [
        (&offer, 1, bytes(31), "wrong-length", "offer_id"),
        (&offer, 2, 4.into(), "out-of-range", "offer_type"),
        (&offer, 2, 0.into(), "wrong-length", "target_agent_id"),
        (&offer, 3, bytes(33), "wrong-length", "buyer_id"),
        (&offer, 4, bytes(0), "wrong-length", "target_agent_id"),
        (&offer, 5, bytes(1), "wrong-length", "target_cap_id"),
        (&offer, 6, 65_536.into(), "out-of-range", "setix_code"),
        (&offer, 15, bytes(32), "wrong-length", "psac_template_hash"),
        (&wind_down, 6, 4.into(), "out-of-range", "reason"),
        (&wind_down, 8, 7.into(), "out-of-range", "successor_policy"),
        (
            &wind_down,
            8,
            256.into(),
            "out-of-range",
            "successor_policy",
        ),
        (
            &wind_down,
            9,
            bytes(0),
            "wrong-length",
            "delegation_bundle_hash",
        ),
    ];
    for (payload, key, value, code, path) in cases {
        assert_eq!(
            schema_fault(edited(payload, key, Some(value))),
            (code, path.into())
        );
    }
}

#[test]
fn a_schema_fault_is_placed_in_the_message() {
    let message = signed(|draft| draft.payload = hex("a2 001a54485202 0100"));
    let text = "the offer misses its schema: offer_id: found an unsigned integer; wanted a byte string (at byte 56)";
    assert_eq!(verdict(&message).unwrap()[0].to_string(), text);
}

#[test]
fn a_document_that_breaks_its_schema_is_not_encoded() {
    let errors = [
        changed(offer(), |it| it.target_agent_id = None).encode(),
        changed(offer(), |it| it.requirements = &[0x80]).encode(),
        changed(offer(), |it| it.requirements = &[0xbf, 0xff]).encode(),
        changed(offer(), |it| it.extra = [(15, &[0][..])].into()).encode(),
        changed(wind_down(), |it| it.successor_policy = 7).encode(),
    ];
    let codes = [
        "wrong-length",
        "wrong-type",
        "cbor-indefinite-length",
        "out-of-range",
        "out-of-range",
    ];
    assert_eq!(errors.map(|result| result.unwrap_err().code()), codes);
}

#[test]
fn higher_keys_are_kept_and_warned_of() {
    let extended = changed(offer(), |it| it.extra = [(16, &[0xf6][..])].into());
    let message = signed(|draft| draft.payload = extended.encode().unwrap());
    assert_eq!(warnings(&message), ["unknown-field"]);
    let verified = Unverified::parse(&message)
        .unwrap()
        .verify_unpinned()
        .unwrap();
    assert_eq!(verified.offer(), Some(extended));
}

#[test]
fn a_wind_down_can_retire_only_its_signer() {
    let agent_id = AgentId::from_bytes(*public().as_ed25519().unwrap());
    let message = signed(|draft| {
        draft.payload = changed(wind_down(), |it| it.agent_id = agent_id)
            .encode()
            .unwrap()
    });
    assert_eq!(warnings(&message), ["agent-id-mismatch"]);
    let verified = Unverified::parse(&message)
        .unwrap()
        .verify_unpinned()
        .unwrap();
    assert_eq!(verified.wind_down(), None);
}

#[test]
fn a_buyer_is_named_by_key_or_by_agent_id() {
    let key = public();
    let ids = [
        *key.as_ed25519().unwrap(),
        *AgentId::of(&key).as_bytes(),
        [0; 32],
    ];
    assert_eq!(
        ids.map(|id| Offer::new([0; 32], id).is_from(&key)),
        [true, true, false]
    );
}

#[test]
fn the_tags_are_the_published_numbers() {
    let tags: Vec<_> = DocumentType::ALL
        .iter()
        .map(|it| (it.name(), it.tag()))
        .collect();
    let published = [
        ("offer", 1_414_025_730),
        ("bid", 1_414_025_731),
        ("acceptance", 1_414_025_732),
        ("delivery", 1_414_025_733),
        ("settlement", 1_414_025_734),
        ("wind-down", 1_414_025_873),
    ];
    assert_eq!(tags, published);
}

#[test]
fn only_coded_fields_name_their_values() {
    let names = |document: DocumentType, key| {
        let field = document.field(key).unwrap();
        [0, 1, 2, 3, 4, u64::MAX]
            .map(|value| field.value_name(value).unwrap_or("-"))
            .join(" ")
    };
    assert_eq!(
        names(DocumentType::Offer, 2),
        "broadcast targeted auction instant - -"
    );
    assert_eq!(
        names(DocumentType::WindDown, 6),
        "normal maintenance degraded other - -"
    );
    assert_eq!(names(DocumentType::Offer, 6), "- - - - - -");
}
