//! What a message of tiny items costs beyond its own bytes.

use allocation_counter::measure;

use crate::support::{key, message};

#[test]
fn verifying_and_serialising_allocate_nothing() {
    let readings = format!("99 1000 {}", "a5 0001 0100 0200 0301 0409".repeat(0x1000));
    let metadata = format!("a1 00 99 1000 {}", "a0".repeat(0x1000));
    let message = message(&[(8, &readings), (9, &metadata)]);
    let key = key();
    let used = measure(|| {
        let parsed = myco_envelope::Unverified::parse(&message).unwrap();
        let verified = parsed.verify(key.public_key()).unwrap();
        assert_eq!(verified.warnings().len(), 1);
        #[cfg(feature = "serde")]
        serde_json::to_writer(std::io::sink(), &verified).unwrap();
    });
    assert_eq!(used.count_total, 0);
}

#[cfg(feature = "alloc")]
#[test]
fn diagnosing_does_not_copy_a_large_message() {
    let mut message = message(&[(9, &format!("a1 00 5a00100000 {}", "00".repeat(1 << 20)))]);
    message[1000] = 1;
    assert_eq!(
        crate::support::verify(&message).unwrap_err().code(),
        "hash-mismatch"
    );
    let key = key();
    let used = measure(|| {
        let found = myco_envelope::diagnose(&message, [key.public_key()], Default::default());
        assert_eq!(found, None);
    });
    assert!(used.bytes_max < 1000, "{used:?}");
}
