//! Signed requests and the nonce guard.

use tc_envelope::request::{Headers, NonceGuard, Unsigned, Unverified, Verified};
use tc_envelope::sig_core::Keyring;
use tc_envelope::{Error, Limits};

use crate::support::*;

fn signed(device: u8, time: i64, nonce: &str) -> Headers {
    Unsigned::new("POST", "/a?b=1", b"body", time, nonce)
        .unwrap()
        .sign(&key(device))
        .unwrap()
}

fn parse(headers: &Headers) -> Unverified<'_> {
    Unverified::parse("POST", "/a?b=1", b"body", headers.iter()).unwrap()
}

fn send(
    nonces: &mut NonceGuard,
    device: u8,
    time: i64,
    nonce: &str,
    now: i64,
) -> Result<Verified, Error> {
    parse(&signed(device, time, nonce)).verify(&public(device), now, nonces)
}

/// The refusal of a request with one header changed, or removed.
fn with_header(name: &str, value: Option<&str>) -> &'static str {
    let headers = signed(1, 1000, "n");
    let mut headers: Vec<(&str, &str)> = headers.iter().filter(|it| it.0 != name).collect();
    headers.extend(value.map(|value| (name, value)));
    let parsed = Unverified::parse("POST", "/a?b=1", b"body", headers);
    code(parsed.and_then(|parsed| parsed.verify(&public(1), 1000, &mut NonceGuard::default())))
}

#[test]
fn every_part_is_signed_and_a_forgery_uses_up_no_nonce() {
    let (headers, mut nonces) = (signed(1, 1000, "n"), NonceGuard::default());
    for (method, target, body) in [
        ("PUT", "/a?b=1", "body"),
        ("POST", "/a?b=%31", "body"),
        ("POST", "/a?b=1", ""),
    ] {
        let parsed = Unverified::parse(method, target, body.as_bytes(), headers.iter()).unwrap();
        assert_eq!(
            code(parsed.verify(&public(1), 1000, &mut nonces)),
            "bad-signature"
        );
    }
    assert_eq!(with_header("X-Timestamp", Some("1001")), "bad-signature");
    assert_eq!(with_header("X-Nonce", Some("m")), "bad-signature");
    assert_eq!(
        with_header("X-Device-Kid", Some(&kid(2).to_string())),
        "key-mismatch"
    );
    assert_eq!(nonces.remembered(), 0);
    let ring = |n| Keyring::from_iter([(kid(n), public(n))]);
    assert_eq!(
        code(parse(&headers).verify_with(&ring(2), 1000, &mut nonces)),
        "unknown-signer"
    );
    parse(&headers)
        .verify_with(&ring(1), 1000, &mut nonces)
        .unwrap();
    assert_eq!(nonces.remembered(), 1);
}

#[test]
fn headers_have_one_spelling() {
    for name in ["X-Device-Kid", "X-Signature", "X-Timestamp", "X-Nonce"] {
        assert_eq!(with_header(name, None), "missing-field");
        assert_eq!(
            with_header(&name.to_lowercase(), Some("1")),
            "duplicate-header"
        );
    }
    for time in ["+1000", "01000", "1000.0", "", "-0", "9223372036854775808"] {
        assert_eq!(with_header("X-Timestamp", Some(time)), "invalid-timestamp");
    }
    for nonce in ["", &"n".repeat(65), "a\nb", "é", "\u{7f}", " n", "n "] {
        assert_eq!(with_header("X-Nonce", Some(nonce)), "invalid-nonce");
        assert_eq!(
            code(Unsigned::new("GET", "/", b"", 0, nonce)),
            "invalid-nonce"
        );
    }
    assert!(Unsigned::new("OPTIONS", "*", b"", 0, "~ !").is_ok());
    assert_eq!(with_header("X-Signature", Some("AAAA")), "wrong-length");
}

