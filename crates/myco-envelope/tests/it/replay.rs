use std::collections::BTreeSet;

use myco_envelope::sig_core::{BadSignature, PublicKey, SignError, Signature, Signer, Verifier};
use myco_envelope::{Admission, Header, ReplayError, ReplayGuard, Unsigned, Unverified};

use crate::support::{header, key};

/// Signs with zeros and accepts anything, so that a schedule costs no curve arithmetic.
pub(crate) struct Rubber(pub(crate) PublicKey);

impl Signer for Rubber {
    fn public_key(&self) -> &PublicKey {
        &self.0
    }

    fn sign(&self, _: &[u8]) -> Result<Signature, SignError> {
        Ok(Signature::from_bytes([0; 64]))
    }
}

impl Verifier for Rubber {
    fn public_key(&self) -> &PublicKey {
        &self.0
    }

    fn verify_parts(&self, _: &[&[u8]], _: &Signature) -> Result<(), BadSignature> {
        Ok(())
    }
}

struct Gateway(ReplayGuard, Rubber);

impl Gateway {
    fn new(max_devices: usize, window: u16) -> Self {
        Self(
            ReplayGuard::new(max_devices, window),
            Rubber(*key().public_key()),
        )
    }

    fn admit(
        &mut self,
        device: &str,
        sequence: u64,
        time_ms: i64,
    ) -> Result<Admission, ReplayError> {
        let message = Unsigned::new(
            Header {
                device,
                sequence,
                time_ms,
                ..header()
            },
            &[],
        )
        .sign(&self.1)
        .unwrap();
        self.0.admit(
            &Unverified::parse(&message)
                .unwrap()
                .verify(&self.1)
                .unwrap(),
        )
    }

    fn outcome(&mut self, device: &str, sequence: u64, time_ms: i64) -> &'static str {
        self.admit(device, sequence, time_ms)
            .map_or_else(|error| error.code(), |admission| admission.name())
    }
}

fn expect(window: u16, steps: &[(u64, i64, &str)]) {
    let mut gateway = Gateway::new(1, window);
    for (step, &(sequence, time_ms, wanted)) in steps.iter().enumerate() {
        assert_eq!(
            gateway.outcome("a", sequence, time_ms),
            wanted,
            "step {step}"
        );
    }
}

#[test]
fn reports_gaps_late_arrivals_and_restarts_with_their_sizes() {
    let mut gateway = Gateway::new(1, 8);
    assert_eq!(gateway.admit("a", 10, 100), Ok(Admission::First));
    assert_eq!(gateway.admit("a", 11, 110), Ok(Admission::InOrder));
    assert!(matches!(
        gateway.admit("a", 15, 150),
        Ok(Admission::Gap { missed: 3, .. })
    ));
    assert!(matches!(
        gateway.admit("a", 13, 130),
        Ok(Admission::Late { behind: 2, .. })
    ));
    assert!(matches!(
        gateway.admit("a", 13, 130),
        Err(ReplayError::Duplicate { sequence: 13, .. })
    ));
    assert!(matches!(
        gateway.admit("a", 6, 60),
        Err(ReplayError::TooOld { oldest: 7, .. })
    ));
    assert!(matches!(
        gateway.admit("a", 1, 200),
        Ok(Admission::Restart { previous: 15, .. })
    ));
    assert!(matches!(
        gateway.admit("a", 15, 150),
        Err(ReplayError::BeforeRestart {
            restart_ms: 200,
            ..
        })
    ));
}

#[test]
fn the_window_has_exactly_its_size() {
    for window in [1, 63, 64, 65, u16::MAX] {
        let edge = 100_000 - u64::from(window);
        expect(
            window,
            &[
                (100_000, 0, "first"),
                (edge - 1, 0, "replay-too-old"),
                (edge, 0, "late"),
                (edge, 0, "replay-duplicate"),
                (100_000, 0, "replay-duplicate"),
            ],
        );
    }
    expect(
        0,
        &[
            (5, 0, "first"),
            (4, 0, "replay-too-old"),
            (5, 0, "replay-duplicate"),
        ],
    );
}

#[test]
fn survives_the_extremes() {
    expect(
        64,
        &[
            (0, i64::MIN, "first"),
            (u64::MAX, i64::MIN, "gap"),
            (u64::MAX - 64, i64::MIN, "late"),
            (u64::MAX, i64::MIN, "replay-duplicate"),
            (0, i64::MAX, "restart"),
            (0, i64::MAX, "replay-duplicate"),
        ],
    );
}

