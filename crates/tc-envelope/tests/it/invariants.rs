//! What must hold for any bytes at all. The fuzz targets run `check` too.

use tc_envelope::sig_core::SecretKey;
use tc_envelope::*;

const ACCOUNT: AccountId = AccountId::from_bytes([7; 16]);

fn key(byte: u8) -> SecretKey {
    SecretKey::ed25519(&[byte; 32])
}

pub(crate) fn check(data: &[u8]) {
    saved_nonces(data);
    let root = key(1);
    check_envelope(data, &root);
    check_request(data);
    if let Ok(unsigned) = Unsigned::from_json(data, root.public_key()) {
        let envelope = unsigned.sign(&root).unwrap();
        let parsed = Unverified::parse(envelope.as_bytes()).unwrap();
        let verified = parsed.verify(root.public_key()).unwrap();
        assert_eq!(verified.to_json(), envelope);
        check_payload(&verified);
        check_link(envelope.as_bytes(), &root);
    }
    if let Ok(certificate) = Certificate::from_json(data) {
        assert_eq!(
            Certificate::from_json(certificate.to_json().as_bytes()),
            Ok(certificate)
        );
    }
    let Ok(text) = str::from_utf8(data) else {
        return;
    };
    assert!(
        text.parse::<Kid>()
            .ok()
            .is_none_or(|kid| kid.to_string() == text)
    );
    assert!(
        text.parse::<LinkHash>()
            .ok()
            .is_none_or(|hash| hash.to_string() == text)
    );
    assert!(
        text.parse::<AccountId>()
            .ok()
            .is_none_or(|id| id.to_string() == text.to_lowercase())
    );
    assert!(
        text.parse::<Head>()
            .ok()
            .is_none_or(|head| head.to_string().parse() == Ok(head))
    );
}

fn check_envelope(data: &[u8], root: &SecretKey) {
    let diagnosis = diagnose(data, [root.public_key()]);
    let parsed = match Unverified::parse(data) {
        Ok(parsed) => parsed,
        Err(error) => {
            assert!(
                error.offset().is_some_and(|offset| offset <= data.len()),
                "{error}"
            );
            return assert!(error.to_string().len() < 2000);
        }
    };
    assert_eq!(canon_json::check(parsed.signing_bytes()), Ok(()));
    check_link(data, root);
    if let Ok(verified) = parsed.verify(root.public_key()) {
        assert_eq!(diagnosis, None);
        let written = verified.to_json();
        let again = Unverified::parse(written.as_bytes()).unwrap();
        assert_eq!(again.signing_bytes(), parsed.signing_bytes());
        assert_eq!(again.verify(root.public_key()).unwrap().to_json(), written);
    }
}

/// A typed payload survives being written and read.
fn check_payload(verified: &Verified<'_>) {
    let Ok(payload) = verified.payload() else {
        return;
    };
    let unsigned = Unsigned::new(
        payload.clone(),
        None,
        verified.account_id(),
        verified.signer(),
    );
    let envelope = unsigned.unwrap().sign(&key(1)).unwrap();
    let again = Unverified::parse(envelope.as_bytes())
        .unwrap()
        .verify(verified.signer());
    assert_eq!(again.unwrap().payload(), Ok(payload));
}

/// A chain takes only a link that verifies, and a refused one changes nothing.
fn check_link(link: &[u8], root: &SecretKey) {
    let empty = Chain::new(ACCOUNT, root.public_key()).unwrap();
    let mut chain = empty.clone();
    let prototype = PrototypeChain::new(root.public_key())
        .unwrap()
        .push(link, &());
    match chain.append(link, &()) {
        Ok(head) => {
            let verified = Unverified::parse(link)
                .unwrap()
                .verify(root.public_key())
                .unwrap();
            assert_eq!((verified.hash(), prototype), (head.hash(), Ok(head)));
        }
        Err(_) => assert_eq!(chain, empty),
    }
}

/// Reads the bytes as six lines: the method, the target and the values of the four headers.
fn check_request(data: &[u8]) {
    let lines: Vec<_> = data.split(|&byte| byte == b'\n').collect();
    let [method, target, values @ ..] = &*lines else {
        return;
    };
    let (Ok(method), Ok(target)) = (str::from_utf8(method), str::from_utf8(target)) else {
        return;
    };
    let names = ["X-Device-Kid", "X-Signature", "X-Timestamp", "X-Nonce"];
    let headers = names.into_iter().zip(values.iter().copied());
    let Ok(parsed) = request::Unverified::parse(method, target, b"", headers) else {
        return;
    };
    let [time, nonce] = [2, 3].map(|index| str::from_utf8(values[index]).unwrap());
    let unsigned =
        request::Unsigned::new(method, target, b"", time.parse().unwrap(), nonce).unwrap();
    assert_eq!(unsigned.signing_bytes(), parsed.signing_bytes());
    let written = unsigned.attach(parsed.claimed_kid(), &parsed.signature());
    assert!(
        written
            .iter()
            .zip(values)
            .all(|((_, written), read)| written.as_bytes() == *read)
    );
}

pub(crate) fn seeds() -> Vec<Vec<u8>> {
    let (root, device) = (key(1), *key(2).public_key());
    let (kid, hash) = (Kid::of(&device).unwrap(), LinkHash::from_bytes([3; 32]));
    let rotation = RootRotation::new(hash, &device).unwrap();
    let endorsement = Endorsement::new(SubjectType::Url, "é\n", "😀", -0.25, 1.0).unwrap();
    let payloads: [Payload; 7] = [
        DeviceDelegation::new(&device).unwrap().into(),
        DeviceRevocation::new(kid).into(),
        endorsement.with_tags(["b", "a"]).with_context("c").into(),
        EndorsementRevocation::new(hash).with_reason("r").into(),
        RecoveryPolicySet::new(1, [Helper::pinned(ACCOUNT, kid)])
            .unwrap()
            .into(),
        RecoveryApproval::new(&rotation, ACCOUNT, hash).into(),
        rotation.into(),
    ];
    let mut seeds = vec![
        kid.to_string(),
        ACCOUNT.to_string(),
        Head::new(2, hash).to_string(),
    ];
    for payload in payloads {
        let unsigned = Unsigned::new(payload, None, Some(ACCOUNT), root.public_key()).unwrap();
        seeds.push(unsigned.sign(&root).unwrap());
        seeds.push(String::from_utf8(unsigned.signing_bytes().to_vec()).unwrap());
    }
    seeds.push(
        UnsignedCertificate::login(&device, 5)
            .unwrap()
            .sign(&root)
            .unwrap()
            .to_json(),
    );
    let headers = request::Unsigned::new("GET", "/a?b", b"", 17, "n")
        .unwrap()
        .sign(&root)
        .unwrap();
    let values: Vec<_> = headers.iter().map(|(_, value)| value).collect();
    seeds.push(format!("GET\n/a?b\n{}", values.join("\n")));
    seeds.into_iter().map(String::into_bytes).collect()
}

/// Saved nonces, bare or under a good checksum, are refused with no change or read back the same.
pub(crate) fn saved_nonces(input: &[u8]) {
    use tc_envelope::request::NonceGuard;
    for bytes in [
        input,
        &tc_envelope::sig_core::state::seal(b"tc-nonce", input),
    ] {
        let [mut guard, mut copy] = [(); 2].map(|()| NonceGuard::new(2, 1));
        if guard.restore(bytes).is_ok() {
            copy.restore(&guard.save()).unwrap();
            copy.restore(bytes).unwrap();
        }
        assert_eq!(copy.save(), guard.save());
    }
}
