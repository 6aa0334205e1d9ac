//! Cases for what the envelope carries.

use std::collections::BTreeMap;

use super::draft::{agent_id, draft, key, raw};
use crate::suites::support::Case;
use crate::suites::support::cbor::{self, bytes, int, text};

fn carrying(payload: Vec<u8>, case: Case) -> Case {
    draft(|it| it.payload = payload).written(case)
}

pub(super) fn payloads() -> Vec<Case> {
    let (tag, read, canonical) = (
        "thread.document-tag",
        "thread.signed-read",
        "thread.canonical",
    );
    let tagged = |number: u32| cbor::map([(int(0), int(number))]);
    let mut cases = vec![
        carrying(
            b"thread.await_owner_events".into(),
            Case::valid("signed-read", read),
        ),
        carrying(tagged(0x5448_5204), Case::valid("acceptance", tag)),
        carrying(tagged(0x5448_5205), Case::valid("delivery", tag)),
        carrying(tagged(0x5448_5206), Case::valid("settlement", tag)),
        carrying(
            tagged(1_414_676_482),
            Case::valid("misprinted-offer-tag", tag).warns("unknown-document-tag"),
        )
        .note("The specification prints this decimal beside 0x54485202, which is 1414025730."),
        carrying(
            raw("a0"),
            Case::valid("empty-map", "thread.payload thread.document-tag")
                .warns("missing-document-tag"),
        ),
    ];

    let invalid = [
        (
            "empty-payload",
            "thread.payload",
            "invalid-payload",
            raw(""),
        ),
        (
            "array-payload",
            "thread.payload",
            "invalid-payload",
            raw("81 1a54485203"),
        ),
        (
            "tagged-document",
            "thread.payload",
            "invalid-payload",
            raw("da54485203 a0"),
        ),
        (
            "method-as-cbor-text",
            read,
            "invalid-payload",
            text("thread.await_owner_events"),
        ),
        (
            "method-with-newline",
            read,
            "invalid-payload",
            b"thread.await_owner_events\n".into(),
        ),
        (
            "keys-sorted-as-text",
            canonical,
            "cbor-key-order",
            raw("a3 001a54485203 0a00 0200"),
        ),
        (
            "padded-key",
            canonical,
            "cbor-non-shortest-head",
            raw("a2 001a54485203 19000100"),
        ),
        (
            "indefinite-document",
            canonical,
            "cbor-indefinite-length",
            raw("bf 001a54485203 ff"),
        ),
        (
            "float",
            canonical,
            "cbor-float-not-allowed",
            raw("a2 001a54485203 0b f93e00"),
        ),
    ];
    for (name, rule, code, payload) in invalid {
        let unwritable = Case::invalid(format!("{name}-as-input"), rule, code);
        cases.push(unwritable.key(&key()).input(&payload));
        cases.push(draft(|it| it.payload = payload).read(Case::invalid(name, rule, code)));
    }

    let mut detached = draft(|it| it.payload.clear()).message();
    detached[47] = 0xf6;
    cases.push(
        Case::invalid("detached", "thread.payload", "detached-payload")
            .key(&key())
            .message(detached),
    );
    cases
}

/// A map with these values under the keys from 0 up, after `edits`. An empty edit removes its key.
fn document(values: &[Vec<u8>], edits: &[(u8, Vec<u8>)]) -> Vec<u8> {
    let mut fields: BTreeMap<_, _> = (0..).zip(values.iter().cloned()).collect();
    fields.extend(edits.iter().cloned());
    fields.retain(|_, value| !value.is_empty());
    cbor::map(fields.into_iter().map(|(key, value)| (int(key), value)))
}

pub(super) fn typed() -> Vec<Case> {
    let (id, none, slot) = (|byte| bytes([byte; 32]), || bytes([]), 4_400_000_000_u64);
    let (agent, public) = (bytes(agent_id(&key())), raw("KID"));
    let offer = [
        int(0x5448_5202),
        id(0x11),
        int(0),
        agent.clone(),
        none(),
        none(),
        int(0x0301),
        int(2),
        raw("a0"),
        int(7_500),
        none(),
        int(40),
        int(slot + 900),
        int(slot),
        int(0),
        none(),
    ];
    let wind_down = [
        int(0x5448_5291),
        id(0x22),
        agent,
        int(slot),
        int(slot),
        int(slot + 50),
        int(3),
        none(),
        int(6),
        id(0),
        text("none"),
        int(slot),
        none(),
    ];
    let offer =
        |name, edits: &[_]| carrying(document(&offer, edits), Case::valid(name, "thread.offer"));
    let wind_down = |name, edits: &[_]| {
        carrying(
            document(&wind_down, edits),
            Case::valid(name, "thread.wind-down"),
        )
    };
    let mismatch = "schema-mismatch";

    vec![
        offer("broadcast-offer", &[]),
        offer(
            "targeted-offer",
            &[
                (2, int(1)),
                (3, public.clone()),
                (4, id(0x44)),
                (5, id(0x55)),
            ],
        ),
        offer(
            "instant-offer",
            &[(2, int(3)), (8, raw("a1 0102")), (15, id(0xff))],
        ),
        offer("offer-with-higher-key", &[(16, int(0))]).warns("unknown-field"),
        offer("offer-without-gas-bond", &[(11, Vec::new())]).warns(mismatch),
        offer("offer-id-as-hex-text", &[(1, text(&"11".repeat(32)))]).warns(mismatch),
        offer("offer-type-4", &[(2, int(4))]).warns(mismatch),
        offer("targeted-offer-without-target", &[(2, int(1))]).warns(mismatch),
        offer("broadcast-offer-with-template", &[(15, id(0xff))]).warns(mismatch),
        wind_down("wind-down", &[]),
        wind_down("wind-down-without-key-12", &[(12, Vec::new())]),
        wind_down("wind-down-with-policy-7", &[(8, int(7))]).warns(mismatch),
        wind_down("wind-down-by-public-key", &[(2, public)]).warns("agent-id-mismatch"),
    ]
}