#[test]
fn a_restart_bars_the_runs_before_it() {
    expect(
        8,
        &[
            (1, 10, "first"),
            (50, 500, "gap"),
            (1, 10, "replay-too-old"),
            (1, 500, "replay-too-old"),
            (2, 620, "restart"),
            (2, 620, "replay-duplicate"),
            (50, 500, "replay-before-restart"),
            (1, 10, "replay-before-restart"),
            // The old run's last message, never seen, and then the new run's first.
            (51, 510, "replay-before-restart"),
            (1, 610, "late"),
            (3, 620, "in-order"),
            (3, 700, "restart"),
            (2, 620, "replay-before-restart"),
        ],
    );
}

#[test]
fn a_clock_set_back_does_not_turn_a_replay_into_a_restart() {
    expect(
        8,
        &[
            (1, 900, "first"),
            (2, 100, "in-order"),
            (1, 900, "replay-duplicate"),
        ],
    );
}

const NOW: i64 = 1_790_000_000_000;
const MINUTE: i64 = 60_000;
const DAY: i64 = 24 * 60 * MINUTE;
const YEAR: i64 = 365 * DAY;

#[test]
fn a_restart_dated_a_year_ahead_does_not_silence_the_device() {
    expect(
        1024,
        &[
            (500, NOW, "first"),
            (0, NOW + YEAR, "restart"),
            (1, NOW + MINUTE, "in-order"),
            (2, NOW + 2 * MINUTE, "in-order"),
            (501, NOW + DAY, "gap"),
            (500, NOW, "replay-before-restart"),
            (0, NOW + YEAR, "replay-duplicate"),
            (1, NOW + MINUTE, "replay-duplicate"),
            (0, NOW + 2 * DAY, "restart"),
            (1, NOW + 2 * DAY + 1, "in-order"),
            (0, NOW + YEAR, "replay-before-restart"),
            (501, NOW + DAY, "replay-before-restart"),
            // The year passes.
            (2, NOW + YEAR - 1, "in-order"),
            (3, NOW + YEAR + 1, "in-order"),
        ],
    );
}

#[test]
fn a_fast_clock_may_be_set_right_by_a_restart_or_outlast_one() {
    let fast = [
        (500, NOW, "first"),
        (0, NOW + YEAR, "restart"),
        (1, NOW + YEAR + 1, "in-order"),
    ];
    for next in [
        &[(0, NOW + MINUTE, "restart")][..],
        &[(1, NOW + MINUTE, "restart")],
        &[
            (0, NOW + YEAR + 2, "restart"),
            (1, NOW + MINUTE, "in-order"),
        ],
    ] {
        let replay = [(1, NOW + YEAR + 1, "replay-before-restart")];
        expect(8, &[&fast, next, &replay].concat());
    }
}

#[test]
fn a_straggler_from_a_long_silence_is_no_restart() {
    expect(
        8,
        &[
            (1, NOW, "first"),
            (100, NOW + YEAR, "gap"),
            (50, NOW + DAY, "replay-too-old"),
            (99, NOW + DAY, "late"),
            (0, NOW - YEAR, "replay-too-old"),
        ],
    );
}

#[test]
fn a_clock_is_taken_to_be_set_back_only_by_more_than_a_day() {
    expect(
        8,
        &[
            (1, NOW, "first"),
            (100, NOW + YEAR, "gap"),
            (0, NOW + YEAR - DAY, "replay-too-old"),
            (0, NOW + YEAR - DAY - 1, "restart"),
        ],
    );
}

/// A device that restarts at will, and now and then dates one message years ahead.
#[test]
fn wrong_dates_cost_no_rightly_dated_message_and_let_none_in_twice() {
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..60 {
        let mut gateway = Gateway::new(1, rng.u16(0..70));
        let (mut now, mut next, mut admitted) = (NOW, 0, Vec::new());
        let period = [10, MINUTE, DAY / 8][rng.usize(..3)];
        for step in 0..100 {
            now += rng.i64(1..period);
            if rng.u8(..8) == 0 {
                next = 0;
            }
            let is_fast = step > 0 && rng.u8(..10) == 0;
            let time_ms = now + i64::from(is_fast) * rng.i64(1..3) * YEAR;
            match gateway.admit("a", next, time_ms) {
                Ok(_) => admitted.push((next, time_ms)),
                Err(error) => assert!(is_fast, "step {step}: {error}"),
            }
            next += 1;
            for _ in 0..3 {
                let (sequence, time_ms) = admitted[rng.usize(..admitted.len())];
                gateway.admit("a", sequence, time_ms).unwrap_err();
            }
        }
    }
}

