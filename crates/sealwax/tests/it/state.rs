//! `verify --replay-state` and `request verify --nonces`.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Write};
use std::process::Child;
use std::thread;

use serde_json::Value;

use crate::lines::telemetry;
use crate::support::{Outcome, PUBLIC, Scratch};

const GUARDED: &str = "--reject-replays --replay-state state";
const LINES: &str = "--reject-replays --replay-state state --lines";
const REPLAY_V1: &[u8] = include_bytes!("../state/replay-v1");
const NONCES_V1: &[u8] = include_bytes!("../state/nonces-v1");

fn stream(scratch: &Scratch, count: u64) -> Vec<String> {
    telemetry(scratch, (0..count).map(|n| (n, n)))
}

fn spawn(scratch: &Scratch) -> Child {
    let line = format!("verify --json --pubkey {PUBLIC} {LINES}");
    scratch
        .command(&Vec::from_iter(line.split(' ')))
        .spawn()
        .unwrap()
}

/// The sequence numbers that whole lines of `output` call valid.
fn admitted(output: &str) -> Vec<u64> {
    let verdicts = output
        .lines()
        .filter_map(|line| serde_json::from_str::<Value>(line).ok());
    verdicts
        .filter_map(|it| it["content"]["s"].as_u64())
        .collect()
}

fn request(scratch: &Scratch, nonce: &str) -> Outcome {
    let sign = format!("request sign -k test.key --timestamp 1000 --nonce {nonce} GET /");
    let verify = format!("request verify -p {PUBLIC} --now 1000 --nonces state GET /");
    scratch.run(&verify, scratch.run(&sign, "").exits(0).stdout)
}

#[test]
fn a_message_is_admitted_once_whether_it_comes_alone_among_files_or_as_a_line() {
    let scratch = Scratch::new();
    let lines = stream(&scratch, 3);
    scratch.write("0", &lines[0]);
    scratch.write("1", &lines[1]);
    scratch.write("thread", scratch.signed("thread"));
    scratch.verify(GUARDED, &lines[0]).exits(0);
    scratch
        .verify(GUARDED, &lines[0])
        .exits(1)
        .says("replay-duplicate");
    let files = scratch.verify(&format!("{GUARDED} 0 absent thread 1 1 thread"), "");
    assert_eq!(
        admitted(files.exits(2).says("5 messages: 3 valid").text()),
        [1]
    );
    assert_eq!(
        admitted(scratch.verify(LINES, lines.join("\n")).exits(1).text()),
        [2]
    );
    scratch
        .verify("--replay-state state", "")
        .exits(2)
        .says("--reject-replays");
}

#[test]
fn two_live_streams_share_a_file_and_answer_each_line_as_it_arrives() {
    let scratch = Scratch::new();
    let mut children = [(); 2].map(|()| spawn(&scratch));
    let mut outputs =
        (children.each_mut()).map(|it| BufReader::new(it.stdout.take().unwrap()).lines());
    for (number, line) in (0..).zip(stream(&scratch, 40)) {
        for child in &mut children {
            writeln!(child.stdin.as_mut().unwrap(), "{line}").unwrap();
        }
        let answers = outputs
            .each_mut()
            .map(|it| it.next().unwrap().unwrap())
            .join("\n");
        assert_eq!(admitted(&answers), [number]);
        assert!(answers.contains("replay-duplicate"));
    }
    std::fs::remove_file(scratch.path("state")).unwrap();
    let line = &telemetry(&scratch, [(99, 99)])[0];
    for (mut child, mut output) in children.into_iter().zip(outputs) {
        writeln!(child.stdin.as_mut().unwrap(), "{line}").unwrap();
        // The input is still open, and there is no verdict.
        assert!(output.next().is_none());
        assert_eq!(child.wait().unwrap().code(), Some(2));
    }
}

