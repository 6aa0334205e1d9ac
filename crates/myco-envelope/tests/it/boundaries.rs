//! What mutation testing showed that no other test pins down.

use myco_envelope::{Geo, Unverified};

use crate::support::{READING, hex, message, verify};

#[test]
fn the_claims_before_verification_are_what_the_message_holds() {
    let readings = format!("82{READING}{READING}");
    let message = message(&[(7, "a3 0020 0102 0203"), (8, &readings), (9, "a1 0102")]);
    let parsed = Unverified::parse(&message).unwrap();
    let geo = Geo {
        lat_e7: -1,
        lon_e7: 2,
        acc_m: 3,
    };
    assert_eq!(parsed.claimed_geo(), Some(geo));
    assert_eq!(parsed.claimed_metadata(), Some(&hex("a1 0102")[..]));
    let mut readings = parsed.claimed_readings();
    for remaining in [2, 1, 0] {
        assert_eq!(readings.len(), remaining);
        assert_eq!(readings.next().is_some(), remaining > 0);
    }
}

#[test]
fn an_unknown_key_is_told_the_last_known_one() {
    let error = verify(&message(&[(7, "a4 0000 0100 0200 0300")])).unwrap_err();
    assert!(matches!(
        error.kind(),
        myco_envelope::ErrorKind::UnknownField {
            key: 3,
            last: 2,
            ..
        }
    ));
}

/// Offers one guard each sequence number and time in turn, and expects its answer.
#[cfg(feature = "alloc")]
fn admits(window: u16, steps: &[(u8, u8, &str)]) {
    let cbor = |n: u8| format!("{}{n:02x}", if n < 24 { "" } else { "18" });
    let mut guard = myco_envelope::ReplayGuard::new(1, window);
    for (step, &(sequence, time_ms, wanted)) in steps.iter().enumerate() {
        let message = message(&[(4, &cbor(time_ms)), (5, &cbor(sequence))]);
        let outcome = guard.admit(&verify(&message).unwrap());
        let outcome = outcome.map_or_else(|error| error.code(), |admission| admission.name());
        assert_eq!(outcome, wanted, "step {step}");
    }
}

#[cfg(feature = "alloc")]
#[test]
fn neither_a_refusal_nor_a_gap_erases_what_was_admitted() {
    admits(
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

#[cfg(feature = "alloc")]
#[test]
fn a_number_is_not_mistaken_for_the_one_a_turn_of_the_window_earlier() {
    admits(8, &[(1, 0, "first"), (66, 0, "gap"), (65, 0, "late")]);
}

#[cfg(feature = "alloc")]
#[test]
fn the_number_that_showed_a_restart_belongs_to_the_new_run() {
    admits(
        8,
        &[
            (50, 10, "first"),
            (2, 20, "restart"),
            (2, 15, "replay-duplicate"),
            (3, 15, "replay-before-restart"),
        ],
    );
}
