//! Messages from SBO's own implementation, and from an independent signer.

use data_encoding::{BASE64, HEXLOWER};
use sbo_wire::sig_core::SecretKey;
use sbo_wire::{Draft, Trust, Verified, verify_batch};
use serde_json::Value;

fn sign_again(message: &Verified, key: &SecretKey) -> Vec<u8> {
    let mut chosen = message.iter().filter(|(header, _)| !header.is_computed());
    let draft = chosen
        .try_fold(Draft::default(), |draft, (header, value)| {
            draft.with(header, value)
        })
        .unwrap();
    let hash = message
        .content()
        .map(|content| content.hash().algorithm())
        .unwrap_or_default();
    draft
        .with_dialect(message.dialect())
        .with_hash(hash)
        .sign(message.payload().unwrap_or_default(), key)
        .unwrap()
}

#[test]
fn each_case_gets_its_verdict_and_is_signed_again_to_the_same_bytes() {
    let path = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../vectors/interop/sbo.json"
    );
    let file: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    let cases = file["cases"].as_array().unwrap();
    assert!(cases.len() > 20);
    for case in cases {
        let field = |name: &str| case[name].as_str().unwrap();
        let input = BASE64.decode(field("message_base64").as_bytes()).unwrap();
        let secret = HEXLOWER.decode(field("secret_key_hex").as_bytes()).unwrap();
        let key = SecretKey::from_bytes(field("key_alg").parse().unwrap(), &secret).unwrap();
        crate::invariants::check(&input);

        let verdict = match verify_batch(&input, &mut Trust::only([*key.public_key()])) {
            Err(_) => "invalid",
            Ok(messages) if messages.iter().any(|it| !it.warnings().is_empty()) => "warning",
            Ok(messages) => {
                assert_eq!(case["message_count"], messages.len());
                let again: Vec<_> = messages
                    .iter()
                    .flat_map(|it| sign_again(it, &key))
                    .collect();
                assert_eq!(again, input, "{}", field("name"));
                "valid"
            }
        };
        assert_eq!(verdict, field("expect"), "{}", field("name"));
    }
}
