//! coset reads and verifies our THREAD envelopes, and writes the same ones.

use cose_thread::{Unsigned, Unverified};
use coset::cbor::{Value, into_writer};
use coset::{CoseSign1, CoseSign1Builder, HeaderBuilder, TaggedCborSerializable, iana};
use ed25519_dalek::{Signature, Signer as _, SigningKey};
use fastrand::Rng;
use sig_core::SecretKey;

use crate::{array, bytes};

const BID_TAG: u32 = 0x5448_5203;
const VERSION_LABEL: i64 = 16;

#[test]
fn coset_agrees_on_random_envelopes() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..1000 {
        let (seed, aad) = (array(&mut rng), bytes(&mut rng));
        let (ours, theirs) = (SecretKey::ed25519(&seed), SigningKey::from_bytes(&seed));
        let document = vec![
            (0.into(), BID_TAG.into()),
            (1.into(), bytes(&mut rng).into()),
        ];
        let mut payload = Vec::new();
        into_writer(&Value::Map(document), &mut payload).unwrap();

        let unsigned = Unsigned::new(&payload, ours.public_key()).unwrap();
        let message = unsigned.with_aad(&aad).sign(&ours).unwrap();
        let read = CoseSign1::from_tagged_slice(&message).unwrap();
        let verify = |signature: &[u8], signed: &[u8]| {
            theirs.verify_strict(signed, &Signature::from_slice(signature)?)
        };
        assert!(read.verify_signature(&aad, verify).is_ok());
        assert!(read.verify_signature(b"another region", verify).is_err());
        assert_eq!(
            read.protected.header.key_id,
            theirs.verifying_key().as_bytes()
        );
        assert_eq!(read.payload.as_ref(), Some(&payload));

        let header = HeaderBuilder::new()
            .algorithm(iana::Algorithm::EdDSA)
            .key_id(theirs.verifying_key().to_bytes().into())
            .value(VERSION_LABEL, Value::Array(vec![0.into(), 7.into()]));
        let written = CoseSign1Builder::new()
            .protected(header.build())
            .payload(payload.clone())
            .create_signature(&aad, |signed| theirs.sign(signed).to_bytes().into())
            .build()
            .to_tagged_vec()
            .unwrap();
        assert_eq!(written, message);
        let unverified = Unverified::parse(&written).unwrap().with_aad(&aad);
        assert_eq!(
            unverified.verify(ours.public_key()).unwrap().payload(),
            payload
        );
    }
}
