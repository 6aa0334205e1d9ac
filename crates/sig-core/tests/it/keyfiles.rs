//! The files and the expected values here are OpenSSL's.

use sig_core::{PublicKey, SecretKey, Signature, Verifier};

use crate::{hex, invariants};

const ED25519: &str = "433dd335ed5faae1b67c43d3293cb5fde99dd5a471a691669ac9ed99fdac93d3";
const SECP256K1: &str = "03fc28a53471160a04be96298c5eb656a840e47e0624cc41cd2d531ca0a259cf02";
const DER_SIGNATURE_OF_HELLO: &str = "3045022060c9577cf8191669a75505ad2bc1d1290d0744324cc515175eda98bdee7027c0\
    02210085df0801177437135a4870c97d5799ecc5d5aeb9145c6f6a4d02cb15084ddc22";

fn file(name: &str) -> String {
    std::fs::read_to_string(format!("tests/keys/{name}.pem")).unwrap()
}

#[test]
fn reads_and_writes_what_openssl_does() {
    for (name, raw) in [("ed25519", ED25519), ("secp256k1", SECP256K1)] {
        let (secret_pem, public_pem) = (file(name), file(&format!("{name}.pub")));
        let secret = SecretKey::from_pem(&secret_pem).unwrap();
        assert_eq!(secret.public_key().to_string(), raw);
        assert_eq!(PublicKey::from_pem(&public_pem), Ok(*secret.public_key()));
        assert_eq!(*secret.to_pem().unwrap(), secret_pem);
        assert_eq!(secret.public_key().to_pem().unwrap(), public_pem);
    }
    let sec1 = SecretKey::from_pem(&file("secp256k1.sec1").replace('\n', "\r\n")).unwrap();
    assert_eq!(sec1.public_key().to_string(), SECP256K1);
}

#[test]
fn reads_a_der_signature() {
    let signature = Signature::from_der(&hex(DER_SIGNATURE_OF_HELLO)).unwrap();
    let key = PublicKey::from_pem(&file("secp256k1.pub")).unwrap();
    assert_eq!(
        key.verify(b"hello", &signature.to_low_s().unwrap_or(signature)),
        Ok(())
    );
    assert_eq!(Signature::from_der(signature.as_bytes()), None);
}

#[test]
fn the_wrong_file_is_named_for_what_it_is() {
    for (text, code) in [
        (file("p256.sec1"), "key-unsupported-algorithm"),
        (file("x25519"), "key-unsupported-algorithm"),
        (file("encrypted"), "key-encrypted"),
        (file("ed25519.pub"), "key-not-secret"),
        (
            file("ed25519").replace("PRIVATE KEY", "CERTIFICATE"),
            "key-malformed-file",
        ),
        (String::new(), "key-malformed-file"),
    ] {
        assert_eq!(
            SecretKey::from_pem(&text).unwrap_err().code(),
            code,
            "{text}"
        );
    }
    assert_eq!(
        PublicKey::from_pem(&file("ed25519")).unwrap_err().code(),
        "key-not-public"
    );
}

#[test]
fn damaged_files_keep_the_invariants() {
    let mut random = fastrand::Rng::with_seed(1);
    for seed in invariants::seeds() {
        invariants::check(&seed);
        for _ in 0..100 {
            let mut damaged = seed.clone();
            damaged[random.usize(..seed.len())] = random.u8(..);
            invariants::check(&damaged);
            invariants::check(&seed[..random.usize(..seed.len())]);
        }
    }
}
