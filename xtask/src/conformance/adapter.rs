//! Another implementation in a child process, which may crash, hang, flood or talk nonsense.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};

use crate::protocol::{Answer, Request};

const MAX_ANSWER_BYTES: u64 = 16 << 20;

/// How much of the end of standard error is shown with a fault.
const STDERR_TAIL_BYTES: usize = 1000;

/// After this many faults in a row the rest of the batch fails unasked, so a dead adapter is quick.
const MAX_FAULTS_IN_A_ROW: u32 = 5;

/// How long a stopped adapter's standard error may take to close.
const LAST_WORDS: Duration = Duration::from_millis(500);

pub(crate) struct Adapter {
    command: String,
    timeout: Duration,
    process: Option<Process>,
    faults_in_a_row: u32,
}

/// Threads work the pipes, so that nothing the child does can block the runner.
struct Process {
    child: Child,
    reaped: bool,
    requests: Sender<String>,
    lines: Receiver<Vec<u8>>,
    stderr_tail: Receiver<Vec<u8>>,
}

impl Adapter {
    pub(crate) fn new(command: &str, timeout: Duration) -> Self {
        Self {
            command: command.into(),
            timeout,
            process: None,
            faults_in_a_row: 0,
        }
    }

    /// Gives an adapter that kept failing a new chance.
    pub(super) fn forgive(&mut self) {
        self.faults_in_a_row = 0;
    }

    /// Asks one question. After a fault the process is ended, and the next question starts another.
    pub(super) fn ask(&mut self, request: &Request) -> Result<Answer> {
        ensure!(
            self.faults_in_a_row < MAX_FAULTS_IN_A_ROW,
            "not asked: the adapter broke {MAX_FAULTS_IN_A_ROW} times in a row"
        );
        self.faults_in_a_row += 1;
        let mut process = match self.process.take() {
            Some(process) => process,
            None => Process::start(&self.command)?,
        };
        let answer = process.ask(request, self.timeout);
        let answer = answer.map_err(|fault| anyhow!("{fault:#}{}", process.last_words()))?;
        self.process = Some(process);
        self.faults_in_a_row = 0;
        Ok(answer)
    }
}

impl Process {
    fn start(command: &str) -> Result<Self> {
        let mut child = shell(command)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .with_context(|| format!("cannot start {command:?}"))?;
        let mut stdin = child.stdin.take().context("no pipe to the adapter")?;
        let stdout = child.stdout.take().context("no pipe from the adapter")?;
        let stderr = child.stderr.take().context("no pipe from the adapter")?;

        let (requests, unsent) = mpsc::channel::<String>();
        thread::spawn(move || {
            unsent
                .iter()
                .try_for_each(|line| stdin.write_all(line.as_bytes()))
        });
        let (line_sender, lines) = mpsc::sync_channel(0);
        thread::spawn(move || bounded_lines(stdout).try_for_each(|line| line_sender.send(line)));
        let (tail_sender, stderr_tail) = mpsc::channel();
        thread::spawn(move || tail_sender.send(tail(stderr)));
        Ok(Self {
            child,
            reaped: false,
            requests,
            lines,
            stderr_tail,
        })
    }

    fn ask(&mut self, request: &Request, timeout: Duration) -> Result<Answer> {
        // An adapter that has closed its input shows below, as an exit or as silence.
        let _ = self.requests.send(serde_json::to_string(request)? + "\n");
        let line = match self.lines.recv_timeout(timeout) {
            Ok(line) => line,
            Err(RecvTimeoutError::Timeout) => {
                bail!("the adapter gave no answer in {timeout:?} (does it flush each line?)")
            }
            Err(RecvTimeoutError::Disconnected) => {
                bail!("the adapter ended without an answer ({})", self.stop()?)
            }
        };
        ensure!(
            (line.len() as u64) < MAX_ANSWER_BYTES,
            "the adapter's answer reached the limit of {MAX_ANSWER_BYTES} bytes"
        );
        let answer: Answer = serde_json::from_slice(&line).with_context(|| {
            let start = String::from_utf8_lossy(&line[..line.len().min(80)]);
            format!("the adapter printed {start:?}, which is not an answer")
        })?;
        ensure!(
            answer.id == request.id,
            "the adapter answered request {} when asked request {}",
            answer.id,
            request.id
        );
        Ok(answer)
    }

    /// Ends the process, and gives the end of its standard error as a clause for a message.
    fn last_words(&mut self) -> String {
        let _ = self.stop();
        match self.stderr_tail.recv_timeout(LAST_WORDS) {
            Ok(tail) if !tail.is_empty() => {
                format!(
                    "; its standard error ends:\n{}",
                    String::from_utf8_lossy(&tail).trim_end()
                )
            }
            _ => String::new(),
        }
    }

    /// Ends the shell and all that it started. A child that has already gone is no error.
    fn stop(&mut self) -> io::Result<ExitStatus> {
        // Once the child is reaped, its id may be someone else's.
        if !std::mem::replace(&mut self.reaped, true) {
            #[cfg(unix)]
            {
                use rustix::process::{Pid, Signal, kill_process_group};
                let _ = kill_process_group(Pid::from_child(&self.child), Signal::KILL);
            }
            let _ = self.child.kill();
        }
        self.child.wait()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if !self.reaped {
            // Closing its input lets a healthy adapter finish, and write its coverage or its log.
            self.requests = mpsc::channel().0;
            let _ = self.stderr_tail.recv_timeout(LAST_WORDS);
            let _ = self.stop();
        }
    }
}

#[cfg(unix)]
fn shell(command: &str) -> Command {
    use std::os::unix::process::CommandExt;
    let mut shell = Command::new("sh");
    shell.args(["-c", command]).process_group(0);
    shell
}

#[cfg(not(unix))]
fn shell(command: &str) -> Command {
    let mut shell = Command::new("cmd");
    shell.args(["/C", command]);
    shell
}

/// The lines of `stream`, each cut at [`MAX_ANSWER_BYTES`].
fn bounded_lines(stream: impl Read) -> impl Iterator<Item = Vec<u8>> {
    let mut reader = BufReader::new(stream);
    std::iter::from_fn(move || {
        let mut line = Vec::new();
        let read = reader
            .by_ref()
            .take(MAX_ANSWER_BYTES)
            .read_until(b'\n', &mut line);
        matches!(read, Ok(1..)).then_some(line)
    })
}

/// Drains `stream` and keeps its end.
fn tail(mut stream: impl Read) -> Vec<u8> {
    let (mut tail, mut buffer) = (Vec::new(), [0; 8192]);
    while let Ok(count @ 1..) = stream.read(&mut buffer) {
        tail.extend_from_slice(&buffer[..count]);
        tail.drain(..tail.len().saturating_sub(STDERR_TAIL_BYTES));
    }
    tail
}
