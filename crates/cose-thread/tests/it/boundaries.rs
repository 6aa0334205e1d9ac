//! What mutation testing showed that no other test pins down.

use cose_thread::Unverified;

use crate::draft::{draft, signed};

#[test]
fn the_claimed_payload_is_the_one_that_was_signed() {
    let message = signed(|_| ());
    let parsed = Unverified::parse(&message).unwrap();
    assert_eq!(parsed.claimed_payload(), draft(|_| ()).payload);
}
