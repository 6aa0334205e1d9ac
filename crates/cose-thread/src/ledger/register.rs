//! Registering a key, without signing anything else by mistake.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use sig_core::{PublicKey, Signature, Signer};

use super::{ChainId, Transaction, Unsigned};
use crate::{Error, ErrorKind};

/// Upstream names these as other transactions, and gives no layouts.
const OTHER_VARIANTS: [u8; 5] = [17, 24, 25, 26, 27];

/// The two things that a bridge asks a new agent to sign.
///
/// The challenge is the bridge's choice and is signed bare, so it could be the signed bytes of
/// something else. Those of every format that sealwax knows are refused, with one exception:
/// **32 bytes cannot be told from a TinyCongress certificate**. Never register a TinyCongress root key.
#[derive(Clone, Debug)]
pub struct Registration {
    challenge: Vec<u8>,
    transaction: Unsigned,
}

impl Registration {
    /// The longest challenge that [`new`](Self::new) takes.
    pub const DEFAULT_MAX_CHALLENGE: usize = 64;

    /// Takes the decoded `challenge_hex` and `chain_register_tx_bytes_hex`.
    ///
    /// # Errors
    ///
    /// `challenge-too-long`; `unsafe-to-sign` if the challenge reads as something else, or the
    /// transaction as a variant that upstream has for something else; and as for [`Unsigned::new`].
    pub fn new(
        challenge: &[u8],
        transaction: &[u8],
        chain: &ChainId,
        key: &PublicKey,
    ) -> Result<Self, Error> {
        Self::new_with(
            challenge,
            transaction,
            chain,
            key,
            Self::DEFAULT_MAX_CHALLENGE,
        )
    }

    /// [`new`](Self::new) with another limit on the challenge's length.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new).
    pub fn new_with(
        challenge: &[u8],
        transaction: &[u8],
        chain: &ChainId,
        key: &PublicKey,
        max_challenge: usize,
    ) -> Result<Self, Error> {
        let refusal = match (other_meaning(challenge, chain), challenge.len()) {
            (Some(found), _) => Some(ErrorKind::UnsafeToSign { found }),
            (_, found @ 0) => Some(ErrorKind::WrongLength {
                found,
                wanted: "at least one byte",
            }),
            (_, found) => (found > max_challenge).then_some(ErrorKind::ChallengeTooLong {
                found,
                limit: max_challenge,
            }),
        };
        if let Some(kind) = refusal {
            return Err(Error::from(kind).within("challenge_hex"));
        }
        let named = transaction.first().filter(|it| OTHER_VARIANTS.contains(it));
        let named =
            named.map(|it| format!("a transaction of variant {it}, which is no registration"));
        let transaction = Unsigned::new(transaction, chain, key).and_then(|it| {
            match it.transaction().map(in_words).or(named) {
                Some(found) => Err(ErrorKind::UnsafeToSign { found }.into()),
                None => Ok(it),
            }
        });
        Ok(Self {
            challenge: challenge.into(),
            transaction: transaction
                .map_err(|error| error.within("chain_register_tx_bytes_hex"))?,
        })
    }

    /// The bytes of the transaction, which the reply repeats.
    pub fn transaction_bytes(&self) -> &[u8] {
        self.transaction
            .signing_bytes()
            .get(32..)
            .unwrap_or_default()
    }

    /// The bytes to sign for `challenge_sig_hex` and for `chain_register_sig_hex`.
    pub fn signing_bytes(&self) -> [&[u8]; 2] {
        [&self.challenge, self.transaction.signing_bytes()]
    }

    /// The signatures for `challenge_sig_hex` and for `chain_register_sig_hex`.
    ///
    /// # Errors
    ///
    /// If the signer fails, or its key is not the one given to [`new`](Self::new).
    pub fn sign(&self, signer: &impl Signer) -> Result<[Signature; 2], Error> {
        let transaction = self.transaction.sign(signer)?;
        Ok([
            signer
                .sign(&self.challenge)
                .map_err(ErrorKind::SignerFailed)?,
            transaction,
        ])
    }
}

fn in_words(transaction: &Transaction) -> String {
    format!("a {} transaction", transaction.layout().name())
}

/// What a signature over `bytes` could also be taken for, in words.
///
/// Random bytes match less than once in 16 million, except that one in 256 has the first
/// byte of the transaction of its own length.
fn other_meaning(bytes: &[u8], chain: &ChainId) -> Option<String> {
    // Early ledgers signed no prefix, and another chain's prefix could be any 32 bytes.
    let mut tails = [Some(bytes), bytes.get(32..)].into_iter().flatten();
    if let Some(transaction) = tails.find_map(|tail| Transaction::decode(tail).ok()) {
        return Some(in_words(&transaction));
    }
    let has_payload_key = || bytes.windows(8).any(|key| key == b"\x67payload");
    let name = match bytes {
        _ if bytes.starts_with(&chain.prefix) => "a ledger transaction",
        _ if bytes.starts_with(b"\x84\x6aSignature1") => "a THREAD message",
        _ if bytes.starts_with(b"MYCO1") => "a Myco envelope",
        [0xa8..=0xaa, 0x00, 0x01, 0x01, ..] => "a Myco envelope",
        [0xa3..=0xbb, ..] if has_payload_key() => "a Buds receipt",
        _ if bytes.starts_with(b"SBO-Version:") => "an SBO message",
        _ if bytes.starts_with(br#"{"payload":"#) => "a TinyCongress envelope",
        // A key, and then a little-endian time.
        [.., 0, 0, 0] if bytes.len() == 40 => "a TinyCongress login certificate",
        _ if is_request(bytes) => "a TinyCongress request",
        _ => return None,
    };
    Some(format!("the signed bytes of {name}"))
}

/// Five lines, of which the last is a SHA-256 in hex.
fn is_request(bytes: &[u8]) -> bool {
    let mut lines = bytes.split(|byte| *byte == b'\n');
    let is_hash = |line: &[u8]| line.len() == 64 && line.iter().all(u8::is_ascii_hexdigit);
    lines.nth(4).is_some_and(is_hash) && lines.next().is_none()
}
