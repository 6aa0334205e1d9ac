//! What mutation testing showed that no other test pins down.

use canon_cbor::{ErrorKind, Profile, Reader, check};

use crate::hex;

#[test]
fn a_reader_knows_its_place_and_which_container_is_empty() {
    let input = hex("82 1864 80");
    let mut reader = Reader::new(&input, Profile::DagCbor);
    assert_eq!(reader.offset(), 0);
    assert!(!reader.array().unwrap().is_empty());
    assert_eq!(reader.uint(), Ok(100));
    assert_eq!(reader.offset(), 3);
    assert!(reader.array().unwrap().is_empty());
}

#[test]
fn a_long_head_is_measured_from_its_own_start() {
    let error = check(&hex("81 190001"), Profile::DagCbor).unwrap_err();
    assert!(matches!(
        error.kind(),
        ErrorKind::NonShortestHead { width: 3, .. }
    ));
}