#[test]
fn a_full_guard_refuses_new_devices_and_keeps_the_old() {
    let mut gateway = Gateway::new(2, 8);
    let outcomes = ["a", "b", "c", "a", "b"].map(|device| gateway.outcome(device, 1, 1));
    assert_eq!(
        outcomes,
        [
            "first",
            "first",
            "replay-guard-full",
            "replay-duplicate",
            "replay-duplicate"
        ]
    );
    assert_eq!(
        (gateway.outcome("a", 2, 2), gateway.0.device_count()),
        ("in-order", 2)
    );
    assert!(gateway.0.forget("b") && !gateway.0.forget("c"));
    assert_eq!(gateway.outcome("c", 1, 1), "first");
}

/// Whatever a device signs, with any clock, and however it is delivered.
#[test]
fn nothing_is_ever_admitted_twice() {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut outcomes = BTreeSet::new();
    for _ in 0..200 {
        let mut gateway = Gateway::new(2, rng.u16(0..70));
        let (mut sent, mut admitted) = (Vec::new(), BTreeSet::new());
        let (tick, eras) = ([1, MINUTE, DAY][rng.usize(..3)], rng.i64(1..8));
        for now in 0..100 {
            sent.push((
                ["a", "b", "c"][rng.usize(..3)],
                rng.u64(..200),
                (now + rng.i64(0..40)) * tick + rng.i64(0..eras) * YEAR,
            ));
            for message in [sent[sent.len() - 1], sent[rng.usize(..sent.len())]] {
                let outcome = gateway.outcome(message.0, message.1, message.2);
                assert!(
                    outcome.starts_with("replay-") || admitted.insert(message),
                    "{message:?}: {outcome}"
                );
                outcomes.insert(outcome);
            }
        }
    }
    assert_eq!(
        outcomes.len(),
        9,
        "the schedules reach every outcome: {outcomes:?}"
    );
}

/// The model is told which boot each message is from, and forgets nothing.
#[test]
fn agrees_with_a_model_that_knows_the_boots() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut restarts = 0;
    for _ in 0..40 {
        let window = rng.u16(0..130);
        let mut gateway = Gateway::new(1, window);
        let (mut boot, mut next) = (0, 0);
        let mut sent = Vec::new();
        let mut admitted = BTreeSet::<(u32, u64)>::new();
        for now in 0..400 {
            // A boot's first message arrives, so that the counter is seen to go back.
            let reboots = now > 0 && rng.u8(..150) == 0;
            if reboots {
                (boot, next) = (boot + 1, 0);
            }
            sent.push((boot, next, now));
            let fresh = (next == 0 || rng.u8(..3) > 0).then(|| sent[sent.len() - 1]);
            next += 1;
            for (boot, sequence, time_ms) in
                fresh.into_iter().chain([sent[rng.usize(..sent.len())]])
            {
                let wanted = match admitted.last().copied() {
                    None => "first",
                    Some((current, _)) if boot > current => "restart",
                    Some((current, _)) if boot < current => "replay-before-restart",
                    Some((_, highest)) if sequence == highest + 1 => "in-order",
                    Some((_, highest)) if sequence > highest => "gap",
                    Some((_, highest)) if highest - sequence > window.into() => "replay-too-old",
                    _ if admitted.contains(&(boot, sequence)) => "replay-duplicate",
                    _ => "late",
                };
                assert_eq!(
                    gateway.outcome("a", sequence, time_ms),
                    wanted,
                    "boot {boot}, number {sequence}"
                );
                if !wanted.starts_with("replay-") {
                    admitted.insert((boot, sequence));
                }
                restarts += usize::from(wanted == "restart");
            }
        }
    }
    assert!(restarts > 50);
}

#[test]
fn neither_a_refusal_nor_a_gap_erases_what_was_admitted() {
    expect(
        8,
        &[
            (1, 0, "first"),
            (1, 0, "replay-duplicate"),
            (1, 0, "replay-duplicate"),
            (3, 0, "gap"),
            (1, 0, "replay-duplicate"),
            (2, 0, "late"),
            (3, 0, "replay-duplicate"),
        ],
    );
}

#[test]
fn a_number_is_not_mistaken_for_the_one_a_turn_of_the_window_earlier() {
    expect(8, &[(1, 0, "first"), (66, 0, "gap"), (65, 0, "late")]);
}

#[test]
fn the_number_that_showed_a_restart_belongs_to_the_new_run() {
    expect(
        8,
        &[
            (50, 10, "first"),
            (2, 20, "restart"),
            (2, 15, "replay-duplicate"),
            (3, 15, "replay-before-restart"),
        ],
    );
}
