//! Finding the signer among several keys.

use sbo_wire::sig_core::{Keyring, SecretKey};
use sbo_wire::{Trust, Unverified};

use crate::support::*;

fn trusted(signer: &SecretKey, trust: &mut Trust) -> Result<(), &'static str> {
    let message = seal(signer, &post(signer));
    let verdict = Unverified::parse(message.as_bytes())
        .unwrap()
        .verify_trusted(trust);
    verdict
        .map(|it| assert_eq!(it.signer(), signer.public_key()))
        .map_err(|error| error.code())
}

#[test]
fn a_key_is_found_anywhere_among_many() {
    let signers = [ed25519(1), ed25519(2), secp256k1()];
    let [first, later @ ..] = signers.each_ref().map(|key| *key.public_key());
    let mut trust = Trust::only([&[first], &many_keys(1500)[..], &later].concat());
    for signer in &signers {
        assert_eq!(trusted(signer, &mut trust), Ok(()));
    }
    assert_eq!(trusted(&ed25519(3), &mut trust), Err("unknown-signer"));
}

#[test]
fn one_key_is_one_however_often_it_is_given() {
    let mut keys = vec![*ed25519(1).public_key(); 1500];
    assert_eq!(
        trusted(&ed25519(2), &mut Trust::only(keys.clone())),
        Err("key-mismatch")
    );
    keys.push(*ed25519(2).public_key());
    assert_eq!(trusted(&ed25519(2), &mut Trust::only(keys)), Ok(()));
}

#[test]
fn a_keyring_is_searched_by_the_claimed_key() {
    for signer in [ed25519(1), secp256k1()] {
        let (key, other) = (*signer.public_key(), *ed25519(2).public_key());
        let message = seal(&signer, &post(&signer));
        let verdict = |message: &str, keys: &Keyring<Vec<u8>>| {
            let verified = Unverified::parse(message.as_bytes())
                .unwrap()
                .verify_with(keys);
            verified
                .map(|it| *it.signer())
                .map_err(|error| error.code())
        };
        let mut keys = Keyring::from_iter([(other.as_bytes().to_vec(), other)]);
        assert_eq!(verdict(&message, &keys), Err("unknown-signer"));
        keys.insert(key.as_bytes().to_vec(), other);
        assert_eq!(verdict(&message, &keys), Err("key-mismatch"));
        keys.insert(key.as_bytes().to_vec(), key);
        assert_eq!(verdict(&message, &keys), Ok(key));
        assert_eq!(
            verdict(&message.replace("sunset", "dusk"), &keys),
            Err("bad-signature")
        );
        assert_eq!(
            verdict(&message.replace("gold", "mold"), &keys),
            Err("hash-mismatch")
        );
    }
}
