//! Policies, approvals and rotations.

use serde_json::json;

use super::story::Story;
use crate::suites::support::Case;
use crate::suites::tc::draft::{account, kid};

const ROOT: u8 = 0x10;
const PHONE: u8 = 0x11;
const NEW: u8 = 0x90;
const OTHER: u8 = 0x91;

pub(super) fn approvals() -> Vec<Case> {
    let (start, helper, stranger) = (Story::new(ROOT), Story::new(0x20), Story::new(0x50));
    let owner = start.helped_by(1, &[0x20]);
    let approved = owner.approve(&helper, NEW);
    let (revoked, second) = (helper.revoke(0x21, 0x20), helper.delegate(0x22, 0x20));
    let pinned = |root| {
        start.set_policy(
            1,
            json!([{"helper_account_id": account(0x20), "helper_root_kid": kid(root)}]),
            ROOT,
        )
    };
    let twice =
        [account(0x20), account(0x20).to_uppercase()].map(|id| json!({"helper_account_id": id}));
    let mut old_policy = owner.helped_by(1, &[0x20]);
    old_policy.policy.clone_from(&owner.policy);
    let helped_in_turn = helper.helped_by(1, &[ROOT]).approve(&owner, OTHER);
    let impostor = Story::empty(0x20).delegate(0x21, 0x50);
    vec![
        pinned(0x20)
            .approve(&helper, NEW)
            .valid(
                "approved",
                "policy helper helper-device account",
                ROOT,
                &[PHONE],
            )
            .option("append", true),
        approved
            .clone()
            .supply(&revoked)
            .valid("device-revoked-later", "helper-device", ROOT, &[PHONE])
            .warns("helper-device-since-revoked"),
        owner
            .approve(&helped_in_turn, NEW)
            .valid("helping-each-other", "helper", ROOT, &[PHONE]),
        start
            .helped_by(0, &[0x20])
            .invalid("threshold-zero", "policy", "out-of-range"),
        start
            .helped_by(2, &[0x20])
            .invalid("threshold-too-high", "policy", "out-of-range"),
        start.set_policy(2, json!(twice), ROOT).invalid(
            "helper-listed-twice",
            "policy",
            "duplicate-helper",
        ),
        start.set_policy(1, json!([twice[0]]), PHONE).invalid(
            "device-sets-policy",
            "root-signs",
            "wrong-signer",
        ),
        start
            .approve(&helper, NEW)
            .invalid("no-policy", "current-policy", "no-policy"),
        old_policy.approve(&helper, NEW).invalid(
            "names-older-policy",
            "current-policy",
            "stale-policy",
        ),
        owner
            .approve(&stranger, NEW)
            .invalid("stranger", "helper", "not-a-helper"),
        owner.approve_as(&helper, NEW, 0x21).invalid(
            "no-helper-chain",
            "helper",
            "unknown-helper-chain",
        ),
        owner.approve(&second, NEW).supply(&helper).invalid(
            "unknown-head",
            "helper",
            "unknown-helper-head",
        ),
        owner.approve(&impostor, NEW).invalid(
            "helper-chain-under-another-root",
            "helper",
            "wrong-signer",
        ),
        pinned(0x50).approve(&helper, NEW).invalid(
            "another-root-pinned",
            "helper",
            "helper-root-changed",
        ),
        owner
            .approve_as(&helper, NEW, 0x20)
            .supply(&helper)
            .invalid("helpers-root-signs", "helper-device", "wrong-signer"),
        owner
            .approve_as(&helper, NEW, 0x22)
            .supply(&second)
            .invalid("device-added-later", "helper-device", "wrong-signer"),
        owner.approve(&revoked, NEW).invalid(
            "device-revoked-at-head",
            "helper-device",
            "revoked-device",
        ),
        approved
            .clone()
            .supply(&revoked)
            .invalid("device-revoked-now", "helper-device", "revoked-device")
            .option("append", true),
        approved
            .approve_as(&second, NEW, 0x22)
            .supply(&second)
            .invalid("approves-twice", "once", "duplicate-approval"),
        owner
            .approve(&helper, PHONE)
            .invalid("device-as-new-root", "new-kid", "kid-reused"),
    ]
}