#[test]
fn no_part_can_pass_for_two() {
    for (method, target) in [
        ("GET\n/x", "/"),
        ("", "/"),
        ("GET", "/\n1"),
        ("GET", "/a b"),
        ("GET", "/#f"),
        ("GET", "a"),
    ] {
        assert_eq!(
            code(Unsigned::new(method, target, b"", 0, "n")),
            "invalid-request-line"
        );
    }
}

#[test]
fn the_body_is_limited() {
    let (headers, body) = (signed(1, 0, "n"), [0; 65_537]);
    assert!(Unverified::parse("PUT", "/", &body[1..], headers.iter()).is_ok());
    assert_eq!(
        code(Unverified::parse("PUT", "/", &body, headers.iter())),
        "body-too-large"
    );
    let limits = Limits::new().with_max_body_size(65_537);
    assert!(Unverified::parse_with("PUT", "/", &body, headers.iter(), limits).is_ok());
}

#[test]
fn the_window_includes_both_ends() {
    let fresh = |time, now| send(&mut NonceGuard::default(), 1, time, "n", now).is_ok();
    assert_eq!(
        [699, 700, 1300, 1301].map(|time| fresh(time, 1000)),
        [false, true, true, false]
    );
    assert!(!fresh(i64::MIN, i64::MAX) && !fresh(i64::MAX, i64::MIN) && fresh(i64::MAX, i64::MAX));
    let nonces = &mut NonceGuard::default().with_window(5).not_before(998);
    assert_eq!(code(send(nonces, 1, 1006, "n", 1000)), "stale-timestamp");
    assert_eq!(code(send(nonces, 1, 997, "n", 1000)), "stale-timestamp");
    send(nonces, 1, 998, "n", 1000).unwrap();
}

#[test]
fn a_nonce_is_kept_while_its_request_could_be_fresh() {
    let nonces = &mut NonceGuard::default();
    // Dated as far ahead as is allowed, it stays fresh for 600 seconds.
    send(nonces, 1, 1300, "n", 1000).unwrap();
    assert_eq!(code(send(nonces, 1, 1300, "n", 1600)), "replayed-nonce");
    assert_eq!(code(send(nonces, 1, 1600, "n", 1600)), "replayed-nonce");
    assert_eq!(code(send(nonces, 1, 1300, "n", 1601)), "stale-timestamp");
    send(nonces, 1, 1601, "m", 1601).unwrap();
    assert_eq!(nonces.remembered(), 1);
    // The clock steps back to when the forgotten request was fresh.
    assert_eq!(code(send(nonces, 1, 1300, "n", 1400)), "stale-timestamp");
    send(nonces, 1, 1301, "o", 1400).unwrap();
}

#[test]
fn a_full_guard_refuses_and_forgets_nothing() {
    let nonces = &mut NonceGuard::new(3, 2);
    send(nonces, 1, 1000, "a", 1000).unwrap();
    send(nonces, 1, 1010, "b", 1000).unwrap();
    assert_eq!(code(send(nonces, 1, 1000, "c", 1000)), "nonce-guard-full");
    send(nonces, 2, 1010, "a", 1000).unwrap();
    assert_eq!(code(send(nonces, 3, 1000, "a", 1000)), "nonce-guard-full");
    assert_eq!(code(send(nonces, 1, 1000, "a", 1000)), "replayed-nonce");
    send(nonces, 1, 1301, "c", 1301).unwrap();
    let nonces = &mut NonceGuard::new(9, 2);
    for (time, nonce) in [(1000, "a"), (1010, "b"), (1301, "c")] {
        send(nonces, 1, time, nonce, time).unwrap();
    }
    assert_eq!(code(send(nonces, 1, 1301, "d", 1301)), "nonce-guard-full");
}

