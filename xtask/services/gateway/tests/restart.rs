//! The gateway and a real Mosquitto on loopback.

use std::fs::{self, File};
use std::net::TcpListener;
use std::path::Path;
use std::process::{Child, Command};
use std::time::{Duration, Instant};
use std::{env, thread};

use myco_envelope::sig_core::SecretKey;
use myco_envelope::{Header, MessageId, Reading, Sensor, Transport, Unit, Unsigned};
use serde_json::{Value, json};

/// The public half of the seed `[7; 32]`.
const REGISTRY: &str = r#"{"bench-07": "6kpsY+KcUgq+9VB7Ey7F+ZVHdq6+vnuSQh7qaRRG0iw="}"#;

/// Dropping it sends SIGKILL.
struct Process(Child);

impl Process {
    /// Runs `command` in `folder`, with its output in `NAME.out` and `NAME.err`.
    fn start(command: &mut Command, folder: &Path, name: &str) -> Self {
        let log = |kind| File::create(folder.join(name).with_extension(kind)).unwrap();
        let command = command
            .current_dir(folder)
            .stdout(log("out"))
            .stderr(log("err"));
        Self(
            command
                .spawn()
                .unwrap_or_else(|error| panic!("cannot start {name}: {error}")),
        )
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// The file, once it holds `text`.
fn wait_for(file: &Path, text: &str) -> String {
    let started = Instant::now();
    loop {
        let content = fs::read_to_string(file).unwrap();
        if content.contains(text) {
            return content;
        }
        assert!(started.elapsed().as_secs() < 60, "no {text:?} in {content}");
        thread::sleep(Duration::from_millis(10));
    }
}

fn message(seed: u8, sequence: u8) -> Vec<u8> {
    let header = Header {
        device: "bench-07",
        transport: Transport::MQTT,
        message_id: MessageId([sequence; 16]),
        time_ms: 1_767_225_600_000 + i64::from(sequence),
        sequence: sequence.into(),
        uptime_ms: 0,
    };
    let readings = [Reading::new(
        Sensor::TEMPERATURE,
        "18.30".parse().unwrap(),
        Unit::CELSIUS,
    )];
    Unsigned::new(header, &readings)
        .sign(&SecretKey::ed25519(&[seed; 32]))
        .unwrap()
}

#[test]
fn killed_and_restarted_it_admits_no_replay_and_every_new_reading() {
    let scratch = tempfile::tempdir().unwrap();
    let (folder, file) = (scratch.path(), |name: &str| scratch.path().join(name));
    let free = TcpListener::bind("127.0.0.1:0").unwrap().local_addr();
    let port = free.unwrap().port().to_string();
    let settings = format!("listener {port} 127.0.0.1\nallow_anonymous true\n");
    fs::write(file("broker.conf"), settings).unwrap();
    fs::write(file("registry.json"), REGISTRY).unwrap();
    let mut broker = Command::new("mosquitto");
    broker.env("PATH", env::var("PATH").unwrap() + ":/usr/sbin");
    let _broker = Process::start(broker.args(["-c", "broker.conf"]), folder, "mosquitto");
    wait_for(&file("mosquitto.err"), " running");

    let start = |name: &str| {
        let mut gateway = Command::new(env!("CARGO_BIN_EXE_gateway"));
        gateway.args(["127.0.0.1", &port, "registry.json", "state"]);
        let process = Process::start(&mut gateway, folder, name);
        wait_for(&file(name).with_extension("err"), "subscribed");
        process
    };
    let publish = |payload: Vec<u8>| {
        fs::write(file("payload"), payload).unwrap();
        let mut client = Command::new("mosquitto_pub");
        client.args([
            "-h",
            "127.0.0.1",
            "-p",
            &port,
            "-t",
            "myco/bench-07",
            "-q",
            "1",
            "-f",
        ]);
        assert!(client.arg(file("payload")).status().unwrap().success());
    };
    // What a run has written, once it has come to the message `last`.
    let written = |name: &str, last: u8| -> Vec<Value> {
        let text = wait_for(&file(name), &format!("\"sequence\":{last},"));
        text.lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    };
    let numbers = |lines: &[Value]| -> Vec<_> {
        lines
            .iter()
            .map(|line| line["header"]["sequence"].as_u64().unwrap())
            .collect()
    };

    let first = start("first");
    (0..20).for_each(|sequence| publish(message(7, sequence)));
    let before = written("first.out", 19);
    drop(first);
    assert_eq!(numbers(&before), Vec::from_iter(0..20));
    assert_eq!(
        before[0]["readings"],
        json!([{"sensor": "temperature", "value": "18.30", "unit": "C", "quality": "ok"}])
    );

    // The broker keeps this one until the gateway is back.
    publish(message(7, 20));
    let _second = start("second");
    (0..=20).for_each(|sequence| publish(message(7, sequence)));
    publish(message(8, 21));
    publish(vec![0xff; 100_000]);
    (21..25).for_each(|sequence| publish(message(7, sequence)));
    assert_eq!(numbers(&written("second.out", 24)), Vec::from_iter(20..25));
    let refusals = wait_for(&file("second.err"), "[bad-signature]");
    for sequence in 0..=20 {
        assert!(refusals.contains(&format!("number {sequence} was already admitted")));
    }
}
