//! Messages built from raw parts, so that a test can make any mistake.

use cose_thread::sig_core::{PublicKey, SecretKey, Signer};
use cose_thread::{Error, Unverified, Warning};

/// A Bid that has only its tag.
pub(crate) const BID: &str = "a1 00 1a54485203";

pub(crate) fn secret() -> SecretKey {
    SecretKey::ed25519(&[1; 32])
}

pub(crate) fn public() -> PublicKey {
    *secret().public_key()
}

/// The bytes of a hex literal, in which `KEY` stands for the test key as a byte string.
pub(crate) fn hex(text: &str) -> Vec<u8> {
    let digits = text
        .replace(' ', "")
        .replace("KEY", &format!("5820{}", public()));
    data_encoding::HEXLOWER.decode(digits.as_bytes()).unwrap()
}

pub(crate) fn bstr(content: &[u8]) -> Vec<u8> {
    let head = match u16::try_from(content.len()).unwrap().to_be_bytes() {
        [0, length @ 0..24] => vec![0x40 + length],
        [0, length] => vec![0x58, length],
        [high, low] => vec![0x59, high, low],
    };
    [&head, content].concat()
}

pub(crate) struct Draft {
    pub(crate) opening: Vec<u8>,
    pub(crate) protected: Vec<u8>,
    pub(crate) unprotected: Vec<u8>,
    pub(crate) payload: Vec<u8>,
    pub(crate) aad: &'static [u8],
}

/// A correct message, after `edit` has had its way with the parts.
pub(crate) fn draft(edit: impl FnOnce(&mut Draft)) -> Draft {
    let mut draft = Draft {
        opening: hex("d2 84"),
        protected: hex("a3 0127 04KEY 10820007"),
        unprotected: hex("a0"),
        payload: hex(BID),
        aad: b"",
    };
    edit(&mut draft);
    draft
}

/// The signed message of such a draft.
pub(crate) fn signed(edit: impl FnOnce(&mut Draft)) -> Vec<u8> {
    let draft = draft(edit);
    draft.signed_over(&draft.sig_structure())
}

impl Draft {
    pub(crate) fn sig_structure(&self) -> Vec<u8> {
        let context = b"\x84\x6aSignature1".to_vec();
        [
            context,
            bstr(&self.protected),
            bstr(self.aad),
            bstr(&self.payload),
        ]
        .concat()
    }

    pub(crate) fn signed_over(&self, bytes: &[u8]) -> Vec<u8> {
        let signature = bstr(secret().sign(bytes).unwrap().as_bytes());
        let (protected, payload) = (bstr(&self.protected), bstr(&self.payload));
        [
            &self.opening[..],
            &protected,
            &self.unprotected,
            &payload,
            &signature,
        ]
        .concat()
    }
}

pub(crate) fn verdict(message: &[u8]) -> Result<Vec<Warning>, Error> {
    Ok(Unverified::parse(message)?
        .verify(&public())?
        .warnings()
        .to_vec())
}

#[track_caller]
pub(crate) fn refusal(message: &[u8]) -> (&'static str, Option<usize>) {
    let error = verdict(message).unwrap_err();
    (error.code(), error.offset())
}

#[track_caller]
pub(crate) fn warnings(message: &[u8]) -> Vec<&'static str> {
    verdict(message)
        .unwrap()
        .iter()
        .map(Warning::code)
        .collect()
}
