//! How much work a replay does, which the public API does not show.
#![allow(clippy::unwrap_used)]

use alloc::string::String;
use alloc::vec::Vec;

use sig_core::SecretKey;

use crate::*;

const LENGTH: u16 = 60;

fn account(n: u16) -> AccountId {
    AccountId::from_bytes(u128::from(n).to_be_bytes())
}

fn key(byte: u8) -> SecretKey {
    SecretKey::ed25519(&[byte; 32])
}

fn start(n: u16, root: u8) -> Chain {
    Chain::new(account(n), key(root).public_key()).unwrap()
}

/// The links of account `n`, whose last is an approval that names `head` of `helper`, and its hash.
fn helped(n: u16, helper: u16, head: Option<LinkHash>) -> (Vec<String>, LinkHash) {
    let (mut chain, root, device) = (start(n, 1), key(1), key(2));
    let delegation = DeviceDelegation::new(device.public_key()).unwrap();
    let mut links = Vec::from([chain.sign_next(delegation, &root, &()).unwrap()]);
    let Some(head) = head else {
        return (links, chain.head().unwrap().hash());
    };
    let policy = RecoveryPolicySet::new(1, [Helper::new(account(helper))]).unwrap();
    links.push(chain.sign_next(policy, &root, &()).unwrap());
    let rotation = RootRotation::new(chain.policy().unwrap().0, key(3).public_key()).unwrap();
    let approval = RecoveryApproval::new(&rotation, account(helper), head);
    let approval = chain.next_link(approval, device.public_key()).unwrap();
    links.push(approval.sign(&device).unwrap());
    (links, approval.hash())
}

/// Replays every account in `order`, each of which must fail with `code`, in linear time.
#[track_caller]
fn all_fail(accounts: &mut Accounts, order: impl Iterator<Item = u16>, code: &str) {
    for n in order {
        assert_eq!(accounts.replay(&account(n)).unwrap_err().code(), code);
    }
    // Three links each, and one or two more tries. Walking the line each time takes 30 each.
    let checked = accounts.links_checked;
    assert!(checked <= 5 * usize::from(LENGTH), "{checked} checks");
}

#[test]
fn a_line_of_helpers_under_one_wrong_root_is_walked_once() {
    let mut head = None;
    let line: Vec<_> = (0..LENGTH)
        .map(|n| {
            let (links, hash) = helped(n, n.wrapping_sub(1), head);
            head = Some(hash);
            links
        })
        .collect();
    for is_reversed in [false, true] {
        let mut accounts = Accounts::new();
        for (n, links) in (0..).zip(&line) {
            accounts.insert(start(n, if n == 0 { 9 } else { 1 }), links.clone());
        }
        let order = (0..LENGTH).map(|n| if is_reversed { LENGTH - 1 - n } else { n });
        all_fail(&mut accounts, order, "wrong-signer");

        // No refusal outlives its cause.
        accounts.insert(start(0, 1), line.first().unwrap().clone());
        let last = accounts.replay(&account(LENGTH - 1)).unwrap();
        assert_eq!(last.head().map(|head| head.hash()), head);
    }
}

#[test]
fn so_is_a_ring_of_helpers_that_wait_on_each_other() {
    let (mut accounts, nowhere) = (Accounts::new(), LinkHash::from_bytes([0; 32]));
    for n in 0..LENGTH {
        accounts.insert(start(n, 1), helped(n, (n + 1) % LENGTH, Some(nowhere)).0);
    }
    all_fail(&mut accounts, 0..LENGTH, "unknown-helper-head");
}
