use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use sig_core::{
    BadSignature, KeyLookup, Keyring, PreparedKey, PublicKey, SecretKey, Signature, Signer,
    Verifier,
};

fn key(seed: u8) -> PublicKey {
    *SecretKey::ed25519(&[seed; 32]).public_key()
}

fn found(lookup: impl KeyLookup<str>) -> Vec<PublicKey> {
    assert_eq!(lookup.keys("unknown").count(), 0);
    lookup.keys("a").map(|key| *key.public_key()).collect()
}

#[test]
fn pointers_sign() {
    fn sign(signer: impl Signer) -> (PublicKey, Signature) {
        (*signer.public_key(), signer.sign(b"m").unwrap())
    }
    let secret = SecretKey::ed25519(&[1; 32]);
    let signed = [
        sign(&secret as &dyn Signer),
        sign(Arc::new(&secret) as Arc<dyn Signer>),
        sign(Box::new(&secret) as Box<dyn Signer>),
        sign(Box::new(&secret) as Box<dyn Signer + Send + Sync>),
    ];
    assert_eq!(signed, [sign(secret); 4]);
}

#[test]
fn pointers_forward_every_method_of_a_verifier() {
    /// No method gives what its default would.
    struct Odd(PreparedKey);

    impl Verifier for Odd {
        fn public_key(&self) -> &PublicKey {
            self.0.public_key()
        }
        fn verify_parts(&self, _: &[&[u8]], _: &Signature) -> Result<(), BadSignature> {
            Ok(())
        }
        fn verify(&self, _: &[u8], _: &Signature) -> Result<(), BadSignature> {
            Err(BadSignature)
        }
        fn as_plain(&self) -> Option<&PublicKey> {
            Some(self.public_key())
        }
        fn as_prepared(&self) -> Option<&PreparedKey> {
            Some(&self.0)
        }
    }

    fn check(verifier: impl Verifier) {
        let signature = [0; 64].into();
        assert!(verifier.verify_parts(&[], &signature).is_ok());
        assert!(verifier.verify(b"", &signature).is_err());
        assert!(verifier.as_plain().is_some() && verifier.as_prepared().is_some());
    }
    let odd = Odd(PreparedKey::new(&key(1)).unwrap());
    check(Box::new(&odd) as Box<dyn Verifier>);
    check(Arc::new(odd));
}

#[test]
fn maps_and_pointers_are_lookups() {
    let (one, both) = (("a".to_owned(), key(1)), vec![key(1), key(2)]);
    assert_eq!(found(BTreeMap::from([one.clone()])), [key(1)]);
    assert_eq!(found(Arc::new(HashMap::from([one.clone()]))), [key(1)]);
    assert_eq!(found(Arc::new(&Keyring::from_iter([one]))), [key(1)]);
    assert_eq!(found(BTreeMap::from([("a", both.clone())])), both);
    assert_eq!(found(HashMap::from([("a", both.clone())])), both);
}

#[test]
fn a_keyring_forgets_a_key_or_a_name() {
    let mut keyring = Keyring::from_iter([("a", key(1)), ("a", key(2)), ("b", key(1))]);
    assert!(keyring.remove_key("a", &key(1)));
    assert!(!keyring.remove_key("a", &key(1)) && !keyring.remove_key("c", &key(1)));
    assert_eq!(found(&keyring), [key(2)]);
    assert_eq!(keyring.remove("b"), [key(1)]);
    assert!(keyring.remove_key("a", &key(2)));
    assert_eq!(keyring, Keyring::new());
}
