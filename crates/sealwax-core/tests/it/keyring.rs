use sealwax_core::sig_core::{PublicKey, SecretKey};
use sealwax_core::{Entry, Format, Keyring};

fn key(number: u8) -> PublicKey {
    *SecretKey::ed25519(&[number; 32]).public_key()
}

#[test]
fn a_key_is_found_only_for_what_it_is_bound_to() {
    let bound = |number, format, id| Entry::from(key(number)).bound_to(format, id).unwrap();
    let mut keyring = Keyring::from_iter([
        bound(1, Format::Myco, Some("b")),
        Entry::from(key(2)),
        bound(3, Format::Buds, Some("b")),
        bound(4, Format::Myco, Some("a")),
        bound(5, Format::Myco, Some("b")),
        bound(6, Format::Sbo, None),
    ]);
    let found = |keyring: &Keyring, format, id| Vec::from_iter(keyring.keys(format, id).copied());
    assert_eq!(found(&keyring, Format::Myco, Some("b")), [1, 5, 2].map(key));
    assert_eq!(found(&keyring, Format::Myco, Some("")), [key(2)]);
    assert_eq!(found(&keyring, Format::Sbo, None), [2, 6].map(key));

    assert!(keyring.remove(&key(1)) && !keyring.remove(&key(1)));
    assert_eq!(found(&keyring, Format::Myco, Some("b")), [5, 2].map(key));
    keyring
        .add([bound(7, Format::Myco, Some("b")), key(2).into()])
        .unwrap();
    assert_eq!(found(&keyring, Format::Myco, Some("b")), [5, 7, 2].map(key));
}
