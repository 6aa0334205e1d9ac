use sig_core::{Algorithm, CachedKey, KeyCache, PublicKey, SecretKey, Signer, Verifier};

const ONE_TABLE: usize = 375 << 10;

fn key(number: u32) -> PublicKey {
    let mut seed = [1; 32];
    seed[..4].copy_from_slice(&number.to_le_bytes());
    *SecretKey::ed25519(&seed).public_key()
}

/// Asks for each key in turn, `rounds` times, and tells which were prepared in the last round.
fn prepared_after(cache: &KeyCache, rounds: usize, keys: &[PublicKey]) -> Vec<bool> {
    let round = || {
        keys.iter()
            .map(|key| {
                let cached = cache.get(key);
                assert_eq!(cached.public_key(), key);
                cached.as_prepared().is_some()
            })
            .collect()
    };
    (0..rounds).fold(Vec::new(), |_, _| round())
}

#[test]
fn a_key_is_light_at_its_3rd_use_prepared_at_its_24th_and_keeps_its_verdicts() {
    let secret = SecretKey::ed25519(&[1; 32]);
    let signature = secret.sign(b"yes").unwrap();
    let cache = KeyCache::new(ONE_TABLE);
    for sighting in 1..=26 {
        let cached = cache
            .parse(Algorithm::Ed25519, secret.public_key().as_bytes())
            .unwrap();
        assert_eq!(cached.as_prepared().is_some(), sighting >= 24);
        assert_eq!(is_light(&cached), (3..24).contains(&sighting));
        assert_eq!(cached.verify(b"yes", &signature), Ok(()));
        assert!(cached.verify(b"no", &signature).is_err());
    }
    assert!(cache.parse(Algorithm::Ed25519, &[2; 32]).is_err());
}

#[test]
fn the_memory_bound_holds_and_busy_keys_keep_their_tables() {
    let keys = [key(1), key(2), key(3)];
    assert_eq!(prepared_after(&KeyCache::new(0), 40, &keys), [false; 3]);
    let cache = KeyCache::new(2 * ONE_TABLE);
    assert_eq!(prepared_after(&cache, 100, &keys), [true, true, false]);
}

#[test]
fn an_idle_key_gives_way() {
    let cache = KeyCache::new(ONE_TABLE);
    assert_eq!(prepared_after(&cache, 24, &[key(1)]), [true]);
    assert_eq!(prepared_after(&cache, 24, &[key(2)]), [true]);
    assert!(cache.prepared(key(1).as_ed25519().unwrap()).is_none());
}

fn is_light(key: &CachedKey) -> bool {
    format!("{key:?}").contains("Light")
}

#[test]
fn a_table_in_use_does_not_give_way() {
    let cache = KeyCache::new(ONE_TABLE);
    prepared_after(&cache, 24, &[key(1)]);
    let held = cache.get(&key(1));
    assert_eq!(prepared_after(&cache, 100, &[key(2)]), [false]);
    drop(held);
    assert_eq!(prepared_after(&cache, 100, &[key(2)]), [true]);
}

#[test]
fn tables_that_went_unused_make_it_slower_to_build_more() {
    let cache = KeyCache::new(2 * ONE_TABLE + 60_000);
    let built = (0..60).filter(|&device| prepared_after(&cache, 24, &[key(device)])[0]);
    // Two fit, and the third is built before any is known to be wasted.
    assert_eq!(Vec::from_iter(built), [0, 1, 2]);
    assert_eq!(prepared_after(&cache, 48, &[key(99)]), [true]);
}

#[test]
fn a_crowd_neither_outgrows_the_bound_nor_shuts_out_a_busy_key() {
    let crowd: Vec<_> = (0..1500).map(key).collect();
    let names: Vec<_> = (0..crowd.len()).map(|number| number.to_string()).collect();
    // The base point's table belongs to no cache.
    let table = sig_core::PreparedKey::new(&crowd[0]).unwrap();
    assert!(
        table
            .verify(b"", &SecretKey::ed25519(&[0; 32]).sign(b"").unwrap())
            .is_err()
    );
    for bound in [0, 2000, 100_000, ONE_TABLE, 3 * ONE_TABLE + 200_000] {
        let cache = KeyCache::new(bound);
        let memory = allocation_counter::measure(|| {
            for _ in 0..4 {
                for (key, name) in crowd.iter().zip(&names) {
                    (0..3).for_each(|_| drop(cache.get(key)));
                    cache.remember(name, 1);
                }
            }
            for busy in &crowd[..8] {
                (0..400).for_each(|_| drop(cache.get(busy)));
                let last = cache.get(busy);
                assert_eq!(
                    is_light(&last) || last.as_prepared().is_some(),
                    bound > 2000
                );
            }
        });
        // `is_light` formats a key, and one light key may outlive its place.
        assert!(
            memory.bytes_max <= bound as u64 + 4096,
            "{memory:?} in {bound}"
        );
        assert!(
            memory.bytes_max + 1000 >= bound as u64 / 2,
            "{memory:?} in {bound}"
        );
    }
}

#[test]
fn threads_share_one_table() {
    let (cache, key) = (KeyCache::new(8 * ONE_TABLE), key(1));
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| (0..10).for_each(|_| drop(cache.get(&key))));
        }
    });
    assert!(cache.prepared(key.as_ed25519().unwrap()).is_some());
}

#[test]
fn the_last_signer_is_remembered_by_name() {
    let cache = KeyCache::new(ONE_TABLE);
    cache.remember("a", 7);
    cache.remember("b", 2);
    cache.remember("a", 3);
    assert_eq!(
        ["a", "b", "c"].map(|name| cache.last_signer(name)),
        [3, 2, 0]
    );
}
