//! `sealwax request`

use crate::support::{OTHER_PUBLIC, PUBLIC, Scratch, interop};

#[test]
fn upstreams_requests_are_signed_again_and_verified() {
    let scratch = Scratch::new();
    for case in interop("tc", "requests") {
        let text = |name: &str| case[name].as_str().unwrap();
        scratch.write("device.key", text("secret_key_hex"));
        scratch.write("body", text("body"));
        let (time, nonce) = (case["timestamp"].as_i64().unwrap(), text("nonce"));
        let request = format!("--body body {} {}", text("method"), text("path_and_query"));
        let sign =
            format!("request sign -k device.key --timestamp {time} --nonce {nonce} {request}");
        assert_eq!(
            scratch.run(&format!("{sign} --json"), "").exits(0).json(),
            case["headers"]
        );

        let headers = scratch.run(&sign, "").exits(0).stdout;
        let verify = |now: i64| {
            let key = text("public_key_hex");
            scratch.run(
                &format!("request verify --json -p {key} --now {now} {request}"),
                &headers,
            )
        };
        assert_eq!(
            verify(time + 300).exits(0).json()["signer"],
            case["public_key_hex"]
        );
        assert_eq!(
            verify(time + 301).exits(1).json()["error"]["code"],
            "stale-timestamp"
        );
        scratch.write("body", format!("{}\n", text("body")));
        assert_eq!(
            verify(time).exits(1).json()["error"]["code"],
            "bad-signature"
        );
    }
}

#[test]
fn the_clock_and_a_random_nonce_are_the_defaults() {
    let scratch = Scratch::new();
    let sign = || {
        scratch
            .run(
                "request sign -k test.key GET https://example.org?a=1#top",
                "",
            )
            .exits(0)
    };
    let (first, second) = (sign(), sign());
    assert_ne!(first.text().lines().last(), second.text().lines().last());
    // As a log has them: a request line, another header, other case and CRLF.
    let logged = first
        .text()
        .replace("X-Nonce", "x-nonce")
        .replace('\n', "\r\n");
    let logged = format!("GET /?a=1 HTTP/1.1\r\nHost: example.org\r\n{logged}");
    let verify = |keys: &str| scratch.run(&format!("request verify {keys} GET /?a=1"), &logged);
    verify(&format!("-p {PUBLIC}"))
        .exits(0)
        .says("valid request");
    verify(&format!("-p {OTHER_PUBLIC}"))
        .exits(1)
        .says("[unknown-signer]");
    verify("").exits(2).says("--pubkey");
}

#[test]
fn what_could_not_be_sent_as_signed_is_refused() {
    let scratch = Scratch::new();
    for (rest, message) in [
        (&["GET", "rooms"][..], "invalid-request-line"),
        (&["GET", "/a b"], "invalid-request-line"),
        (&["GET", "/é"], "percent-encode"),
        (&["GET", "/", "--nonce", "n\r\nX-Other: 1"], "invalid-nonce"),
        (&["GET", "/", "--curl"], "needs an http or https URL"),
        (
            &["GET", "http://a\u{1b}b@c/", "--curl"],
            "control character",
        ),
    ] {
        let args = [&["request", "sign", "-k", "test.key"], rest].concat();
        assert!(
            scratch
                .run_args(&args, "")
                .exits(2)
                .says(message)
                .stdout
                .is_empty()
        );
    }
}

#[cfg(unix)]
#[test]
fn a_shell_hands_curl_each_word_unchanged() {
    let scratch = Scratch::new();
    let (url, nonce) = (
        "https://example.org/a?b[0]=$HOME&c=*;d='e'",
        "it's \"$0\" \\ !",
    );
    scratch.write("my body", "{}");
    let args = [
        "request", "sign", "-k", "test.key", "--curl", "--body", "my body", "--nonce", nonce,
    ];
    let command = scratch
        .run_args(&[&args[..], &["POST", url]].concat(), "")
        .exits(0);
    let script = format!("curl() {{ printf '%s\\n' \"$@\"; }}; {}", command.text());
    let output = std::process::Command::new("sh")
        .args(["-c", &script])
        .output()
        .unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    let last = format!(
        "X-Nonce: {nonce}\n--header\nContent-Type: application/json\n--data-binary\n@my body\n{url}\n"
    );
    assert!(printed.ends_with(&last), "{printed}");
    let verify = [
        "request", "verify", "-p", PUBLIC, "--body", "my body", "POST", url,
    ];
    scratch.run_args(&verify, printed).exits(0);
}

#[test]
fn an_accounts_root_is_no_device() {
    let scratch = Scratch::new();
    let headers = scratch.run("request sign --key test.key GET /", "").stdout;
    for (binding, code) in [("--id 550e8400-e29b-41d4-a716-446655440001", 1), ("", 0)] {
        let add = format!("keyring add keys.json --pubkey {PUBLIC} --format tc {binding}");
        scratch.run(&add, "").exits(0);
        scratch
            .run("request verify --keyring keys.json GET /", &headers)
            .exits(code);
    }
}

#[test]
fn curl_labels_the_body_and_is_given_only_what_it_accepts() {
    let scratch = Scratch::new();
    scratch.write("body.json", "{}");
    scratch.write("body.txt", "{");
    let curl = |rest: &str| scratch.run(&format!("request sign --key test.key --curl {rest}"), "");
    curl("POST http://[::1]:80/a#b --body body.json")
        .exits(0)
        .says("Content-Type: application/json")
        .never_says("#b");
    curl("POST http://user:word@localhost/ --body body.txt")
        .exits(0)
        .says("Content-Type: application/octet-stream");
    curl("GET http://localhost")
        .exits(0)
        .never_says("Content-Type");
    for rest in [
        "HEAD http://localhost/ --body body.json",
        "GET http:///a",
        "GET http://a:b/",
        "GET http://a:65536/",
        "GET http://[a]/",
        "GET http://a|b/",
        "POST http://a/ --body -",
        "POST http://a/ --body /dev/stdin",
    ] {
        assert!(curl(rest).exits(2).stdout.is_empty(), "{rest}");
    }
}
