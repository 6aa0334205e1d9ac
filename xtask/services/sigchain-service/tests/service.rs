//! The real binary, on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::sync::Barrier;
use std::time::UNIX_EPOCH;
use std::{fs, thread};

use serde_json::{Value, json};
use tc_envelope::sig_core::SecretKey;
use tc_envelope::{AccountId, Chain, DeviceDelegation, DeviceRevocation, Kid, Payload, request};
use tempfile::TempDir;

/// Account `n` has the root key `n`.
const ALICE: u8 = 10;
const MALLORY: u8 = 20;
const PHONE: u8 = 11;

fn key(n: u8) -> SecretKey {
    SecretKey::ed25519(&[n; 32])
}

fn id(n: u8) -> AccountId {
    AccountId::from_bytes([n; 16])
}

fn delegate(device: u8) -> Payload {
    DeviceDelegation::new(key(device).public_key())
        .unwrap()
        .into()
}

fn revoke(device: u8) -> Payload {
    DeviceRevocation::new(Kid::of(key(device).public_key()).unwrap()).into()
}

/// Requests that append a whole chain.
fn appends<const N: usize>(n: u8, payloads: [Payload; N]) -> [String; N] {
    let mut chain = Chain::new(id(n), key(n).public_key()).unwrap();
    payloads.map(|payload| {
        let link = chain.sign_next(payload, &key(n), &()).unwrap();
        let (account, length) = (id(n), link.len());
        format!("POST /accounts/{account}/links HTTP/1.0\r\nContent-Length: {length}\r\n\r\n{link}")
    })
}

fn signed(target: &str, device: u8, nonce: &str) -> String {
    let now = UNIX_EPOCH.elapsed().unwrap().as_secs().cast_signed();
    let unsigned = request::Unsigned::new("GET", target, b"", now, nonce).unwrap();
    let headers = unsigned.sign(&key(device)).unwrap();
    let lines: String = headers
        .iter()
        .map(|(name, value)| format!("{name}: {value}\r\n"))
        .collect();
    format!("GET {target} HTTP/1.0\r\n{lines}\r\n")
}

struct Server {
    process: Child,
    address: String,
}

impl Server {
    fn start(folder: &TempDir) -> Self {
        let root = |n| *key(n).public_key();
        let roots =
            json!({id(ALICE).to_string(): root(ALICE), id(MALLORY).to_string(): root(MALLORY)});
        fs::write(folder.path().join("roots.json"), roots.to_string()).unwrap();
        let mut process = Command::new(env!("CARGO_BIN_EXE_sigchain-service"))
            .args(["127.0.0.1:0", "chains.db", "nonces", "roots.json"])
            .current_dir(folder)
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(process.stdout.take().unwrap()).lines();
        let address = lines.next().expect("the service stopped").unwrap();
        Self { process, address }
    }

    /// The status, and the error's code or else the account or the head.
    fn send(&self, request: &str) -> String {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.write_all(request.as_bytes()).unwrap();
        let mut response = String::new();
        stream.read_to_string(&mut response).unwrap();
        let (head, body) = response.split_once("\r\n\r\n").unwrap();
        let body: Value = serde_json::from_str(body).unwrap();
        let said = ["code", "account", "head"]
            .iter()
            .find_map(|name| body[name].as_str());
        format!("{} {}", &head[9..12], said.unwrap())
    }

    /// The sorted answers to 32 copies of a request, sent at once.
    fn send_copies(&self, request: &str) -> Vec<String> {
        let start = Barrier::new(32);
        let send = || {
            start.wait();
            self.send(request)
        };
        let mut answers: Vec<_> = thread::scope(|scope| {
            let threads: Vec<_> = (0..32).map(|_| scope.spawn(send)).collect();
            threads.into_iter().map(|it| it.join().unwrap()).collect()
        });
        answers.sort();
        answers
    }
}

/// On Unix this is SIGKILL.
impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

fn with_alices_phone() -> (TempDir, Server, String) {
    let folder = tempfile::tempdir().unwrap();
    let server = Server::start(&folder);
    let [link] = appends(ALICE, [delegate(PHONE)]);
    assert!(server.send(&link).starts_with("201 1:"));
    (folder, server, format!("200 {}", id(ALICE)))
}

#[test]
fn a_revoked_device_gets_401_from_every_thread() {
    let (_folder, server, alice) = with_alices_phone();
    assert_eq!(server.send_copies(&signed("/whoami", PHONE, "a"))[0], alice);
    let [_, revocation] = appends(ALICE, [delegate(PHONE), revoke(PHONE)]);
    assert!(server.send(&revocation).starts_with("201 2:"));
    assert_eq!(
        server.send_copies(&signed("/whoami", PHONE, "b")),
        ["401 revoked-device"; 32]
    );
}

#[test]
fn a_request_that_no_device_signed_gets_401() {
    let (_folder, server, _) = with_alices_phone();
    assert_eq!(
        server.send("GET /whoami HTTP/1.0\r\n\r\n"),
        "401 missing-field"
    );
    assert_eq!(
        server.send(&signed("/whoami", 99, "a")),
        "401 unknown-signer"
    );
    let altered = signed("/whoami?a", PHONE, "a").replace("?a", "?b");
    assert_eq!(server.send(&altered), "401 bad-signature");
}

#[test]
fn a_replay_gets_401_after_a_kill_and_a_restart() {
    let (folder, server, alice) = with_alices_phone();
    let request = signed("/whoami", PHONE, "a");
    assert_eq!(server.send(&request), alice);
    drop(server);
    let server = Server::start(&folder);
    assert_eq!(server.send(&request), "401 replayed-nonce");
    assert_eq!(server.send(&signed("/whoami", PHONE, "b")), alice);
}

#[test]
fn of_many_copies_of_a_request_exactly_one_passes() {
    let (_folder, server, alice) = with_alices_phone();
    let answers = server.send_copies(&signed("/whoami", PHONE, "a"));
    assert_eq!(answers[0], alice);
    assert_eq!(answers[1..], ["401 replayed-nonce"; 31]);
}

#[test]
fn a_repeated_append_succeeds_and_a_stale_one_gets_409() {
    let (_folder, server, _) = with_alices_phone();
    let [first, second] = appends(ALICE, [delegate(PHONE), delegate(12)]);
    let answers = server.send_copies(&second);
    let head = answers[31].strip_prefix("201 ").unwrap();
    assert_eq!(answers[..31], vec![format!("200 {head}"); 31]);
    assert!(server.send(&first).starts_with("200 1:"));
    let [_, rival] = appends(ALICE, [delegate(PHONE), delegate(13)]);
    assert_eq!(server.send(&rival), "409 stale-prev-hash");
    let [stranger] = appends(30, [delegate(31)]);
    assert_eq!(server.send(&stranger), "404 unknown-account");
}

#[test]
fn delegating_to_anothers_key_neither_takes_nor_stops_their_requests() {
    let (_folder, server, alice) = with_alices_phone();
    let [theft] = appends(MALLORY, [delegate(PHONE)]);
    assert!(server.send(&theft).starts_with("201"));
    assert_eq!(
        server.send(&signed("/whoami", PHONE, "a")),
        "401 ambiguous-signer"
    );
    let named = signed(&format!("/accounts/{}/whoami", id(ALICE)), PHONE, "a");
    let diverted = named.replace(&id(ALICE).to_string(), &id(MALLORY).to_string());
    assert_eq!(server.send(&diverted), "401 bad-signature");
    assert_eq!(server.send(&named), alice);
}