#[test]
fn a_killed_run_has_recorded_all_that_it_printed() {
    let scratch = Scratch::new();
    let (input, mut seen) = (stream(&scratch, 1500).join("\n"), BTreeSet::new());
    for wanted in [0, 1, 300, 600, 900] {
        let mut child = spawn(&scratch);
        let (mut pipe, bytes) = (child.stdin.take().unwrap(), input.clone());
        let feeder = thread::spawn(move || pipe.write_all(bytes.as_bytes()));
        let mut lines = BufReader::new(child.stdout.take().unwrap())
            .lines()
            .map(Result::unwrap);
        let mut output = Vec::from_iter(lines.by_ref().take(wanted));
        assert_eq!(output.len(), wanted);
        child.kill().unwrap();
        child.wait().unwrap();
        output.extend(lines);
        _ = feeder.join().unwrap();
        assert!(
            admitted(&output.join("\n"))
                .into_iter()
                .all(|it| seen.insert(it))
        );
    }
    assert!(!seen.is_empty());
    let again = scratch.verify(LINES, input).exits(1);
    assert!(admitted(again.text()).into_iter().all(|it| seen.insert(it)));
    scratch
        .verify(LINES, &telemetry(&scratch, [(1500, 1500)])[0])
        .exits(0);
}

#[test]
#[cfg(unix)]
fn a_failed_write_admits_nothing() {
    let scratch = Scratch::new();
    let lines = stream(&scratch, 2);
    scratch.verify(GUARDED, &lines[0]).exits(0);
    scratch.write("next", &lines[1]);
    for flags in [GUARDED, LINES] {
        // No file may pass 512 bytes, which is partway through the record.
        let script =
            format!("trap '' XFSZ; ulimit -f 1; exec \"$0\" verify -p {PUBLIC} {flags} next next");
        let output = std::process::Command::new("sh")
            .args(["-c", &script, env!("CARGO_BIN_EXE_sealwax")])
            .env("POSIXLY_CORRECT", "1")
            .current_dir(scratch.path(""))
            .output()
            .unwrap();
        assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0));
        assert!(String::from_utf8_lossy(&output.stderr).contains("state-io-failed"));
    }
    assert_eq!(
        admitted(scratch.verify(LINES, lines.join("\n")).text()),
        [1]
    );
}

#[test]
fn of_racing_requests_with_one_nonce_one_is_valid() {
    let scratch = Scratch::new();
    for nonce in ["a", "b", "c"] {
        let mut codes = thread::scope(|scope| {
            [(); 3]
                .map(|()| scope.spawn(|| request(&scratch, nonce).code))
                .map(|it| it.join().unwrap())
        });
        codes.sort_unstable();
        assert_eq!(codes, [0, 1, 1]);
    }
}

#[test]
fn version_1_files_open_and_remember() {
    let scratch = Scratch::new();
    scratch.write("state", REPLAY_V1);
    let verdicts = scratch.verify(LINES, stream(&scratch, 5).join("\n"));
    assert_eq!(admitted(verdicts.text()), [2, 4]);
    scratch.write("state", NONCES_V1);
    request(&scratch, "a").exits(1).says("replayed-nonce");
    request(&scratch, "b").exits(1).says("replayed-nonce");
    request(&scratch, "c").exits(0);
}

#[test]
fn a_bad_file_is_exit_2_with_no_verdict_and_is_left_alone() {
    let scratch = Scratch::new();
    let line = &stream(&scratch, 5)[4];
    for (good, other) in [(REPLAY_V1, NONCES_V1), (NONCES_V1, REPLAY_V1)] {
        let flipped =
            |index: usize| [&good[..index], &[good[index] ^ 2], &good[index + 1..]].concat();
        for (bytes, code) in [
            (flipped(good.len() - 1), "state-damaged"),
            (good[..good.len() - 1].into(), "state-damaged"),
            (vec![], "state-damaged"),
            (flipped(16), "state-newer-version"),
            (other.into(), "state-foreign"),
            (b"{}\n".into(), "state-foreign"),
        ] {
            scratch.write("state", &bytes);
            let outcome = match good == REPLAY_V1 {
                true => scratch.verify(LINES, line),
                false => request(&scratch, "c"),
            };
            assert_eq!(outcome.exits(2).says("state: ").says(code).text(), "");
            assert_eq!(scratch.read("state"), bytes);
        }
    }
}
