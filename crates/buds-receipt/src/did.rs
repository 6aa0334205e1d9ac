//! The one form of DID that says something of its key.

use sig_core::PublicKey;

use crate::parse::Envelope;
use crate::{Dialect, Warning};

const BASE58: &[u8; 58] = b"123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";

/// The warning for a DID that names the start of another key than `signer`.
pub(crate) fn check_signer(envelope: &Envelope<'_>, signer: &PublicKey) -> Option<Warning> {
    let named = key_start(envelope.did)?;
    let found = *signer.as_bytes().first_chunk()?;
    let path = match envelope.dialect {
        Dialect::Spec | Dialect::App => "did",
        Dialect::Jar => "sender_did",
    };
    (found != named).then_some(Warning::DidKeyMismatch { found, named, path })
}

/// The bytes of a DID that is `did:buds:` and the base58 of exactly 20.
fn key_start(did: &str) -> Option<[u8; 20]> {
    let digits = did.strip_prefix("did:buds:")?;
    if !(20..=28).contains(&digits.len()) {
        return None;
    }
    let mut bytes = [0_u8; 20];
    for digit in digits.bytes() {
        let mut carry = BASE58.iter().position(|&known| known == digit)?;
        for byte in bytes.iter_mut().rev() {
            carry += usize::from(*byte) * BASE58.len();
            [*byte, ..] = carry.to_le_bytes();
            carry >>= 8;
        }
        if carry != 0 {
            return None;
        }
    }
    // Each leading `1` is a zero byte, and no other byte is a leading zero.
    let ones = digits.bytes().take_while(|&digit| digit == b'1').count();
    let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
    (ones == zeros).then_some(bytes)
}
