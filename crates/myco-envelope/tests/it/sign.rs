use myco_envelope::sig_core::{PublicKey, SignError, Signature, Signer};
use myco_envelope::{Decimal, Geo, Quality, Reading, Sensor, Unit, Unsigned, Variant};

use crate::support::{header, hex, key, seal, unsigned, verify_as};

#[test]
fn every_way_of_signing_gives_the_specified_bytes() {
    let readings = [Reading {
        sensor: Sensor::Text("ph"),
        value: Decimal::new(i64::MIN, 9).unwrap(),
        unit: Unit::Text(""),
        quality: Quality::WARN,
    }];
    let metadata = hex("a2 617a 00 626677 f6");
    let envelope = Unsigned::new(header(), &readings)
        .with_geo(Geo {
            lat_e7: -1,
            lon_e7: 24,
            acc_m: u64::MAX,
        })
        .with_metadata(&metadata)
        .unwrap();
    let u = unsigned(&[
        (7, "a3 0020 011818 021bffffffffffffffff"),
        (8, "81 a5 00627068 013b7fffffffffffffff 0209 0360 0401"),
        (9, "a2 617a 00 626677 f6"),
    ]);
    for &variant in Variant::ALL {
        let (envelope, wanted) = (envelope.with_variant(variant), seal(&u, variant));
        let mut buffer = vec![0xff; wanted.len()];
        assert_eq!(
            envelope.sign_into(&key(), &mut buffer).unwrap(),
            wanted,
            "{variant}"
        );
        let signature = key()
            .sign(envelope.signing_bytes_into(&mut buffer).unwrap())
            .unwrap();
        assert_eq!(
            envelope.attach_into(&signature, &mut buffer).unwrap(),
            wanted
        );
        assert_eq!(
            verify_as(&wanted, variant)
                .unwrap()
                .readings()
                .collect::<Vec<_>>(),
            readings
        );
        #[cfg(feature = "alloc")]
        {
            assert_eq!(envelope.sign(&key()).unwrap(), wanted);
            assert_eq!(key().sign(&envelope.signing_bytes()).unwrap(), signature);
            assert_eq!(envelope.attach(&signature), wanted);
        }
    }
}

#[test]
fn a_short_buffer_is_an_error() {
    for &variant in Variant::ALL {
        let envelope = Unsigned::new(header(), &[]).with_variant(variant);
        for len in 0..seal(&unsigned(&[(8, "80")]), variant).len() {
            assert_eq!(
                envelope
                    .sign_into(&key(), &mut vec![0; len])
                    .unwrap_err()
                    .code(),
                "buffer-too-small"
            );
        }
    }
    // Room for the 36 unsigned bytes, but not for the prefix and the hash.
    let error = Unsigned::new(header(), &[])
        .signing_bytes_into(&mut [0; 36])
        .unwrap_err();
    assert_eq!(error.code(), "buffer-too-small");
}

#[test]
fn metadata_is_one_canonical_map() {
    let nested = |arrays: usize| format!("a100{}00", "81".repeat(arrays));
    for (map, code) in [
        ("", "cbor-truncated"),
        ("80", "wrong-type"),
        ("a000", "cbor-trailing-bytes"),
        ("a2 0100 0000", "cbor-key-order"),
        ("a1 00 f93e00", "cbor-float-not-allowed"),
        (&nested(127), "cbor-too-deep"),
    ] {
        let error = Unsigned::new(header(), &[])
            .with_metadata(&hex(map))
            .unwrap_err();
        assert_eq!((error.code(), error.path()), (code, Some("x")));
    }
    let deepest = hex(&nested(126));
    assert!(
        Unsigned::new(header(), &[])
            .with_metadata(&deepest)
            .unwrap()
            .sign_into(&key(), &mut [0; 512])
            .is_ok()
    );
}

struct Unplugged(PublicKey);

impl Signer for Unplugged {
    fn public_key(&self) -> &PublicKey {
        &self.0
    }

    fn sign(&self, _: &[u8]) -> Result<Signature, SignError> {
        Err(SignError::new("unplugged"))
    }
}

#[test]
fn a_failing_signer_is_reported() {
    let error = Unsigned::new(header(), &[])
        .sign_into(&Unplugged(*key().public_key()), &mut [0; 256])
        .unwrap_err();
    assert_eq!(
        (error.code(), error.to_string().as_str()),
        ("signer-failed", "the signer failed: unplugged")
    );
}

#[test]
fn only_ed25519_keys_are_used() {
    use myco_envelope::sig_core::{Algorithm, Keyring, SecretKey};

    let secp256k1 = SecretKey::from_bytes(Algorithm::Secp256k1, &[7; 32]).unwrap();
    let envelope = Unsigned::new(header(), &[]);
    let mut buffer = [0; 256];
    assert_eq!(
        envelope
            .sign_into(&secp256k1, &mut buffer)
            .unwrap_err()
            .code(),
        "wrong-key-algorithm"
    );

    let signature = secp256k1
        .sign(envelope.signing_bytes_into(&mut buffer).unwrap())
        .unwrap();
    let message =
        myco_envelope::Unverified::parse(envelope.attach_into(&signature, &mut buffer).unwrap())
            .unwrap();
    assert_eq!(
        message.verify(secp256k1.public_key()).unwrap_err().code(),
        "wrong-key-algorithm"
    );
    let keyring =
        Keyring::from_iter([key(), secp256k1].map(|key| ("a".to_owned(), *key.public_key())));
    assert_eq!(
        message.verify_with(&keyring).unwrap_err().code(),
        "bad-signature"
    );
}

