//! Hash links, devices, endorsements, certificates and remembered heads.

use serde_json::{Value, json};

use super::story::{Story, delegation};
use crate::suites::support::{Case, base64url, ed25519, small_order};
use crate::suites::tc::certificate;
use crate::suites::tc::draft::{account, kid, kid_of, pubkey};

const ROOT: u8 = 0x10;
const PHONE: u8 = 0x11;
const LAPTOP: u8 = 0x12;

pub(super) fn cases() -> Vec<Case> {
    [hash_links(), devices(), endorsements(), before_and_after()].concat()
}

fn hash_links() -> Vec<Case> {
    let (empty, start) = (Story::empty(ROOT), Story::new(ROOT));
    let naming = |story: &Story, account: Value| {
        story.push(
            &story.draft("DeviceDelegation", delegation(LAPTOP), account, ROOT),
            ROOT,
        )
    };
    let forged = start.push(
        &start.draft(
            "DeviceDelegation",
            delegation(LAPTOP),
            account(ROOT).into(),
            ROOT,
        ),
        PHONE,
    );
    let mut unlinked = empty.draft(
        "DeviceDelegation",
        delegation(PHONE),
        account(ROOT).into(),
        ROOT,
    );
    unlinked.payload = unlinked.payload.replace(r#","prev_hash":null"#, "");
    let mut rounded = start.endorse_with(&[("n", json!(1_u64 << 53))], PHONE);
    rounded.links[1] = rounded.links[1].replace("9007199254740992", "9007199254740993");
    let mut skipped = start.endorse(PHONE).endorse(PHONE);
    skipped.links.remove(1);
    let stale = start.endorse(PHONE).endorse_with(
        &[("prev_hash", start.head().into()), ("topic", "maps".into())],
        PHONE,
    );
    vec![
        start.valid(
            "one-link",
            "envelope prev-hash first delegation",
            ROOT,
            &[PHONE],
        ),
        naming(&start, Value::Null).valid("null-account-later", "account", ROOT, &[PHONE, LAPTOP]),
        forged.invalid("forged", "envelope", "bad-signature"),
        start.then("Vote", json!({}), ROOT).invalid(
            "unknown-type",
            "envelope",
            "unknown-payload-type",
        ),
        rounded.invalid("rounded-integer", "envelope", "json-unsafe-integer"),
        empty
            .push(&unlinked, ROOT)
            .invalid("no-prev-hash", "prev-hash", "missing-field"),
        stale.invalid("stale-prev-hash", "prev-hash", "stale-prev-hash"),
        skipped.invalid("link-left-out", "prev-hash", "stale-prev-hash"),
        start
            .endorse_with(&[("prev_hash", Value::Null)], PHONE)
            .invalid("second-start", "prev-hash", "stale-prev-hash"),
        empty
            .delegate(PHONE, LAPTOP)
            .invalid("another-root", "first", "wrong-signer"),
        naming(&empty, Value::Null).invalid("null-account-first", "first", "missing-field"),
        naming(&start, account(0x20).into()).invalid("another-account", "account", "wrong-account"),
    ]
}

fn devices() -> Vec<Case> {
    let (empty, start) = (Story::empty(ROOT), Story::new(ROOT));
    let revoked = start.revoke(PHONE, ROOT);
    let by_kid = empty.then("DeviceDelegation", json!({"device_kid": kid(PHONE)}), ROOT);
    let mismatched = json!({"device_kid": kid(PHONE), "device_pubkey": pubkey(LAPTOP)});
    let weak = small_order().0;
    let weak =
        json!({"device_kid": kid_of(weak.as_bytes()), "device_pubkey": base64url(weak.as_bytes())});
    let weakened = start.then("DeviceDelegation", weak.clone(), ROOT);
    vec![
        weakened
            .invalid("small-order-device", "strong-key", "weak-key")
            .option("append", true),
        weakened
            .then(
                "DeviceRevocation",
                json!({"device_kid": weak["device_kid"]}),
                ROOT,
            )
            .valid(
                "small-order-device-in-history",
                "strong-key",
                ROOT,
                &[PHONE],
            )
            .warns("weak-key"),
        revoked.delegate(LAPTOP, ROOT).valid(
            "device-replaced",
            "root-signs revocation new-kid",
            ROOT,
            &[LAPTOP],
        ),
        by_kid
            .endorse(PHONE)
            .valid("key-from-keyring", "delegation", ROOT, &[PHONE])
            .keyring(&[(&kid(PHONE), &ed25519(PHONE))]),
        by_kid.invalid("no-key", "delegation", "unknown-device-key"),
        empty.then("DeviceDelegation", mismatched, ROOT).invalid(
            "key-of-another-kid",
            "delegation",
            "key-mismatch",
        ),
        start
            .delegate(LAPTOP, PHONE)
            .invalid("device-delegates", "root-signs", "wrong-signer"),
        start
            .revoke(PHONE, PHONE)
            .invalid("device-revokes", "root-signs", "wrong-signer"),
        revoked
            .delegate(PHONE, ROOT)
            .invalid("revoked-kid-returns", "new-kid", "kid-reused"),
        empty
            .delegate(ROOT, ROOT)
            .invalid("root-as-device", "new-kid", "kid-reused"),
        start
            .revoke(LAPTOP, ROOT)
            .invalid("revoke-unknown", "revocation", "unknown-device"),
        revoked
            .revoke(PHONE, ROOT)
            .invalid("revoke-twice", "revocation", "revoked-device"),
    ]
}

fn endorsements() -> Vec<Case> {
    let start = Story::new(ROOT);
    let with = |name, value: Value| start.endorse_with(&[(name, value)], PHONE);
    let endorsed = start.delegate(LAPTOP, ROOT).endorse(PHONE);
    let withdraw = |story: &Story| {
        story.then(
            "EndorsementRevocation",
            json!({"endorsement_id": endorsed.head()}),
            LAPTOP,
        )
    };
    let lowest = [
        ("magnitude", json!(-1)),
        ("confidence", json!(0)),
        ("created_at", json!("any")),
    ];
    vec![
        start.endorse_with(&lowest, PHONE).valid(
            "lowest-values",
            "endorsement device-signs",
            ROOT,
            &[PHONE],
        ),
        withdraw(&endorsed).valid(
            "withdrawn-by-another-device",
            "withdrawal device-signs",
            ROOT,
            &[PHONE, LAPTOP],
        ),
        start
            .endorse(ROOT)
            .invalid("root-endorses", "device-signs", "wrong-signer"),
        start.revoke(PHONE, ROOT).endorse(PHONE).invalid(
            "revoked-device-endorses",
            "device-signs",
            "revoked-device",
        ),
        with("magnitude", json!(1.5)).invalid("magnitude", "endorsement", "out-of-range"),
        with("confidence", json!(-0.5)).invalid("confidence", "endorsement", "out-of-range"),
        with("subject_type", json!("person")).invalid(
            "subject-type",
            "endorsement",
            "out-of-range",
        ),
        with("subject_type", json!("account")).invalid(
            "subject-account",
            "endorsement",
            "invalid-uuid",
        ),
        withdraw(&withdraw(&endorsed)).invalid(
            "withdrawn-twice",
            "withdrawal",
            "unknown-endorsement",
        ),
    ]
}

fn before_and_after() -> Vec<Case> {
    let (empty, start) = (Story::empty(ROOT), Story::new(ROOT));
    let signup = |root| certificate::message(LAPTOP, None, root);
    let both = vec![
        signup(ROOT),
        certificate::message(0x13, Some(1_700_000_000), ROOT),
    ];
    let (seen, fork) = (start.revoke(PHONE, ROOT), start.endorse(PHONE));
    let mut listing = delegation(PHONE);
    listing["certificate_kids"] = json!([kid(LAPTOP)]);
    let listing = empty.then("DeviceDelegation", listing, ROOT);
    vec![
        listing
            .endorse(LAPTOP)
            .valid(
                "certified-and-listed",
                "certificate certificate-list",
                ROOT,
                &[PHONE, LAPTOP],
            )
            .option("certificates", vec![signup(ROOT)]),
        listing
            .invalid(
                "certified-and-not-listed",
                "certificate-list",
                "unlisted-certificate",
            )
            .option("certificates", both.clone()),
        start
            .endorse(LAPTOP)
            .revoke(0x13, ROOT)
            .valid("certified", "certificate", ROOT, &[PHONE, LAPTOP])
            .warns("certificates-not-listed")
            .option("certificates", both),
        start
            .invalid("certified-by-another-root", "certificate", "bad-signature")
            .option("certificates", vec![signup(0x20)]),
        empty
            .endorse(LAPTOP)
            .invalid("certified-device-starts", "first", "wrong-signer")
            .option("certificates", vec![signup(ROOT)]),
        seen.valid("head-kept", "head", ROOT, &[])
            .option("head", start.remembered()),
        start
            .invalid("truncated", "head", "chain-truncated")
            .option("head", seen.remembered())
            .result("accepted", 1),
        fork.invalid("forked", "head", "chain-forked")
            .option("head", seen.remembered())
            .result("accepted", 2),
    ]
}
