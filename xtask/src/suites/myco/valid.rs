//! Envelopes that are written and verified.

use serde_json::{Value, json};

use super::draft::{metadata, round_trip};
use crate::suites::support::{Case, json_int};

pub(super) fn cases() -> Vec<Case> {
    let case = |name, rules, changes| round_trip(name, rules, "blake2b", changes);
    let reading = |id: Value, vi: i64, vs: u8, u: Value, q: u8| json!({"id": id, "vi": json_int(vi), "vs": vs, "u": u, "q": q});
    let celsius = |vi, vs, q| reading(json!(1), vi, vs, json!(1), q);
    let munich = json!({"lat_e7": 481_372_000, "lon_e7": 115_755_000, "acc_m": 12});
    let everything = json!({"g": munich, "x": "a162667763312e32"});
    vec![
        case(
            "typical",
            "myco.map myco.version myco.message-id myco.unsigned myco.hash myco.signature",
            json!({}),
        ),
        case(
            "no-readings",
            "myco.required myco.readings",
            json!({"t": 0, "s": 0, "n": 0, "r": []}),
        ),
        case("position", "myco.geo myco.unsigned", json!({"g": munich})),
        case(
            "position-south-west",
            "myco.geo",
            json!({"g": {"lat_e7": -900_000_000, "lon_e7": -1_800_000_000, "acc_m": 0}}),
        ),
        case(
            "every-field",
            "myco.unsigned myco.metadata",
            everything.clone(),
        ),
        case(
            "device-non-ascii",
            "myco.device myco.utf8",
            json!({"d": "pilz-ü-🍄"}),
        )
        .note("A length counts bytes."),
        case("time-before-1970", "myco.time", json!({"t": -1})),
        case("time-least", "myco.time", json!({"t": json_int(i64::MIN)})),
        case(
            "counters-greatest",
            "myco.counters myco.time",
            json!({"t": json_int(i64::MAX), "s": json_int(u64::MAX), "n": json_int(u64::MAX)}),
        ),
        case(
            "head-sizes",
            "myco.shortest",
            json!({"r": ([23, 24, -24, -25, 255, 256, 65_535, 65_536, 1 << 32].map(|vi| celsius(vi, 0, 0)))}),
        ),
        case(
            "value-extremes",
            "myco.value",
            json!({"r": [celsius(i64::MIN, 9, 0), celsius(i64::MAX, 0, 0)]}),
        ),
        case(
            "trailing-zeros-kept",
            "myco.value",
            json!({"r": [celsius(18_300, 3, 0)]}),
        ),
        case(
            "order-and-repeats-kept",
            "myco.readings myco.quality",
            json!({"r": [reading(json!(2), 5, 0, json!(2), 2), celsius(2, 0, 1), celsius(1, 0, 0)]}),
        ),
        case(
            "text-ids",
            "myco.ids",
            json!({"r": [reading(json!("temperature"), 7, 0, json!("1"), 0)]}),
        )
        .note("Text stays text, whatever it spells."),
        case(
            "codes-outside-codebook",
            "myco.ids",
            json!({"r": [reading(json!(0), 7, 0, json!(70_000), 0)]}),
        ),
        case("transport-first", "myco.transport", json!({"p": 1})),
        case("transport-last", "myco.transport", json!({"p": 5})),
        case("metadata-empty", "myco.metadata", metadata("a0")),
        case(
            "metadata-mixed",
            "myco.metadata myco.key-order",
            metadata("a4 1903e8 f6 20 82f54100 617a a10001 626677 60"),
        )
        .note("The keys are 1000, -1, \"z\" and \"fw\"."),
        case("device-empty", "myco.device", json!({"d": ""})).warns("empty-device-id"),
        case("transport-0", "myco.transport", json!({"p": 0})).warns("unknown-transport"),
        case("transport-6", "myco.transport", json!({"p": 6})).warns("unknown-transport"),
        case(
            "quality-3",
            "myco.quality",
            json!({"r": [celsius(183, 1, 3)]}),
        )
        .warns("unknown-quality"),
        round_trip("sha256", "myco.sha256", "sha256", json!({})),
        round_trip("direct", "myco.direct", "direct", json!({})),
        round_trip(
            "direct-every-field",
            "myco.direct myco.unsigned",
            "direct",
            everything,
        ),
        round_trip("short-hash", "myco.short-hash", "short-hash", json!({})),
    ]
}
