//! The suite `tc-enrolment`: the server's three request bodies, and the password backup.

use anyhow::Context;
use data_encoding::BASE64URL_NOPAD;
use serde_json::{Value, json};
use sig_core::password::CostLimit;
use tc_envelope::request::NonceGuard;
use tc_envelope::{Backup, Enrolment};

use crate::suites::support::{
    Answer, Case, Outcome, Request, Suite, base64url, ed25519, hex, sign, small_order,
};

#[rustfmt::skip]
pub(in crate::suites) const SUITE: Suite = Suite {
    name: "tc-enrolment",
    library: "tc-envelope",
    rules: &[
        ("tc-enrolment.device", "A device is pubkey, name and certificate, and alone is the body that adds it. Its key has no small order."),
        ("tc-enrolment.login", "A login has username, timestamp and device. The certificate covers the time, which is within 300 s of now."),
        ("tc-enrolment.signup", "A signup has username, root_pubkey, backup and device. That root signed, and is the verifier's if it has one."),
        ("tc-enrolment.backup", "A backup is 01, 01, three little-endian costs, 16 bytes of salt, 12 of nonce, and the seed under ChaCha20-Poly1305, keyed by Argon2id."),
        ("tc-enrolment.costs", "The costs are at least 65536 KiB, 3 passes and 1 lane, and within the reader's limit."),
        ("tc-enrolment.root-kid", "A root_kid that comes with a backup is that of the key inside."),
    ],
    groups: || vec![("bodies", bodies()), ("backups", backups())],
    beyond_vectors: &[],
    write: crate::suites::support::unsupported,
    verify,
};

const NOW: i64 = 1_700_000_000;

fn verify(request: &Request) -> Outcome {
    if let Some(password) = request.option::<String>("password")? {
        let root =
            Backup::from_json(request.data())?.open(password.as_bytes(), CostLimit::DEFAULT)?;
        return Ok(Answer::valid([]).result("seed", hex(root.to_bytes())));
    }
    let body = Enrolment::from_json(request.data())?;
    let root = request
        .pinned()?
        .or(body.claimed_root().copied())
        .context("a root is needed")?;
    let device = body.verify(
        &root,
        request.option("now")?.context("`now` is needed")?,
        &mut NonceGuard::default(),
    )?;
    Ok(Answer::valid([])
        .result("request", body.route().name())
        .result("device", device.to_string()))
}

#[rustfmt::skip]
fn bodies() -> Vec<Case> {
    let (root, phone) = (ed25519(0x11), *ed25519(0x22).public_key());
    let device = |key: &[u8], time: &[u8]| json!({"pubkey": base64url(key), "name": "Phone", "certificate": base64url(sign(&root, [key, time].concat()))});
    let plain = device(phone.as_bytes(), &[]);
    let login = |signed: i64, sent: i64| json!({"username": "ada", "timestamp": sent, "device": device(phone.as_bytes(), &signed.to_le_bytes())});
    let signup = |named: u8| json!({"username": "ada", "root_pubkey": base64url(ed25519(named).public_key().as_bytes()), "backup": {"encrypted_blob": BACKUP}, "device": plain});
    let valid = |name: &str, rule, body: Value| Case::valid(name, rule).pinned(&root).message(body).result("request", name).result("device", phone.to_string());
    let refused = |name, rule, code, body: Value| Case::invalid(name, rule, code).pinned(&root).message(body);
    [
        valid("add-device", "tc-enrolment.device", plain.clone()),
        valid("login", "tc-enrolment.login", login(NOW - 300, NOW - 300)),
        valid("signup", "tc-enrolment.signup", signup(0x11)).unpinned(),
        refused("small-order-device", "tc-enrolment.device", "weak-key", device(small_order().0.as_bytes(), &[])),
        refused("login-stale", "tc-enrolment.login", "stale-timestamp", login(NOW - 301, NOW - 301)),
        refused("login-redated", "tc-enrolment.login", "bad-signature", login(NOW - 301, NOW)),
        refused("login-without-time", "tc-enrolment.login", "missing-field", json!({"username": "ada", "device": plain})),
        refused("signup-names-another-root", "tc-enrolment.signup", "key-mismatch", signup(0x33)),
        refused("signup-signed-by-another-root", "tc-enrolment.signup", "bad-signature", signup(0x33)).unpinned(),
    ].map(|case| case.option("now", NOW)).into()
}

/// Upstream's client made it: the first of `tc_backup` in vectors/interop/workflows.json.
const BACKUP: &str = "AQEAAAEAAwAAAAEAAAB-sePqPGV7reiA4xwRbh0JnfbXhr63AitCTsVVcatzjKRFaPLBaZVhKx-9qiOe7vIkxxrSziGjXK-RBYliLMK8yCES1y0YSuVt1KQy";

#[rustfmt::skip]
fn backups() -> Vec<Case> {
    let with = |case: Case, blob: &str, kid| case.option("password", "correct horse").message(json!({"encrypted_backup": blob, "root_kid": kid}));
    let kid = "au6etn-H18mV_-F8TnD0KQ";
    let edited = |name, rule, code, at: usize, byte| {
        let mut bytes = BASE64URL_NOPAD.decode(BACKUP.as_bytes()).expect("base64url");
        bytes[at] = byte;
        with(Case::invalid(name, rule, code), &base64url(bytes), kid)
    };
    vec![
        with(Case::valid("backup", "tc-enrolment.backup"), BACKUP, kid).result("seed", "ad0c623e3e67ccc3657a15107384c1eace1b179c3efd327112e374b5e1e5f299"),
        with(Case::invalid("untrimmed-password", "tc-enrolment.backup", "key-wrong-password"), BACKUP, kid).option("password", "correct horse "),
        with(Case::invalid("backup-cut-short", "tc-enrolment.backup", "wrong-length"), &BACKUP[..116], kid),
        with(Case::invalid("other-root-kid", "tc-enrolment.root-kid", "key-mismatch"), BACKUP, "AVXAj-UTEV75n5xLL4L1TA"),
        edited("backup-version-2", "tc-enrolment.backup", "out-of-range", 0, 2),
        edited("tag-changed", "tc-enrolment.backup", "key-wrong-password", 89, 0),
        edited("two-passes", "tc-enrolment.costs", "out-of-range", 6, 2),
        edited("sixteen-gibibytes", "tc-enrolment.costs", "key-too-costly", 5, 1),
        edited("endless-passes", "tc-enrolment.costs", "key-too-costly", 9, 0xff),
    ]
}
