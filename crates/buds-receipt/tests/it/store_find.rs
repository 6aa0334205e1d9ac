use buds_receipt::{Cid, Receipt, Store};
use data_encoding::{BASE64, HEXLOWER};
use rusqlite::params;

use crate::store::{app_database, execute, record, scratch, snapshot};
use crate::support::*;

/// A chain with a fork, parents first.
fn tree() -> Vec<Receipt> {
    let root = first(1);
    let (second, fork) = (edit(&root, &root, 2), edit(&root, &root, 4));
    let third = edit(&second, &root, 3);
    vec![root, second, third, fork]
}

fn assert_finds(store: &Store, chain: &[Receipt]) {
    for receipt in chain {
        assert_eq!(store.get(&receipt.cid()).unwrap().as_ref(), Some(receipt));
        assert_eq!(store.chain(&receipt.cid()).unwrap(), chain);
    }
    assert_eq!(store.get(&first(99).cid()).unwrap(), None);
    assert_eq!(store.chain(&first(99).cid()).unwrap(), []);
}

fn fill(path: &std::path::Path) -> Store {
    let mut store = Store::open(path).unwrap();
    let records: Vec<_> = tree().iter().chain([&first(9)]).map(record).collect();
    store
        .import(&records, |_, outcome| assert!(outcome.is_ok()))
        .unwrap();
    store
}

#[test]
fn any_version_finds_its_chain() {
    let (_folder, path) = scratch();
    assert_finds(&fill(&path), &tree());
    assert_finds(&Store::open_read_only(&path).unwrap(), &tree());
    assert_finds(&Store::open_read_only(&path).unwrap(), &[first(9)]);
}

#[test]
fn the_apps_database_is_searched_untouched() {
    let (folder, path) = scratch();
    let (app_db, tree) = (app_database(&path, "WAL"), tree());
    // Edits arrive before their parents, and a received first version is filed under `SELF`.
    for index in [2, 0, 1, 3] {
        let receipt = &tree[index];
        let root = if index == 0 {
            "SELF".into()
        } else {
            tree[0].cid().to_string()
        };
        let signature = BASE64.encode(receipt.signature().as_ref());
        let sql = "INSERT INTO ucr_headers VALUES (?, ?, '', NULL, ?, '', '', ?, ?, 0)";
        let row = params![
            receipt.cid().to_string(),
            DID,
            root,
            signature,
            receipt.preimage()
        ];
        app_db.execute(sql, row).unwrap();
    }
    drop(app_db);
    let before = snapshot(&folder);
    assert_finds(&Store::open_read_only(&path).unwrap(), &tree);
    assert!(snapshot(&folder) == before);
}

#[test]
fn a_row_that_is_not_what_it_is_filed_as_is_an_error() {
    let (root, second) = (tree()[0].cid(), tree()[1].cid());
    let other = format!("raw_cbor = x'{}'", HEXLOWER.encode(first(9).preimage()));
    for damage in [&other, "raw_cbor = 'text'", "signature = ''"] {
        let (_folder, path) = scratch();
        let store = fill(&path);
        execute(
            &path,
            &format!("UPDATE ucr_headers SET {damage} WHERE cid = '{second}'"),
        );
        assert_eq!(store.get(&second).unwrap_err().code(), "store-damaged-row");
        assert_eq!(store.chain(&root).unwrap_err().code(), "store-damaged-row");
    }
    let (_folder, path) = scratch();
    let (store, stranger) = (fill(&path), first(9).cid());
    execute(
        &path,
        &format!("UPDATE ucr_headers SET root_cid = '{stranger}' WHERE cid = '{second}'"),
    );
    assert_eq!(store.chain(&root).unwrap(), tree());
    assert_eq!(
        store.chain(&stranger).unwrap_err().code(),
        "store-damaged-row"
    );
}

#[test]
fn a_database_of_the_first_release_is_searched() {
    let (_folder, path) = scratch();
    std::fs::write(&path, include_bytes!("../released.db")).unwrap();
    let fork: Cid = "bafyreigbmap4xrrhvbyn5hhcwet6ghay72cd2m7cr4u7ulx5tuotylcdfa"
        .parse()
        .unwrap();
    for store in [Store::open_read_only(&path), Store::open(&path)].map(Result::unwrap) {
        let chain = store.chain(&fork).unwrap();
        let starts: Vec<_> = chain.iter().map(|it| format!("{:.11}", it.cid())).collect();
        assert_eq!(
            starts,
            ["bafyreigyd7", "bafyreigao2", "bafyreiazsa", "bafyreigbma"]
        );
        assert_finds(&store, &chain);
    }
}
