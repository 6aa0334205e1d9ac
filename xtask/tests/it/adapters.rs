//! The runner against adapters that are right, wrong and broken.

use std::fs;

use crate::xtask;

const OURS: &str = concat!("'", env!("CARGO_BIN_EXE_xtask"), "' adapter");

/// An adapter that gives every request the same answer.
fn always(members: &str) -> String {
    format!(
        r#"n=0; while read -r line; do n=$((n + 1)); printf '{{"id":%s,%s}}\n' $n '{members}'; done"#
    )
}

fn against(command: &str, flags: &[&str]) -> (bool, String) {
    xtask(
        &[
            &["conformance", "--suite", "json", "--against", command],
            flags,
        ]
        .concat(),
    )
}

/// The passed, failed and unsupported checks in the table's last row.
fn total(printed: &str) -> [usize; 3] {
    let row = printed
        .lines()
        .find_map(|line| line.strip_prefix("total"))
        .expect(printed);
    let counts: Vec<_> = row
        .split_whitespace()
        .map(|count| count.parse().unwrap())
        .collect();
    counts.try_into().unwrap()
}

#[track_caller]
fn assert_fails(command: &str, flags: &[&str], complaint: &str) -> [usize; 3] {
    let (passed, printed) = against(command, flags);
    assert!(!passed && printed.contains(complaint), "{printed}");
    total(&printed)
}

#[test]
fn our_own_adapter_passes_every_suite_as_our_libraries_do() {
    let (passed, printed) = xtask(&["conformance", "--against", OURS, "--codes"]);
    assert!(passed, "{printed}");
    // Only our own run has rows for the engine, and they count in its total.
    let ours = xtask(&["conformance"]).1;
    let (engine, libraries): (Vec<_>, Vec<_>) =
        ours.lines().partition(|row| row.contains(" engine "));
    let is_suite = |row: &&str| !row.starts_with("total");
    assert!(
        printed
            .lines()
            .filter(is_suite)
            .eq(libraries.into_iter().filter(is_suite))
    );
    assert_eq!(engine.len(), 6, "the five formats, and `cross`");
}

#[test]
fn accepting_or_rejecting_everything_fails_every_suite() {
    for answer in [r#""status":"ok""#, r#""status":"refused""#] {
        let (passed, printed) = xtask(&["conformance", "--against", &always(answer)]);
        assert!(!passed);
        let rows = printed
            .lines()
            .map(|line| line.split_whitespace().collect::<Vec<_>>());
        let rows: Vec<_> = rows.filter(|row| row.get(1) == Some(&"vectors")).collect();
        assert_eq!(rows.len(), 14, "{printed}");
        assert!(rows.iter().all(|row| row[3] != "0"), "{printed}");
    }
}

#[test]
fn unsupported_is_never_a_pass() {
    let [passed, failed, unsupported] = assert_fails(
        &always(r#""status":"unsupported""#),
        &[],
        "nothing was tested",
    );
    assert!(passed == 0 && failed == 0 && unsupported > 0);
}

#[test]
fn a_wrong_message_shows_its_first_differing_byte() {
    assert_fails(
        &always(r#""status":"ok","message":"ff""#),
        &[],
        "the message first differs at byte 0",
    );
}

#[test]
fn codes_are_compared_only_on_request() {
    let renamed = format!(
        r#"{OURS} | while read -r line; do case $line in *'"refused"'*) line=${{line%%,*}}',"status":"refused","error":"no"}}';; esac; printf '%s\n' "$line"; done"#
    );
    let (passed, printed) = against(&renamed, &[]);
    assert!(passed, "{printed}");
    assert_fails(
        &renamed,
        &["--codes"],
        "refused (no), but the code must be json-",
    );
}

#[test]
fn a_crash_fails_one_check_and_the_adapter_is_started_again() {
    let scratch = tempfile::tempdir().unwrap();
    let marker = scratch.path().join("crashed");
    let command =
        format!("mkdir {marker:?} 2>/dev/null || exec {OURS}; echo 'out of cheese' >&2; exit 3");
    let [passed, failed, _] = assert_fails(
        &command,
        &[],
        "(exit status: 3); its standard error ends:\n    out of cheese",
    );
    assert!(passed > 0 && failed == 1);
}

#[test]
fn a_broken_adapter_passes_nothing() {
    for (command, timeout, complaint) in [
        ("sleep 1000; true", "0.05", "gave no answer in 50ms"),
        ("yes >&2", "0.05", "gave no answer in 50ms"),
        ("cat /dev/zero", "60", "reached the limit of 16777216 bytes"),
        ("yes", "60", r#"printed "y\n", which is not an answer"#),
        (
            r#"yes '{"id":0,"status":"ok"}'"#,
            "60",
            "answered request 0 when asked request 1",
        ),
        (
            "exit 0",
            "60",
            "not asked: the adapter broke 5 times in a row",
        ),
    ] {
        assert_eq!(
            assert_fails(command, &["--timeout", timeout], complaint)[0],
            0
        );
    }
}

#[test]
fn an_adapter_sees_neither_the_case_nor_the_answer() {
    let scratch = tempfile::tempdir().unwrap();
    let log = scratch.path().join("requests");
    let command = format!("tee {log:?} | {OURS}");
    assert!(xtask(&["conformance", "--suite", "thread", "--against", &command]).0);
    let requests = fs::read_to_string(log).unwrap();
    assert!(requests.lines().count() > 20);
    for line in requests.lines() {
        let request: std::collections::BTreeMap<String, serde_json::Value> =
            serde_json::from_str(line).unwrap();
        assert!(
            request
                .keys()
                .eq(["data", "id", "key", "keys", "op", "options", "suite"])
        );
        assert_eq!(request["key"].is_null(), request["op"] == "verify");
    }
}

#[test]
fn junit_counts_as_the_table_does_and_an_adapters_text_stays_text() {
    let scratch = tempfile::tempdir().unwrap();
    let path = scratch.path().join("results.xml");
    let hostile = always(r#""status":"refused","detail":"</failure>&\u001b[2J""#);
    let (_, printed) = against(&hostile, &["--junit", path.to_str().unwrap()]);
    let [passed, failed, _] = total(&printed);
    let xml = fs::read_to_string(path).unwrap();
    assert_eq!(xml.matches("<testcase ").count(), passed + failed);
    assert_eq!(xml.matches("</failure>").count(), failed);
    assert!(xml.contains(r"&lt;/failure&gt;&amp;\u{1b}[2J"), "{xml}");
    assert!(!printed.contains('\x1b'));
}
