//! Device certificates.

use serde_json::{Value, json};

use crate::suites::support::{Case, base64url, ed25519, hex, sign};

const ROOT: u8 = 0x11;
const DEVICE: u8 = 0x22;
const TIME: i64 = 1_700_000_000;

fn input(device: &[u8], timestamp: Option<i64>) -> Value {
    match timestamp {
        Some(timestamp) => json!({"device_key": hex(device), "timestamp": timestamp}),
        None => json!({"device_key": hex(device)}),
    }
}

fn signed(device: &[u8], timestamp: Option<i64>) -> Vec<u8> {
    device
        .iter()
        .copied()
        .chain(timestamp.into_iter().flat_map(i64::to_le_bytes))
        .collect()
}

fn message_over(signed: &[u8], device: &[u8], timestamp: Option<i64>, root: u8) -> Value {
    let mut message = input(device, timestamp);
    message["certificate"] = base64url(sign(&ed25519(root), signed)).into();
    message
}

/// The certificate that the test key `root` gives the test key `device`.
pub(in crate::suites) fn message(device: u8, timestamp: Option<i64>, root: u8) -> Value {
    let device = ed25519(device);
    let device = device.public_key().as_bytes();
    message_over(&signed(device, timestamp), device, timestamp, root)
}

pub(super) fn cases() -> Vec<Case> {
    let (root, device) = (ed25519(ROOT), ed25519(DEVICE));
    let device = device.public_key().as_bytes();
    let valid = |name, rule, timestamp| {
        Case::valid(name, rule)
            .input(input(device, timestamp))
            .step("signed", signed(device, timestamp))
            .step("signature", sign(&root, signed(device, timestamp)))
            .message(message(DEVICE, timestamp, ROOT))
    };
    let invalid =
        |name, rule, code, message: Value| Case::invalid(name, rule, code).message(message);
    let big_endian = [device, &TIME.to_be_bytes()].concat();
    let mut off_curve = [0; 32];
    off_curve[0] = 2;
    let cases = [
        valid("signup", "tc.certificate", None),
        valid("login-earliest", "tc.login", Some(TIME - 300)),
        valid("login-latest", "tc.login", Some(TIME + 300)),
        invalid(
            "another-root",
            "tc.certificate",
            "bad-signature",
            message(DEVICE, None, DEVICE),
        ),
        invalid(
            "device-off-curve",
            "tc.certificate",
            "invalid-key",
            message_over(&off_curve, &off_curve, None, ROOT),
        ),
        invalid(
            "login-as-signup",
            "tc.certificate",
            "bad-signature",
            message_over(&signed(device, Some(TIME)), device, None, ROOT),
        ),
        invalid(
            "signup-as-login",
            "tc.login",
            "bad-signature",
            message_over(device, device, Some(TIME), ROOT),
        ),
        invalid(
            "login-big-endian",
            "tc.login",
            "bad-signature",
            message_over(&big_endian, device, Some(TIME), ROOT),
        ),
        invalid(
            "login-old",
            "tc.login",
            "stale-timestamp",
            message(DEVICE, Some(TIME - 301), ROOT),
        ),
        invalid(
            "login-ahead",
            "tc.login",
            "stale-timestamp",
            message(DEVICE, Some(TIME + 301), ROOT),
        ),
    ];
    cases
        .map(|case| {
            case.key(&root)
                .option("kind", "certificate")
                .option("now", TIME)
        })
        .into()
}
