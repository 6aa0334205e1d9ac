use buds_receipt::sig_core::{BadSignature, PublicKey, Signature, Verifier};
use buds_receipt::{Cid, History, Placement, Receipt, Version};

use crate::support::*;

fn cids<'a>(versions: impl Iterator<Item = &'a Version>) -> Vec<Cid> {
    sorted(versions.map(Version::cid))
}

fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<_> = items.into_iter().collect();
    items.sort();
    items
}

#[test]
fn the_order_of_arrival_changes_nothing() {
    let (root, other_root, lost) = (first(1), first(2), first(3));
    let second = edit(&root, &root, 4);
    let (left, right) = (edit(&second, &root, 5), edit(&second, &root, 6));
    let intruder = edit_by("did:buds:mallory", &left, &root, 7);
    let after_intruder = edit_by("did:buds:mallory", &intruder, &root, 8);
    let wrong_root = edit(&left, &other_root, 9);
    let (orphan, twin) = (edit(&lost, &lost, 10), edit(&lost, &lost, 11));
    let after_orphan = edit(&orphan, &lost, 12);
    let problems = [
        (&intruder, "author-mismatch"),
        (&after_intruder, "refused-parent"),
        (&wrong_root, "root-mismatch"),
        (&orphan, "missing-parent"),
        (&twin, "missing-parent"),
        (&after_orphan, "missing-parent"),
    ];
    let all = [&root, &other_root, &second, &left, &right, &second];
    let mut all: Vec<_> = all
        .into_iter()
        .chain(problems.map(|it| it.0))
        .map(verified)
        .collect();
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..300 {
        random.shuffle(&mut all);
        let mut history = History::new();
        all.iter().for_each(|receipt| drop(history.insert(receipt)));
        assert_eq!(
            cids(history.roots()),
            sorted([root.cid(), other_root.cid()])
        );
        assert_eq!(
            cids(history.heads(&root.cid())),
            sorted([left.cid(), right.cid()])
        );
        assert_eq!(cids(history.heads(&other_root.cid())), [other_root.cid()]);
        assert_eq!(cids(history.forks(&root.cid())), [second.cid()]);
        let walked: Vec<_> = history.walk(&root.cid()).map(Version::cid).collect();
        assert_eq!(
            walked,
            [
                vec![root.cid(), second.cid()],
                sorted([left.cid(), right.cid()])
            ]
            .concat()
        );
        assert_eq!(history.missing_parents().collect::<Vec<_>>(), [lost.cid()]);
        let found = history
            .problems()
            .map(|(version, error)| (version.cid(), error.code()));
        assert_eq!(
            sorted(found),
            sorted(problems.map(|(receipt, code)| (receipt.cid(), code)))
        );
        assert!(
            problems
                .iter()
                .all(|(receipt, _)| history.get(&receipt.cid()).is_none())
        );
    }
}

#[test]
fn an_insert_says_where_the_receipt_went() {
    let root = first(1);
    let second = edit(&root, &root, 2);
    let intruder = edit_by("did:buds:mallory", &second, &root, 3);
    let mut history = History::new();
    let mut insert = |receipt| {
        history
            .insert(&verified(receipt))
            .map_err(|error| error.code())
    };
    assert_eq!(insert(&second), Ok(Placement::Waiting));
    assert_eq!(insert(&root), Ok(Placement::Linked));
    assert_eq!(insert(&second), Ok(Placement::Duplicate));
    assert_eq!(
        [insert(&intruder), insert(&intruder)],
        [Err("author-mismatch"); 2]
    );
    let jar = signed(map(jar()));
    assert_eq!(insert(&jar), Err("not-a-version"));
}

#[test]
fn an_app_chain_starts_at_self() {
    let root = signed(map(app(vec![])));
    let second = signed(map(with(app(vec![]), link(root.cid(), root.cid()))));
    let mut history = History::new();
    for receipt in [&root, &second] {
        assert_eq!(history.insert(&verified(receipt)), Ok(Placement::Linked));
    }
    assert_eq!(cids(history.heads(&root.cid())), [second.cid()]);
}

#[test]
fn a_long_chain_that_arrives_backwards_needs_little_stack() {
    /// Signatures are not the subject, and would take most of the time.
    struct Trusting(PublicKey);
    impl Verifier for Trusting {
        fn public_key(&self) -> &PublicKey {
            &self.0
        }
        fn verify_parts(&self, _: &[&[u8]], _: &Signature) -> Result<(), BadSignature> {
            Ok(())
        }
    }
    let mut receipts = vec![first(0)];
    let (root, key) = (receipts[0].cid(), Trusting(public()));
    for index in 0..5000 {
        let preimage = map(with(
            spec(UPDATED, vec![]),
            link(receipts[index].cid(), root),
        ));
        receipts.push(Receipt::new(preimage, &receipts[0].signature()));
    }
    let replay = move || {
        let mut history = History::new();
        for receipt in receipts.iter().rev() {
            history
                .insert(&receipt.parse().unwrap().verify(&key).unwrap())
                .unwrap();
        }
        assert_eq!(cids(history.heads(&root)), [receipts[5000].cid()]);
        assert_eq!(history.walk(&root).count(), 5001);
    };
    let thread = std::thread::Builder::new().stack_size(128 * 1024);
    thread.spawn(replay).unwrap().join().unwrap();
}

#[test]
fn a_parent_that_only_one_edit_names_is_missing_too() {
    let (lost, mut history) = (first(1), History::new());
    let orphan = edit(&lost, &lost, 2);
    drop(history.insert(&verified(&orphan)));
    assert_eq!(history.missing_parents().collect::<Vec<_>>(), [lost.cid()]);
}
