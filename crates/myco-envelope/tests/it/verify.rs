use myco_envelope::{Variant, Warning};

use crate::invariants;
use crate::support::{READING, hex, key, message, other_key, seal, unsigned, verify, verify_as};

#[test]
fn gives_every_field() {
    let message = message(&[(7, "a3 0020 0101 0202"), (9, "a1 00 f5")]);
    let verified = verify(&message).unwrap();
    assert_eq!(
        (
            verified.device(),
            verified.transport().0,
            verified.message_id().0
        ),
        ("a", 2, [0x11; 16])
    );
    assert_eq!(
        (
            verified.time_ms(),
            verified.sequence(),
            verified.uptime_ms()
        ),
        (1000, 5, 6)
    );
    assert_eq!(
        verified
            .geo()
            .map(|geo| (geo.lat_e7, geo.lon_e7, geo.acc_m)),
        Some((-1, 1, 2))
    );
    assert_eq!(verified.metadata(), Some(&hex("a100f5")[..]));
    assert_eq!(verified.hash(), Some(&message[message.len() - 99..][..32]));
    assert_eq!(
        (verified.signer(), verified.warnings().len()),
        (key().public_key(), 0)
    );
}

#[test]
fn each_variant_verifies_only_as_itself_and_under_its_key() {
    for &signed in Variant::ALL {
        let message = seal(&unsigned(&[]), signed);
        for &named in Variant::ALL {
            assert_eq!(
                verify_as(&message, named)
                    .ok()
                    .map(|verified| verified.variant()),
                (named == signed).then_some(named)
            );
        }
        let parsed =
            myco_envelope::Unverified::parse_as(&message, signed, Default::default()).unwrap();
        let error = parsed.verify(other_key().public_key()).unwrap_err();
        assert_eq!(
            (error.code(), error.offset()),
            ("bad-signature", Some(message.len() - 66))
        );
    }
}

#[test]
fn a_signed_hash_of_other_content_is_refused() {
    let mut message = message(&[]);
    message[5] = b'b';
    let error = verify(&message).unwrap_err();
    assert_eq!(
        (error.code(), error.offset()),
        ("hash-mismatch", Some(message.len() - 101))
    );
}

#[test]
fn no_changed_byte_or_cut_verifies() {
    for &variant in Variant::ALL {
        let message = seal(
            &unsigned(&[(7, "a3 0020 0101 0202"), (9, "a1 00 f5")]),
            variant,
        );
        let key = *key().public_key();
        let verifies = |bytes: &[u8]| {
            let parsed = myco_envelope::Unverified::parse_as(bytes, variant, Default::default());
            parsed.is_ok_and(|parsed| parsed.verify(&key).is_ok())
        };
        assert!(verifies(&message));
        for at in 0..message.len() {
            assert_eq!(
                verify_as(&message[..at], variant).unwrap_err().code(),
                "cbor-truncated"
            );
            // Every value for the default variant, and every bit for the others.
            for flip in
                (1..=255_u8).filter(|flip| variant == Variant::Blake2b || flip.is_power_of_two())
            {
                let mut changed = message.clone();
                changed[at] ^= flip;
                assert!(!verifies(&changed), "{variant}: byte {at} ^ {flip}");
            }
        }
    }
}

#[test]
fn warns_just_outside_the_codebook() {
    let warnings = |changes: &[(u8, &str)]| verify(&message(changes)).unwrap().warnings().to_vec();
    assert_eq!(
        warnings(&[(2, "01"), (8, "81 a5 001863 0100 0209 031863 0402")]),
        []
    );
    assert_eq!(warnings(&[(2, "05")]), []);
    assert!(matches!(
        warnings(&[(2, "00")])[..],
        [Warning::UnknownTransport { code: 0, .. }]
    ));

    let readings = format!("83 {READING} a5 0001 0100 0200 0301 0403 a5 0001 0100 0200 0301 0404");
    let all = warnings(&[(1, "60"), (2, "06"), (8, &readings)]);
    assert_eq!(
        all.iter().map(Warning::code).collect::<Vec<_>>(),
        ["empty-device-id", "unknown-transport", "unknown-quality"]
    );
    assert!(matches!(
        all[2],
        Warning::UnknownQuality {
            index: 1,
            code: 3,
            ..
        }
    ));
}

#[cfg(feature = "alloc")]
#[test]
fn a_keyring_offers_only_the_named_devices_keys() {
    let mut message = message(&[]);
    let mut keyring = myco_envelope::sig_core::Keyring::new();
    let verdict = |message: &[u8], keyring: &myco_envelope::sig_core::Keyring<String>| {
        let verified = myco_envelope::Unverified::parse(message)
            .unwrap()
            .verify_with(keyring);
        verified
            .map(|verified| *verified.signer())
            .map_err(|error| error.code())
    };
    keyring.insert("b".to_owned(), *key().public_key());
    assert_eq!(verdict(&message, &keyring), Err("unknown-signer"));
    keyring.insert("a".to_owned(), *other_key().public_key());
    assert_eq!(verdict(&message, &keyring), Err("bad-signature"));
    keyring.insert("a".to_owned(), *key().public_key());
    assert_eq!(verdict(&message, &keyring), Ok(*key().public_key()));
    message[5] = b'b';
    assert_eq!(verdict(&message, &keyring), Err("hash-mismatch"));
}

#[test]
fn mutated_seeds_keep_the_invariants() {
    let mut rng = fastrand::Rng::with_seed(4);
    for seed in invariants::seeds() {
        invariants::check(&seed);
        for _ in 0..300 {
            let mut data = seed.clone();
            for _ in 0..rng.u8(1..4) {
                let at = rng.usize(..data.len());
                match rng.u8(..4) {
                    0 => data.insert(at, rng.u8(..)),
                    1 => drop(data.remove(at)),
                    2 => data[at] = seed[rng.usize(..seed.len())],
                    _ => data[at] ^= 1 << rng.u8(..8),
                }
            }
            invariants::check(&data);
        }
    }
}

#[test]
fn a_verified_message_gives_what_was_signed() {
    let unsigned = unsigned(&[]);
    let prefixed = [
        &b"MYCO1"[..],
        &myco_envelope::sig_core::blake2b256(&unsigned),
    ]
    .concat();
    for (variant, signed) in [(Variant::Blake2b, &prefixed), (Variant::Direct, &unsigned)] {
        let message = seal(&unsigned, variant);
        let verified = verify_as(&message, variant).unwrap();
        assert_eq!(&verified.signing_parts().concat(), signed);
        #[cfg(feature = "alloc")]
        assert_eq!(&verified.signing_bytes(), signed);
        assert!(message.ends_with(verified.signature().as_bytes()));
    }
}

#[test]
#[cfg(feature = "alloc")]
fn an_owned_message_outlives_its_bytes_and_shows_the_same() {
    use crate::support::{seal, unsigned, verify_as};
    let odd = [(2, "09"), (7, "a3 0001 0102 0203"), (9, "a1 0102")];
    for &variant in Variant::ALL {
        for changes in [&[][..], &odd] {
            let bytes = seal(&unsigned(changes), variant);
            let owned = verify_as(&bytes.clone(), variant).unwrap().into_owned();
            let owned = std::thread::spawn(move || owned).join().unwrap();
            let verified = verify_as(&bytes, variant).unwrap();
            assert_eq!(format!("{:?}", owned.view()), format!("{verified:?}"));
            assert_eq!(owned.view().warnings().len(), changes.len() / 3);
            #[cfg(feature = "serde")]
            assert_eq!(serde_json::json!(owned), serde_json::json!(verified));
        }
    }
}
