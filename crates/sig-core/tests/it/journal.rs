//! The file under the replay guards.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, fs, panic, thread};

use sig_core::state::{Change, Journal, Journaled, Reader, StateError};

/// A record is a number to add, and any padding.
#[derive(Clone, Debug)]
struct Sum(u64);

impl Journaled for Sum {
    const KIND: &'static [u8; 8] = b"test-sum";

    fn apply(&mut self, mut record: Reader<'_>) -> Result<(), StateError> {
        self.0 += u64::from_be_bytes(record.array()?);
        Ok(())
    }

    fn snapshot(&self) -> Vec<u8> {
        self.0.to_be_bytes().into()
    }
}

fn open(path: &Path) -> Result<Journal<Sum>, StateError> {
    Journal::open(path, Sum(0))
}

fn add_one(journal: &Journal<Sum>, padding: usize) -> Result<u64, StateError> {
    journal.update(|Sum(sum)| {
        *sum += 1;
        let record = [&1_u64.to_be_bytes(), &vec![0; padding][..]].concat();
        (*sum, Change::Record(record))
    })
}

fn sum(journal: &Journal<Sum>) -> u64 {
    journal.update(|sum| (sum.0, Change::Nothing)).unwrap()
}

fn scratch() -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state");
    (folder, path)
}

#[test]
fn every_flipped_byte_and_every_truncation_is_refused_and_left_alone() {
    let (_folder, path) = scratch();
    let journal = open(&path).unwrap();
    for round in 0..2 {
        (0..3).for_each(|_| _ = add_one(&journal, 2).unwrap());
        let good = fs::read(&path).unwrap();
        for index in 0..good.len() {
            let mut flipped = good.clone();
            flipped[index] ^= 2;
            let wanted = match index {
                0..16 => "state-foreign",
                16 => "state-newer-version",
                _ => "state-damaged",
            };
            for (bytes, wanted) in [(&flipped[..], wanted), (&good[..index], "state-damaged")] {
                fs::write(&path, bytes).unwrap();
                assert_eq!(open(&path).unwrap_err().code(), wanted, "{round}, {index}");
                assert_eq!(fs::read(&path).unwrap(), bytes);
            }
            assert_eq!(add_one(&journal, 0).unwrap_err().code(), "state-damaged");
        }
        fs::write(&path, good).unwrap();
        journal.update(|_| ((), Change::Everything)).unwrap();
    }
    assert_eq!(sum(&open(&path).unwrap()), 6);
}

#[test]
fn an_impossible_header_is_refused_although_its_checksum_holds() {
    let (_folder, path) = scratch();
    open(&path).unwrap();
    let size = fs::metadata(&path).unwrap().len();
    for (numbers, is_possible) in [
        ([0, size, size], true),
        ([0, 0, 0], false),
        ([0, size + 1, size], false),
        ([u64::MAX, size, size], false),
    ] {
        let fields = [
            numbers.map(u64::to_be_bytes).as_flattened(),
            &sig_core::sha256(&[]),
        ]
        .concat();
        fs::write(&path, sig_core::state::seal(Sum::KIND, &fields)).unwrap();
        assert_eq!(open(&path).is_ok(), is_possible, "{numbers:?}");
    }
}

#[test]
fn a_write_that_the_header_never_took_in_is_ignored() {
    let (_folder, path) = scratch();
    add_one(&open(&path).unwrap(), 0).unwrap();
    fs::write(&path, [fs::read(&path).unwrap(), vec![7; 99]].concat()).unwrap();
    assert_eq!(add_one(&open(&path).unwrap(), 0), Ok(2));
    assert_eq!(sum(&open(&path).unwrap()), 2);
}

#[test]
fn a_file_that_is_removed_or_set_back_while_in_use_is_refused() {
    let (folder, path) = scratch();
    let journal = open(&path).unwrap();
    let old = fs::read(&path).unwrap();
    add_one(&journal, 0).unwrap();
    fs::remove_file(&path).unwrap();
    assert_eq!(add_one(&journal, 0).unwrap_err().code(), "state-io-failed");
    fs::write(&path, old).unwrap();
    assert_eq!(add_one(&journal, 0).unwrap_err().code(), "state-damaged");
    // Nor is it taken once another process has made it longer, however often it is tried.
    add_one(&open(&path).unwrap(), 50).unwrap();
    for _ in 0..2 {
        assert_eq!(add_one(&journal, 0).unwrap_err().code(), "state-damaged");
    }
    assert_eq!(open(folder.path()).unwrap_err().code(), "state-foreign");
}

#[test]
fn a_change_that_panics_is_undone() {
    let (_folder, path) = scratch();
    let journal = open(&path).unwrap();
    add_one(&journal, 0).unwrap();
    let spoil = |sum: &mut Sum| -> ((), Change) {
        sum.0 = 99;
        panic::resume_unwind(Box::new(()))
    };
    panic::catch_unwind(|| journal.update(spoil)).unwrap_err();
    assert_eq!(add_one(&journal, 0), Ok(2));
}

#[test]
fn racing_handles_make_one_file_lose_nothing_and_keep_it_small() {
    let (folder, path) = scratch();
    let run = || {
        let journal = open(&path).unwrap();
        Vec::from_iter((0..25).map(|_| add_one(&journal, 40_000).unwrap()))
    };
    let mut sums: Vec<_> = thread::scope(|scope| {
        let threads = [(); 4].map(|()| scope.spawn(run));
        threads
            .into_iter()
            .flat_map(|it| it.join().unwrap())
            .collect()
    });
    sums.sort_unstable();
    assert_eq!(sums, Vec::from_iter(1..=100));
    assert!(fs::metadata(&path).unwrap().len() < 400_000);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
#[cfg(unix)]
fn links_stay_links_even_when_the_file_is_yet_to_be_made() {
    let (folder, path) = scratch();
    let [link, hard] = ["link", "hard"].map(|name| folder.path().join(name));
    std::os::unix::fs::symlink("state", &link).unwrap();
    let journal = open(&link).unwrap();
    fs::hard_link(&path, &hard).unwrap();
    (0..4).for_each(|_| _ = add_one(&journal, 400_000).unwrap());
    assert!(link.is_symlink());
    assert_eq!([path, hard].map(|name| sum(&open(&name).unwrap())), [4, 4]);
}

/// The test runs itself as the process to be killed. A third of its commits replace the records.
#[test]
fn a_killed_process_loses_nothing_that_it_acknowledged() {
    const VARIABLE: &str = "JOURNAL_UNDER_TEST";
    if let Some(path) = env::var_os(VARIABLE) {
        let journal = open(path.as_ref()).unwrap();
        loop {
            println!("\n{}", add_one(&journal, 140_000).unwrap());
        }
    }
    let ((_folder, path), mut rng) = (scratch(), fastrand::Rng::with_seed(1));
    for _ in 0..40 {
        let mut child = Command::new(env::current_exe().unwrap())
            .args(["--nocapture", "a_killed_process_loses_nothing"])
            .env(VARIABLE, &path)
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let mut sums = lines.filter_map(|line| line.unwrap().parse::<u64>().ok());
        let first = sums.next().unwrap();
        thread::sleep(Duration::from_micros(rng.u64(..8000)));
        child.kill().unwrap();
        child.wait().unwrap();
        let acknowledged = sums.last().unwrap_or(first);
        assert!((acknowledged..=acknowledged + 1).contains(&sum(&open(&path).unwrap())));
    }
}
