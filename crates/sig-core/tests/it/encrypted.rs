//! Keys that `openssl pkcs8 -topk8` and `ssh-keygen` encrypted, with the password `sesame`.

use sig_core::password::CostLimit;
use sig_core::{KeyError, SecretKey};

use crate::invariants::der;

const LIMIT: CostLimit = CostLimit::DEFAULT;
const PBKDF2: &str = include_str!("../keys/ed25519.pbkdf2.pem");

#[test]
fn openssl_keys_open_with_their_password_alone() {
    for (sealed, plain) in [
        (PBKDF2, include_str!("../keys/ed25519.pem")),
        (
            include_str!("../keys/secp256k1.scrypt.pem"),
            include_str!("../keys/secp256k1.pem"),
        ),
    ] {
        let open =
            |password: &[u8], limit| SecretKey::from_encrypted_der(&der(sealed), password, limit);
        assert_eq!(
            open(b"sesame", LIMIT).unwrap().to_bytes(),
            SecretKey::from_pem(plain).unwrap().to_bytes()
        );
        for wrong in [&b""[..], b"sesame\n", b"Sesame"] {
            assert_eq!(open(wrong, LIMIT).unwrap_err().code(), "key-wrong-password");
        }
        assert_eq!(
            open(b"sesame", CostLimit::new(0)).unwrap_err().code(),
            "key-too-costly"
        );
    }
}

#[test]
fn an_openssh_key_opens_with_its_password_alone() {
    let sealed = der(include_str!("../keys/openssh.encrypted"));
    let public = include_str!("../keys/openssh.encrypted.pub")
        .split(' ')
        .nth(1)
        .unwrap();
    let key = SecretKey::from_encrypted_openssh(&sealed, b"sesame", LIMIT).unwrap();
    assert!(der(public).ends_with(key.public_key().as_bytes()));
    let wrong = SecretKey::from_encrypted_openssh(&sealed, b"other", LIMIT);
    assert_eq!(wrong.unwrap_err(), KeyError::WrongPassword);

    let mut costly = sealed;
    let rounds = costly.windows(6).position(|it| it == b"bcrypt").unwrap() + 6 + 4 + 4 + 16;
    costly[rounds + 2] = 2;
    let refused = SecretKey::from_encrypted_openssh(&costly, b"sesame", LIMIT);
    assert_eq!(refused.unwrap_err().code(), "key-too-costly");
}

#[test]
fn an_old_cipher_is_named_and_not_called_a_wrong_password() {
    let sealed = der(include_str!("../keys/ed25519.3des.pem"));
    let refused = SecretKey::from_encrypted_der(&sealed, b"sesame", LIMIT);
    assert_eq!(refused.unwrap_err().code(), "key-unsupported-encryption");
}
