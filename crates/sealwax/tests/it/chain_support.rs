//! Real processes that race for a database, or die while writing to one.

use std::io::{BufRead, BufReader, Read, Write};
use std::thread;
use std::time::Duration;

use crate::support::{Outcome, Scratch};

/// Starts `line` twice, then gives both their input at once. Lower exit codes come first.
pub(crate) fn race(scratch: &Scratch, line: &str, inputs: [&str; 2]) -> [Outcome; 2] {
    let args: Vec<_> = line.split_whitespace().collect();
    let mut children = inputs.map(|input| {
        let mut child = scratch.command(&args).spawn().unwrap();
        child
            .stdin
            .as_mut()
            .unwrap()
            .write_all(input.as_bytes())
            .unwrap();
        child
    });
    // Each waits for the end of its input.
    for child in &mut children {
        drop(child.stdin.take());
    }
    let mut outcomes = children.map(|child| {
        let output = child.wait_with_output().unwrap();
        Outcome {
            code: output.status.code().unwrap(),
            stdout: output.stdout,
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    });
    outcomes.sort_by_key(|outcome| outcome.code);
    outcomes
}

/// Kills the command `delay` after its first line of output. Gives every whole line it printed.
pub(crate) fn kill_after_first_line(scratch: &Scratch, line: &str, delay: Duration) -> Vec<String> {
    let args: Vec<_> = line.split_whitespace().collect();
    let mut child = scratch.command(&args).spawn().unwrap();
    let mut stdout = BufReader::new(child.stdout.take().unwrap());
    let mut printed = String::new();
    stdout.read_line(&mut printed).unwrap();
    thread::sleep(delay);
    child.kill().unwrap();
    child.wait().unwrap();
    stdout.read_to_string(&mut printed).unwrap();
    let whole_lines = printed
        .split_inclusive('\n')
        .filter_map(|it| it.strip_suffix('\n'));
    whole_lines.map(String::from).collect()
}
