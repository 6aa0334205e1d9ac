use myco_envelope::sig_core::{Keyring, blake2b256, lookalike, sha256};
use myco_envelope::{Diagnosis, Limits, Variant, diagnose, diagnose_with, diagnose_within};

use crate::support::{key, message, other_key, seal, seal_hash, seal_with, unsigned, verify_as};

/// The diagnosis of a message that must fail, which is the same from a key and from a keyring.
fn explain(message: &[u8], variant: Variant) -> Option<Diagnosis> {
    assert!(verify_as(message, variant).is_err());
    let mut keyring = Keyring::new();
    keyring.insert("a".to_owned(), *other_key().public_key());
    keyring.insert("a".to_owned(), *key().public_key());
    let found = diagnose(message, [key().public_key()], variant);
    assert_eq!(diagnose_with(message, &keyring, variant), found);
    found
}

fn id(message: &[u8], variant: Variant) -> Option<&'static str> {
    explain(message, variant).map(|found| found.id())
}

#[test]
fn another_variant() {
    for &signed in Variant::ALL {
        let message = seal(&unsigned(&[]), signed);
        for &named in Variant::ALL {
            assert_eq!(diagnose(&message, [other_key().public_key()], named), None);
            if named == signed {
                assert_eq!(diagnose(&message, [key().public_key()], named), None);
                continue;
            }
            let found = explain(&message, named).unwrap();
            assert!(matches!(found, Diagnosis::OtherVariant { variant, .. } if variant == signed));
            assert_eq!(found.id(), "other-variant");
            assert!(found.to_string().contains(signed.name()));
        }
    }
}

#[test]
fn blake2b_512_cut_short() {
    let u = unsigned(&[]);
    let hash = lookalike::blake2b512_cut(&u);
    assert_eq!(
        id(&seal_hash(&u, &hash), Variant::Blake2b),
        Some("blake2b-512-cut")
    );
    assert_eq!(
        id(&seal_with(&u, &hash[..8], &u), Variant::ShortHash),
        Some("blake2b-512-cut")
    );
}

#[test]
fn no_prefix() {
    let u = unsigned(&[]);
    for (variant, hash) in [
        (Variant::Blake2b, blake2b256(&u)),
        (Variant::Sha256, sha256(&u)),
    ] {
        let message = seal_with(&u, &hash, &hash);
        assert_eq!(id(&message, variant), Some("missing-prefix"));
        assert_eq!(
            diagnose(&message, [other_key().public_key()], variant),
            None
        );
    }
}

#[test]
fn the_signed_maps_count() {
    let u = unsigned(&[]);
    let counting = |extra: u8| [&[u[0] + extra], &u[1..]].concat();
    for (variant, message) in [
        (Variant::Blake2b, seal_hash(&u, &blake2b256(&counting(2)))),
        (Variant::Sha256, seal_hash(&u, &sha256(&counting(2)))),
        (Variant::Direct, seal_with(&u, &[], &counting(1))),
        (
            Variant::ShortHash,
            seal_with(&u, &blake2b256(&counting(2))[..8], &counting(2)),
        ),
    ] {
        assert_eq!(id(&message, variant), Some("signed-map-count"), "{variant}");
    }
}

#[test]
fn floats() {
    for change in [
        (8, "81 a5 0001 01fb40324ccccccccccd 0200 0301 0400"),
        (8, "81 a5 0001 01fa41926666 0200 0301 0400"),
        (7, "a3 00f93e00 0100 0200"),
        (9, "a1 00 81 f93e00"),
    ] {
        assert_eq!(
            id(&message(&[change]), Variant::Blake2b),
            Some("float"),
            "{change:?}"
        );
    }
}

#[test]
fn upstreams_filler() {
    let mut message = seal_hash(&unsigned(&[]), &[0xaa; 32]);
    assert_eq!(id(&message, Variant::Blake2b), None);
    let signature = message.len() - 64;
    message[signature..].fill(0xbb);
    assert_eq!(id(&message, Variant::Blake2b), Some("filler"));
}

#[test]
fn damage_is_not_a_known_mistake() {
    for &variant in Variant::ALL {
        let message = seal(&unsigned(&[]), variant);
        for at in [5, message.len() - 1] {
            let mut damaged = message.clone();
            damaged[at] ^= 2;
            assert_eq!(id(&damaged, variant), None);
        }
        assert_eq!(id(&message[..20], variant), None);
    }
}

#[test]
fn deep_metadata_is_examined_under_the_callers_limit() {
    let message = seal(
        &unsigned(&[(9, &("a100".repeat(200) + "00"))]),
        Variant::Sha256,
    );
    let keyring = Keyring::from_iter([("a".to_owned(), *key().public_key())]);
    assert_eq!(diagnose_with(&message, &keyring, Variant::Blake2b), None);
    let limits = Limits::new().with_max_depth(201);
    let found = diagnose_within(&message, &keyring, Variant::Blake2b, limits);
    assert_eq!(found.map(|it| it.id()), Some("other-variant"));
}
