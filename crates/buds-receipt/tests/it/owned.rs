use buds_receipt::OwnedVerified;

use crate::support::*;

#[test]
fn an_owned_receipt_shows_all_that_the_borrowed_one_did() {
    let with_blobs = vec![
        ("blobs", array(&[blob("b", 1), blob("a", 2)])),
        ("x", int(1)),
    ];
    let edit = edit(&first(1), &first(1), 2).preimage().to_vec();
    for preimage in [
        map(with(spec(CREATED, vec![]), with_blobs)),
        map(app(vec![])),
        map(jar()),
        edit,
    ] {
        let receipt = signed(preimage);
        let wanted = format!("{:?}", verified(&receipt));
        let owned: OwnedVerified = verified(&receipt).into_owned();
        #[cfg(feature = "json")]
        assert_eq!(
            serde_json::to_string(&owned).unwrap(),
            verified(&receipt).content_json()
        );
        drop(receipt);
        let task = std::thread::spawn(move || format!("{:?}", owned.view()));
        assert_eq!(task.join().unwrap(), wanted);
    }
}
