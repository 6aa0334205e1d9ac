//! `verify --lines`.

use std::io::{BufRead, BufReader, Write};

use data_encoding::BASE64;
use serde_json::Value;

use crate::support::{FORMATS, PUBLIC, Scratch, hex, saved_forms};

/// Lines of hex from the device `a`, one for each sequence number and time.
pub(crate) fn telemetry(
    scratch: &Scratch,
    stamps: impl IntoIterator<Item = (u64, u64)>,
) -> Vec<String> {
    let id = "00".repeat(16);
    let unsigned = |(s, t)| {
        format!("{{\"d\":\"a\",\"p\":2,\"m\":\"{id}\",\"t\":{t},\"s\":{s},\"n\":0,\"r\":[]}}\n")
    };
    let signed = scratch.run(
        "sign myco --key test.key --lines",
        stamps.into_iter().map(unsigned).collect::<String>(),
    );
    signed.exits(0).text().lines().map(str::to_owned).collect()
}

fn outcomes(verdicts: &[Value]) -> Vec<(u64, &str)> {
    fn outcome(verdict: &Value) -> &str {
        verdict["error"]["code"]
            .as_str()
            .or(verdict["arrival"].as_str())
            .unwrap_or("valid")
    }
    verdicts
        .iter()
        .map(|verdict| (verdict["line"].as_u64().unwrap(), outcome(verdict)))
        .collect()
}

#[test]
fn formats_and_encodings_mix_however_the_file_is_saved() {
    let scratch = Scratch::new();
    let [thread, myco, buds, sbo, tc] = FORMATS.map(|format| scratch.signed(format));
    let [buds, tc] = [buds, tc].map(|json| String::from_utf8(json).unwrap());
    let text = format!(
        "{}\n{}\n{buds}{}\n\u{feff}{tc}",
        hex(&thread),
        BASE64.encode(&myco),
        BASE64.encode(&sbo)
    );
    for (form, bytes) in saved_forms(&text) {
        let verdicts = scratch
            .verify("--lines", bytes)
            .exits(0)
            .says("5 messages: 5 valid, 0 invalid")
            .json_lines();
        assert_eq!(
            verdicts
                .iter()
                .map(|verdict| &verdict["format"])
                .collect::<Vec<_>>(),
            FORMATS,
            "{form}"
        );
    }
    let for_people = scratch
        .run(&format!("verify --lines --pubkey {PUBLIC}"), text)
        .exits(0);
    let second =
        r#"line 2: valid myco: "bench-07" #101 at 2026-01-01T00:00:00.124Z: temperature 18.3 C"#;
    assert_eq!(
        (
            for_people.text().lines().count(),
            for_people.text().lines().nth(1)
        ),
        (5, Some(second))
    );
}

#[test]
fn a_bad_line_is_named_and_spoils_no_other() {
    let scratch = Scratch::new();
    let good = hex(&scratch.signed("myco"));
    let (long, longer) = ("a".repeat(1025), "a".repeat(300_000));
    let lines: [&[u8]; 9] = [
        b"?",
        good.as_bytes(),
        b"",
        b"\xff",
        long.as_bytes(),
        longer.as_bytes(),
        b"{",
        &long.as_bytes()[1..],
        good.as_bytes(),
    ];
    let verdicts = scratch
        .verify("--lines --max-size 1K", lines.join(&b'\n'))
        .exits(1)
        .json_lines();
    let wanted = [
        (1, "bad-encoding"),
        (2, "valid"),
        (4, "bad-text-encoding"),
        (5, "input-too-large"),
        (6, "input-too-large"),
        (7, "bad-encoding"),
        (8, "unknown-format"),
        (9, "valid"),
    ];
    assert_eq!(outcomes(&verdicts), wanted);
}

#[test]
fn order_holds_across_chunks_and_a_forgery_fails_alone() {
    let scratch = Scratch::new();
    let mut lines = telemetry(&scratch, (1..=1500).map(|n| (n, n)));
    let is_forged = |line: u64| line.is_multiple_of(97);
    for (_, line) in (1..)
        .zip(&mut lines)
        .filter(|(number, _)| is_forged(*number))
    {
        let at = line.len() - 20;
        line.replace_range(at..=at, if &line[at..=at] == "0" { "1" } else { "0" });
    }
    scratch.write("log", lines.join("\n"));
    let verdicts = scratch
        .verify("--lines log", "")
        .exits(1)
        .says("1500 messages: 1485 valid, 15 invalid")
        .json_lines();
    let wanted: Vec<_> = (1..=1500)
        .map(|line| {
            (
                line,
                if is_forged(line) {
                    "bad-signature"
                } else {
                    "valid"
                },
            )
        })
        .collect();
    assert_eq!(outcomes(&verdicts), wanted);
    assert!(
        verdicts
            .iter()
            .all(|verdict| verdict["valid"] == false || verdict["content"]["s"] == verdict["line"])
    );

    // The guard sees chunks in order, lasts from file to file, and has not recorded the forgeries.
    scratch.write(
        "again",
        telemetry(&scratch, [(1500, 1500), (1455, 1455)]).join("\n"),
    );
    let verdicts = scratch
        .verify("--lines --reject-replays log again", "")
        .exits(1)
        .json_lines();
    let found = outcomes(&verdicts);
    assert_eq!(
        found
            .iter()
            .filter(|(_, outcome)| *outcome == "in-order")
            .count(),
        1485 - 15 - 1
    );
    assert_eq!(found[1500..], [(1, "replay-duplicate"), (2, "late")]);
}

