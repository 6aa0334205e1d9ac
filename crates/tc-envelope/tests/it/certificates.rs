//! Certificates, alone and as the devices that a chain starts with.

use tc_envelope::request::NonceGuard;
use tc_envelope::*;

use crate::support::*;

pub(crate) fn signup(device: u8, root: u8) -> Certificate {
    UnsignedCertificate::signup(&public(device))
        .unwrap()
        .sign(&key(root))
        .unwrap()
}

fn login(device: u8, root: u8, time: i64) -> Certificate {
    UnsignedCertificate::login(&public(device), time)
        .unwrap()
        .sign(&key(root))
        .unwrap()
}

#[test]
fn the_device_the_time_and_the_form_are_signed() {
    let good = login(11, 10, 1000);
    let verify = |pubkey: &str, time| {
        Certificate::parse(pubkey, &good.signature_text(), time)?.verify(&public(10))
    };
    assert_eq!(verify(&good.pubkey_text(), Some(1000)), Ok(public(11)));
    assert_eq!(
        code(verify(&good.pubkey_text(), Some(1001))),
        "bad-signature"
    );
    assert_eq!(code(verify(&good.pubkey_text(), None)), "bad-signature");
    assert_eq!(
        code(verify(&signup(12, 10).pubkey_text(), Some(1000))),
        "bad-signature"
    );
    assert_eq!(code(verify("AAAA", None)), "wrong-length");
    assert_eq!(code(good.verify(&public(20))), "bad-signature");
    let fraction = good.to_json().replace(":1000", ":1000.5");
    assert_eq!(
        code(Certificate::from_json(fraction.as_bytes())),
        "invalid-timestamp"
    );
}

#[test]
fn a_login_is_fresh_and_used_once() {
    let mut nonces = NonceGuard::default();
    let mut verify =
        |certificate: Certificate, now| certificate.verify_login(&public(10), now, &mut nonces);
    assert_eq!(code(verify(login(11, 20, 1000), 1000)), "bad-signature");
    assert_eq!(code(verify(signup(11, 10), 1000)), "missing-field");
    assert_eq!(code(verify(login(11, 10, 1000), 699)), "stale-timestamp");
    assert_eq!(verify(login(11, 10, 1000), 700), Ok(public(11)));
    assert_eq!(verify(login(12, 10, 1000), 1300), Ok(public(12)));
    assert_eq!(code(verify(login(11, 10, 1000), 1300)), "replayed-nonce");
}

#[test]
fn certified_devices_join_before_the_root_signs_link_one() {
    let mut account = Account {
        n: 10,
        chain: empty(10),
        links: Vec::new(),
    };
    assert_eq!(code(account.chain.admit(&signup(11, 20))), "bad-signature");
    assert_eq!(code(account.chain.admit(&signup(10, 10))), "kid-reused");
    assert_eq!(account.chain, empty(10));
    account.chain.admit(&signup(11, 10)).unwrap();
    account.chain.admit(&login(12, 10, 5)).unwrap();
    assert_eq!(code(account.chain.admit(&login(11, 10, 5))), "kid-reused");
    assert_eq!(account.chain.device(&kid(11)).unwrap().added_at(), None);

    assert_eq!(account.refuses_next(endorse(), 11), "wrong-signer");
    account.add(revoke(12), 10);
    account.add(endorse(), 11);
    assert_eq!(account.refuses_next(endorse(), 12), "revoked-device");
    assert_eq!(
        code(account.chain.admit(&signup(13, 10))),
        "late-certificate"
    );
    // Dropping the certificate of a revoked device does not go unseen.
    assert_eq!(
        code(empty(10).replay(&account.links, &())),
        "unknown-device"
    );

    let mut owner = Account::new(20);
    owner.add(policy(1, &[10]), 20);
    owner.approved_by(&account, 90);
}

#[test]
fn link_one_lists_the_certificates_and_then_no_other_is_admitted() {
    let certified = |devices: &[u8]| {
        let mut chain = empty(10);
        devices
            .iter()
            .for_each(|&n| chain.admit(&signup(n, 10)).unwrap());
        chain
    };
    let mut chain = certified(&[11]);
    let link = chain.sign_next(delegate(12), &key(10), &()).unwrap();
    assert!(link.contains(&format!(r#""certificate_kids":["{}"]"#, kid(11))));
    assert!(chain.listed_certificates().unwrap().eq([kid(11)]));
    assert_eq!(chain.cautions(None, &()), Ok(vec![]));
    assert!(
        !chain
            .sign_next(delegate(14), &key(10), &())
            .unwrap()
            .contains("certificate")
    );

    assert_eq!(
        code(certified(&[11, 13]).append(link.as_bytes(), &())),
        "unlisted-certificate"
    );
    assert_eq!(
        code(certified(&[13]).replay([&link], &())),
        "unlisted-certificate"
    );
}

#[test]
fn a_member_that_is_no_list_is_refused_now_and_means_nothing_in_history() {
    let link = |list: serde_json::Value| {
        let payload = serde_json::json!({"certificate_kids": list, "device_kid": kid(11).to_string(), "prev_hash": null});
        seal(
            body("DeviceRevocation", payload, id(10).to_string().into(), 10),
            10,
        )
    };
    let mut chain = empty(10);
    chain.admit(&signup(11, 10)).unwrap();
    assert_eq!(
        code(chain.replay([link(serde_json::json!([]))], &())),
        "unlisted-certificate"
    );
    assert_eq!(
        code(chain.append(link(7.into()).as_bytes(), &())),
        "wrong-type"
    );
    chain.replay([link(7.into())], &()).unwrap();
    assert_eq!(
        chain.cautions(None, &()).unwrap()[0].code(),
        "certificates-not-listed"
    );
}

#[test]
fn only_a_login_certificate_claims_a_time() {
    let claimed = |unsigned: UnsignedCertificate| {
        let text = unsigned.sign(&key(10)).unwrap().to_json();
        let certificate = Certificate::from_json(text.as_bytes()).unwrap();
        certificate.claimed_timestamp()
    };
    let login = UnsignedCertificate::login(&public(11), 1000).unwrap();
    let signup = UnsignedCertificate::signup(&public(11)).unwrap();
    assert_eq!((claimed(login), claimed(signup)), (Some(1000), None));
}

#[test]
fn a_checked_attach_takes_only_the_roots_signature() {
    let unsigned = UnsignedCertificate::signup(&public(11)).unwrap();
    let signature = sig_core::Signer::sign(&key(10), unsigned.signing_bytes()).unwrap();
    assert_eq!(
        unsigned.attach_checked(&signature, &public(10)),
        Ok(signup(11, 10))
    );
    assert_eq!(
        code(unsigned.attach_checked(&signature, &public(11))),
        "bad-signature"
    );
}