#[test]
fn metadata_may_nest_as_deep_as_the_callers_limit() {
    use myco_envelope::{Limits, Unverified};

    // The envelope, the map and 200 arrays.
    let metadata = hex(&format!("a100{}00", "81".repeat(200)));
    let (envelope, limits) = (Unsigned::new(header(), &[]), Limits::new());
    let within = |depth| envelope.with_metadata_within(&metadata, limits.with_max_depth(depth));
    assert_eq!(within(201).unwrap_err().code(), "cbor-too-deep");
    let mut buffer = [0; 512];
    let message = within(202).unwrap().sign_into(&key(), &mut buffer).unwrap();
    let parsed = Unverified::parse_as(message, Variant::Blake2b, limits.with_max_depth(202));
    let verified = parsed.unwrap().verify(key().public_key()).unwrap();
    assert_eq!(verified.metadata(), Some(&metadata[..]));
}

#[test]
fn the_warnings_before_signing_are_those_after() {
    let reading = Reading::new(Sensor::CO2, Decimal::from(1), Unit::PPM);
    let readings = [0, 3, 4].map(|code| Reading {
        quality: Quality(code),
        ..reading
    });
    assert_eq!(Unsigned::new(header(), &readings[..1]).warnings().len(), 0);

    let mut header = header();
    (header.device, header.transport.0) = ("", 6);
    let envelope = Unsigned::new(header, &readings);
    let mut buffer = [0; 256];
    let message = envelope.sign_into(&key(), &mut buffer).unwrap();
    let warnings: Vec<_> = envelope.warnings().collect();
    assert_eq!(
        warnings,
        verify_as(message, Variant::Blake2b).unwrap().warnings()
    );
    let places = warnings
        .iter()
        .map(|it| (it.path().unwrap().to_string(), it.offset()));
    let wanted = [("d", Some(4)), ("p", None), ("r[1].q", None)];
    assert!(places.eq(wanted.map(|(path, offset)| (path.to_owned(), offset))));
}

#[test]
fn a_checked_attach_takes_only_the_keys_signature_over_these_bytes() {
    use myco_envelope::sig_core::{Algorithm, SecretKey, Signer};
    let (key, other) = (crate::support::key(), crate::support::other_key());
    let secp256k1 = SecretKey::from_bytes(Algorithm::Secp256k1, &[7; 32]).unwrap();
    for &variant in Variant::ALL {
        let unsigned = Unsigned::new(header(), &[]).with_variant(variant);
        let bytes = unsigned.signing_bytes_into(&mut [0; 256]).unwrap().to_vec();
        let attach = |signer: &SecretKey, bytes: &[u8], owner: &SecretKey| {
            let (signature, key) = (signer.sign(bytes).unwrap(), owner.public_key());
            let mut buffer = [0; 256];
            let message = unsigned.attach_checked_into(&signature, key, &mut buffer);
            let message = message.map(<[u8]>::to_vec);
            #[cfg(feature = "alloc")]
            assert_eq!(unsigned.attach_checked(&signature, key), message);
            message.map_err(|error| error.code())
        };
        let wanted = crate::support::seal(&crate::support::unsigned(&[(8, "80")]), variant);
        assert_eq!(attach(&key, &bytes, &key), Ok(wanted));
        assert_eq!(attach(&other, &bytes, &key), Err("bad-signature"));
        assert_eq!(attach(&key, &bytes[1..], &key), Err("bad-signature"));
        assert_eq!(
            attach(&secp256k1, &bytes, &secp256k1),
            Err("wrong-key-algorithm")
        );
    }
}

#[test]
fn metadata_that_upstream_rejects_draws_a_warning() {
    let nested = |levels| format!("a100 {}00", "81".repeat(levels));
    let warning = |map: &str| {
        let map = hex(map);
        let unsigned = Unsigned::new(header(), &[]).with_metadata(&map).unwrap();
        unsigned.upstream_warning().map(|it| it.code())
    };
    for map in [
        "a100 c060",
        "a100 81c100",
        "a100 f7",
        "a100 f820",
        "a1 4100 00",
        "a100 a1 80 00",
        &nested(31),
    ] {
        assert_eq!(warning(map), Some("rejected-upstream"), "{map}");
    }
    for map in [
        "a100 83f4f5f6",
        "a100 4100",
        "a2 0080 6161 a0",
        "a100 d82060",
        &nested(30),
    ] {
        assert_eq!(warning(map), None, "{map}");
    }
}
