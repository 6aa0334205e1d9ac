//! From what a person wrote to a signed message, in any format.

use std::fmt;

use sig_core::{Algorithm, PublicKey, Signature, Signer, Verifier};

use crate::finding::{Finding, Result};
use crate::formats::Draft;
use crate::identity::Format;
use crate::input::Message;
use crate::options::Options;

/// A message that lacks only its signature.
pub struct Unsigned {
    key: PublicKey,
    draft: Box<dyn Draft>,
    warnings: Vec<Finding>,
}

impl Unsigned {
    /// Reads what the holder of `key` is to sign. Every part of `input` is used or refused.
    ///
    /// | Format | `input` |
    /// |---|---|
    /// | THREAD | The payload as CBOR (binary, hex or base64), a method's name, or a document as JSON |
    /// | Myco | The fields as JSON |
    /// | Buds | The unsigned receipt as JSON |
    /// | SBO | Headers, a blank line and the payload |
    /// | TinyCongress | JSON with `payload_type`, `payload` and `signer.account_id` |
    ///
    /// # Errors
    /// If the input is malformed or past a limit, or the format takes no such key.
    pub fn read(format: Format, input: &[u8], key: &PublicKey, options: &Options) -> Result<Self> {
        format.check_key(key)?;
        options.limits.check_size(input.len() as u64)?;
        let (draft, warnings) = (format.protocol().draft)(input, key, options, Message::read_with)?;
        Ok(Self {
            key: *key,
            draft,
            warnings,
        })
    }

    /// What is odd about the message, including what verifying it will warn of.
    pub fn warnings(&self) -> &[Finding] {
        &self.warnings
    }

    /// The bytes to sign, unhashed.
    pub fn signing_bytes(&self) -> Vec<u8> {
        self.draft.signing_bytes()
    }

    /// The message, with a signature that was made elsewhere.
    ///
    /// # Errors
    /// `bad-signature` unless the key signed [`signing_bytes`](Self::signing_bytes).
    pub fn attach(&self, signature: &Signature) -> Result<Vec<u8>> {
        let low_s = signature
            .to_low_s()
            .filter(|_| self.key.algorithm() == Algorithm::Secp256k1);
        let signature = low_s.as_ref().unwrap_or(signature);
        let checked = self.key.verify(&self.signing_bytes(), signature);
        checked.map_err(|error| Finding::new("bad-signature", error))?;
        self.draft.attach(signature)
    }

    /// The signed message.
    ///
    /// # Errors
    /// `key-mismatch` if `signer` has another key than the one given to [`read`](Self::read), and
    /// `signer-failed`.
    pub fn sign(&self, signer: &impl Signer) -> Result<Vec<u8>> {
        let (found, wanted) = (signer.public_key(), &self.key);
        if found != wanted {
            let message = format!("found a signer with the key {found}, wanted {wanted}");
            return Err(Finding::new("key-mismatch", message));
        }
        let signature = signer.sign(&self.signing_bytes());
        self.draft
            .attach(&signature.map_err(|error| Finding::new("signer-failed", error))?)
    }
}

impl fmt::Debug for Unsigned {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Unsigned")
            .field("key", &self.key)
            .finish_non_exhaustive()
    }
}
