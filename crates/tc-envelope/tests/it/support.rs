//! Test keys, accounts, and envelopes built from raw parts.

use std::fmt::Debug;

use data_encoding::{BASE64URL_NOPAD, HEXLOWER};
use serde_json::{Value, json};
use tc_envelope::sig_core::{Algorithm, PublicKey, SecretKey, Signer};
use tc_envelope::*;

pub(crate) fn key(byte: u8) -> SecretKey {
    SecretKey::ed25519(&[byte; 32])
}

pub(crate) fn public(byte: u8) -> PublicKey {
    *key(byte).public_key()
}

pub(crate) fn secp256k1() -> SecretKey {
    SecretKey::from_bytes(Algorithm::Secp256k1, &[1; 32]).unwrap()
}

pub(crate) fn kid(byte: u8) -> Kid {
    Kid::of(&public(byte)).unwrap()
}

pub(crate) fn id(byte: u8) -> AccountId {
    AccountId::from_bytes([byte; 16])
}

pub(crate) fn base64url(bytes: impl AsRef<[u8]>) -> String {
    BASE64URL_NOPAD.encode(bytes.as_ref())
}

pub(crate) fn unhex(value: &Value) -> Vec<u8> {
    HEXLOWER.decode(value.as_str().unwrap().as_bytes()).unwrap()
}

#[track_caller]
pub(crate) fn code<T: Debug>(result: Result<T, Error>) -> &'static str {
    result.unwrap_err().code()
}

/// The three signed members, as JSON.
pub(crate) fn body(payload_type: &str, payload: Value, account: Value, signer: u8) -> Value {
    let signer = json!({"account_id": account, "kid": kid(signer).to_string()});
    json!({"payload_type": payload_type, "payload": payload, "signer": signer})
}

pub(crate) fn canonical(value: &Value) -> Vec<u8> {
    canon_json::canonicalize(value.to_string().as_bytes())
        .unwrap()
        .into_bytes()
}

/// `body` as an envelope, with a signature over whatever `signed` is.
pub(crate) fn seal_over(mut body: Value, signed: impl AsRef<[u8]>, signer: u8) -> String {
    body["v"] = 1.into();
    body["sig"] = base64url(key(signer).sign(signed.as_ref()).unwrap().as_bytes()).into();
    body.to_string()
}

pub(crate) fn seal(body: Value, signer: u8) -> String {
    let signed = canonical(&body);
    seal_over(body, signed, signer)
}

pub(crate) fn delegate(device: u8) -> DeviceDelegation {
    DeviceDelegation::new(&public(device)).unwrap()
}

pub(crate) fn revoke(device: u8) -> DeviceRevocation {
    DeviceRevocation::new(kid(device))
}

pub(crate) fn endorse() -> Endorsement {
    Endorsement::new(SubjectType::Org, "library", "books", 0.5, 1.0).unwrap()
}

pub(crate) fn policy(threshold: usize, helpers: &[u8]) -> RecoveryPolicySet {
    RecoveryPolicySet::new(threshold, helpers.iter().map(|&n| Helper::new(id(n)))).unwrap()
}

/// Account `n` has the root key `n`, and link 1 delegates to the key `n + 1`.
#[derive(Clone)]
pub(crate) struct Account {
    pub(crate) n: u8,
    pub(crate) chain: Chain,
    pub(crate) links: Vec<String>,
}

impl Account {
    pub(crate) fn new(n: u8) -> Self {
        let mut account = Self {
            n,
            chain: empty(n),
            links: Vec::new(),
        };
        account.add(delegate(n + 1), n);
        account
    }

    /// An account whose device `n + 1` has a certificate, and whose link 1, a policy, has no list.
    pub(crate) fn unlisted(n: u8) -> Self {
        let link = empty(n).sign_next(policy(1, &[99]), &key(n), &()).unwrap();
        let mut chain = empty(n);
        chain.admit(&crate::certificates::signup(n + 1, n)).unwrap();
        chain.append(link.as_bytes(), &()).unwrap();
        let links = vec![link];
        Self { n, chain, links }
    }

    #[track_caller]
    pub(crate) fn add(&mut self, payload: impl Into<Payload>, signer: u8) -> LinkHash {
        self.add_with(payload, signer, &())
    }

    #[track_caller]
    pub(crate) fn add_with(
        &mut self,
        payload: impl Into<Payload>,
        signer: u8,
        directory: &impl Directory,
    ) -> LinkHash {
        self.links.push(
            self.chain
                .sign_next(payload, &key(signer), directory)
                .unwrap(),
        );
        self.head()
    }

    pub(crate) fn head(&self) -> LinkHash {
        self.chain.head().unwrap().hash()
    }

    /// The next link, whether or not the rules allow it.
    pub(crate) fn next(&self, payload: impl Into<Payload>, signer: u8) -> String {
        self.chain
            .next_link(payload, &public(signer))
            .unwrap()
            .sign(&key(signer))
            .unwrap()
    }

    /// The code with which an append refuses `link`, having changed nothing.
    #[track_caller]
    pub(crate) fn refuses(&self, link: &str, directory: &impl Directory) -> &'static str {
        let mut chain = self.chain.clone();
        let error = chain.append(link.as_bytes(), directory).unwrap_err();
        assert_eq!(chain, self.chain);
        assert_eq!(
            error.link(),
            Some((id(self.n), self.links.len() as u64 + 1))
        );
        error.code()
    }

    #[track_caller]
    pub(crate) fn refuses_next(&self, payload: impl Into<Payload>, signer: u8) -> &'static str {
        let link = self.next(payload, signer);
        let refused = self.refuses(&link, &());
        assert_eq!(code(self.chain.clone().replay([link], &())), refused);
        refused
    }

    pub(crate) fn rotation(&self, new_root: u8) -> RootRotation {
        RootRotation::new(self.chain.policy().unwrap().0, &public(new_root)).unwrap()
    }

    pub(crate) fn approval(&self, helper: &Self, new_root: u8) -> RecoveryApproval {
        RecoveryApproval::new(&self.rotation(new_root), id(helper.n), helper.head())
    }

    #[track_caller]
    pub(crate) fn approved_by(&mut self, helper: &Self, new_root: u8) {
        self.add_with(
            self.approval(helper, new_root),
            helper.n + 1,
            &[&helper.chain],
        );
    }
}

pub(crate) fn empty(n: u8) -> Chain {
    Chain::new(id(n), &public(n)).unwrap()
}

/// Accounts 10 and 20, each of which has approved the other's recovery twice, in turn.
pub(crate) fn mutual_helpers() -> (Account, Account) {
    let (mut a, mut b) = (Account::new(10), Account::new(20));
    a.add(policy(1, &[20]), 10);
    b.add(policy(1, &[10]), 20);
    for new_root in [90, 91] {
        a.approved_by(&b, new_root);
        b.approved_by(&a, new_root);
    }
    a.add(a.rotation(91), 91);
    (a, b)
}
