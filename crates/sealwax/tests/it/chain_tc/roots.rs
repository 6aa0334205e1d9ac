//! Which accounts of a database are verified, and under which root.

use sig_core::SecretKey;
use tc_envelope::{AccountId, Store, UnsignedCertificate};

use crate::support::{PUBLIC, Scratch};

#[test]
fn a_database_with_no_link_is_not_valid() {
    let scratch = Scratch::new();
    drop(Store::open(scratch.path("a.db")).unwrap());
    let account = AccountId::from_bytes([1; 16]);
    let verify = format!("chain tc verify a.db --root {account}={PUBLIC}");
    scratch.run(&verify, "").exits(1).says("empty-input");
}

#[test]
fn a_root_without_an_account_is_for_the_one_account_not_named() {
    let scratch = Scratch::new();
    let mut store = Store::open(scratch.path("a.db")).unwrap();
    let [(first, first_root), (second, second_root)] = [1, 2].map(|n| {
        let (account, root) = (AccountId::from_bytes([n; 16]), SecretKey::ed25519(&[n; 32]));
        let device = UnsignedCertificate::signup(SecretKey::ed25519(&[9; 32]).public_key());
        let certificate = device.unwrap().sign(&root).unwrap();
        store.trust(account, root.public_key()).unwrap();
        store.admit(&account, &certificate).unwrap();
        (account, *root.public_key())
    });
    let named = format!("--root {first}={first_root}");
    let verify = format!("chain tc verify a.db {named} {named} --root {second_root}");
    let outcome = scratch.run(&verify, "").exits(0);
    outcome
        .says(&second.to_string())
        .never_says(&first.to_string());
}
