//! Request bodies and the backup. Each rule has its case in the vectors.

use tc_envelope::Backup;
use tc_envelope::sig_core::SecretKey;
use tc_envelope::sig_core::password::CostLimit;

use crate::enrolment_invariants;

#[test]
fn a_backup_is_written_as_upstream_writes_it() {
    let theirs = Backup::from_json(&enrolment_invariants::seeds()[3]).unwrap();
    let root: SecretKey = theirs.open(b"correct horse", CostLimit::DEFAULT).unwrap();
    let bytes = data_encoding::BASE64URL_NOPAD
        .decode(theirs.to_string().as_bytes())
        .unwrap();
    let (salt, nonce) = (
        bytes[14..30].try_into().unwrap(),
        bytes[30..42].try_into().unwrap(),
    );
    assert_eq!(
        Backup::seal_with(&root, b"correct horse", salt, nonce),
        Ok(theirs)
    );
}

#[test]
fn edited_seeds_keep_the_invariants() {
    for seed in enrolment_invariants::seeds() {
        for at in (0..seed.len()).step_by(seed.len() / 100 + 1) {
            let (before, after) = seed.split_at(at);
            enrolment_invariants::check(&[before, &after[1..]].concat());
            enrolment_invariants::check(&[before, &[after[0] ^ 1], &after[1..]].concat());
        }
        enrolment_invariants::check(&seed);
    }
}
