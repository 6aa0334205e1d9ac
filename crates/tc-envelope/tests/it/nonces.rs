//! Nonces that outlast a restart.

use tc_envelope::request::{NonceGuard, Signed, Unsigned, Unverified};
use tc_envelope::sig_core::{SecretKey, state};
use tc_envelope::{Error, Kid};

use crate::invariants;

const NOW: i64 = 1_700_000_000;

fn key(device: u8) -> SecretKey {
    SecretKey::ed25519(&[device; 32])
}

fn kid(device: u8) -> Kid {
    Kid::of(key(device).public_key()).unwrap()
}

fn request(device: u8, nonce: usize, timestamp: i64) -> Signed<'static> {
    let nonce = nonce.to_string();
    let unsigned = Unsigned::new("GET", "/", b"", timestamp, &nonce).unwrap();
    let headers = Box::leak(Box::new(unsigned.sign(&key(device)).unwrap()));
    let request = Unverified::parse("GET", "/", b"", headers.iter()).unwrap();
    let request = Box::leak(Box::new(request));
    request.verify_signature(key(device).public_key()).unwrap()
}

fn code<T>(result: Result<T, Error>) -> &'static str {
    result.map_or_else(|error| error.code(), |_| "ok")
}

fn accept(guard: &mut NonceGuard, request: &Signed<'_>, now: i64) -> &'static str {
    code(request.clone().accept(now, guard))
}

fn restored(mut guard: NonceGuard, saved: &[u8]) -> NonceGuard {
    guard.restore(saved).unwrap();
    guard
}

fn small() -> NonceGuard {
    NonceGuard::new(7, 3).with_window(10)
}

/// Requests of three devices over a minute, which use some nonces twice.
fn pool() -> Vec<(u8, Signed<'static>)> {
    let mut rng = fastrand::Rng::with_seed(12);
    let one = |index: i64| {
        let device = rng.u8(0..3);
        (device, request(device, rng.usize(0..12), NOW + index / 2))
    };
    (0..120).map(one).collect()
}

/// A request of the pool and a clock, both of which wander forwards.
fn step(rng: &mut fastrand::Rng, turn: i64) -> (usize, i64) {
    let index = (turn + rng.i64(-25..25)).clamp(0, 119);
    (index.try_into().unwrap(), NOW + turn / 2 + rng.i64(-6..6))
}

#[test]
fn neither_asking_nor_saving_and_restoring_changes_an_answer() {
    let (pool, mut codes) = (pool(), std::collections::BTreeSet::new());
    for seed in 0..40 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (mut steady, mut whole, mut by_key) = (small(), small(), small());
        let mut rows = [0, 1, 2].map(|device| by_key.save_key(kid(device)));
        for turn in 0..120 {
            let (index, now) = step(&mut rng, turn);
            let (device, request) = &pool[index];
            let before = steady.save();
            let asked = request.check(now, &steady);
            assert_eq!(steady.save(), before);
            for guard in [&mut steady, &mut whole, &mut by_key] {
                let answer = request.clone().accept(now, guard).map(drop);
                assert_eq!(answer, asked, "seed {seed}");
            }
            match asked {
                Ok(()) => rows[usize::from(*device)] = by_key.save_key(kid(*device)),
                Err(_) => assert_eq!(steady.save(), before),
            }
            codes.insert(code(asked));
            if rng.u8(..8) == 0 {
                whole = restored(small(), &whole.save());
                let mut rows = rows.clone();
                rng.shuffle(&mut rows);
                by_key = rows.iter().fold(small(), |guard, row| restored(guard, row));
            }
        }
    }
    assert_eq!(codes.len(), 4, "{codes:?}");
}

