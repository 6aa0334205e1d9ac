//! Streams of valid envelopes through one replay guard.

use serde_json::json;

use super::draft::{Draft, input, key};
use crate::suites::support::{Case, hex};

/// A device id, a sequence number and a time.
type Stamp = (&'static str, u64, i64);

const NOW: i64 = 1_790_000_000_000;
const DAY: i64 = 86_400_000;

/// A device restarts with its clock a year ahead, and then sets it right.
const FAST_CLOCK: [Stamp; 5] = [
    ("d", 500, NOW),
    ("d", 0, NOW + 365 * DAY),
    ("d", 1, NOW + 60_000),
    ("d", 2, NOW + 120_000),
    ("d", 501, NOW + DAY),
];

pub(super) fn cases() -> Vec<Case> {
    let (duplicate, window, restart) = (
        "myco.replay-duplicate",
        "myco.replay-window",
        "myco.replay-restart",
    );
    vec![
        admitted(
            "two-devices-one-number",
            duplicate,
            &[("a", 1, 10), ("b", 1, 10)],
        ),
        admitted(
            "gap-then-late",
            window,
            &[("a", 1, 10), ("a", 3, 30), ("a", 2, 20)],
        ),
        admitted("window-edge", window, &[("a", 1025, 20), ("a", 1, 10)]),
        admitted(
            "restart",
            restart,
            &[("a", 7, 10), ("a", 1, 20), ("a", 2, 30)],
        ),
        admitted("restart-dated-a-year-ahead", restart, &FAST_CLOCK),
        admitted(
            "restart-after-a-fast-clock",
            restart,
            &[&FAST_CLOCK[..], &[("d", 0, NOW + 2 * DAY)]].concat(),
        ),
        last_refused(
            "replay-of-a-fast-clock",
            restart,
            "replay-before-restart",
            &[&FAST_CLOCK[..], &[("d", 0, NOW + 2 * DAY), FAST_CLOCK[1]]].concat(),
        ),
        last_refused(
            "duplicate",
            duplicate,
            "replay-duplicate",
            &[("a", 1, 10), ("a", 1, 10)],
        ),
        last_refused(
            "past-window",
            window,
            "replay-too-old",
            &[("a", 1026, 20), ("a", 1, 10)],
        ),
        last_refused(
            "replay-is-no-restart",
            restart,
            "replay-duplicate",
            &[("a", 1, 10), ("a", 7, 70), ("a", 1, 10)],
        ),
        last_refused(
            "replay-after-restart",
            restart,
            "replay-before-restart",
            &[("a", 7, 10), ("a", 1, 20), ("a", 7, 10)],
        ),
    ]
}

fn admitted(name: &str, rule: &str, stamps: &[Stamp]) -> Case {
    stream(Case::valid(name, rule), stamps).result("accepted", stamps.len())
}

fn last_refused(name: &str, rule: &str, code: &str, stamps: &[Stamp]) -> Case {
    stream(Case::invalid(name, rule, code), stamps).result("accepted", stamps.len() - 1)
}

fn stream(case: Case, stamps: &[Stamp]) -> Case {
    let line = |&(device, sequence, time): &Stamp| {
        let id = hex([sequence.to_be_bytes(), time.to_be_bytes()].concat());
        let fields =
            input(json!({"d": device, "m": id, "s": sequence, "t": time, "n": sequence, "r": []}));
        hex(Draft::of(&fields).message()) + "\n"
    };
    let note: Vec<_> = stamps
        .iter()
        .map(|(device, sequence, time)| format!("d={device} s={sequence} t={time}"))
        .collect();
    case.note(note.join("; "))
        .option("kind", "stream")
        .pinned(&key())
        .message(stamps.iter().map(line).collect::<String>())
}
