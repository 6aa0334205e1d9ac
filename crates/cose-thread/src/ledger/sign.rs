//! Signing a transaction for one chain, and checking that signature.

use alloc::vec;
use alloc::vec::Vec;

use sig_core::{PublicKey, Signature, Signer, Verifier, sha256};

use super::Transaction;
use crate::{AgentId, Error, ErrorKind, Warning, header};

/// The ledger that a signature is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChainId {
    /// What goes before a transaction in the signed bytes.
    pub(super) prefix: [u8; 32],
}

impl ChainId {
    /// `id` is the `native_chain_id` that `thread.platform_health` gives.
    ///
    /// # Errors
    ///
    /// `empty-chain-id`.
    pub fn new(id: &str) -> Result<Self, Error> {
        if id.is_empty() {
            return Err(ErrorKind::EmptyChainId.into());
        }
        Ok(Self {
            prefix: sha256(["setix-tx-v2", id].concat().as_bytes()),
        })
    }
}

/// A transaction that is ready to sign.
#[derive(Clone, Debug)]
pub struct Unsigned {
    key: PublicKey,
    signing_bytes: Vec<u8>,
    transaction: Option<Transaction>,
    warnings: Vec<Warning>,
}

impl Unsigned {
    /// Prepares the bytes of a transaction for the holder of `key` to sign. A variant with no known
    /// layout is taken as it is, with a warning.
    ///
    /// # Errors
    ///
    /// `wrong-length` unless the bytes fit their variant, and `wrong-key-algorithm`.
    pub fn new(bytes: &[u8], chain: &ChainId, key: &PublicKey) -> Result<Self, Error> {
        let signer = AgentId::of_raw_key(header::kid_of(key)?);
        let (warnings, transaction) = match Transaction::decode(bytes) {
            Ok(transaction) => (transaction.warnings(signer), Some(transaction)),
            Err(error) => match *error.kind() {
                ErrorKind::UnknownTransaction { variant } => {
                    (vec![Warning::UnknownTransaction { variant }], None)
                }
                _ => return Err(error),
            },
        };
        let signing_bytes = [&chain.prefix, bytes].concat();
        Ok(Self {
            key: *key,
            signing_bytes,
            transaction,
            warnings,
        })
    }

    /// What is being signed, if its layout is known.
    pub fn transaction(&self) -> Option<&Transaction> {
        self.transaction.as_ref()
    }

    /// The warnings that the signature will verify with.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The bytes to sign. Check a signature that was made elsewhere with [`verify`].
    pub fn signing_bytes(&self) -> &[u8] {
        &self.signing_bytes
    }

    /// The signature, which displays as the hex that a call's `chain_inner_sig_hex` holds.
    ///
    /// # Errors
    ///
    /// If the signer fails, or its key is not the one given to [`Unsigned::new`].
    pub fn sign(&self, signer: &impl Signer) -> Result<Signature, Error> {
        header::expect_key(header::kid_of(&self.key)?, signer.public_key())?;
        Ok(signer
            .sign(&self.signing_bytes)
            .map_err(ErrorKind::SignerFailed)?)
    }
}

/// Checks that `key` signed the transaction with these bytes for `chain`.
///
/// # Errors
///
/// `bad-signature`, and as for [`Unsigned::new`].
pub fn verify(
    bytes: &[u8],
    chain: &ChainId,
    signature: &Signature,
    key: &impl Verifier,
) -> Result<Verified, Error> {
    let claimed = Unsigned::new(bytes, chain, key.public_key())?;
    key.verify(&claimed.signing_bytes, signature)
        .map_err(|_| ErrorKind::BadLedgerSignature)?;
    Ok(Verified(claimed))
}

/// A transaction whose signature is good. Only [`verify`] makes one.
#[derive(Clone, Debug)]
pub struct Verified(Unsigned);

impl Verified {
    /// The key that signed it.
    pub fn signer(&self) -> &PublicKey {
        &self.0.key
    }

    /// What was signed, if its layout is known.
    pub fn transaction(&self) -> Option<&Transaction> {
        self.0.transaction()
    }

    /// What is odd about it.
    pub fn warnings(&self) -> &[Warning] {
        self.0.warnings()
    }

    /// The bytes that the signature covers.
    pub fn signing_bytes(&self) -> &[u8] {
        self.0.signing_bytes()
    }
}