#[test]
fn only_an_active_device_of_the_chain_is_heard() {
    let mut account = Account::new(10);
    account.add(delegate(12), 10);
    account.add(revoke(12), 10);
    let mut nonces = NonceGuard::default();
    let mut send =
        |device| parse(&signed(device, 0, "n")).verify_device(&account.chain, 0, &mut nonces);
    assert_eq!(send(11).unwrap().kid(), kid(11));
    assert_eq!(code(send(11)), "replayed-nonce");
    assert_eq!(code(send(12)), "revoked-device");
    assert_eq!(code(send(10)), "unknown-signer");
}

#[test]
fn a_threaded_server_checks_the_device_before_it_takes_the_lock() {
    let mut account = Account::new(10);
    account.add(delegate(12), 10);
    account.add(revoke(12), 10);
    let nonces = std::sync::Mutex::new(NonceGuard::default());
    let send = |device, body: &[u8]| {
        let headers = signed(device, 0, "n");
        let request = Unverified::parse("POST", "/a?b=1", body, headers.iter())?;
        let signed = request.verify_device_signature(&account.chain)?;
        signed.accept(0, &mut nonces.lock().unwrap())
    };
    assert_eq!(send(11, b"body").unwrap().kid(), kid(11));
    assert_eq!(code(send(11, b"body")), "replayed-nonce");
    assert_eq!(code(send(12, b"body")), "revoked-device");
    assert_eq!(code(send(12, b"forged")), "bad-signature");
    assert_eq!(code(send(10, b"body")), "unknown-signer");
}

#[cfg(feature = "http")]
#[test]
fn the_http_crates_request_signs_its_path_and_query() {
    for (uri, target) in [
        ("https://example.org/a?b=%2f", "/a?b=%2f"),
        ("http://example.org?b", "/?b"),
        ("/a?", "/a?"),
    ] {
        let mut request = http::Request::post(uri)
            .header("x-nonce", "old")
            .body("body")
            .unwrap();
        let headers = Unsigned::from_http(&request, 7, "n")
            .unwrap()
            .sign(&key(1))
            .unwrap();
        assert_eq!(
            headers,
            Unsigned::new("POST", target, b"body", 7, "n")
                .unwrap()
                .sign(&key(1))
                .unwrap()
        );
        headers.insert_into(request.headers_mut());
        let parsed = Unverified::from_http(&request, Limits::new()).unwrap();
        parsed
            .verify(&public(1), 7, &mut NonceGuard::default())
            .unwrap();
        request
            .headers_mut()
            .append("x-nonce", "m".parse().unwrap());
        assert_eq!(
            code(Unverified::from_http(&request, Limits::new())),
            "duplicate-header"
        );
    }
}

#[test]
fn a_checked_attach_takes_only_that_keys_signature() {
    let unsigned = Unsigned::new("GET", "/", b"", 0, "n").unwrap();
    let signature = tc_envelope::sig_core::Signer::sign(&key(1), unsigned.signing_bytes()).unwrap();
    assert_eq!(
        unsigned.attach_checked(&signature, &public(1)),
        unsigned.sign(&key(1))
    );
    assert_eq!(
        code(unsigned.attach_checked(&signature, &public(2))),
        "bad-signature"
    );
}

#[test]
fn any_fault_in_the_four_headers_is_unauthenticated() {
    let headers = Unsigned::new("GET", "/", b"", 0, "n")
        .unwrap()
        .sign(&key(1))
        .unwrap();
    let status = |target, body: &[u8], headers: Vec<(&str, &str)>| {
        let error = Unverified::parse("GET", target, body, headers).unwrap_err();
        error.category().http_status()
    };
    for (name, _) in headers.iter() {
        let others = || headers.iter().filter(|it| it.0 != name);
        assert_eq!(status("/", b"", others().collect()), 401);
        assert_eq!(
            status("/", b"", others().chain([(name, "é")]).collect()),
            401
        );
    }
    assert_eq!(status("rooms", b"", headers.iter().collect()), 400);
    assert_eq!(status("/", &[0; 65_537], headers.iter().collect()), 413);
}
