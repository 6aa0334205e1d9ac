//! Signed requests, alone and in a row.

use serde_json::{Value, json};
use sig_core::sha256;

use super::draft::{kid, sorted};
use crate::suites::support::{Case, base64url, ed25519, hex, sign};

const DEVICE: u8 = 0x22;
const NOW: i64 = 1_700_000_000;

#[derive(Clone, Copy)]
struct Draft<'a> {
    device: u8,
    method: &'a str,
    target: &'a str,
    body: &'a str,
    timestamp: i64,
    nonce: &'a str,
}

const GET: Draft<'static> = Draft {
    device: DEVICE,
    method: "GET",
    target: "/rooms",
    body: "",
    timestamp: NOW,
    nonce: "n1",
};
const POST: Draft<'static> = Draft {
    method: "POST",
    body: "{ \"name\": \"Zoë\" }",
    ..GET
};

impl Draft<'_> {
    fn signed(self) -> String {
        let Self {
            method,
            target,
            timestamp,
            nonce,
            body,
            ..
        } = self;
        format!(
            "{method}\n{target}\n{timestamp}\n{nonce}\n{}",
            hex(sha256(body.as_bytes()))
        )
    }

    fn message_over(self, signed: &str) -> Value {
        let headers = json!({
            "X-Device-Kid": kid(self.device),
            "X-Signature": base64url(sign(&ed25519(self.device), signed)),
            "X-Timestamp": self.timestamp.to_string(),
            "X-Nonce": self.nonce,
        });
        json!({"method": self.method, "target": self.target, "body": self.body, "headers": headers})
    }

    fn message(self) -> Value {
        self.message_over(&self.signed())
    }

    /// The message with the header `name` set, and the header `removed` gone.
    fn with_header(self, name: &str, value: &str, removed: &str) -> Value {
        let mut message = self.message();
        message["headers"][name] = value.into();
        message["headers"]
            .as_object_mut()
            .expect("headers are an object")
            .remove(removed);
        message
    }

    fn valid(self, name: &str, rules: &str) -> Case {
        let Self {
            method,
            target,
            body,
            timestamp,
            nonce,
            ..
        } = self;
        Case::valid(name, rules)
            .input(json!({"method": method, "target": target, "body": body, "timestamp": timestamp, "nonce": nonce}))
            .step("signed", self.signed())
            .step("signature", sign(&ed25519(DEVICE), self.signed()))
            .message(self.message())
    }
}

