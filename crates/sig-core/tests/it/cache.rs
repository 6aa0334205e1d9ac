use sig_core::{Algorithm, KeyCache, PublicKey, SecretKey, Signer, Verifier};

const ONE_TABLE: usize = 375 << 10;

fn key(number: u8) -> PublicKey {
    *SecretKey::ed25519(&[number; 32]).public_key()
}

/// Asks for each key in turn, `rounds` times, and tells which were prepared in the last round.
fn prepared_after(cache: &mut KeyCache, rounds: usize, keys: &[PublicKey]) -> Vec<bool> {
    let mut round = || {
        keys.iter()
            .map(|key| {
                let cached = cache.get(key);
                assert_eq!(cached.public_key(), key);
                cached.as_prepared().is_some()
            })
            .collect()
    };
    (0..rounds).map(|_| round()).last().unwrap()
}

#[test]
fn a_key_is_prepared_at_its_24th_use_and_keeps_its_verdicts() {
    let secret = SecretKey::ed25519(&[1; 32]);
    let signature = secret.sign(b"yes").unwrap();
    let mut cache = KeyCache::new(ONE_TABLE);
    for sighting in 1..=26 {
        let cached = cache.parse(Algorithm::Ed25519, key(1).as_bytes()).unwrap();
        assert_eq!(cached.as_prepared().is_some(), sighting >= 24);
        assert_eq!(cached.verify(b"yes", &signature), Ok(()));
        assert!(cached.verify(b"no", &signature).is_err());
    }
    assert!(cache.parse(Algorithm::Ed25519, &[2; 32]).is_err());
}

#[test]
fn the_memory_bound_holds_and_busy_keys_keep_their_tables() {
    let keys = [key(1), key(2), key(3)];
    assert_eq!(prepared_after(&mut KeyCache::new(0), 40, &keys), [false; 3]);
    let mut cache = KeyCache::new(2 * ONE_TABLE);
    assert_eq!(prepared_after(&mut cache, 100, &keys), [true, true, false]);
}

#[test]
fn an_idle_key_gives_way() {
    let mut cache = KeyCache::new(ONE_TABLE);
    assert_eq!(prepared_after(&mut cache, 24, &[key(1)]), [true]);
    assert_eq!(prepared_after(&mut cache, 24, &[key(2)]), [true]);
    assert!(cache.prepared(key(1).as_ed25519().unwrap()).is_none());
}

#[test]
fn counts_of_passing_keys_are_bounded() {
    let crowd: Vec<_> = (0..33).map(key).collect();
    let some_prepared =
        |keys| prepared_after(&mut KeyCache::new(ONE_TABLE), 30, keys).contains(&true);
    assert!(some_prepared(&crowd[..32]));
    assert!(!some_prepared(&crowd));
}