#[test]
fn no_order_window_capacity_or_clock_lets_a_request_in_again() {
    let pool = pool();
    for seed in 0..40 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (mut guard, mut saves, mut accepted) = (small(), vec![], vec![]);
        for turn in 0..120 {
            let (index, now) = step(&mut rng, turn);
            if accept(&mut guard, &pool[index].1, now) == "ok" {
                assert!(!accepted.contains(&index), "seed {seed}");
                accepted.push(index);
                saves.push(guard.save());
            }
            if rng.u8(..8) == 0 {
                rng.shuffle(&mut saves);
                let other = NonceGuard::new(rng.usize(1..30), rng.usize(1..9));
                let other = other.with_window(rng.u32(1..90)).not_before(NOW - 5);
                guard = saves.iter().fold(other, |guard, it| restored(guard, it));
                for &index in &accepted {
                    let then = NOW + i64::try_from(index).unwrap() / 2;
                    let code = code(pool[index].1.check(then, &guard));
                    assert!(matches!(code, "replayed-nonce" | "stale-timestamp"));
                }
            }
        }
        assert!(accepted.len() > 5);
    }
}

#[test]
fn the_later_not_before_holds() {
    let [early, late] = [NOW - 9, NOW].map(|time| NonceGuard::default().not_before(time));
    let (a, b) = (early.save(), late.save_key(kid(0)));
    for mut guard in [restored(early, &b), restored(late, &a)] {
        assert_eq!(
            accept(&mut guard, &request(1, 1, NOW - 1), NOW),
            "stale-timestamp"
        );
        assert_eq!(accept(&mut guard, &request(1, 1, NOW), NOW), "ok");
    }
}

fn one_nonce() -> Vec<u8> {
    let mut guard = NonceGuard::default().not_before(5);
    assert_eq!(accept(&mut guard, &request(1, 7, NOW), NOW), "ok");
    guard.save()
}

#[test]
fn the_bytes_are_those_that_the_manual_describes() {
    use tc_envelope::sig_core::sha256;
    let (floor, kid, time) = (5_i64.to_be_bytes(), kid(1), NOW.to_be_bytes());
    let prefix: &[u8] = b"sealwax\0tc-nonce\x01";
    let bytes = [prefix, &floor, kid.as_bytes(), &sha256(b"7"), &time].concat();
    assert_eq!(one_nonce(), [&bytes[..], &sha256(&bytes)].concat());
}

#[test]
fn damaged_foreign_and_newer_bytes_are_refused() {
    let (saved, mut guard) = (one_nonce(), small());
    for index in 0..saved.len() {
        assert_eq!(
            guard.restore(&saved[..index]).unwrap_err().code(),
            "state-damaged"
        );
        let mut flipped = saved.clone();
        flipped[index] ^= 2;
        let wanted = match index {
            0..16 => "state-foreign",
            16 => "state-newer-version",
            _ => "state-damaged",
        };
        assert_eq!(guard.restore(&flipped).unwrap_err().code(), wanted);
    }
    let half_a_nonce = state::seal(b"tc-nonce", &[1; 8 + 56 + 28]);
    assert_eq!(
        guard.restore(&half_a_nonce).unwrap_err().code(),
        "state-damaged"
    );
    assert_eq!(guard.save(), small().save());
}

#[test]
fn any_body_keeps_the_invariants() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..2000 {
        let size = 8 + 56 * rng.usize(..5) + usize::from(rng.u8(..8) == 0);
        let byte = |_| [0, 0, 0x7f, 0x80, 0xff][rng.usize(..5)];
        invariants::saved_nonces(&(0..size).map(byte).collect::<Vec<_>>());
    }
}

#[test]
fn a_nonce_takes_room_for_as_long_as_it_is_fresh() {
    let mut guard = NonceGuard::new(1, 1).with_window(10);
    assert_eq!(accept(&mut guard, &request(1, 1, NOW), NOW), "ok");
    let next = request(2, 2, NOW + 10);
    assert_eq!(accept(&mut guard, &next, NOW + 10), "nonce-guard-full");
    assert_eq!(accept(&mut guard, &next, NOW + 11), "ok");
}

#[cfg(feature = "journal")]
mod file {
    use std::{fs, thread};

    use tc_envelope::request::NonceFile;
    use tc_envelope::{Certificate, ErrorKind, UnsignedCertificate};