pub(super) fn cases() -> Vec<Case> {
    let invalid =
        |name, rule, code, message: Value| Case::invalid(name, rule, code).message(message);
    let query = Draft {
        target: "/rooms?z=1&a=caf%C3%A9&a=%2f",
        ..GET
    };
    let (longest, too_long) = ("~ ".repeat(31) + "!!", "n".repeat(65));
    let single = [
        GET.valid("get", "tc.request tc.request-line tc.headers tc.timestamp"),
        POST.valid("post", "tc.request tc.body")
            .option("max_body", POST.body.len()),
        query.valid("query-as-sent", "tc.request"),
        Draft {
            timestamp: NOW - 300,
            ..GET
        }
        .valid("earliest", "tc.fresh"),
        Draft {
            timestamp: NOW + 300,
            ..GET
        }
        .valid("latest", "tc.fresh"),
        Draft {
            nonce: &longest,
            ..GET
        }
        .valid("longest-nonce", "tc.nonce"),
        Case::valid("lower-case-header", "tc.headers")
            .message(GET.with_header("x-nonce", "n1", "X-Nonce")),
        invalid(
            "query-not-signed",
            "tc.request",
            "bad-signature",
            query.message_over(&GET.signed()),
        ),
        invalid(
            "method-changed",
            "tc.request",
            "bad-signature",
            Draft {
                method: "DELETE",
                ..GET
            }
            .message_over(&GET.signed()),
        ),
        invalid(
            "body-changed",
            "tc.request",
            "bad-signature",
            Draft { body: "{}", ..POST }.message_over(&POST.signed()),
        ),
        invalid(
            "final-line-feed",
            "tc.request",
            "bad-signature",
            GET.message_over(&(GET.signed() + "\n")),
        ),
        invalid(
            "request-kid-of-another-key",
            "tc.key",
            "key-mismatch",
            GET.with_header("X-Device-Kid", &kid(0x33), ""),
        ),
        invalid(
            "line-feed-in-target",
            "tc.request-line",
            "invalid-request-line",
            Draft {
                target: "/a\n1",
                ..GET
            }
            .message(),
        ),
        invalid(
            "no-kid",
            "tc.headers",
            "missing-field",
            GET.with_header("Host", "example.org", "X-Device-Kid"),
        ),
        invalid(
            "two-nonces",
            "tc.headers",
            "duplicate-header",
            GET.with_header("x-nonce", "n1", ""),
        ),
        invalid(
            "timestamp-plus",
            "tc.timestamp",
            "invalid-timestamp",
            GET.with_header("X-Timestamp", &format!("+{NOW}"), ""),
        ),
        invalid(
            "timestamp-zero",
            "tc.timestamp",
            "invalid-timestamp",
            GET.with_header("X-Timestamp", &format!("0{NOW}"), ""),
        ),
        invalid(
            "old",
            "tc.fresh",
            "stale-timestamp",
            Draft {
                timestamp: NOW - 301,
                ..GET
            }
            .message(),
        ),
        invalid(
            "ahead",
            "tc.fresh",
            "stale-timestamp",
            Draft {
                timestamp: NOW + 301,
                ..GET
            }
            .message(),
        ),
        invalid(
            "empty-nonce",
            "tc.nonce",
            "invalid-nonce",
            Draft { nonce: "", ..GET }.message(),
        ),
        invalid(
            "long-nonce",
            "tc.nonce",
            "invalid-nonce",
            Draft {
                nonce: &too_long,
                ..GET
            }
            .message(),
        ),
        invalid(
            "tab-in-nonce",
            "tc.nonce",
            "invalid-nonce",
            Draft {
                nonce: "a\tb",
                ..GET
            }
            .message(),
        ),
        invalid("large-body", "tc.body", "body-too-large", POST.message())
            .option("max_body", POST.body.len() - 1),
    ];
    let single = single.map(|case| case.key(&ed25519(DEVICE)).option("kind", "request"));

    let row = |case: Case, drafts: [Draft<'_>; 2], accepted: u8| {
        let lines: String = drafts
            .iter()
            .map(|draft| sorted(draft.message()) + "\n")
            .collect();
        case.keyring(&[
            (&kid(DEVICE), &ed25519(DEVICE)),
            (&kid(0x33), &ed25519(0x33)),
        ])
        .option("kind", "requests")
        .message(lines)
        .result("accepted", accepted)
    };
    let next = Draft { nonce: "n2", ..GET };
    let rows = [
        row(Case::valid("two-requests", "tc.replay"), [GET, next], 2),
        row(
            Case::valid("one-nonce-two-keys", "tc.replay"),
            [
                GET,
                Draft {
                    device: 0x33,
                    ..GET
                },
            ],
            2,
        )
        .note("Upstream's server has one table for all devices, and refuses the second."),
        row(
            Case::invalid("replayed", "tc.replay", "replayed-nonce"),
            [GET, GET],
            1,
        ),
        row(
            Case::invalid("nonce-used-again", "tc.replay", "replayed-nonce"),
            [GET, POST],
            1,
        ),
        row(
            Case::invalid("no-room", "tc.replay", "nonce-guard-full"),
            [GET, next],
            1,
        )
        .option("capacity", 1),
    ];
    single
        .into_iter()
        .chain(rows)
        .map(|case| case.option("now", NOW))
        .collect()
}
