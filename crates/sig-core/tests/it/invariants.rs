//! What must hold for any bytes. The fuzzer runs this file too.

use sig_core::{PublicKey, SecretKey};

pub(crate) fn check(data: &[u8]) {
    if sig_core::state::unseal(b"any-kind", data).is_ok() {
        assert_eq!(
            sig_core::state::seal(b"any-kind", &data[17..data.len() - 32]),
            data
        );
    }
    #[cfg(feature = "encrypted-keyfile")]
    for open in [
        SecretKey::from_encrypted_der,
        SecretKey::from_encrypted_openssh,
    ] {
        let limit = sig_core::password::CostLimit::new(1);
        if open(data, b"sesame", limit).is_ok() {
            assert!(SecretKey::from_der(data).is_err() && open(data, b"other", limit).is_err());
        }
    }
    let text = String::from_utf8_lossy(data);
    let secret = SecretKey::from_der(data).or_else(|_| SecretKey::from_pem(&text));
    let public = PublicKey::from_der(data).or_else(|_| PublicKey::from_pem(&text));
    assert!(
        secret.is_err() || public.is_err(),
        "one file is read as both halves"
    );
    if let Ok(secret) = secret {
        let again = SecretKey::from_pem(&secret.to_pem().unwrap()).unwrap();
        assert_eq!(again.to_bytes(), secret.to_bytes());
        assert_eq!(again.public_key(), secret.public_key());
    }
    if let Ok(public) = public {
        assert_eq!(PublicKey::from_pem(&public.to_pem().unwrap()), Ok(public));
    }
}

pub(crate) fn seeds() -> Vec<Vec<u8>> {
    let files = [
        include_str!("../keys/ed25519.pem"),
        include_str!("../keys/ed25519.pub.pem"),
        include_str!("../keys/ed25519.pbkdf2.pem"),
        include_str!("../keys/secp256k1.scrypt.pem"),
        include_str!("../keys/openssh.encrypted"),
        include_str!("../keys/secp256k1.pem"),
        include_str!("../keys/secp256k1.pub.pem"),
        include_str!("../keys/secp256k1.sec1.pem"),
    ];
    files
        .into_iter()
        .flat_map(|pem| [pem.into(), der(pem)])
        .collect()
}

pub(crate) fn der(pem: &str) -> Vec<u8> {
    let body: String = pem.lines().filter(|line| !line.starts_with('-')).collect();
    data_encoding::BASE64.decode(body.as_bytes()).unwrap()
}
