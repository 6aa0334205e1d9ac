use sig_core::{Algorithm, PublicKey, SecretKey, Signer, Verifier};

use crate::{hex, signature};

const SEED: &str = "4ccd089b28ff96da9db6c346ec114e0f5b8a319f35aba624da8cf6ed4fb8a6fb";
const PUBLIC: &str = "3d4017c3e843895a92b70aa74d1b7ebc9c982ccf2ec4968cc0cd55f12af4660c";

fn secret() -> SecretKey {
    SecretKey::from_bytes(Algorithm::Ed25519, &hex(SEED)).unwrap()
}

#[test]
fn signs_test_2_of_rfc_8032() {
    let wanted = signature(
        "92a009a9f0d4cab8720e820b5f642540a2b27b5416503f8fb3762223ebdb69da\
         085ac1e43e15996e458f3613d0f11d8c387b2eaeb4302aeeb00d291612bb0c00",
    );
    assert_eq!(secret().public_key().to_string(), PUBLIC);
    assert_eq!(secret().sign(b"r"), Ok(wanted));
    assert_eq!(secret().public_key().verify(b"r", &wanted), Ok(()));
    assert!(secret().public_key().verify(b"s", &wanted).is_err());
    assert_eq!(secret().to_bytes().to_vec(), hex(SEED));
}

#[test]
fn debug_shows_only_the_public_half() {
    assert_eq!(
        format!("{:?}", secret()),
        format!("SecretKey {{ public: PublicKey(ed25519:{PUBLIC}), .. }}")
    );
}

#[test]
fn bad_keys_name_their_fault() {
    let short = PublicKey::from_bytes(Algorithm::Ed25519, &[1; 31]).unwrap_err();
    assert_eq!(short.code(), "key-wrong-length");
    assert_eq!(short.to_string(), "the ed25519 key has 31 bytes, wanted 32");
    let off_curve = PublicKey::ed25519(&[2; 32]).unwrap_err();
    assert_eq!(off_curve.code(), "key-not-on-curve");
    let unknown = "rsa".parse::<Algorithm>().unwrap_err();
    assert_eq!(unknown.code(), "key-unsupported-algorithm");
    assert_eq!(sig_core::KeyError::NoRandomness.code(), "key-no-randomness");
}

#[test]
fn a_key_of_small_order_is_weak() {
    let mut neutral = [0; 32];
    neutral[0] = 1;
    let order_8 = hex("c7176a703d4dd84fba3c0b760d10670f2a2053fa2c39ccc64ec7fd7792ac037a");
    for raw in [&[0; 32][..], &neutral, &order_8] {
        let key = PublicKey::from_bytes(Algorithm::Ed25519, raw).unwrap();
        assert!(key.is_weak(), "{key}");
    }
    assert!(!secret().public_key().is_weak());
}

#[test]
fn keys_compare_by_their_bytes() {
    let [one, two] = [1, 2].map(|seed| *SecretKey::ed25519(&[seed; 32]).public_key());
    assert_ne!(one, two);
    assert_eq!(PublicKey::ed25519(one.as_ed25519().unwrap()), Ok(one));
    assert_eq!(
        one.partial_cmp(&two),
        Some(one.as_bytes().cmp(two.as_bytes()))
    );
}

#[cfg(feature = "keygen")]
#[test]
fn generated_keys_differ() {
    let [one, two] = [(); 2].map(|()| SecretKey::generate(Algorithm::Ed25519).unwrap());
    assert_ne!(one.public_key(), two.public_key());
}

#[cfg(feature = "alloc")]
#[test]
fn a_keyring_gives_each_name_its_own_keys_once() {
    use sig_core::{KeyLookup, Keyring};

    let [one, two] = [1, 2].map(|seed| *SecretKey::ed25519(&[seed; 32]).public_key());
    let entries = [("a", one), ("b", two), ("a", two), ("a", one)];
    let keyring: Keyring<String> = entries
        .map(|(id, key)| (id.into(), key))
        .into_iter()
        .collect();
    let found = |id: &str| Vec::from_iter(keyring.keys(id).map(|key| *key.public_key()));
    assert_eq!(found("a"), [one, two]);
    assert_eq!(found("b"), [two]);
    assert_eq!(found("c"), []);
    assert_eq!(keyring.iter().count(), 3);
}
