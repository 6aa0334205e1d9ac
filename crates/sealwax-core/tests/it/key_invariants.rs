//! What must hold of any bytes as a key or a keyring. A fuzz target includes this file.

use sealwax_core::{Bare, Export, Key, KeyReader, Keyring, Limits};

pub(crate) fn check(data: &[u8]) {
    for bare in [Bare::Secret, Bare::Public] {
        let keys = KeyReader::new(bare).read(data);
        for secret in keys
            .iter()
            .flat_map(|file| file.keys())
            .flat_map(Key::as_secret)
        {
            assert!(Key::is_secret_file(data, bare));
            assert!(bare == Bare::Secret || Key::public(data).is_err());
            for form in [Export::Hex, Export::Jwk, Export::Myco] {
                let again = form
                    .write(secret)
                    .map(|text| Key::secret(text.as_bytes()).unwrap());
                assert!(
                    again
                        .iter()
                        .all(|it| it.public_key() == secret.public_key())
                );
            }
        }
    }
    if let Ok(keyring) = Keyring::read(data, Limits::new()) {
        let json = keyring.to_json(Limits::new()).unwrap();
        let again = Keyring::read(json.as_bytes(), Limits::new()).unwrap();
        assert_eq!(again.entries(), keyring.entries());
    }
}

pub(crate) fn seeds() -> Vec<Vec<u8>> {
    macro_rules! pasted {
        ($($name:literal),+) => { vec![$(include_bytes!(concat!("../../../sealwax/tests/pasted/", $name)).to_vec()),+] };
    }
    let mut seeds = pasted![
        "k-b64-of-pem.txt",
        "k-base58-64.txt",
        "k-jwk.json",
        "k-literal-n.pem",
        "k-python-ecdsa.pem",
        "k-solana.json",
        "k-v2-ring.pem",
        "k-with-public.pem",
        "p-continued.rfc4716",
        "p-didkey.txt",
        "p-eth64.txt",
        "p-tab.pub",
        "p-two-hex.txt",
        "keyring-comment.json"
    ];
    let key = "11qYAYKxCrfVS/7TyWQHOg7hcvPapiMlrwIaaPcHURo=";
    seeds.push(
        format!(r#"{{"version": 1, "keys": [{{"format": "myco", "id": "a", "key": "{key}"}}]}}"#)
            .into(),
    );
    seeds.push(
        format!(r#"{{"a": {{"seed32B64": "{key}"}}, "b": {{"publicKeyB64": "{key}"}}}}"#).into(),
    );
    seeds
}
