//! A message in raw parts, any of which a case may spoil.

use sig_core::{SecretKey, sha256};

use crate::suites::support::{Case, cbor, ed25519, hex, sign, unhex};

pub(super) fn key() -> SecretKey {
    ed25519(1)
}

pub(super) fn agent_id(key: &SecretKey) -> [u8; 32] {
    sha256(key.public_key().as_bytes())
}

/// The bytes of a hex literal, in which `KID` stands for the test key as a byte string.
pub(super) fn raw(text: &str) -> Vec<u8> {
    unhex(&text.replace("KID", &hex(cbor::bytes(key().public_key().as_bytes()))))
}

#[derive(Clone)]
pub(super) struct Draft {
    pub(super) opening: Vec<u8>,
    pub(super) protected: Vec<u8>,
    pub(super) unprotected: Vec<u8>,
    pub(super) payload: Vec<u8>,
    pub(super) aad: &'static str,
}

/// A correct message whose payload is a Bid with only its tag, after `edit`.
pub(super) fn draft(edit: impl FnOnce(&mut Draft)) -> Draft {
    let mut draft = Draft {
        opening: raw("d2 84"),
        protected: raw("a3 0127 04KID 10820007"),
        unprotected: raw("a0"),
        payload: raw("a1 00 1a54485203"),
        aad: "",
    };
    edit(&mut draft);
    draft
}

impl Draft {
    pub(super) fn signed(&self) -> Vec<u8> {
        let (protected, payload) = (cbor::bytes(&self.protected), cbor::bytes(&self.payload));
        cbor::array([
            cbor::text("Signature1"),
            protected,
            cbor::bytes(self.aad),
            payload,
        ])
    }

    pub(super) fn signature(&self) -> [u8; 64] {
        sign(&key(), self.signed())
    }

    /// The first three elements, with what comes before them.
    pub(super) fn body(&self) -> Vec<u8> {
        let (protected, payload) = (cbor::bytes(&self.protected), cbor::bytes(&self.payload));
        [&self.opening[..], &protected, &self.unprotected, &payload].concat()
    }

    pub(super) fn with_signature(&self, signature: impl AsRef<[u8]>) -> Vec<u8> {
        [self.body(), cbor::bytes(signature)].concat()
    }

    pub(super) fn message(&self) -> Vec<u8> {
        self.with_signature(self.signature())
    }

    /// `case`, with this message to verify.
    pub(super) fn read(&self, case: Case) -> Case {
        let case = case.key(&key()).message(self.message());
        if self.aad.is_empty() {
            case
        } else {
            case.option("aad", self.aad)
        }
    }

    /// `case`, with this message to write and to verify.
    pub(super) fn written(&self, case: Case) -> Case {
        self.read(case)
            .input(&self.payload)
            .step("signed", self.signed())
    }
}
