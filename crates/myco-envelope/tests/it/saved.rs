//! A replay guard that outlasts a restart.

use std::collections::BTreeSet;

use myco_envelope::sig_core::{sha256, state};
use myco_envelope::{Header, OwnedVerified, ReplayGuard, Unsigned, Unverified};

use crate::invariants::{device_record, saved_devices};
use crate::replay::Rubber;
use crate::support::{header, key};

const DEVICES: [&str; 3] = ["a", "b", "c"];

fn message(device: &str, sequence: u64, time_ms: i64) -> OwnedVerified {
    static KEY: std::sync::LazyLock<Rubber> =
        std::sync::LazyLock::new(|| Rubber(*key().public_key()));
    let header = Header {
        device,
        sequence,
        time_ms,
        ..header()
    };
    let bytes = Unsigned::new(header, &[]).sign(&*KEY).unwrap();
    Unverified::parse(&bytes)
        .unwrap()
        .verify(&*KEY)
        .unwrap()
        .into_owned()
}

/// Messages with gaps, restarts and wrong clocks, each followed by an earlier one again.
fn traffic(rng: &mut fastrand::Rng) -> Vec<OwnedVerified> {
    let (tick, eras) = ([1, 60_000, 86_400_000][rng.usize(..3)], rng.i64(1..8));
    let mut sent = Vec::new();
    for now in 0..60 {
        let time_ms = (now + rng.i64(0..40)) * tick + (rng.i64(0..eras) << 35);
        let sequence = if rng.bool() {
            rng.u64(..200)
        } else {
            now.unsigned_abs()
        };
        sent.push(message(DEVICES[rng.usize(..3)], sequence, time_ms));
        sent.push(sent[rng.usize(..sent.len())].clone());
    }
    sent
}

fn restored(mut guard: ReplayGuard, saved: &[u8]) -> ReplayGuard {
    guard.restore(saved).unwrap();
    guard
}

#[test]
fn neither_asking_nor_saving_and_restoring_changes_an_answer() {
    let (mut rng, mut outcomes) = (fastrand::Rng::with_seed(1), BTreeSet::new());
    for _ in 0..60 {
        let blank = ReplayGuard::new(2, rng.u16(0..140));
        let [mut steady, mut whole, mut by_device] = [(); 3].map(|()| blank.clone());
        let mut rows = Vec::new();
        for message in traffic(&mut rng) {
            let (message, before) = (message.view(), steady.save());
            let asked = steady.check(&message);
            assert_eq!(steady.save(), before);
            for guard in [&mut steady, &mut whole, &mut by_device] {
                assert_eq!(guard.admit(&message), asked);
            }
            outcomes.insert(asked.map_or_else(|it| it.code(), |it| it.name()));
            if asked.is_ok() {
                rows.push(by_device.save_device(message.device()));
            }
            if rng.u8(..20) == 0 {
                whole = restored(blank.clone(), &whole.save());
                // Older records come after newer ones too.
                rng.shuffle(&mut rows);
                by_device = rows
                    .iter()
                    .fold(blank.clone(), |guard, row| restored(guard, row));
            }
        }
    }
    assert_eq!(outcomes.len(), 9, "{outcomes:?}");
}

#[test]
fn what_was_refused_stays_refused_under_other_limits_and_older_records() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..100 {
        let (mut guard, sent) = (ReplayGuard::new(3, rng.u16(0..140)), traffic(&mut rng));
        let mut saves = Vec::new();
        for message in &sent[..80] {
            _ = guard.admit(&message.view());
            saves.extend((rng.u8(..10) == 0).then(|| guard.save()));
        }
        let other = restored(
            ReplayGuard::new(rng.usize(..4), rng.u16(0..300)),
            &guard.save(),
        );
        let other = saves.iter().fold(other, |guard, it| restored(guard, it));
        for message in &sent {
            assert!(guard.check(&message.view()).is_ok() || other.check(&message.view()).is_err());
        }
    }
}

#[test]
fn guards_that_went_different_ways_merge_and_never_admit_what_either_did() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..150 {
        let mut guards = [(); 2].map(|()| ReplayGuard::new(3, rng.u16(0..140)));
        let (sent, mut admitted) = (traffic(&mut rng), Vec::new());
        for message in &sent[..70] {
            let answer = guards[rng.usize(..2)].admit(&message.view());
            admitted.extend(answer.map(|_| message));
        }
        let [first, second] = guards;
        let merged = restored(first, &second.save()).save();
        let mut guard = restored(ReplayGuard::new(3, rng.u16(0..140)), &merged);
        for message in &sent[70..] {
            for _ in 0..4 {
                guard
                    .admit(&admitted[rng.usize(..admitted.len())].view())
                    .unwrap_err();
            }
            admitted.extend(guard.admit(&message.view()).map(|_| message));
        }
        guard.admit(&message("a", 200, 1 << 50).view()).unwrap();
        restored(ReplayGuard::default(), &guard.save());
    }
}

