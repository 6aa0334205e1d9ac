use sig_core::rustcrypto::{Adapter, ed25519_dalek as dalek, k256, k256::ecdsa, signature};
use sig_core::{PublicKey, SecretKey, Signature, Signer};

fn keys() -> (dalek::SigningKey, ecdsa::SigningKey) {
    (
        [7; 32].into(),
        ecdsa::SigningKey::from_slice(&[7; 32]).unwrap(),
    )
}

#[test]
fn keys_and_signatures_convert_both_ways() {
    let (ed, ec) = keys();
    let (our_ed, our_ec) = (SecretKey::from(&ed), SecretKey::from(&ec));
    assert_eq!(dalek::SigningKey::try_from(&our_ed).unwrap(), ed);
    assert_eq!(ecdsa::SigningKey::try_from(&our_ec).unwrap(), ec);
    let plain = k256::SecretKey::try_from(&our_ec).unwrap();
    assert_eq!(PublicKey::from(plain.public_key()), *our_ec.public_key());
    assert_eq!(our_ec.public_key().try_into(), Ok(plain.public_key()));
    assert_eq!(*SecretKey::from(plain).to_bytes(), [7; 32]);
    assert_eq!(our_ed.public_key().try_into(), Ok(ed.verifying_key()));

    ed.verify_strict(b"m", &our_ed.sign(b"m").unwrap().into())
        .unwrap();
    let theirs: ecdsa::Signature = signature::Signer::sign(&ec, b"m");
    assert_eq!(our_ec.sign(b"m").unwrap().try_into(), Ok(theirs));
    assert!(ecdsa::Signature::try_from(Signature::from([0; 64])).is_err());

    for error in [
        dalek::SigningKey::try_from(&our_ec).err(),
        dalek::VerifyingKey::try_from(our_ec.public_key()).err(),
        k256::SecretKey::try_from(&our_ed).err(),
        k256::PublicKey::try_from(our_ed.public_key()).err(),
        Adapter::ed25519(ec.verifying_key(), ed.clone()).err(),
        Adapter::secp256k1(ed.verifying_key(), ec).err(),
    ] {
        assert_eq!(error.unwrap().code(), "key-wrong-algorithm");
    }
}

#[test]
fn an_adapter_lowers_s_and_notices_the_wrong_key() {
    struct High(ecdsa::SigningKey);

    impl signature::Signer<ecdsa::Signature> for High {
        fn try_sign(&self, message: &[u8]) -> signature::Result<ecdsa::Signature> {
            let low: ecdsa::Signature = self.0.try_sign(message)?;
            ecdsa::Signature::from_scalars(low.r(), -low.s())
        }
    }

    let (ed, ec) = keys();
    let ours = SecretKey::from(&ec);
    let high = signature::Signer::sign(&High(ec.clone()), b"m").into();
    assert!(ours.public_key().screen(&high).is_err());
    let adapted = Adapter::secp256k1(*ours.public_key(), High(ec)).unwrap();
    assert_eq!(adapted.sign(b"m"), ours.sign(b"m"));
    assert_eq!(ours.public_key().screen(&ours.sign(b"m").unwrap()), Ok(()));

    let other = *SecretKey::ed25519(&[8; 32]).public_key();
    assert!(Adapter::ed25519(other, ed).unwrap().sign(b"m").is_err());
}
