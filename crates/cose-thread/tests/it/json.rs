//! A verified message as JSON.

use cose_thread::{AgentId, Limits, Unverified};

use crate::draft::{BID, hex, public, signed};

fn json(payload: Vec<u8>) -> String {
    let message = signed(|it| it.payload = payload);
    let parsed = Unverified::parse_with(&message, Limits::new().with_max_depth(300)).unwrap();
    serde_json::to_string(&parsed.verify(&public()).unwrap()).unwrap()
}

fn document(payload: Vec<u8>) -> String {
    let text = json(payload);
    text[..text.len() - 1]
        .split_once(r#""document":"#)
        .unwrap()
        .1
        .to_owned()
}

#[test]
fn a_message_has_four_members() {
    let agent = AgentId::of(&public());
    assert_eq!(
        json(hex(BID)),
        format!(
            r#"{{"agent_id":"{agent}","version":[0,7],"payload_hex":"a1001a54485203","document":{{"type":"bid"}}}}"#
        )
    );
}

#[test]
fn a_field_is_named_only_if_it_is_published_and_has_its_type() {
    for (payload, wanted) in [
        (
            "a5 001a54485202 0141ff 0241ff 08a1616101 1020",
            r#"{"type":"offer","offer_id":"ff","2":{"$bytes":"ff"},"requirements":{"a":1},"16":-1}"#,
        ),
        (
            "a3 001a54485291 0602 0a6161",
            r#"{"type":"wind-down","reason":2,"public_notice_uri":"a"}"#,
        ),
        (
            "a2 001a54485203 2000",
            r#"{"$map":[[0,1414025731],[-1,0]]}"#,
        ),
        ("a1 0005", r#"{"$map":[[0,5]]}"#),
        ("a1 6474797065 a0", r#"{"$map":[["type",{}]]}"#),
        ("a0", r#"{"$map":[]}"#),
    ] {
        assert_eq!(document(hex(payload)), wanted);
    }
    assert_eq!(
        document(b"thread.ping".into()),
        r#"{"method":"thread.ping"}"#
    );
}

#[test]
fn a_document_may_be_as_deep_as_it_was_parsed() {
    let (open, close) = ("[".repeat(299), "]".repeat(299));
    let payload = hex(&format!("a2 001a54485203 01 {}00", "81".repeat(299)));
    assert_eq!(
        document(payload),
        format!(r#"{{"type":"bid","1":{open}0{close}}}"#)
    );
}