    use super::*;

    #[test]
    fn a_file_answers_as_a_guard_does_across_restarts_and_handles() {
        let (pool, folder) = (pool(), tempfile::tempdir().unwrap());
        let open = || NonceFile::open(folder.path().join("nonces"), small()).unwrap();
        let (mut rng, mut guard) = (fastrand::Rng::with_seed(1), small());
        let mut files = [open(), open()];
        for turn in 0..120 {
            let (index, now) = step(&mut rng, turn);
            let answer = files[rng.usize(..2)].accept(pool[index].1.clone(), now);
            assert_eq!(code(answer), accept(&mut guard, &pool[index].1, now));
            if rng.u8(..8) == 0 {
                files[0] = open();
            }
        }
    }

    #[test]
    fn of_many_threads_one_accepts_each_request() {
        let folder = tempfile::tempdir().unwrap();
        let open = || NonceFile::open(folder.path().join("n"), NonceGuard::default()).unwrap();
        let files = [open(), open()];
        let requests: Vec<_> = (0..60).map(|nonce| request(1, nonce, NOW)).collect();
        let run = |thread: usize| {
            let answer =
                |index: usize| code(files[thread % 2].accept(requests[index].clone(), NOW));
            let order = (0..60).map(|index| (index + thread / 4 * 20) % 60);
            order
                .filter(|&index| answer(index) == "ok")
                .collect::<Vec<_>>()
        };
        let mut accepted: Vec<_> = thread::scope(|scope| {
            let threads: Vec<_> = (0..12).map(|n| scope.spawn(move || run(n))).collect();
            threads
                .into_iter()
                .flat_map(|it| it.join().unwrap())
                .collect()
        });
        accepted.sort_unstable();
        assert_eq!(accepted, Vec::from_iter(0..60));
        let file = open();
        for request in requests {
            assert_eq!(code(file.accept(request, NOW)), "replayed-nonce");
        }
    }

    #[test]
    fn logins_and_what_the_given_guard_knew_are_kept() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("nonces");
        let login = UnsignedCertificate::login(key(2).public_key(), NOW).unwrap();
        let login: Certificate = login.sign(&key(1)).unwrap();
        let log_in = |file: &NonceFile| code(file.verify_login(&login, key(1).public_key(), NOW));
        let first = NonceFile::open(&path, restored(small(), &one_nonce()).not_before(NOW));
        assert_eq!(log_in(&first.unwrap()), "ok");

        let file = NonceFile::open(&path, NonceGuard::default()).unwrap();
        assert_eq!(log_in(&file), "replayed-nonce");
        assert_eq!(code(file.accept(request(1, 7, NOW), NOW)), "replayed-nonce");
        assert_eq!(
            code(file.accept(request(1, 8, NOW - 1), NOW)),
            "stale-timestamp"
        );
    }

    #[test]
    fn a_floor_alone_or_nonces_alone_are_kept() {
        for (guard, wanted) in [
            (small().not_before(NOW + 1), "stale-timestamp"),
            (restored(small(), &one_nonce()), "replayed-nonce"),
        ] {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join("nonces");
            NonceFile::open(&path, guard).unwrap();
            let file = NonceFile::open(&path, small()).unwrap();
            assert_eq!(code(file.accept(request(1, 7, NOW), NOW)), wanted);
        }
    }

    #[test]
    fn nothing_is_accepted_while_the_file_is_away() {
        let folder = tempfile::tempdir().unwrap();
        let [path, aside] = ["nonces", "aside"].map(|name| folder.path().join(name));
        let file = NonceFile::open(&path, small()).unwrap();
        fs::rename(&path, &aside).unwrap();
        let error = file.accept(request(1, 1, NOW), NOW).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::State(_)));
        assert_eq!(error.code(), "state-io-failed");
        fs::rename(&aside, &path).unwrap();
        assert_eq!(code(file.accept(request(1, 1, NOW), NOW)), "ok");
    }
}