#[test]
fn replays_are_refused_only_on_request() {
    let scratch = Scratch::new();
    let log = telemetry(
        &scratch,
        [
            (10, 10),
            (11, 11),
            (11, 11),
            (20, 20),
            (19, 19),
            (12, 12),
            (1, 30),
        ],
    )
    .join("\n");
    scratch
        .verify("--lines", &log)
        .exits(0)
        .never_says("arrival");
    let verdicts = scratch
        .verify("--lines --reject-replays --replay-window 4", &log)
        .exits(1)
        .json_lines();
    let found: Vec<_> = outcomes(&verdicts)
        .into_iter()
        .map(|(_, outcome)| outcome)
        .collect();
    assert_eq!(
        found,
        [
            "first",
            "in-order",
            "replay-duplicate",
            "gap",
            "late",
            "replay-too-old",
            "restart"
        ]
    );
    assert!(verdicts[2].get("content").is_none());

    let two_devices = format!(
        "{}\n{}",
        log.lines().next().unwrap(),
        hex(&scratch.signed("myco"))
    );
    scratch
        .verify("--lines --reject-replays --replay-devices 1", two_devices)
        .exits(1)
        .says("limit of 1 devices");
}

#[test]
fn each_line_is_answered_before_the_next_and_a_closed_pipe_ends_it_quietly() {
    let scratch = Scratch::new();
    let line = hex(&scratch.signed("myco")) + "\n";
    let mut child = scratch
        .command(&["verify", "--lines", "--pubkey", PUBLIC])
        .spawn()
        .unwrap();
    let (mut input, mut answers) = (
        child.stdin.take().unwrap(),
        BufReader::new(child.stdout.take().unwrap()).lines(),
    );
    for number in 1..=3 {
        input.write_all(line.as_bytes()).unwrap();
        assert!(
            answers
                .next()
                .unwrap()
                .unwrap()
                .starts_with(&format!("line {number}: valid"))
        );
    }
    drop(answers);
    // Several, because a child that another test is starting may hold our end for a moment.
    while input.write_all(line.as_bytes()).is_ok() {}
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[cfg(unix)]
#[test]
fn no_replay_passes_after_a_stream_that_could_not_be_read() {
    let scratch = Scratch::new();
    let line = hex(&scratch.signed("myco")) + "\n";
    scratch.write("twice.hex", line.repeat(2));
    let mut command = scratch.command(&["verify", "--lines", "--reject-replays"]);
    command.args(["--pubkey", PUBLIC, "-", "twice.hex"]);
    // A folder opens, and then cannot be read.
    let folder = std::fs::File::open(scratch.path("")).unwrap();
    let output = command.stdin(folder).output().unwrap();
    assert_eq!((output.status.code(), output.stdout), (Some(2), Vec::new()));
}

#[test]
fn a_closed_pipe_does_not_hide_a_missing_file() {
    let scratch = Scratch::new();
    let line = hex(&scratch.signed("myco")) + "\n";
    let args = ["verify", "--lines", "--pubkey", PUBLIC, "missing.hex", "-"];
    let mut child = scratch.command(&args).spawn().unwrap();
    drop(child.stdout.take());
    let mut input = child.stdin.take().unwrap();
    while input.write_all(line.as_bytes()).is_ok() {}
    assert_eq!(child.wait().unwrap().code(), Some(2));
}

#[test]
fn the_lines_of_several_files_are_named_by_file() {
    let scratch = Scratch::new();
    let line = hex(&scratch.signed("myco"));
    scratch.write("a.hex", &line);
    scratch.write("b.hex", &line);
    let verdicts = scratch
        .verify("--lines a.hex b.hex", "")
        .exits(0)
        .json_lines();
    let files: Vec<_> = verdicts.iter().map(|verdict| &verdict["file"]).collect();
    assert_eq!(files, ["a.hex", "b.hex"]);
}