#[test]
fn the_bytes_are_those_that_the_manual_describes() {
    let mut guard = ReplayGuard::new(2, 8);
    guard.admit(&message("a", 5, 1000).view()).unwrap();
    let bytes = [b"sealwax\0myco-dev\x01", &device_record()[..]].concat();
    assert_eq!(guard.save(), [&bytes[..], &sha256(&bytes)].concat());
    assert_eq!(guard.save_device("b"), ReplayGuard::default().save());
}

#[test]
fn damaged_foreign_and_newer_bytes_are_refused() {
    let (record, mut guard) = (device_record(), ReplayGuard::default());
    let saved = state::seal(b"myco-dev", &record);
    let mut code = |bytes: &[u8]| guard.restore(bytes).unwrap_err().code();
    for index in 0..saved.len() {
        assert_eq!(code(&saved[..index]), "state-damaged");
        let mut flipped = saved.clone();
        flipped[index] ^= 2;
        let wanted = match index {
            0..16 => "state-foreign",
            16 => "state-newer-version",
            _ => "state-damaged",
        };
        assert_eq!(code(&flipped), wanted);
    }
    // Under a good checksum: the first number, the two dates, the window's start, a span, the flag, a bit.
    for index in [32, 40, 56, 64, 72, 136, 146] {
        let mut impossible = record.clone();
        impossible[index] ^= 0x20;
        let body = [&record[..], &impossible].concat();
        assert_eq!(code(&state::seal(b"myco-dev", &body)), "state-damaged");
    }
    assert_eq!(guard.device_count(), 0);
}

#[test]
fn altered_records_keep_the_invariants() {
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..3000 {
        let mut body = device_record().repeat(2);
        for _ in 0..rng.u8(1..4) {
            let index = rng.usize(..body.len());
            body[index] = [0, 1, 0x7f, 0x80, 0xff][rng.usize(..5)];
        }
        saved_devices(&body);
    }
}

#[cfg(feature = "journal")]
mod file {
    use myco_envelope::ReplayFile;

    use super::*;

    #[test]
    fn a_file_answers_as_a_guard_does_across_restarts_and_handles() {
        let (mut rng, folder) = (fastrand::Rng::with_seed(5), tempfile::tempdir().unwrap());
        for round in 0..6 {
            let (path, window) = (folder.path().join(round.to_string()), rng.u16(0..140));
            let open = || ReplayFile::open(&path, ReplayGuard::new(2, window)).unwrap();
            let (mut guard, mut files) = (ReplayGuard::new(2, window), [open(), open()]);
            for group in traffic(&mut rng).chunks(5) {
                let group: Vec<_> = group.iter().map(OwnedVerified::view).collect();
                let mut answers = files[rng.usize(..2)].admit_all(&group[..4]).unwrap();
                answers.push(files[rng.usize(..2)].admit(&group[4]).unwrap());
                assert_eq!(
                    answers,
                    Vec::from_iter(group.iter().map(|it| guard.admit(it)))
                );
                match rng.u8(..8) {
                    0 => files[0] = open(),
                    1 => assert_eq!(files[0].forget("a"), Ok(guard.forget("a"))),
                    _ => {}
                }
            }
        }
    }

    #[test]
    fn a_commit_writes_only_the_devices_that_changed() {
        let folder = tempfile::tempdir().unwrap();
        let (path, mut guard) = (folder.path().join("state"), ReplayGuard::new(100, 8));
        for device in 0..100 {
            guard
                .admit(&message(&device.to_string(), 1, 1).view())
                .unwrap();
        }
        drop(ReplayFile::open(&path, guard).unwrap());
        let file = ReplayFile::open(&path, ReplayGuard::new(100, 8)).unwrap();
        let size = || std::fs::read(&path).unwrap().len();
        let (before, sent) = (size(), [1, 2, 3].map(|n| message("7", n, 1)));
        let answers = file
            .admit_all(&sent.each_ref().map(OwnedVerified::view))
            .unwrap();
        assert_eq!(
            Vec::from_iter(answers.iter().map(Result::is_ok)),
            [false, true, true]
        );
        assert_eq!(size() - before, 8 + device_record().len());
    }
}
