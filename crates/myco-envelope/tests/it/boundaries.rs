//! What mutation testing showed that no other test pins down.

use crate::support::{message, verify};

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
