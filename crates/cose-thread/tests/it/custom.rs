//! Documents of the user's own types.

use cose_thread::minicbor::{self, Decode, Encode};
use cose_thread::{AgentId, Document, DocumentType, Unsigned, Unverified, sign_document};

use crate::draft::{bstr, hex, public, secret, signed};

#[derive(Debug, PartialEq, Encode, Decode)]
#[cbor(map)]
struct Bid<'a> {
    #[n(11)]
    insurance_stake_micro: u64,
    #[b(2)]
    note: Option<&'a str>,
}

impl Document for Bid<'_> {
    const TAG: u64 = DocumentType::Bid.tag();
}

#[derive(Encode)]
#[cbor(transparent)]
struct AsBid<T>(T);

impl<T> Document for AsBid<T> {
    const TAG: u64 = DocumentType::Bid.tag();
}

#[test]
fn a_struct_is_signed_with_its_tag_and_read_back() {
    let bid = Bid {
        insurance_stake_micro: 5,
        note: Some("a"),
    };
    let message = sign_document(&bid, b"eu-1", &secret()).unwrap();
    let wanted = signed(|draft| {
        draft.payload = hex("a3 001a54485203 026161 0b05");
        draft.aad = b"eu-1";
    });
    assert_eq!(message, wanted);
    let parsed = Unverified::parse(&message).unwrap().with_aad(b"eu-1");
    assert_eq!(parsed.verify(&public()).unwrap().decode(), Ok(bid));
}

#[test]
fn key_0_holds_the_tag_or_nothing() {
    let with_key_0 = |value: u64| {
        let fields = std::collections::BTreeMap::from([(0, value)]);
        sign_document(&AsBid(fields), b"", &secret()).map_err(|error| error.code())
    };
    assert_eq!(
        with_key_0(0x5448_5203),
        Ok(signed(|draft| draft.payload = hex("a1 001a54485203")))
    );
    assert_eq!(with_key_0(7), Err("wrong-document-tag"));
    let array = Unsigned::from_document(&AsBid([1]), &public());
    assert_eq!(array.unwrap_err().code(), "invalid-payload");
}

#[test]
fn another_document_is_not_read_as_this_one() {
    let read = |payload: Vec<u8>| {
        let message = signed(|draft| draft.payload = payload);
        let verified = Unverified::parse(&message)
            .unwrap()
            .verify(&public())
            .unwrap();
        let error = verified.decode::<Bid>().unwrap_err();
        (error.code(), error.offset().map(|offset| message[offset]))
    };
    for payload in [
        hex("a2 001a54485204 0b05"),
        hex("a1 0b05"),
        b"thread.ping".into(),
    ] {
        assert_eq!(read(payload), ("wrong-document-tag", None));
    }
    assert_eq!(
        read(hex("a2 001a54485203 0bf5")),
        ("cbor-deserialize", Some(0xf5))
    );
}

#[test]
fn an_agent_id_is_a_byte_string() {
    let (agent, bytes) = (AgentId::from_bytes([7; 32]), bstr(&[7; 32]));
    assert_eq!(minicbor::to_vec(agent).unwrap(), bytes);
    assert_eq!(minicbor::decode::<AgentId>(&bytes).unwrap(), agent);
    minicbor::decode::<AgentId>(&bstr(&[7; 31])).unwrap_err();
}