/// What a replay lets pass with a warning.
pub(super) fn cautions() -> Vec<Case> {
    let (owner, helper) = (Story::new(ROOT).helped_by(1, &[0x20]), Story::new(0x20));
    let approved = owner.approve(&helper, NEW);
    let (revoked, second) = (helper.revoke(0x21, 0x20), helper.delegate(0x22, 0x20));
    let moved_back = owner.approve(&second, NEW).approve_as(&helper, OTHER, 0x21);
    let rescuer = Story::new(0x30);
    let recovered = helper.helped_by(1, &[0x30]).approve(&rescuer, OTHER);
    let recovered = recovered.rotate(OTHER, OTHER).delegate(0x22, OTHER);
    let by_recovered = owner.approve_as(&recovered, NEW, 0x22).supply(&recovered);
    vec![
        by_recovered.clone().supply(&rescuer).valid(
            "helper-was-recovered",
            "helper-device",
            ROOT,
            &[PHONE],
        ),
        by_recovered
            .supply(&rescuer.revoke(0x31, 0x30))
            .valid(
                "helper-was-recovered-by-revoked-device",
                "helper-device",
                ROOT,
                &[PHONE],
            )
            .warns("helper-root-doubtful"),
        approved
            .clone()
            .supply(&revoked)
            .valid(
                "device-revoked-after-remembered-head",
                "helper-device",
                ROOT,
                &[PHONE],
            )
            .option("head", approved.remembered()),
        approved
            .rotate(NEW, NEW)
            .supply(&revoked)
            .valid(
                "device-revoked-and-rotation-unseen",
                "helper-device",
                NEW,
                &[],
            )
            .warns("helper-device-since-revoked")
            .option("head", approved.remembered()),
        approved
            .clone()
            .supply(&helper.endorse(0x50))
            .valid("helper-chain-fails-later", "helper", ROOT, &[PHONE])
            .warns("helper-chain-invalid"),
        moved_back
            .valid("head-moved-back-in-history", "forward", ROOT, &[PHONE])
            .warns("helper-head-moved-back"),
        moved_back
            .invalid("head-moves-back", "forward", "helper-head-moved-back")
            .option("append", true),
    ]
}

pub(super) fn rotations() -> Vec<Case> {
    let [first, second, third] = [0x20, 0x30, 0x40].map(Story::new);
    let two_of_three = Story::new(ROOT).helped_by(2, &[0x20, 0x30, 0x40]);
    let recovered = two_of_three
        .approve(&third, OTHER)
        .approve(&first, NEW)
        .approve(&second, NEW)
        .rotate(NEW, NEW);
    let approved = Story::new(ROOT).helped_by(1, &[0x20]).approve(&first, NEW);
    let (rotated, changed_mind) = (approved.rotate(NEW, NEW), approved.approve(&first, OTHER));
    vec![
        recovered.delegate(0x12, NEW).valid(
            "two-of-three",
            "threshold rotation current-policy",
            NEW,
            &[0x12],
        ),
        changed_mind
            .rotate(OTHER, OTHER)
            .valid("changed-mind", "once", OTHER, &[]),
        changed_mind.rotate(NEW, NEW).invalid(
            "replaced-approval",
            "once",
            "approvals-for-another-key",
        ),
        two_of_three.approve(&first, NEW).rotate(NEW, NEW).invalid(
            "one-of-three",
            "threshold",
            "too-few-approvals",
        ),
        approved.rotate(OTHER, OTHER).invalid(
            "another-key",
            "threshold",
            "approvals-for-another-key",
        ),
        approved.helped_by(1, &[0x20]).rotate(NEW, NEW).invalid(
            "approved-under-older-policy",
            "current-policy",
            "stale-policy",
        ),
        approved
            .helped_by(2, &[0x20, 0x30])
            .approve(&first, NEW)
            .rotate(NEW, NEW)
            .invalid(
                "one-of-two-approved-again",
                "threshold",
                "too-few-approvals",
            ),
        approved
            .rotate(NEW, ROOT)
            .invalid("old-root-rotates", "rotation", "wrong-signer"),
        rotated
            .rotate(NEW, NEW)
            .invalid("approvals-used-again", "rotation", "approvals-used"),
        rotated
            .delegate(0x12, ROOT)
            .invalid("old-root-delegates", "rotation", "retired-root"),
        rotated
            .endorse(PHONE)
            .invalid("old-device-endorses", "rotation", "revoked-device"),
    ]
}
